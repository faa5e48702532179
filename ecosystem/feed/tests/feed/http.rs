//! In a request's transaction, on plain axum and in fs-router.

use axum::extract::Path as Segment;
use axum::response::sse::{Event, Sse};
use axum::routing::{get, post};
use fs_router::prelude::*;
use fs_router::{Events, Folder, LastEventId, Manifest, Route, TestClient, describe};
use futures_util::TryStreamExt;
use onion_feed::{Entry, Feed, FeedError};
use onion_transaction::{Transactions, Tx};
use sqlx::Sqlite;
use testkit::{next_chunk, request};

use crate::{NEVER, follow, on_sqlite, soon};

#[tokio::test]
async fn on_plain_axum_the_commit_of_a_request_sends_its_entry_and_closing_ends_the_shutdown() {
    let site = on_sqlite().await;
    let feed = site.server::<u16>().await.poll_every(NEVER);
    let (writer, reader) = (feed.clone(), feed.clone());
    let write = async move |Segment(status): Segment<u16>, mut tx: Tx<Sqlite>| {
        writer.publish(&mut tx, "a", &status).await?;
        if status == 202 {
            _ = writer.publish(&mut tx, "no\0topic", &status).await;
        }
        Ok::<_, Error>(StatusCode::from_u16(status)?)
    };
    let live = async move || {
        let entries = follow(&reader, "a").await;
        Sse::new(entries.map_ok(|entry| Event::default().data(entry.event.to_string())))
    };
    let app = axum::Router::new()
        .route("/{status}", post(write))
        .route("/", get(live))
        .layer(Transactions::new(site.pool.clone()));
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    let server = axum::serve(listener, app).with_graceful_shutdown(async move {
        _ = stopped.await;
        feed.close();
    });
    let server = tokio::spawn(server.into_future());

    let mut body = testkit::get("/").open_at(address).await.into_body();
    // The second ignores that a further entry has failed.
    for (path, status) in [("/409", 409), ("/202", 500), ("/201", 201)] {
        assert_eq!(request("POST", path).send_to(address).await.status, status);
    }
    assert_eq!(soon(next_chunk(&mut body)).await, "data: 201\n\n");
    drop(stop);
    soon(server).await.unwrap().unwrap();
}

#[derive(Debug, thiserror::Error, Refuse)]
#[error(transparent)]
enum LiveError {
    #[refuse(transparent)]
    Feed(#[from] FeedError),
}

#[tokio::test]
async fn a_wrong_id_gets_a_refusal_that_the_document_lists() {
    async fn live(
        State(feed): State<Feed<Sqlite, u8>>,
        last: LastEventId,
    ) -> Result<Events<Entry<u8>>, LiveError> {
        Ok(Events::try_new(feed.subscribe("a", last.get()).await?))
    }
    let site = on_sqlite().await;
    let root = Folder::new().route(Route::new(Method::GET, live).describe(describe!(live)));
    let manifest = Manifest::with_state(root, site.server::<u8>().await);
    let router = FsRouter::builder(manifest).build().unwrap();
    let document = router.openapi().to_string();
    let client = TestClient::new(router);
    for (id, status, code) in [
        ("tea", 400, "invalid_event_id"),
        ("v1.ffffffff.1", 410, "unknown_event_id"),
    ] {
        let response = client.get("/api").header("last-event-id", id).await;
        let body: serde_json::Value = response.assert_status(status).json();
        assert_eq!(body["code"], code);
        assert!(document.contains(code), "{document}");
    }
}

#[tokio::test]
async fn events_with_ids_tell_where_a_quiet_subscription_starts_through_any_adapter() {
    let site = on_sqlite().await;
    let feed = site.server::<u8>().await;
    let entries = follow(&feed, "a").await;
    let start = format!("id: {}\nevent: start\ndata: null\n\n", entries.start_id());
    let odd = entries.try_filter(|entry| std::future::ready(entry.event % 2 == 1));
    let events = Events::try_new(odd).id(|entry| entry.id.clone());
    let mut body = events.into_response().into_body();
    assert_eq!(soon(next_chunk(&mut body)).await, start + ": ids\n\n");

    let without_ids = Events::try_new(follow(&feed, "a").await);
    let mut body = without_ids.into_response().into_body();
    assert_eq!(soon(next_chunk(&mut body)).await, ":\n\n");
}
