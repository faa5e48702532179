//! Input at a limit works, and input past it is refused with the limit's name.

use std::collections::BTreeMap;

use fs_router::prelude::*;
use fs_router::{Limits, TestClient, TestResponse};
use serde_json::Value;

use crate::echo::{self, Echoed, FORM, JSON, builder, client, every_way, outcome};

fn taking<T: Echoed>(limits: Limits) -> TestClient {
    client(builder([at!("", POST, echo::json::<T>)]).limits(limits))
}

async fn post(client: &TestClient, body: impl Into<Body>) -> TestResponse {
    client
        .post("/")
        .header("content-type", JSON)
        .body(body)
        .await
}

#[tokio::test]
async fn a_body_is_read_up_to_its_limit_whether_or_not_its_length_is_known() {
    for (limits, limit, name) in [
        (Limits::new(), 2 << 20, "2 MiB"),
        (Limits::new().body(1500), 1500, "1500 bytes"),
        (Limits::new().body(3 << 20), 3 << 20, "3 MiB"),
    ] {
        let client = taking::<u8>(limits);
        for (length, status) in [(limit, 200), (limit + 1, 413)] {
            let text = Bytes::from(" ".repeat(length - 1) + "7");
            let (mut sender, streamed) = testkit::stream();
            sender.send_data(text.slice(..9)).await.unwrap();
            sender.send_data(text.slice(9..)).await.unwrap();
            drop(sender);
            for body in [text.into(), streamed] {
                let response = post(&client, body).await;
                response.assert_status(status);
                assert_eq!(response.text().contains(name), status == 413);
            }
        }
    }
}

#[tokio::test]
async fn json_is_refused_from_the_depth_of_its_limit() {
    for (limits, limit) in [(Limits::new(), 128), (Limits::new().json_depth(5), 5)] {
        let client = taking::<Value>(limits);
        for (open, close) in [("[", "]"), (r#"{"[\"{":"#, "}")] {
            let nested = |depth| open.repeat(depth) + "0" + &close.repeat(depth);
            post(&client, nested(limit - 1)).await.assert_status(200);
            for depth in [limit, 100_000] {
                assert_eq!(
                    outcome(&post(&client, nested(depth)).await).unwrap_err(),
                    [format!(
                        "body is nested too deeply: the limit is under {limit} levels"
                    )]
                );
            }
        }
    }
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Pairs {
    t: Vec<u8>,
    last: u8,
}

#[tokio::test]
async fn pairs_past_their_limit_are_refused_for_that_alone() {
    for (limits, limit) in [(Limits::new(), 1000), (Limits::new().pairs(3), 3)] {
        let client = every_way::<Pairs>(limits);
        for count in [limit, limit + 1] {
            let text = "t=1&".repeat(count - 1) + "last=1";
            let form = client
                .put("/")
                .header("content-type", FORM)
                .body(text.clone());
            for (part, request) in [("query", client.get(&format!("/?{text}"))), ("body", form)] {
                let error = format!("{part} has more than the limit of {limit} pairs");
                let expected = (count > limit).then(|| vec![error]);
                assert_eq!(outcome(&request.await).err(), expected);
            }
        }
    }
}

#[tokio::test]
async fn a_long_list_of_errors_is_cut_and_says_so() {
    for (limits, limit) in [(Limits::new(), 100), (Limits::new().field_errors(3), 3)] {
        let client = taking::<Vec<String>>(limits);
        for count in [limit, limit + 1, 100_000] {
            let response = post(&client, format!("[{}0]", "0,".repeat(count - 1))).await;
            assert_eq!(outcome(&response).unwrap_err().len(), limit);
            assert_eq!(response.json::<Value>()["truncated"] == true, count > limit);
        }
    }
}

#[tokio::test]
async fn a_huge_name_does_not_make_a_huge_error() {
    let client = taking::<BTreeMap<u8, u8>>(Limits::new());
    for letter in ["é", "1"] {
        let response = post(&client, json!({ letter.repeat(100_000): 1 }).to_string()).await;
        assert!(response.assert_status(400).bytes().len() < 1000);
    }
}

/// Two variants have the same field, so a validator that tries both at each level never ends.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(tag = "op")]
enum Expression {
    Negate { of: Box<Expression> },
    Square { of: Box<Expression> },
    Number { value: u8 },
}

#[tokio::test]
async fn a_recursive_enum_is_checked_and_explained_at_the_greatest_depth() {
    let client = taking::<Expression>(Limits::new());
    let nested = |value| {
        let leaf = json!({ "op": "Number", "value": value });
        let wrap = |of, _| json!({ "of": of, "op": "Square" });
        (0..126).fold(leaf, wrap).to_string()
    };
    post(&client, nested(1)).await.assert_status(200);
    assert_eq!(
        outcome(&post(&client, nested(256)).await).unwrap_err(),
        [format!(
            "body{}/value must be at most 255",
            "/of".repeat(126)
        )]
    );
}

#[test]
fn a_limit_that_cannot_hold_fails_the_build() {
    for (limits, name) in [
        (Limits::new().json_depth(129), "json_depth"),
        (Limits::new().field_errors(0), "field_errors"),
    ] {
        let error = builder([]).limits(limits).build().unwrap_err().to_string();
        assert!(error.contains(name), "{error}");
    }
}
