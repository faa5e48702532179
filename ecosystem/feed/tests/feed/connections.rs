//! Small pools, and SQLite's other modes.

use onion_feed::Feed;
use sqlx::pool::PoolOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqlitePoolOptions};

use crate::{Db, Site, follow, on_both, take};

async fn a_pool_whose_one_connection_is_taken_holds_up_nobody<DB: Db>(site: Site<DB>) {
    let pool = PoolOptions::<DB>::new().max_connections(1);
    let pool = pool.connect(&site.url).await.unwrap();
    let (other, feed) = (site.server().await, Feed::new(pool.clone(), "news"));
    let _taken = pool.begin().await.unwrap();
    let mut entries = follow::<DB, u8>(&feed, "a").await;
    site.publish(&other, "a", [1]).await;
    assert_eq!(take(&mut entries, 1).await, [1]);
}

on_both!(a_pool_whose_one_connection_is_taken_holds_up_nobody);

#[tokio::test]
async fn it_runs_in_sqlites_memory_and_with_a_rollback_journal() {
    let folder = tempfile::tempdir().unwrap();
    let file = SqliteConnectOptions::new().filename(folder.path().join("feed.db"));
    for (options, connections) in [
        ("sqlite::memory:".parse().unwrap(), 1),
        ("sqlite::memory:".parse().unwrap(), 4),
        (SqliteConnectOptions::new(), 1),
        (file.create_if_missing(true), 4),
    ] {
        let pool = SqlitePoolOptions::new().max_connections(connections);
        let pool = pool.connect_with(options).await.unwrap();
        let feed = Feed::new(pool.clone(), "news");
        feed.migrate().await.unwrap();
        let mut entries = follow(&feed, "a").await;
        for event in 0..30 {
            let mut tx = pool.begin().await.unwrap();
            feed.publish(&mut *tx, "a", &event).await.unwrap();
            tx.commit().await.unwrap();
        }
        assert_eq!(take(&mut entries, 30).await, Vec::from_iter(0..30));
        drop((feed, entries));
        let kept = Db::run(&pool, "SELECT count(*) FROM feed_entries_v1").await;
        assert_eq!(kept, [30]);
    }
}
