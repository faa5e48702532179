//! The tracker on PostgreSQL, where row-level security stands behind the checks.

use fs_router::prelude::*;
use fs_router::{Folder, Manifest, Route, TestClient};
use sqlx::postgres::PgPoolOptions;
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use testkit::Postgres;
use tracker::{Tracker, Tx, User};

use crate::{World, access, changes, jobs, writes};

/// The URL of a role with these attributes, which owns a new database.
async fn role(postgres: &Postgres, name: &str, attributes: &str) -> String {
    let mut superuser = PgConnection::connect(&postgres.url()).await.unwrap();
    for statement in [
        format!("CREATE ROLE {name} LOGIN {attributes}"),
        format!("CREATE DATABASE {name} OWNER {name}"),
    ] {
        sqlx::query(AssertSqlSafe(statement))
            .execute(&mut superuser)
            .await
            .unwrap();
    }
    (postgres.url())
        .replace("//test@", &format!("//{name}@"))
        .replace("/postgres", &format!("/{name}"))
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn access_and_writes_are_as_on_sqlite() {
    let postgres = Postgres::start();
    let world = World::at(&role(&postgres, "tracker", "").await).await;
    access::each_role_reaches_its_routes(&world).await;
    writes::a_repeat_is_replayed_until_the_member_is_removed(&world).await;
    writes::of_changes_to_one_version_only_one_is_made_and_logged(&world).await;
    writes::a_list_pages_by_several_columns(&world).await;
    writes::a_broken_constraint_is_the_clients_mistake(&world).await;
    changes::members_follow_what_commits_in_their_organisation(&world).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn jobs_work_under_row_level_security() {
    let postgres = Postgres::start();
    let world = World::at(&role(&postgres, "tracker", "").await).await;
    jobs::an_export_is_for_its_organisation_alone_until_it_is_cleaned_up(&world).await;
    jobs::a_new_issue_is_delivered_until_it_is_taken(&world).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_handler_without_its_where_sees_only_its_tenant_on_a_connection_that_all_share() {
    async fn careless(mut tx: Tx) -> Result<Json<Vec<String>>, Error> {
        Ok(Json(
            sqlx::query_scalar("SELECT title FROM issues")
                .fetch_all(&mut tx)
                .await?,
        ))
    }
    let postgres = Postgres::start();
    let url = role(&postgres, "tracker", "").await;
    let world = World::at(&url).await;
    let pool = PgPoolOptions::new()
        .max_connections(1)
        .connect(&url)
        .await
        .unwrap();
    let tracker = Tracker {
        pool,
        ..world.tracker
    };

    let all = || Folder::new().route(Route::new(Method::GET, careless));
    let signed_in = Folder::new()
        .middleware(tracker::signed_in)
        .folder("all", all())
        .folder("[org]", all().middleware(tracker::members_only));
    let router = FsRouter::builder(Manifest::with_state(signed_in, tracker))
        .build()
        .unwrap();
    let [acme, zenith] = [world.admin.id, world.rival.id]
        .map(|id| TestClient::new(router.clone()).provide(User(id)));
    for _ in 0..2 {
        acme.get("/api/acme").await.assert_json(json!(["acme"]));
        zenith
            .get("/api/zenith")
            .await
            .assert_json(json!(["zenith"]));
        // No membership has been checked here, and the tenant before is not left behind.
        acme.get("/api/all").await.assert_json(json!([]));
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn it_does_not_run_as_a_role_that_bypasses_row_level_security() {
    let postgres = Postgres::start();
    for url in [
        postgres.url(),
        role(&postgres, "bypasser", "BYPASSRLS").await,
    ] {
        let error = Tracker::open(&url).await.unwrap_err().to_string();
        assert!(error.contains("bypasses row-level security"), "{error}");
    }
}
