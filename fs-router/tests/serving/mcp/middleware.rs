//! Middleware runs once for a message.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use onion_idempotency::{Idempotency, Memory};
use onion_rate_limiter::RateLimiter;
use tower::limit::GlobalConcurrencyLimitLayer;

use super::library::auth;
use super::*;
use crate::site::soon;

async fn plain() -> Json<u8> {
    Json(1)
}

#[tokio::test]
async fn the_builders_middleware_sees_a_call_as_its_request_and_any_other_message_as_it_is() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let note = |request: &mut Request, seen: &Arc<Mutex<Vec<String>>>| {
        seen.lock()
            .unwrap()
            .push(format!("{} {}", request.method(), request.uri()));
        Flow::after(|response| ([("x-seen", "1")], response).into_response())
    };
    let wrap = MapJson::new(|_, value| json!({ "data": value }));
    let stack = Onion::new().with_state(Arc::clone(&seen), note).with(wrap);
    let client = client(builder(at("[id]", tool!(DELETE plain))).middleware(stack));
    let response = call(&client, "plain", json!({ "path": { "id": 7 } })).await;
    assert_eq!(report_in(response.bytes())["body"], json!({ "data": 1 }));
    assert_eq!(response.header("x-seen"), Some("1"));
    assert_eq!(names(&list(&client).await), ["plain"]);
    assert_eq!(
        report(call(&client, "plain", json!({}))).await["status"],
        400
    );
    list(&client)
        .header("origin", "https://other.example")
        .await
        .assert_status(403);
    assert_eq!(
        *seen.lock().unwrap(),
        ["DELETE /api/7", "POST /mcp", "POST /mcp", "POST /mcp"]
    );
}

#[tokio::test]
async fn a_rate_limit_counts_a_call_once_wherever_it_stands() {
    let limiter = || RateLimiter::new(3, Duration::from_secs(3600));
    let root = || at("a", tool!(GET plain)).group(at("b", tool!(GET plain as "other")));
    let in_folder = root().middleware(move || Onion::new().with(limiter()).with(auth().optional()));
    // A list is a request like any other for the limits that lie around it.
    let apps: [(axum::Router, _); 3] = [
        (builder(in_folder).build_axum().unwrap(), 3),
        (
            builder(root()).middleware(limiter()).build_axum().unwrap(),
            2,
        ),
        (builder(root()).build_axum().unwrap().layer(limiter()), 2),
    ];
    for (app, calls) in apps {
        let send = |message, peer| post("/mcp", &message).peer(peer).send(&app);
        assert_eq!(
            send(message("tools/list", json!({})), "10.0.0.1")
                .await
                .status,
            200
        );
        for _ in 0..calls {
            assert_eq!(
                report_in(&send(calling("plain", json!({})), "10.0.0.1").await.body)["status"],
                200
            );
        }
        let over = send(calling("plain", json!({})), "10.0.0.1").await;
        if over.status != 429 {
            let report = report_in(&over.body);
            assert_eq!(report["status"], 429);
            assert!(report["headers"]["retry-after"].is_string());
        }
        assert_eq!(
            testkit::get("/api/a")
                .peer("10.0.0.1")
                .send(&app)
                .await
                .status,
            429
        );
        assert_eq!(
            report_in(&send(calling("plain", json!({})), "10.0.0.2").await.body)["status"],
            200
        );
    }
}

#[tokio::test]
async fn a_limit_of_one_request_at_a_time_does_not_wait_for_itself() {
    let one = || Onion::new().layer(GlobalConcurrencyLimitLayer::new(1));
    let root = at("a", tool!(GET plain)).middleware(move || one().with(auth().optional()));
    let app: axum::Router = builder(root).middleware(one()).build_axum().unwrap();
    let app = app.layer(GlobalConcurrencyLimitLayer::new(1));
    for message in [
        calling("plain", json!({})),
        message("tools/list", json!({})),
    ] {
        assert_eq!(soon(post("/mcp", &message).send(&app)).await.status, 200);
    }
}

#[tokio::test]
async fn an_agent_can_name_an_idempotency_key() {
    static ORDERS: AtomicU32 = AtomicU32::new(0);
    async fn order() -> Json<u32> {
        Json(ORDERS.fetch_add(1, Ordering::SeqCst))
    }
    let client =
        client(builder(at("a", tool!(POST order))).middleware(Idempotency::new(Memory::new())));
    let send = |key| {
        report(call(
            &client,
            "order",
            json!({ "headers": { "idempotency-key": key } }),
        ))
    };
    assert_eq!(send("a").await, json!({ "status": 200, "body": 0 }));
    assert_eq!(
        send("a").await,
        json!({ "status": 200, "headers": { "idempotent-replayed": "true" }, "body": 0 })
    );
    assert_eq!(send("b").await["body"], 1);
}

#[tokio::test(start_paused = true)]
async fn a_call_may_take_long_and_has_the_task_locals_of_its_request() {
    tokio::task_local!(static TENANT: u8);
    async fn slow() -> Json<u8> {
        tokio::time::sleep(Duration::from_secs(3600)).await;
        Json(TENANT.get())
    }
    let client = client(builder(at("a", tool!(GET slow))));
    assert_eq!(
        TENANT
            .scope(7, report(call(&client, "slow", json!({}))))
            .await["body"],
        7
    );
}
