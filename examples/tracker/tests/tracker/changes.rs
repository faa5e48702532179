//! The live feed.

use fs_router::prelude::*;
use serde_json::Value;
use testkit::next_chunk;

use crate::{ISSUES, World, created};

const CHANGES: &str = "/api/orgs/acme/changes";

/// The data of the next `count` entries.
pub async fn entries(stream: &mut Response, count: usize) -> Vec<Value> {
    let mut entries = Vec::new();
    while entries.len() < count {
        let chunk = next_chunk(stream.body_mut()).await;
        let lines = str::from_utf8(&chunk).unwrap().lines();
        let data = lines.filter_map(|line| line.strip_prefix("data: "));
        let data = data.filter(|data| *data != "null");
        entries.extend(data.map(|data| data.parse::<Value>().unwrap()));
    }
    entries
}

/// There are more streams than the pool has connections.
pub async fn members_follow_what_commits_in_their_organisation(world: &World) {
    let (admin, viewer) = (&world.admin.client, &world.viewer.client);
    let streams = (0..30).map(|_| viewer.get(CHANGES).stream());
    let mut streams = futures_util::future::join_all(streams).await;

    let secret = world
        .rival
        .client
        .post("/api/orgs/zenith/projects/2/issues");
    created(secret.json(&json!({ "title": "Secret" })).await);
    let mut issue = created(admin.post(ISSUES).json(&json!({ "title": "New" })).await);
    let opened = json!({ "type": "issue_opened", "project": 1, "issue": issue });
    for (version, status) in [("\"9\"", 412), ("\"1\"", 200)] {
        let change = admin.patch(&format!("{ISSUES}/{}", issue["id"]));
        let change = change.header("if-match", version);
        (change.json(&json!({ "priority": 1 })).await).assert_status(status);
    }
    issue["priority"] = 1.into();
    let changed = json!({ "type": "issue_changed", "project": 1, "issue": issue });
    (admin.delete("/api/orgs/acme/projects/1").await).assert_status(204);
    let deleted = json!({ "type": "project_deleted", "project": 1 });

    let seen = entries(&mut streams[0], 3).await;
    let events = Vec::from_iter(seen.iter().map(|entry| &entry["event"]));
    assert_eq!(events, [&opened, &changed, &deleted]);
    let after = |id: &str| viewer.get(CHANGES).header("last-event-id", id);
    let mut resumed = after(seen[0]["id"].as_str().unwrap()).stream().await;
    assert_eq!(entries(&mut resumed, 2).await, seen[1..]);
    after("tea").await.assert_status(400);
}

#[cfg(not(feature = "postgres"))]
#[tokio::test]
async fn members_follow_what_commits_in_their_organisation_on_sqlite() {
    members_follow_what_commits_in_their_organisation(&World::on_sqlite().await).await;
}
