//! The tracker's tools for agents.

use fs_router::prelude::*;
use onion_transaction::Transactions;
use serde_json::Value;

use crate::{ISSUES, Person, World, column};

const TOOLS: [&str; 5] = [
    "change_issue",
    "list_issues",
    "list_projects",
    "open_issue",
    "show_issue",
];

/// A call of `tool` on Acme's first issue, project or organisation.
pub fn calling(tool: &str) -> Value {
    let project = json!({ "org": "acme", "project": 1 });
    let issue = json!({ "org": "acme", "project": 1, "id": 1 });
    let arguments = match tool {
        "change_issue" => {
            json!({ "path": issue, "headers": { "if-match": "\"1\"" }, "body": { "title": "Changed" } })
        }
        "open_issue" => {
            json!({ "path": project, "headers": { "idempotency-key": "k" }, "body": { "title": "Opened" } })
        }
        "show_issue" => json!({ "path": issue }),
        "list_issues" => json!({ "path": project }),
        _ => json!({ "path": { "org": "acme" } }),
    };
    json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": { "name": tool, "arguments": arguments } })
}

fn status_in(answer: &str) -> u64 {
    let answer: Value = serde_json::from_str(answer).unwrap();
    let text = answer["result"]["content"][0]["text"].as_str().unwrap();
    serde_json::from_str::<Value>(text).unwrap()["status"]
        .as_u64()
        .unwrap()
}

async fn statuses(person: &Person) -> Vec<u64> {
    let mut all = Vec::new();
    for tool in TOOLS {
        all.push(status_in(
            person.client.post("/mcp").json(&calling(tool)).await.text(),
        ));
    }
    all
}

#[tokio::test]
async fn an_admin_can_use_all_tools_a_viewer_only_reads_and_another_tenant_gets_nothing() {
    let world = World::on_sqlite().await;
    let titles = async || column(&world.admin.client.get(ISSUES).await, "title");
    assert_eq!(statuses(&world.rival).await, [404; 5]);
    assert_eq!(statuses(&world.viewer).await, [403, 200, 200, 403, 200]);
    assert_eq!(titles().await, ["acme"]);
    assert_eq!(statuses(&world.admin).await, [200, 200, 200, 201, 200]);
    // The version is stale by now, and the key is known.
    assert_eq!(statuses(&world.admin).await, [412, 200, 200, 201, 200]);
    assert_eq!(titles().await, ["Changed", "Opened"]);
    let log = column(
        &world.admin.client.get("/api/orgs/acme/audit-log").await,
        "action",
    );
    assert!(log.contains(&format!("PATCH {ISSUES}/1")), "{log:?}");
}

#[tokio::test]
async fn the_list_needs_a_token() {
    let world = World::on_sqlite().await;
    let list = || {
        (world.stranger.post("/mcp"))
            .json(&json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/list" }))
    };
    list().await.assert_status(401);
    let answer: Value = list()
        .header("authorization", format!("Bearer {}", world.viewer.token))
        .await
        .json();
    let tools = answer["result"]["tools"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(tools.iter().map(|tool| &tool["name"])),
        TOOLS
    );
}

#[tokio::test]
async fn a_transaction_further_out_ends_as_the_call_does() {
    for is_hosts in [true, false] {
        let world = World::on_sqlite().await;
        let outer = Transactions::new(world.tracker.pool.clone());
        let builder = tracker::builder(world.tracker.clone());
        let app: axum::Router = match is_hosts {
            true => builder.build_axum().unwrap().layer(outer),
            false => builder.middleware(outer).build_axum().unwrap(),
        };
        // The second call updates the row before it finds the version stale.
        for status in [200, 412] {
            let call = testkit::request("POST", "/mcp")
                .header("authorization", format!("Bearer {}", world.editor.token))
                .header("content-type", "application/json")
                .body(calling("change_issue").to_string());
            assert_eq!(status_in(call.send(&app).await.text()), status);
            let issue = world.admin.client.get(&format!("{ISSUES}/1")).await;
            assert_eq!(issue.header("etag"), Some("\"2\""));
        }
    }
}
