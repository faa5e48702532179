//! A call and the request that it stands for get the same answer.

use std::collections::BTreeSet;

use fastrand::Rng;
use fs_router::problem_details;

use super::library::{auth, bearer, open_tree};
use super::*;

fn pick<T: Clone>(rng: &mut Rng, all: &[T]) -> T {
    all[rng.usize(..all.len())].clone()
}

fn escape(text: &str) -> String {
    let spell = |byte: u8| match byte.is_ascii_alphanumeric() || byte == b'.' {
        true => char::from(byte).into(),
        false => format!("%{byte:02X}"),
    };
    text.bytes().map(spell).collect()
}

const TEXTS: [&str; 9] = [
    "a",
    "",
    "a b",
    "a+b",
    "a&tag=b",
    "%2F",
    "é/?#",
    "[1]",
    "far too long",
];

fn chapter(rng: &mut Rng, depth: u8) -> Value {
    let mut chapter = json!({ "title": pick(rng, &TEXTS) });
    match rng.u8(..12) {
        0 => chapter["title"] = 7.into(),
        1 => chapter = pick(rng, &[json!(null), json!([]), json!("text"), json!({})]),
        2..6 => chapter["pages"] = json!([rng.u32(..70_000), 2]),
        6..10 if depth > 0 => chapter["chapters"] = json!([self::chapter(rng, depth - 1)]),
        _ => {}
    }
    chapter
}

/// A tool, its arguments, and the request, which is written with none of the router's help.
fn random(rng: &mut Rng, client: &TestClient) -> (&'static str, Value, TestRequest) {
    let shelf = pick(
        rng,
        &["ann", "ann", "bob", "bob/1", "ann %2F?é", "ann/../bob"],
    );
    let mut arguments = json!({ "path": { "shelf": shelf } });
    let url = format!("/api/shelves/{}", escape(shelf));
    let id = pick(rng, &["0", "1", "2", "3", "-1", "x", "99999999999"]);
    let typed_id = id.parse::<i64>().map_or(json!(id), Value::from);
    match rng.u8(..9) {
        0 => ("hours", json!({}), client.get("/api/hours")),
        1 => {
            let limit = rng.i32(-1..4);
            arguments["query"] = json!({ "limit": limit });
            (
                "list_books",
                arguments,
                client.get(&format!("{url}?limit={limit}")),
            )
        }
        2..5 => {
            arguments["body"] = chapter(rng, 3);
            let request = client.post(&url).json(&arguments["body"]);
            ("add_book", arguments, request)
        }
        5 => {
            arguments["path"]["id"] = typed_id;
            let mut request = client.delete(&format!("{url}/{id}"));
            if let Some(tag) = pick(rng, &[None, Some("\"4\""), Some("\"3\""), Some("4")]) {
                arguments["headers"] = json!({ "If-Match": tag });
                request = request.header("if-match", tag);
            }
            ("remove_book", arguments, request)
        }
        _ => {
            let tags = Vec::from_iter((0..rng.u8(..3)).map(|_| pick(rng, &TEXTS)));
            let (other_id, most, from) = (pick(rng, &TEXTS), rng.u8(..60), rng.u16(..300));
            let language = pick(rng, &["en", "fr", "de", "english"]);
            arguments["path"]["id"] = typed_id;
            arguments["query"] =
                json!({ "id": other_id, "tag": tags, "most": most, "span": { "from": from } });
            arguments["headers"] = json!({ "x-language": language });
            let tags = String::from_iter(tags.iter().map(|tag| format!("&tag={}", escape(tag))));
            let query = format!(
                "id={}&most={most}&span[from]={from}{tags}",
                escape(other_id)
            );
            let request = client.get(&format!("{url}/{id}?{query}"));
            (
                "search_book",
                arguments,
                request.header("x-language", language),
            )
        }
    }
}

#[tokio::test]
async fn a_call_gets_the_status_and_the_body_that_its_request_does() {
    let callers = [
        None,
        Some("Bearer forged".into()),
        Some(bearer(&auth(), "ann", "")),
        Some(bearer(&auth(), "ann", "read")),
        Some(bearer(&auth(), "ann", "read write")),
        Some(bearer(&auth(), "ann", "read write")),
        Some(bearer(&auth(), "bob", "read write")),
    ];
    let mut statuses = BTreeSet::new();
    let apps = [
        builder(open_tree()),
        builder(open_tree()).refusals(problem_details),
    ];
    for (seed, client) in (1..).zip(apps.map(client)) {
        let all: Value = list(&client)
            .header("authorization", callers[4].as_ref().unwrap())
            .await
            .json();
        let validators = Vec::from_iter(all["result"]["tools"].as_array().unwrap().iter().map(
            |tool| {
                (
                    &tool["name"],
                    jsonschema::validator_for(&tool["outputSchema"]).unwrap(),
                )
            },
        ));
        let rng = &mut Rng::with_seed(seed);
        for _ in 0..600 {
            let (name, arguments, request) = random(rng, &client);
            let caller = pick(rng, &callers);
            let case = format!("{name} {arguments} by {caller:?}");
            let sign = |request| {
                caller.iter().fold(request, |request: TestRequest, token| {
                    request.header("authorization", token)
                })
            };
            let plain = sign(request).await;
            let called = sign(call(&client, name, arguments)).await;
            statuses.insert(plain.status().as_u16());

            if plain.header("www-authenticate").is_some() {
                let whole = |response: &TestResponse| {
                    (
                        response.status(),
                        response.headers()["www-authenticate"].clone(),
                        response.text().to_owned(),
                    )
                };
                assert_eq!(whole(&called), whole(&plain), "{case}");
                continue;
            }
            let report = report_in(called.assert_status(200).bytes());
            let body = match plain.text() {
                "" => Value::Null,
                text => serde_json::from_str(text).unwrap_or(text.into()),
            };
            assert_eq!(
                (&report["status"], &report["body"]),
                (&json!(plain.status().as_u16()), &body),
                "{case}"
            );
            assert_eq!(
                report["code"].as_str(),
                plain.refusal().map(Error::code),
                "{case}"
            );
            if plain.status().is_success() {
                assert_eq!(
                    called.json::<Value>()["result"]["structuredContent"],
                    report,
                    "{case}"
                );
                let (_, validator) = validators.iter().find(|(tool, _)| *tool == name).unwrap();
                assert!(validator.is_valid(&report), "{case}: {report}");
            }
        }
    }
    assert_eq!(
        Vec::from_iter(statuses),
        [200, 201, 204, 400, 401, 403, 404, 412, 428]
    );
}
