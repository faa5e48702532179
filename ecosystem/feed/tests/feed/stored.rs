//! The tables and the ids, which later releases have to keep.

use futures_util::future::join_all;
use onion_feed::Feed;
use serde_json::{Value, json};

use crate::{Db, Site, next, on_both, refusal};

async fn the_first_version_of_the_tables_and_the_ids_is_read<DB: Db>(site: Site<DB>) {
    site.run(include_str!("rows-v1.sql")).await;
    site.run(match site.cluster {
        Some(_) => {
            "CREATE TABLE feed_pending_v1 (feed TEXT NOT NULL, id BIGINT GENERATED ALWAYS AS IDENTITY,
                topic TEXT NOT NULL, event TEXT NOT NULL, PRIMARY KEY (feed, id));
            INSERT INTO feed_pending_v1 (feed, topic, event) VALUES ('news', 'a', '2')"
        }
        None => "INSERT INTO feed_entries_v1 VALUES ('news', 43, 'a', '2', 4000000000)",
    })
    .await;
    let feed = site.server::<Value>().await;
    site.publish(&feed, "a", [json!(3)]).await;
    let mut entries = feed.subscribe("a", Some("v1.00c0ffee.40")).await.unwrap();
    for expected in [
        json!({ "id": "v1.00c0ffee.42", "event": { "tea": 1 } }),
        json!({ "id": "v1.00c0ffee.43", "event": 2 }),
        json!({ "id": "v1.00c0ffee.44", "event": 3 }),
    ] {
        assert_eq!(json!(next(&mut entries).await.unwrap()), expected);
    }
    for (topic, id) in [("a", "v1.00c0ffee.39"), ("b", "v1.00c0ffee.6")] {
        let outcome = feed.subscribe(topic, Some(id)).await;
        assert_eq!(refusal(outcome), "410 expired_event_id");
    }
}

async fn servers_migrate_at_once_and_make_only_their_own_tables<DB: Db>(site: Site<DB>) {
    join_all((0..6).map(|_| site.server::<u8>())).await;
    let (tables, expected) = match site.cluster {
        Some(_) => ("pg_tables WHERE schemaname = 'public'", 4),
        None => ("sqlite_master WHERE type = 'table'", 3),
    };
    let count = site.run(&format!("SELECT count(*) FROM {tables}")).await;
    assert_eq!(count, [expected]);
}

async fn a_feed_with_no_tables_says_what_to_call<DB: Db>(site: Site<DB>) {
    let feed = Feed::new(site.pool.clone(), "news");
    let refused = feed.subscribe("a", None).await;
    assert_eq!(refusal(refused), "503 feed_unavailable");
    let mut tx = site.pool.begin().await.unwrap();
    let error = feed.publish(&mut tx, "a", &1).await.unwrap_err();
    assert!(error.to_string().contains("Feed::migrate"), "{error}");
}

on_both!(
    the_first_version_of_the_tables_and_the_ids_is_read,
    servers_migrate_at_once_and_make_only_their_own_tables,
    a_feed_with_no_tables_says_what_to_call,
);
