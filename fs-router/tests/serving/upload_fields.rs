//! What the parts of a multipart body become.

use fs_router::TestClient;
use fs_router::prelude::*;
use serde_json::Value;
use testkit::request;

use crate::form_data::{Albums, MEDIA_TYPE, Parts, albums, assert_refused, in_pieces, post};
use crate::site::{app, on_any, serve};

fn full_album() -> (Parts, Value) {
    let parts = Parts::default()
        .text("title", "Thé\r\nvert")
        .file("photo", "1.txt", "one")
        .text("tag", "a")
        .raw(
            "name=cover; filename=c.png\r\nContent-Type: image/png",
            b"\xFF\0\r\n--edg\r",
        )
        .text("year", "1999")
        .file("unasked", "x", "dropped")
        .file("photo", "2.txt", "")
        .text("tag", "b");
    let expected = json!({
        "title": "Thé\r\nvert",
        "year": 1999,
        "tag": ["a", "b"],
        "cover": { "name": "c.png", "type": "image/png", "content": r"\xff\x00\r\n--edg\r" },
        "photo": [
            { "name": "1.txt", "type": null, "content": "one" },
            { "name": "2.txt", "type": null, "content": "" },
        ],
    });
    (parts, expected)
}

#[tokio::test]
async fn text_is_typed_and_files_keep_their_name_type_bytes_and_order() {
    let (parts, expected) = full_album();
    assert_eq!(Albums::new().await.json(parts).await, expected);
}

#[tokio::test]
async fn it_does_not_matter_where_the_body_is_split() {
    let (parts, expected) = full_album();
    let spool = tempfile::tempdir().unwrap();
    let client = TestClient::new(albums(&spool).build().unwrap());
    let body = [b"A preamble\r\n", &parts.bytes()[..], b"An epilogue"].concat();
    for length in (1..=20).chain([100, body.len()]) {
        let request = client.post("/").header("content-type", MEDIA_TYPE);
        request
            .body(in_pieces(&body, length))
            .await
            .assert_json(expected.clone());
    }
}

#[tokio::test]
async fn inputs_that_a_browser_left_empty_are_absent() {
    let parts = Parts::default()
        .file("cover", "", "")
        .file("photo", "", "")
        .text("year", "");
    let nothing = json!({ "title": null, "year": null, "tag": [], "cover": null, "photo": [] });
    let albums = Albums::new().await;
    assert_eq!(albums.json(parts).await, nothing);
    assert_eq!(albums.json(Parts::default()).await, nothing);
}

#[tokio::test]
async fn a_required_file_cannot_be_missing_empty_or_faked_by_text() {
    #[derive(Deserialize, JsonSchema)]
    struct Scan {
        page: Upload,
    }
    let size = async |Multipart(scan): Multipart<Scan>| scan.page.size().to_string();
    let address = serve(app(on_any(size))).await;
    let none = Parts::default;
    for parts in [
        none(),
        none().file("page", "", ""),
        none().text("page", "0"),
    ] {
        let reply = post(parts.bytes()).send_to(address).await;
        assert_refused(&reply, 400, "/page");
        assert_eq!(reply.text().matches("/page").count(), 1, "{reply:?}");
    }
}

#[tokio::test]
async fn all_bad_fields_are_reported_together() {
    let parts = Parts::default()
        .text("year", "1066")
        .text("title", b"caf\xE9")
        .text("photo", "not a file")
        .file("cover", "a", "one")
        .file("cover", "b", "too many");
    let answer = Albums::new().await.json(parts).await;
    let errors = answer["errors"]["body"].as_array().unwrap().iter();
    let mut paths: Vec<_> = errors
        .map(|error| error["path"].as_str().unwrap())
        .collect();
    paths.sort_unstable();
    assert_eq!(paths, ["/cover", "/photo", "/title", "/year"], "{answer}");
}

