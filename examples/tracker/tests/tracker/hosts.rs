//! The tracker inside axum, and from a page on another origin.

use fs_router::prelude::*;
use onion_cors::Cors;
use serde_json::Value;
use testkit::request;

use crate::changes::entries;
use crate::tools::calling;
use crate::{ISSUES, Person, World};

const ORIGIN: &str = "https://app.example";

fn under_v1(world: &World) -> axum::Router {
    let cors = Cors::origins([ORIGIN]).unwrap();
    let builder = tracker::builder(world.tracker.clone()).middleware(Some(cors));
    axum::Router::new().nest("/v1", builder.build_axum().unwrap())
}

fn from_page(person: &Person, method: &str, uri: &str) -> testkit::Call {
    request(method, uri)
        .header("origin", ORIGIN)
        .header("authorization", format!("Bearer {}", person.token))
        .header("content-type", "application/json")
}

#[tokio::test]
async fn under_a_prefix_in_axum_checks_and_repeats_hold_and_another_origin_can_read_them() {
    let world = World::on_sqlite().await;
    let app = under_v1(&world);
    let open = async |person: &Person| {
        let call = from_page(person, "POST", &format!("/v1{ISSUES}"))
            .header("idempotency-key", "k")
            .body(json!({ "title": "From afar" }).to_string());
        let reply = call.send(&app).await;
        assert_eq!(reply.headers["access-control-allow-origin"], ORIGIN);
        (
            reply.status.as_u16(),
            reply.headers.contains_key("idempotent-replayed"),
        )
    };
    assert_eq!(open(&world.editor).await, (201, false));
    assert_eq!(open(&world.editor).await, (201, true));
    assert_eq!(open(&world.viewer).await, (403, false));
    assert_eq!(open(&world.rival).await, (404, false));
}

#[tokio::test]
async fn under_a_prefix_in_axum_a_tools_write_reaches_the_feed_and_an_exports_status_url() {
    let world = World::on_sqlite().await;
    let (app, editor) = (under_v1(&world), &world.editor);
    let follow = from_page(editor, "GET", "/v1/api/orgs/acme/changes");
    let mut changes = follow.open(&app).await;
    assert_eq!(changes.headers()["access-control-allow-origin"], ORIGIN);

    let call = from_page(editor, "POST", "/v1/mcp").body(calling("open_issue").to_string());
    let reply = call.send(&app).await;
    assert_eq!(reply.headers["access-control-allow-origin"], ORIGIN);
    let entry = entries(&mut changes, 1).await.remove(0);
    assert_eq!(entry["event"]["issue"]["title"], "Opened");

    let start = from_page(editor, "POST", "/v1/api/orgs/acme/exports");
    let started = start.send(&app).await;
    tracker::workers(&world.tracker).run_due().await.unwrap();
    let status = from_page(editor, "GET", started.header("location").unwrap());
    let status = status.send(&app).await;
    assert_eq!(status.status, 200);
    let export: Value = status.text().parse().unwrap();
    assert_eq!(export["issues"][1]["title"], "Opened");
}
