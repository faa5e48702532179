//! Each committed entry, once and in order.

use futures_util::future::join_all;
use futures_util::{FutureExt, StreamExt};
use onion_feed::Feed;
use serde_json::{Value, json};

use crate::{Db, NEVER, Site, follow, next, on_both, refusal, soon, take};

async fn only_what_commits_arrives_and_only_in_its_feed_and_topic<DB: Db>(site: Site<DB>) {
    let feed = site.server().await.poll_every(NEVER);
    site.publish(&feed, "a", [0]).await;
    let mut entries = follow(&feed, "a").await;
    let mut tx = site.pool.begin().await.unwrap();
    feed.publish(&mut tx, "a", &1).await.unwrap();
    tx.rollback().await.unwrap();
    site.publish(&feed, "b", [2]).await;
    site.publish(&Feed::new(site.pool.clone(), "other"), "a", [3])
        .await;
    site.publish(&feed, "a", [4, 5]).await;
    assert_eq!(take(&mut entries, 2).await, [4, 5]);
}

async fn subscribers_who_change_servers_amid_writes_see_one_order<DB: Db>(site: Site<DB>) {
    const COUNT: usize = 300;
    let servers = [site.server().await, site.server().await];
    let start = follow(&servers[0], "a").await.start_id();
    let write = async |writer: usize| {
        for event in (writer..COUNT).step_by(6) {
            site.publish(&servers[writer % 2], "a", [event]).await;
        }
    };
    let read = async |stay: usize| {
        let (mut seen, mut last) = (Vec::new(), start.clone());
        for server in servers.iter().cycle().take(COUNT / stay) {
            let mut entries = server.subscribe("a", Some(&last)).await.unwrap();
            for _ in 0..stay {
                let entry = next(&mut entries).await.unwrap();
                last.clone_from(&entry.id);
                seen.push(entry);
            }
        }
        seen
    };
    let (_, seen) = tokio::join!(
        join_all((0..6).map(&write)),
        join_all([COUNT, 50, 3].map(&read))
    );
    assert!(seen[0] == seen[1] && seen[0] == seen[2]);
    let mut events = Vec::from_iter(seen[0].iter().map(|entry| entry.event));
    events.sort_unstable();
    assert_eq!(events, Vec::from_iter(0..COUNT));
}

/// There is more than the reader holds, and more than a page by count and by bytes.
async fn a_stalled_subscriber_slows_nobody_and_catches_up_from_the_table<DB: Db>(site: Site<DB>) {
    let feed = site.server().await;
    let (mut stalled, mut keen) = (follow(&feed, "a").await, follow(&feed, "a").await);
    let sizes = [(250, 1), (30, 1000), (10, 1 << 20), (250, 1)].into_iter();
    let sizes = sizes.flat_map(|(count, size)| std::iter::repeat_n(size, count));
    let events = Vec::from_iter(sizes.map(|size| "x".repeat(size)).enumerate());
    site.publish(&feed, "a", events.clone()).await;
    assert!(take(&mut keen, events.len()).await == events);

    // It stops being polled while it waits for a page, and another needs one too.
    assert!(stalled.next().now_or_never().is_none());
    let mut late = feed.subscribe("a", Some(&keen.start_id())).await.unwrap();
    assert!(take(&mut late, events.len()).await == events);
    assert!(take(&mut stalled, events.len()).await == events);
    site.publish(&feed, "a", [(0, String::new())]).await;
    assert_eq!(take(&mut stalled, 1).await, [(0, String::new())]);
}

async fn an_entry_arrives_though_its_server_is_gone_and_nobody_was_subscribed<DB: Db>(
    site: Site<DB>,
) {
    let dead = site.server().await;
    let start = follow(&dead, "a").await.start_id();
    dead.close();
    site.publish(&dead, "a", [1]).await;
    let alive = site.server::<u8>().await;
    let mut entries = alive.subscribe("a", Some(&start)).await.unwrap();
    assert_eq!(take(&mut entries, 1).await, [1]);
    site.publish(&dead, "a", [2]).await;
    assert_eq!(take(&mut entries, 1).await, [2]);
}

