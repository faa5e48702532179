//! The middleware on plain axum, and against the senders' own packages.

use std::time::Duration;

use axum::Json;
use onion::Body;
use onion_webhook::{ConfigError, Webhook};
use serde_json::Value;
use testkit::{Reply, behind, request};

const SECRET: &str = "whsec_dGhlIGZpcnN0IHNlY3JldCBvZiBvdXIgdGVzdHM=";
const NEWER: &str = "whsec_dGhlIHNlY29uZCBzZWNyZXQ=";
const BODY: &str = "{ \"tea\":  \"grün\" }\n";

type Make = fn(&'static str) -> Result<Webhook, ConfigError>;
const ALL: [Make; 3] = [Webhook::standard, Webhook::stripe, Webhook::github];

async fn deliver(
    webhook: &Webhook,
    headers: &[(impl AsRef<str>, String)],
    body: impl Into<Body>,
) -> Reply {
    let mut call = request("POST", "/").header("content-type", "application/json");
    for (name, value) in headers {
        call = call.header(name.as_ref(), value);
    }
    let app = behind(webhook.clone(), async |Json(event): Json<Value>| {
        event["tea"].to_string()
    });
    call.body(body).send(&app).await
}

#[tokio::test]
async fn keeps_the_middleware_contract() {
    let webhook = Webhook::github(SECRET).unwrap();
    let [(name, value)] = &webhook.sign("", "")[..] else {
        panic!()
    };
    testkit::check_contract(webhook.clone(), "webhook", &[(name, value)]).await;
}

#[tokio::test]
async fn only_the_very_bytes_pass_under_a_secret_that_it_has() {
    for make in ALL {
        let (old, new) = (make(SECRET).unwrap(), make(NEWER).unwrap());
        let (signed, both) = (old.sign("m1", BODY), new.clone().or_secret(SECRET).unwrap());
        assert_eq!(deliver(&old, &signed, BODY).await.text(), "\"grün\"");
        assert_eq!(deliver(&both, &signed, BODY).await.status, 200);
        assert_eq!(
            deliver(&both, &new.sign("m1", BODY), BODY).await.status,
            200
        );
        let wrong = (401, "invalid_signature");
        assert_eq!(deliver(&new, &signed, BODY).await.outcome(), wrong);
        assert_eq!(deliver(&old, &signed, BODY.trim()).await.outcome(), wrong);
        assert_eq!(
            deliver(&old, &signed[1..], BODY).await.outcome(),
            (401, "missing_signature")
        );
        for (header, (_, value)) in signed.iter().enumerate() {
            for length in 0..value.len() {
                let mut cut = signed.clone();
                cut[header].1.truncate(length);
                assert_eq!(deliver(&old, &cut, BODY).await.status, 401, "{cut:?}");
            }
        }
    }
}

#[tokio::test]
async fn a_timestamp_has_to_be_near_and_is_signed_too() {
    let webhook = Webhook::standard(SECRET).unwrap();
    for (shift, code) in [
        (-400, "stale_signature"),
        (400, "stale_signature"),
        (-200, "invalid_signature"),
    ] {
        let mut headers = webhook.sign("m1", BODY);
        headers[1].1 = (headers[1].1.parse::<i64>().unwrap() + shift).to_string();
        assert_eq!(
            deliver(&webhook, &headers, BODY).await.outcome(),
            (401, code)
        );
    }
}

#[tokio::test]
async fn the_example_in_githubs_documentation_passes() {
    let signature = "sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17";
    let app = behind(
        Webhook::github("It's a Secret to Everybody").unwrap(),
        async || (),
    );
    let call = request("POST", "/").header("x-hub-signature-256", signature);
    assert_eq!(call.body("Hello, World!").send(&app).await.status, 200);
}

#[tokio::test(start_paused = true)]
async fn a_stranger_cannot_take_much_memory_or_time() {
    let webhook = Webhook::github(SECRET).unwrap().max_body(100);
    let headers = webhook.sign("", BODY);
    let (mut senders, mut replies) = (Vec::new(), tokio::task::JoinSet::new());
    for length in [101].into_iter().chain([100; 33]) {
        let ((mut sender, body), webhook, headers) =
            (testkit::stream(), webhook.clone(), headers.clone());
        sender.send_data(vec![b' '; length].into()).await.unwrap();
        senders.push(sender);
        replies.spawn(async move { deliver(&webhook, &headers, body).await.status.as_u16() });
    }
    let mut statuses = replies.join_all().await;
    statuses.sort_unstable();
    assert_eq!(statuses, [&[408; 32][..], &[413, 503]].concat());
    assert_eq!(deliver(&webhook, &headers, BODY).await.status, 200);
}

#[test]
fn a_secret_that_cannot_work_is_an_error() {
    for (make, secret) in ALL
        .into_iter()
        .flat_map(|make| ["", " \n", "whsec_"].map(|own| (make, own)))
    {
        assert!(make(secret).unwrap_err().to_string().contains("is empty"));
    }
    let told = Webhook::standard("whsec_not base64")
        .unwrap_err()
        .to_string();
    assert!(
        told.contains("is not base64") && !told.contains("whsec_not"),
        "{told}"
    );
}

#[tokio::test]
#[ignore = "needs Node.js and the packages of .ci"]
async fn the_senders_packages_and_this_one_take_each_others_signatures() {
    for (sender, make) in ["standard", "stripe"].into_iter().zip(ALL) {
        let webhook = make(SECRET).unwrap();
        let ours = Value::from_iter(webhook.sign("m1", BODY)).to_string();
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../.ci/webhooks.js");
        let mut node = tokio::process::Command::new("node");
        node.args([script, sender, SECRET, BODY, &ours]);
        let [now, old]: [Vec<(String, String)>; 2] =
            serde_json::from_str(&testkit::output_of(node).await).unwrap();
        assert_eq!(deliver(&webhook, &now, BODY).await.status, 200);
        assert_eq!(
            deliver(&webhook, &old, BODY).await.outcome(),
            (401, "stale_signature")
        );
        let patient = webhook.tolerance(Duration::from_secs(7200));
        assert_eq!(deliver(&patient, &old, BODY).await.status, 200);
    }
}
