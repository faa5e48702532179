//! What follows from a request: a webhook, an export, and its clean-up.

use std::sync::{Arc, Mutex};

use axum::http::HeaderMap;
use fs_router::TestClient;
use fs_router::prelude::*;
use onion_jobs::JobState;
use serde_json::Value;
use tracker::{CleanUp, Tracker, User, WebhookReceiver};

use crate::{ISSUES, World, created};

const SECRET: &str = "whsec_dGhlIHRyYWNrZXIncyBzZWNyZXQgZm9yIGEgdGVzdA==";

async fn run_due(tracker: &Tracker) -> Vec<(JobState, Option<String>)> {
    let ran = tracker::workers(tracker).run_due().await.unwrap();
    ran.into_iter().map(|job| (job.state, job.error)).collect()
}

pub async fn an_export_is_for_its_organisation_alone_until_it_is_cleaned_up(world: &World) {
    let (tracker, viewer, rival) = (&world.tracker, &world.viewer.client, &world.rival.client);
    let start = async || {
        let started = world.editor.client.post("/api/orgs/acme/exports").await;
        let location = started.assert_status(202).header("location");
        location.unwrap().to_owned()
    };
    let url = start().await;
    assert_eq!(start().await, url);
    let is_hidden = async || {
        rival.get(&url).await.assert_status(404);
        let as_zeniths = url.replace("acme", "zenith");
        rival.get(&as_zeniths).await.assert_status(404);
    };
    is_hidden().await;
    (viewer.get(&url).await).assert_json(json!({ "state": "pending" }));

    assert_eq!(run_due(tracker).await, [(JobState::Done, None)]);
    is_hidden().await;
    let issue = json!({ "project": 1, "id": 1, "title": "acme", "priority": 3, "status": "open" });
    (viewer.get(&url).await).assert_json(json!({ "state": "done", "issues": [issue] }));

    for (age, status) in [(23 * 3600_i64, 200), (2 * 3600, 404)] {
        let mut tx = tracker.queue.begin().await.unwrap();
        tracker::set_tenant(&mut *tx, "acme").await.unwrap();
        let older = sqlx::query("UPDATE exports SET made_at = made_at - $1").bind(age);
        older.execute(&mut *tx).await.unwrap();
        tracker.queue.enqueue(&mut tx, CleanUp).await.unwrap();
        tx.commit().await.unwrap();
        assert_eq!(run_due(tracker).await, [(JobState::Done, None)]);
        viewer.get(&url).await.assert_status(status);
    }
}

/// Opens an issue, whose first delivery is refused. Gives the headers and the body of both.
pub async fn a_new_issue_is_delivered_until_it_is_taken(world: &World) -> Vec<Value> {
    let deliveries = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&deliveries);
    let receive = async move |headers: HeaderMap, body: String| {
        let headers = (headers.iter()).map(|(name, value)| (name.as_str(), value.to_str().ok()));
        let mut seen = seen.lock().unwrap();
        seen.push(json!({ "headers": Value::from_iter(headers), "body": body }));
        [StatusCode::BAD_GATEWAY, StatusCode::NO_CONTENT][seen.len() - 1]
    };
    let address = testkit::serve(axum::Router::new().fallback(receive)).await;
    let tracker = Tracker {
        webhook: Some(WebhookReceiver::new(&format!("http://{address}/hook"), SECRET).unwrap()),
        ..world.tracker.clone()
    };
    let client = TestClient::new(tracker::builder(tracker.clone()).build().unwrap());
    let client = client.provide(User(world.editor.id));
    let issue = created(
        client
            .post(ISSUES)
            .json(&json!({ "title": "Café \"1\"" }))
            .await,
    );

    let ran = tracker::workers(&tracker).run_due().await.unwrap();
    assert!(ran[0].error.as_ref().unwrap().contains("502"), "{ran:?}");
    assert!(tracker.queue.retry(ran[0].id).await.unwrap());
    assert_eq!(run_due(&tracker).await[0].0, JobState::Done);

    let deliveries = deliveries.lock().unwrap().clone();
    let [first, second] = &deliveries[..] else {
        panic!("{deliveries:?}");
    };
    assert_eq!(
        first["headers"]["webhook-id"],
        second["headers"]["webhook-id"]
    );
    assert_eq!(
        second["body"].as_str().unwrap().parse::<Value>().unwrap(),
        json!({ "type": "issue.opened", "data": { "org": "acme", "project": 1, "issue": issue } })
    );
    deliveries
}

#[cfg(not(feature = "postgres"))]
#[tokio::test]
async fn exports_and_webhooks_follow_their_requests() {
    let world = World::on_sqlite().await;
    an_export_is_for_its_organisation_alone_until_it_is_cleaned_up(&world).await;
    a_new_issue_is_delivered_until_it_is_taken(&world).await;
}

#[cfg(not(feature = "postgres"))]
#[tokio::test]
#[ignore = "needs Node and npm's standardwebhooks"]
async fn the_standards_own_library_verifies_a_webhook_and_no_altered_one() {
    const VERIFY: &str = "
        import { Webhook } from 'standardwebhooks';
        const webhook = new Webhook(process.env.SECRET);
        for (const { headers, body } of JSON.parse(process.env.DELIVERIES)) {
            console.log(webhook.verify(body, headers).data.issue.title);
            try {
                webhook.verify(body.replace('acme', 'zenith'), headers);
            } catch (error) {
                console.log(error.name);
            }
        }";
    let deliveries = a_new_issue_is_delivered_until_it_is_taken(&World::on_sqlite().await).await;
    let mut node = tokio::process::Command::new("node");
    node.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../.ci"))
        .args(["--input-type=module", "--eval", VERIFY])
        .env("SECRET", SECRET)
        .env("DELIVERIES", json!(deliveries).to_string());
    let verdicts = "Café \"1\"\nWebhookVerificationError\n".repeat(2);
    assert_eq!(testkit::output_of(node).await, verdicts);
}
