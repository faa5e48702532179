//! Old entries go, and whoever would miss one is told.

use std::time::Duration;

use futures_util::StreamExt;

use crate::{Db, Site, follow, next, on_both, refusal, take};

const KEPT: &str = "SELECT count(*) FROM feed_entries_v1";
const REMOVED: &str = "SELECT removed FROM feeds_v1";

async fn an_id_expires_just_when_a_later_entry_of_its_topic_is_removed<DB: Db>(site: Site<DB>) {
    let feed = site.server().await.keep_at_most(2);
    let (mut quiet, mut busy) = (follow(&feed, "quiet").await, follow(&feed, "busy").await);
    site.publish(&feed, "quiet", [0]).await;
    site.publish(&feed, "busy", 1..=4).await;
    let mut ids = vec![next(&mut quiet).await.unwrap().id];
    for _ in 1..=2 {
        ids.push(next(&mut busy).await.unwrap().id);
    }
    site.until(REMOVED, 3).await;
    assert_eq!(site.run(KEPT).await, [2]);

    let other = site.server::<u8>().await;
    for (topic, id) in [("busy", &ids[1]), ("quiet", &quiet.start_id())] {
        let outcome = other.subscribe(topic, Some(id)).await;
        assert_eq!(refusal(outcome), "410 expired_event_id");
    }
    let mut entries = other.subscribe("busy", Some(&ids[2])).await.unwrap();
    assert_eq!(take(&mut entries, 2).await, [3, 4]);
    for (topic, id) in [("quiet", &ids[0]), ("unused", &quiet.start_id())] {
        let mut entries = other.subscribe(topic, Some(id)).await.unwrap();
        site.publish(&feed, topic, [5]).await;
        assert_eq!(take(&mut entries, 1).await, [5]);
    }
}

async fn entries_go_with_age_and_positions_go_on<DB: Db>(site: Site<DB>) {
    let feed = site.server().await.keep_for(Duration::from_secs(600));
    site.publish(&feed, "a", [1, 2]).await;
    site.until(KEPT, 2).await;
    for (position, left) in [(1, 1), (2, 0)] {
        let age = "UPDATE feed_entries_v1 SET added_at = added_at - 601 WHERE position =";
        site.run(&format!("{age} {position}")).await;
        site.until(KEPT, left).await;
    }
    let mut entries = follow(&feed, "a").await;
    site.publish(&feed, "a", [3]).await;
    assert!(next(&mut entries).await.unwrap().id.ends_with(".3"));
}

async fn a_subscriber_that_is_overtaken_midway_is_told<DB: Db>(site: Site<DB>) {
    let feed = site.server().await;
    let start = follow(&feed, "a").await.start_id();
    site.publish(&feed, "a", 0..150).await;
    site.until(KEPT, 150).await;
    let other = site.server::<u8>().await;
    let mut entries = other.subscribe("a", Some(&start)).await.unwrap();
    assert_eq!(take(&mut entries, 100).await, Vec::from_iter(0..100));
    let _feed = feed.keep_at_most(10);
    site.until(KEPT, 10).await;
    assert_eq!(refusal(next(&mut entries).await), "410 expired_event_id");
    assert!(entries.next().await.is_none());
}

async fn entries_that_go_before_a_server_has_read_them_fail_only_their_topic<DB: Db>(
    site: Site<DB>,
) {
    let feed = site.server().await;
    let (mut robbed, mut quiet) = (follow(&feed, "a").await, follow(&feed, "b").await);
    site.run(
        "BEGIN; UPDATE feeds_v1 SET removed = 5; INSERT INTO feed_topics_v1 VALUES ('news', 'a', 5);
        INSERT INTO feed_entries_v1 VALUES ('news', 6, 'a', '6', 4000000000); COMMIT",
    )
    .await;
    assert_eq!(refusal(next(&mut robbed).await), "410 expired_event_id");
    site.publish(&feed, "b", [7]).await;
    assert_eq!(take(&mut quiet, 1).await, [7]);
}

async fn only_so_many_topics_are_remembered<DB: Db>(site: Site<DB>) {
    let feed = site.server::<u8>().await;
    let start = follow(&feed, "t1").await.start_id();
    site.run(
        "BEGIN; WITH RECURSIVE n (i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 100001)
        INSERT INTO feed_topics_v1 SELECT 'news', 't' || i, i FROM n;
        UPDATE feeds_v1 SET removed = 109999;
        INSERT INTO feed_entries_v1 VALUES ('news', 110000, 'a', '0', 0); COMMIT",
    )
    .await;
    site.until(REMOVED, 110_000).await;
    let topics = site.run("SELECT count(*) FROM feed_topics_v1").await;
    assert_eq!(topics, [100_000]);
    let outcome = feed.subscribe("t1", Some(&start)).await;
    assert_eq!(refusal(outcome), "410 expired_event_id");
    let later = format!("{}2", start.strip_suffix('0').unwrap());
    assert!(feed.subscribe("t1", Some(&later)).await.is_ok());
}

async fn a_database_that_goes_back_in_time_disowns_its_ids<DB: Db>(site: Site<DB>) {
    let feed = site.server().await;
    let mut entries = follow(&feed, "a").await;
    site.publish(&feed, "a", [1]).await;
    let lost = next(&mut entries).await.unwrap();
    site.run("DELETE FROM feed_entries_v1").await;
    assert_eq!(refusal(next(&mut entries).await), "410 unknown_event_id");
    let mut entries = follow(&feed, "a").await;
    site.publish(&feed, "a", [2]).await;
    assert_eq!(take(&mut entries, 1).await, [2]);
    let outcome = feed.subscribe("a", Some(&lost.id)).await;
    assert_eq!(refusal(outcome), "410 unknown_event_id");
}

on_both!(
    an_id_expires_just_when_a_later_entry_of_its_topic_is_removed,
    entries_go_with_age_and_positions_go_on,
    a_subscriber_that_is_overtaken_midway_is_told,
    entries_that_go_before_a_server_has_read_them_fail_only_their_topic,
    only_so_many_topics_are_remembered,
    a_database_that_goes_back_in_time_disowns_its_ids,
);
