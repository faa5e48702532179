//! Who gets to what.

use fs_router::prelude::*;
use fs_router::{Folder, Manifest, Route, TestClient};

use crate::{ISSUES, World};

/// Without `/api/orgs/{org}`.
async fn reach(client: &TestClient, org: &str) -> Vec<String> {
    let routes = client.reachable(&format!("/api/orgs/{org}"));
    let routes = routes
        .param("project", 1)
        .param("id", 1)
        .param("user", 99)
        .await;
    routes
        .iter()
        .map(|route| route.replace("/api/orgs/{org}", ""))
        .collect()
}

pub async fn each_role_reaches_its_routes(world: &World) {
    let reads = [
        "GET /changes",
        "GET /exports/{id}",
        "GET /members",
        "GET /projects",
        "GET /projects/{project}",
        "GET /projects/{project}/issues",
        "GET /projects/{project}/issues/{id}",
    ];
    let writes = [
        "PATCH /projects/{project}/issues/{id}",
        "POST /exports",
        "POST /projects",
        "POST /projects/{project}/issues",
    ];
    let administration = [
        "DELETE /members/{user}",
        "DELETE /projects/{project}",
        "GET /audit-log",
        "PUT /members/{user}",
    ];
    let mut all = [&reads[..], &writes, &administration].concat();
    all.sort_unstable();

    assert_eq!(world.stranger.reachable("/api").await, ["POST /api/users"]);
    assert_eq!(reach(&world.rival.client, "acme").await, [""; 0]);
    assert_eq!(reach(&world.viewer.client, "acme").await, reads);
    assert_eq!(
        reach(&world.editor.client, "acme").await,
        [&reads[..], &writes].concat()
    );
    assert_eq!(reach(&world.admin.client, "acme").await, all);

    // Acme's project, under an organisation of which the caller is the admin.
    let elsewhere = reach(&world.rival.client, "zenith").await;
    all.retain(|route| !route.contains("{project}"));
    assert_eq!(elsewhere, all);
}

#[cfg(not(feature = "postgres"))]
#[tokio::test]
async fn each_role_reaches_its_routes_and_no_others() {
    each_role_reaches_its_routes(&World::on_sqlite().await).await;
}

#[cfg(not(feature = "postgres"))]
#[tokio::test]
async fn a_child_under_the_wrong_parent_is_not_found() {
    let world = World::on_sqlite().await;
    let admin = &world.admin.client;
    admin.get(&format!("{ISSUES}/1")).await.assert_status(200);
    admin.get(&format!("{ISSUES}/2")).await.assert_status(404);
    admin
        .get("/api/orgs/acme/projects/2/issues/2")
        .await
        .assert_status(404);
    admin
        .get("/api/orgs/zenith/projects/2/issues/2")
        .await
        .assert_status(404);
}

#[cfg(not(feature = "postgres"))]
#[tokio::test]
async fn a_stray_route_under_an_organisation_stops_the_start() {
    let world = World::on_sqlite().await;
    let labels = Folder::new()
        .middleware(world.tracker.auth.clone())
        .route(Route::new(Method::GET, async || "labels"));
    let stray = Manifest::new(Folder::new().folder("orgs/[org_id]/labels", labels));
    let error = tracker::builder(world.tracker)
        .merge(stray)
        .build()
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("does not run its check in src/api/(signed-in)/orgs/[org]/middleware.rs"),
        "{error}"
    );
    assert!(
        error.contains("is provided with no tracker::model::Member"),
        "{error}"
    );
}
