//! Path parameters, headers, and the `Option` form of each extractor.

use std::collections::BTreeMap;

use fs_router::prelude::*;
use uuid::Uuid;

use crate::echo::{Echoed, Expected, builder, client, difference};

async fn path<T: Echoed>(Path(value): Path<T>) -> Json<T> {
    Json(value)
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Place {
    id: u32,
    rest: Vec<String>,
}

#[tokio::test]
async fn a_path_fills_a_struct_a_tuple_or_a_single_value() {
    let client = client(builder([
        at!("struct/[id]/[...rest]", GET, path::<Place>),
        at!("tuple/[id]/[on]", GET, path::<(u8, bool)>),
        at!("plain/[id]/[name]", GET, path::<(u8, String)>),
        at!("uuid/[id]", GET, path::<Uuid>),
        at!("text/[...rest]", GET, path::<String>),
        at!("list/[...]", GET, path::<Vec<u8>>),
        at!("map/[a]/[b]", GET, path::<BTreeMap<String, i8>>),
    ]));
    let id = "67e55044-10b1-426f-9247-bb680e5fe0c8";
    let cases: [(&str, Expected); _] = [
        (
            "/struct/7/a%2Fb/c",
            Ok(json!({ "id": 7, "rest": ["a/b", "c"] })),
        ),
        ("/struct/7", Ok(json!({ "rest": [] }))),
        ("/struct/x/a", Err(&["/id must be a whole number"])),
        ("/plain/007/12", Ok(json!([7, "12"]))),
        ("/plain/%37/a%20b", Ok(json!([7, "a b"]))),
        ("/plain/256/a", Err(&["/id must be at most 255"])),
        ("/tuple/7/true", Ok(json!([7, true]))),
        (
            "/tuple/256/x",
            Err(&["/id must be at most 255", "/on must be true or false"]),
        ),
        (&format!("/uuid/{id}"), Ok(json!(id))),
        ("/uuid/7", Err(&["/id must be a UUID"])),
        ("/text/1/b+c%22", Ok(json!("1/b+c\""))),
        ("/text", Ok(json!(""))),
        ("/list/1/2/", Ok(json!([1, 2]))),
        ("/list/1/x", Err(&["/rest/1 must be a whole number"])),
        ("/map/1/-2", Ok(json!({ "a": 1, "b": -2 }))),
    ];
    for (uri, expected) in cases {
        assert_eq!(
            difference(&client.get(uri).await, "params", &expected),
            None,
            "{uri}"
        );
    }
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Page {
    #[schemars(range(min = 2, max = 300))]
    number: i16,
    name: String,
}

/// Plain numbers and text take a short way, which any escape leaves. Both ways have to agree.
#[tokio::test]
async fn a_parameter_means_the_same_with_its_first_character_escaped() {
    let client = client(builder([
        at!("u8/[a]/name", GET, path::<u8>),
        at!("u64/[a]/name", GET, path::<u64>),
        at!("i32/[a]/name", GET, path::<i32>),
        at!("u128/[a]/name", GET, path::<u128>),
        at!("nonzero/[a]/name", GET, path::<std::num::NonZeroU8>),
        at!("text/[a]/name", GET, path::<String>),
        at!("rest/[...a]", GET, path::<String>),
        at!("tuple/[a]/[b]", GET, path::<(u16, String)>),
        at!("struct/[number]/[name]", GET, path::<Page>),
    ]));
    let texts = "0 1 2 007 +5 -0 -5 255 256 300 301 1.0 1e2 0x1 1_0 + 2147483648 \
        18446744073709551615 18446744073709551616 null true a+b";
    for kind in "u8 u64 i32 u128 nonzero text rest tuple struct".split(' ') {
        for text in texts.split(' ') {
            let escaped = format!("%{:x}{}", text.as_bytes()[0], &text[1..]);
            let short = client.get(&format!("/{kind}/{text}/name")).await;
            let full = client.get(&format!("/{kind}/{escaped}/name")).await;
            assert!(matches!(short.status().as_u16(), 200 | 400), "{short:?}");
            assert_eq!(short.text(), full.text(), "{text} as {kind}");
        }
    }
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Context {
    #[schemars(length(min = 2))]
    x_tenant: String,
    #[serde(rename = "X-Retries")]
    retries: Option<u8>,
    x_flags: Vec<String>,
}

async fn headers(Headers(context): Headers<Context>) -> Json<Context> {
    Json(context)
}

#[tokio::test]
async fn headers_fill_the_fields_that_are_named_after_them() {
    let client = client(builder([at!("", GET, headers)]));
    let cases: [(&[&[u8]], Expected); _] = [
        (
            &[b"X-Tenant:a, b", b"x-retries:3", b"accept:*/*"],
            Ok(json!({ "x_tenant": "a, b", "X-Retries": 3, "x_flags": [] })),
        ),
        (
            &[b"x-tenant:ab", b"x-flags:a, b", b"x-flags:c"],
            Ok(json!({ "x_flags": ["a", "b", "c"] })),
        ),
        (&[b"x_tenant:ab"], Err(&["/x-tenant is required"])),
        (
            &[b"x-tenant:ab", b"x-tenant:cd"],
            Err(&["/x-tenant must be given only once"]),
        ),
        (
            &[b"x-tenant:a\xFC"],
            Err(&["/x-tenant is not valid UTF-8 at byte 2"]),
        ),
        (
            &[b"x-tenant:ab", b"x-retries:x"],
            Err(&["/x-retries must be a whole number"]),
        ),
    ];
    for (lines, expected) in cases {
        let request = lines.iter().fold(client.get("/"), |request, line| {
            let colon = line.iter().position(|byte| *byte == b':').unwrap();
            request.header(str::from_utf8(&line[..colon]).unwrap(), &line[colon + 1..])
        });
        assert_eq!(difference(&request.await, "headers", &expected), None);
    }
}

#[derive(Deserialize, JsonSchema)]
struct Count {
    n: u8,
}

async fn optional(
    path: Option<Path<Count>>,
    query: Option<Query<Count>>,
    headers: Option<Headers<Count>>,
    body: Option<JsonOrForm<Count>>,
) -> Json<[Option<u8>; 4]> {
    Json([
        path.map(|path| path.n),
        query.map(|query| query.n),
        headers.map(|headers| headers.n),
        body.map(|body| body.n),
    ])
}

#[tokio::test]
async fn an_optional_extractor_is_none_for_nothing_and_still_refuses_bad_input() {
    let client = client(builder([
        at!("", POST, optional),
        at!("[n]", POST, optional),
    ]));
    let nothing = json!([null, null, null, null]);
    let (sender, streamed) = testkit::stream();
    drop(sender);
    let cases: [(_, Expected); _] = [
        (client.post("/"), Ok(nothing.clone())),
        (client.post("/?").form(&[]), Ok(nothing.clone())),
        (client.post("/").body(streamed), Ok(nothing)),
        (
            client
                .post("/1?n=2")
                .header("n", "3")
                .json(&json!({ "n": 4 })),
            Ok(json!([1, 2, 3, 4])),
        ),
        (client.post("/x"), Err(&["params/n must be a whole number"])),
        (client.post("/?m=1"), Err(&["query/n is required"])),
        (
            client.post("/").header("n", "-1"),
            Err(&["headers/n must be at least 0"]),
        ),
        (
            client.post("/").json(&json!({})),
            Err(&["body/n is required"]),
        ),
    ];
    for (request, expected) in cases {
        assert_eq!(difference(&request.await, "", &expected), None);
    }
    client.post("/").body("n=1").await.assert_status(415);
}