#[tokio::test]
async fn a_file_name_is_read_however_it_is_spelt_and_holds_no_folder() {
    let albums = Albums::new().await;
    let cases: [(&[u8], _); 17] = [
        (
            r#"name="cover"; filename="menü 茶.png""#.as_bytes(),
            "menü 茶.png",
        ),
        (br#"name="cover"; filename="../../etc/passwd""#, "passwd"),
        (br#"name="cover"; filename="C:\Users\me\a.png""#, "a.png"),
        (br#"name="cover"; filename="folder\""#, ""),
        (br#"name="cover"; filename="..""#, ""),
        (b"name=\"cover\"; filename=\".\t.\"", ""),
        (br#"name="cover"; filename="a;b=c.png""#, "a;b=c.png"),
        (br#"name="cover"; filename="a \"b\".png""#, "a \"b\".png"),
        (
            br#"name="cover"; filename="a %22b%22%0D%0A.png""#,
            "a \"b\".png",
        ),
        (
            br#"name="cover"; filename="100%25 %2F.png""#,
            "100%25 %2F.png",
        ),
        (
            b"name=\"cover\"; filename=\"caf\xE9.png\"",
            "caf\u{FFFD}.png",
        ),
        (
            br#"filename="my name=x.png"; name="cover""#,
            "my name=x.png",
        ),
        (br#"Name=cover ; FileName = a.png"#, "a.png"),
        (
            br#"name=cover; filename*=UTF-8''..%2Fth%C3%A9%00.png"#,
            "thé.png",
        ),
        (
            br#"name=cover; filename*=iso-8859-1'fr'th%E9.png; filename="the.png""#,
            "thé.png",
        ),
        (
            br#"name=cover; filename="the.png"; filename*=nonsense"#,
            "the.png",
        ),
        (br#"name=cover; filename="unclosed"#, "unclosed"),
    ];
    for (head, name) in cases {
        let answer = albums.json(Parts::default().raw(head, "bytes")).await;
        assert_eq!(
            answer["cover"]["name"],
            name,
            "{}: {answer}",
            head.escape_ascii()
        );
    }
}

#[tokio::test]
async fn text_is_decoded_by_its_mark_or_its_declared_charset() {
    let albums = Albums::new().await;
    let cases: [(_, &[u8]); 6] = [
        ("", b"\xEF\xBB\xBFth\xC3\xA9"),
        ("", b"\xFF\xFEt\0h\0\xE9\0"),
        ("; filename=blob", "thé".as_bytes()),
        (
            "\r\nContent-Type: text/plain; charset=ISO-8859-1",
            b"th\xE9",
        ),
        (
            "\r\nContent-Type: text/plain; charset=\"utf-16be\"",
            b"\0t\0h\0\xE9",
        ),
        ("\r\nContent-Transfer-Encoding: 8BIT", "thé".as_bytes()),
    ];
    for (more, bytes) in cases {
        let answer = albums
            .json(Parts::default().raw(format!("name=title{more}"), bytes))
            .await;
        assert_eq!(answer["title"], "thé", "{more}: {answer}");
    }
}

#[tokio::test]
async fn a_part_that_cannot_be_decoded_is_refused_with_the_cause() {
    let albums = Albums::new().await;
    let cases: [(_, &[u8], _, _); 5] = [
        ("name=title", b"\xFF\xFE\0\0t\0\0\0", 400, "UTF-32"),
        ("name=title", b"th\xE9", 400, "not valid UTF-8 at byte 3"),
        (
            "name=title\r\nContent-Type: text/plain; charset=elvish",
            b"a",
            415,
            "elvish",
        ),
        (
            "name=cover; filename=a\r\nContent-Transfer-Encoding: base64",
            b"dGVh",
            415,
            "Content-Transfer-Encoding",
        ),
        (
            "name=title\r\nno colon",
            b"a",
            400,
            "headers cannot be read",
        ),
    ];
    for (head, bytes, status, words) in cases {
        let reply = albums
            .send(post(Parts::default().raw(head, bytes).bytes()))
            .await;
        assert_refused(&reply, status, words);
    }
}

#[tokio::test]
async fn the_media_type_has_to_be_multipart_with_a_boundary() {
    let albums = Albums::new().await;
    for (media_type, status) in [
        ("Multipart/Form-Data; charset=utf-8; Boundary=\"edge\"", 200),
        ("multipart/form-data; boundary=other", 400),
        ("multipart/form-data", 415),
        ("multipart/mixed; boundary=edge", 415),
        ("application/json", 415),
    ] {
        let call = request("POST", "/").header("content-type", media_type);
        let reply = albums.send(call.body(full_album().0.bytes())).await;
        assert_eq!(reply.status, status, "{media_type}");
    }
}

#[tokio::test]
async fn a_body_that_is_cut_short_anywhere_gets_400() {
    let albums = Albums::new().await;
    let body = Parts::default()
        .file("cover", "a", "bytes")
        .text("tag", "a")
        .bytes();
    for length in 0..body.len() - "\r\n".len() {
        assert_refused(
            &albums.send(post(body[..length].to_vec())).await,
            400,
            "cut short",
        );
    }
}