async fn a_wrong_id_is_refused<DB: Db>(site: Site<DB>) {
    let feed = site.server().await;
    site.publish(&feed, "a", [1]).await;
    let id = follow(&feed, "a").await.start_id();
    let at = |position: &str| format!("{}{position}", id.strip_suffix('1').unwrap());
    let malformed = ["", "-1", "+1", "01", "1 ", "1.1", "9223372036854775808"].map(at);
    for id in malformed
        .iter()
        .chain(&["", "1", "v2.00000001.1", "ü"].map(String::from))
    {
        let outcome = feed.subscribe("a", Some(id)).await;
        assert_eq!(refusal(outcome), "400 invalid_event_id", "{id}");
    }
    let other = Feed::<DB, u8>::new(site.pool.clone(), "other");
    let foreign = follow(&other, "a").await.start_id();
    for id in [at("2"), at("9223372036854775807"), foreign] {
        let outcome = feed.subscribe("a", Some(&id)).await;
        assert_eq!(refusal(outcome), "410 unknown_event_id", "{id}");
    }
}

async fn any_text_is_a_topic_or_is_refused<DB: Db>(site: Site<DB>) {
    let feed = Feed::new(site.pool.clone(), "it's $1 \\");
    feed.migrate().await.unwrap();
    let start = follow(&feed, "").await.start_id();
    for topic in ["", "'; --", "\\'", "%", "$1 ?", "🍵\n", &"ü".repeat(500)] {
        let event = format!("{topic}\0");
        site.publish(&feed, topic, [event.clone()]).await;
        let mut entries = feed.subscribe(topic, Some(&start)).await.unwrap();
        assert_eq!(take(&mut entries, 1).await, [event]);
    }
    for topic in ["\0", &"x".repeat(1001)] {
        let mut tx = site.pool.begin().await.unwrap();
        let published = feed.publish(&mut tx, topic, &String::new()).await;
        assert_eq!(refusal(published), "400 invalid_topic");
        let subscribed = feed.subscribe(topic, None).await;
        assert_eq!(refusal(subscribed), "400 invalid_topic");
    }
}

async fn an_entry_of_a_newer_release_is_an_error_in_its_place<DB: Db>(site: Site<DB>) {
    let (old, new) = (site.server::<u8>().await, site.server::<Value>().await);
    let mut entries = follow(&old, "a").await;
    site.publish(&new, "a", [json!(1), json!("two"), json!(3)])
        .await;
    let first = next(&mut entries).await.unwrap();
    assert_eq!(refusal(next(&mut entries).await), "503 unreadable_entry");
    assert_eq!(take(&mut entries, 1).await, [3]);
    let mut entries = new.subscribe("a", Some(&first.id)).await.unwrap();
    assert_eq!(take(&mut entries, 1).await, ["two"]);
}

async fn a_long_transaction_holds_up_no_other_entry<DB: Db>(site: Site<DB>) {
    let feed = site.server().await;
    let mut entries = follow(&feed, "a").await;
    site.publish(&feed, "a", [1]).await;
    let mut long = site.pool.begin().await.unwrap();
    feed.publish(&mut long, "a", &2).await.unwrap();
    assert_eq!(take(&mut entries, 1).await, [1]);
    let (other, start) = (site.server::<u8>().await, entries.start_id());
    let mut resumed = other.subscribe("a", Some(&start)).await.unwrap();
    assert_eq!(take(&mut resumed, 1).await, [1]);
    long.commit().await.unwrap();
    assert_eq!(take(&mut resumed, 1).await, [2]);
}

async fn closing_the_feed_or_its_pool_ends_its_streams<DB: Db>(site: Site<DB>) {
    let feeds = [site.server::<u8>().await, site.server().await];
    let (first, second) = (follow(&feeds[0], "a").await, follow(&feeds[1], "a").await);
    let rest = join_all([first, second].map(|entries| entries.map(refusal).collect::<Vec<_>>()));
    let close = async {
        tokio::task::yield_now().await;
        feeds[0].close();
        let refused = feeds[0].subscribe("a", None).await;
        assert_eq!(refusal(refused), "503 feed_unavailable");
        site.pool.close().await;
    };
    let (rest, ()) = soon(async { tokio::join!(rest, close) }).await;
    assert_eq!(rest, [["503 feed_unavailable"]; 2]);
}

on_both!(
    only_what_commits_arrives_and_only_in_its_feed_and_topic,
    subscribers_who_change_servers_amid_writes_see_one_order,
    a_stalled_subscriber_slows_nobody_and_catches_up_from_the_table,
    an_entry_arrives_though_its_server_is_gone_and_nobody_was_subscribed,
    a_wrong_id_is_refused,
    any_text_is_a_topic_or_is_refused,
    an_entry_of_a_newer_release_is_an_error_in_its_place,
    a_long_transaction_holds_up_no_other_entry,
    closing_the_feed_or_its_pool_ends_its_streams,
);
