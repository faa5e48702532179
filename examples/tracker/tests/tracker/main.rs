//! The tracker in process, with a database for each test.
//!
//! With the feature `postgres`, the tests on PostgreSQL are built in place of those on SQLite.
#![cfg_attr(feature = "postgres", allow(unused))]

mod access;
mod changes;
#[cfg(not(feature = "postgres"))]
mod hosts;
mod jobs;
#[cfg(feature = "postgres")]
mod postgres;
#[cfg(not(feature = "postgres"))]
mod schemathesis;
#[cfg(not(feature = "postgres"))]
mod tools;
mod writes;

use fs_router::prelude::*;
use fs_router::{TestClient, TestResponse};
use serde_json::Value;
use tempfile::TempDir;
use tracker::{Tracker, User};

const ISSUES: &str = "/api/orgs/acme/projects/1/issues";

struct Person {
    id: i64,
    token: String,
    client: TestClient,
}

/// Acme has the project 1 with the issue 1, and Zenith the project 2 with the issue 2.
struct World {
    tracker: Tracker,
    stranger: TestClient,
    /// Acme's.
    admin: Person,
    editor: Person,
    viewer: Person,
    /// Zenith's admin.
    rival: Person,
    _folder: Option<TempDir>,
}

impl World {
    async fn on_sqlite() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let url = format!("sqlite://{}/tracker.db?mode=rwc", folder.path().display());
        let _folder = Some(folder);
        Self {
            _folder,
            ..Self::at(&url).await
        }
    }

    async fn at(url: &str) -> Self {
        let tracker = Tracker::open(url).await.unwrap();
        let stranger = TestClient::new(tracker::builder(tracker.clone()).build().unwrap());
        let sign_up = async |name| {
            let user = created(
                stranger
                    .post("/api/users")
                    .json(&json!({ "name": name }))
                    .await,
            );
            let (id, token) = (
                user["id"].as_i64().unwrap(),
                user["token"].as_str().unwrap().into(),
            );
            let client = stranger.provide(User(id));
            Person { id, token, client }
        };
        let (admin, rival) = (sign_up("ann").await, sign_up("zoe").await);
        for (Person { client, .. }, org) in [(&admin, "acme"), (&rival, "zenith")] {
            created(
                client
                    .post("/api/orgs")
                    .json(&json!({ "id": org, "name": org }))
                    .await,
            );
            let projects = format!("/api/orgs/{org}/projects");
            let project = created(client.post(&projects).json(&json!({ "name": "Web" })).await);
            let issues = format!("{projects}/{}/issues", project["id"]);
            created(client.post(&issues).json(&json!({ "title": org })).await);
        }
        let (editor, viewer) = (sign_up("eve").await, sign_up("vic").await);
        for (person, role) in [(&editor, "editor"), (&viewer, "viewer")] {
            let grant = admin
                .client
                .put(&format!("/api/orgs/acme/members/{}", person.id));
            grant
                .json(&json!({ "role": role }))
                .await
                .assert_status(200);
        }
        Self {
            tracker,
            stranger,
            admin,
            editor,
            viewer,
            rival,
            _folder: None,
        }
    }
}

#[tokio::test]
async fn a_url_of_the_other_database_is_refused_with_the_feature_to_change() {
    let (url, advice) = match cfg!(feature = "postgres") {
        true => ("sqlite::memory:", "without the feature `postgres`"),
        false => ("postgres:tracker", "with the feature `postgres`"),
    };
    let error = Tracker::open(url).await.unwrap_err().to_string();
    assert!(error.contains(advice), "{error}");
}

#[track_caller]
fn created(response: TestResponse) -> Value {
    response.assert_status(201).json()
}

/// That field of each item of a page.
fn column(page: &TestResponse, field: &str) -> Vec<String> {
    let page: Value = page.assert_status(200).json();
    let items = page["items"].as_array().unwrap().iter();
    items
        .map(|item| item[field].as_str().unwrap().into())
        .collect()
}
