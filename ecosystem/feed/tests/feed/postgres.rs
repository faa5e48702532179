//! Commits out of order, and connections that break.

use std::time::Duration;

use futures_util::future::join_all;
use onion_feed::Feed;
use sqlx::postgres::PgPoolOptions;
use sqlx::{Executor, PgPool, Postgres};

use crate::{Db, NEVER, Site, follow, next, on_postgres, refusal, take};

async fn server_at(url: &str) -> Feed<Postgres, u8> {
    let feed = Feed::new(PgPool::connect(url).await.unwrap(), "news");
    feed.migrate().await.unwrap();
    feed
}

/// The URL of the same database, with a name for its connections.
fn named(site: &Site<Postgres>) -> String {
    format!("{}?application_name=watched", site.url)
}

const WATCHED: &str = "FROM pg_stat_activity WHERE application_name = 'watched'";

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn row_7_is_sent_to_a_client_that_resumes_after_row_8() {
    let site = on_postgres().await;
    let (first, second) = (site.server().await, site.server::<u8>().await);
    let second = second.poll_every(NEVER);
    let mut entries = follow(&second, "a").await;
    let mut slow = site.pool.begin().await.unwrap();
    first.publish(&mut slow, "a", &7).await.unwrap();
    site.publish(&first, "a", [8]).await;
    let eight = next(&mut entries).await.unwrap();
    assert_eq!(eight.event, 8);
    slow.commit().await.unwrap();
    assert_eq!(take(&mut entries, 1).await, [7]);
    let mut resumed = first.subscribe("a", Some(&eight.id)).await.unwrap();
    assert_eq!(take(&mut resumed, 1).await, [7]);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_crash_of_the_database_loses_nothing_and_turns_nobody_away() {
    let site = on_postgres().await;
    let (feed, cluster) = (site.server().await, site.cluster.as_ref().unwrap());
    let feed = feed.poll_every(NEVER);
    let before = follow(&feed, "a").await;
    site.publish(&feed, "a", [1]).await;
    let start = before.start_id();
    cluster.stop();
    let future = format!("{}9", start.strip_suffix('0').unwrap());
    let during = [Some(&*start), None, Some(&future)].map(|id| feed.subscribe("a", id));
    let mut during = join_all(during).await.into_iter().map(Result::unwrap);
    cluster.crash_and_restart();
    site.publish(&site.server().await, "a", [2]).await;
    for mut entries in [before, during.next().unwrap()] {
        assert_eq!(take(&mut entries, 2).await, [1, 2]);
    }
    // It starts from the last entry that the server knew of.
    let mut fresh = during.next().unwrap();
    while take(&mut fresh, 1).await != [2] {}
    let refused = next(&mut during.next().unwrap()).await;
    assert_eq!(refusal(refused), "410 unknown_event_id");
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_connection_that_goes_silent_is_replaced() {
    let site = on_postgres().await;
    let (other, feed) = (site.server().await, server_at(&named(&site)).await);
    let mut entries = follow(&feed, "a").await;
    site.until(&format!("SELECT count(*) {WATCHED}"), 3).await;
    let backends = site.run(&format!("SELECT pid::bigint {WATCHED}")).await;
    let _frozen = site.cluster.as_ref().unwrap().freeze_only(&backends);
    site.publish(&other, "a", [1]).await;
    assert_eq!(take(&mut entries, 1).await, [1]);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_crowd_resumes_on_two_connections_which_go_with_the_feed() {
    let site = on_postgres().await;
    let other = site.server().await;
    let start = follow(&other, "a").await.start_id();
    site.publish(&other, "a", [1, 2]).await;
    let pool = PgPool::connect_lazy(&named(&site)).unwrap();
    let feed = Feed::<_, u8>::new(pool, "news");
    let resume = async |_| {
        let mut entries = feed.subscribe("a", Some(&start)).await.unwrap();
        assert_eq!(take(&mut entries, 2).await, [1, 2]);
    };
    let count = format!("SELECT count(*) {WATCHED}");
    let watch = async {
        loop {
            assert!(site.run(&count).await[0] <= 2);
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    tokio::select! {
        _ = join_all((0..5000).map(&resume)) => {}
        () = watch => {}
    }
    assert_eq!(site.run(&count).await, [2]);
    drop(feed);
    site.until(&count, 0).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL and PgBouncer"]
async fn it_runs_behind_pgbouncer() {
    let site = on_postgres().await;
    let (_pgbouncer, url) = site.cluster.as_ref().unwrap().pgbouncer(2).await;
    let site = Site::<Postgres>::at(url, site.cluster.clone(), None).await;
    let servers = [site.server().await, site.server().await];
    let mut entries = follow(&servers[0], "a").await;
    for round in 0..5 {
        let write = |writer: usize| site.publish(&servers[writer % 2], "a", [round]);
        join_all((0..8).map(write)).await;
        assert_eq!(take(&mut entries, 8).await, [round; 8]);
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn it_runs_in_the_schema_role_and_isolation_that_the_pool_sets_with_no_right_to_create() {
    let site = on_postgres().await;
    site.run("CREATE SCHEMA app; CREATE ROLE guest").await;
    let pool_with = async |settings: &'static str| {
        let hooked = PgPoolOptions::new().after_connect(move |connection, _| {
            Box::pin(async move { connection.execute(settings).await.map(drop) })
        });
        hooked.connect(&site.url).await.unwrap()
    };
    let owner = pool_with("SET search_path = app").await;
    let first = Feed::<_, u8>::new(owner.clone(), "news");
    first.migrate().await.unwrap();
    let grant = "GRANT USAGE ON SCHEMA app TO guest;
        GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA app TO guest";
    Db::run(&owner, grant).await;
    first.close();

    let pool = pool_with(
        "SET search_path = app; SET ROLE guest; SET default_transaction_isolation = serializable",
    )
    .await;
    let feed = Feed::new(pool.clone(), "news");
    feed.migrate().await.unwrap();
    let mut entries = follow(&feed, "a").await;
    let publish = async |_| {
        let mut tx = pool.begin().await.unwrap();
        feed.publish(&mut tx, "a", &1).await.unwrap();
        tx.commit().await.unwrap();
    };
    join_all((0..100).map(&publish)).await;
    assert_eq!(take(&mut entries, 100).await, [1; 100]);
}
