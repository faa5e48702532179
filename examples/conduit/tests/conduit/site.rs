//! A fresh Conduit for each test, and people to call it.

use std::path::PathBuf;

use conduit::Conduit;
use fs_router::{FsRouter, TestClient, TestRequest, TestResponse};
use serde_json::{Value, json};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{Connection, SqliteConnection};
use tempfile::TempDir;
use tracing::subscriber::NoSubscriber;

pub const PASSWORD: &str = "correct horse";

pub struct Site {
    pub router: FsRouter,
    folder: TempDir,
}

impl Site {
    pub async fn new() -> Self {
        Self::in_folder(TempDir::new().unwrap()).await
    }

    pub async fn in_folder(folder: TempDir) -> Self {
        // The logger's own output would bypass the capture of the test harness.
        let _ = tracing::subscriber::set_global_default(NoSubscriber::new());
        let app = Conduit::open(file_in(&folder)).await.unwrap();
        let router = conduit::router(app).unwrap();
        Self { router, folder }
    }

    pub fn stranger(&self) -> Caller {
        Caller {
            client: TestClient::new(self.router.clone()),
            token: None,
        }
    }

    pub fn holder_of(&self, token: &str) -> Caller {
        Caller {
            token: Some(token.into()),
            ..self.stranger()
        }
    }

    /// Signs `name` up.
    pub async fn member(&self, name: &str) -> Caller {
        let response = self.stranger().post("/users", sign_up(name)).await;
        self.holder_of(field(&response, 201, "user")["token"].as_str().unwrap())
    }

    pub async fn sign_in(&self, email: &str, password: &str) -> TestResponse {
        let body = json!({ "user": { "email": email, "password": password } });
        self.stranger().post("/users/login", body).await
    }

    /// Goes behind the app's back.
    pub async fn database(&self) -> SqliteConnection {
        connect(&self.folder).await
    }
}

pub fn file_in(folder: &TempDir) -> PathBuf {
    folder.path().join("conduit.db")
}

pub async fn connect(folder: &TempDir) -> SqliteConnection {
    let options = SqliteConnectOptions::new().filename(file_in(folder));
    SqliteConnection::connect_with(&options.create_if_missing(true))
        .await
        .unwrap()
}

pub struct Caller {
    client: TestClient,
    token: Option<String>,
}

impl Caller {
    /// `path` is below `/api`.
    pub fn call(&self, method: &str, path: &str) -> TestRequest {
        let request = self
            .client
            .request(method.parse().unwrap(), &format!("/api{path}"));
        match &self.token {
            Some(token) => request.header("authorization", format!("Token {token}")),
            None => request,
        }
    }

    pub async fn post(&self, path: &str, body: Value) -> TestResponse {
        self.call("POST", path).json(&body).await
    }

    pub async fn put(&self, path: &str, body: Value) -> TestResponse {
        self.call("PUT", path).json(&body).await
    }

    /// The field `name` of the 200 that answers a request with no body.
    pub async fn fetch(&self, method: &str, path: &str, name: &str) -> Value {
        field(&self.call(method, path).await, 200, name)
    }

    pub async fn publish(&self, title: &str, tags: &[&str]) -> Value {
        field(
            &self.post("/articles", draft(title, tags)).await,
            201,
            "article",
        )
    }

    pub async fn comment(&self, slug: &str, body: &str) -> Value {
        let body = json!({ "comment": { "body": body } });
        field(
            &self.post(&format!("/articles/{slug}/comments"), body).await,
            200,
            "comment",
        )
    }
}

pub fn sign_up(name: &str) -> Value {
    let email = format!("{name}@example.com");
    json!({ "user": { "username": name, "email": email, "password": PASSWORD } })
}

pub fn draft(title: &str, tags: &[&str]) -> Value {
    json!({
        "article": { "title": title, "description": "In short", "body": "At length", "tagList": tags }
    })
}

pub fn profile(name: &str, following: bool) -> Value {
    json!({ "username": name, "bio": "", "image": "", "following": following })
}

#[track_caller]
pub fn field(response: &TestResponse, status: u16, name: &str) -> Value {
    response.assert_status(status).json::<Value>()[name].take()
}

/// The field `name` of each item of `list`.
pub fn each(list: &Value, name: &str) -> Value {
    list.as_array()
        .unwrap()
        .iter()
        .map(|item| item[name].clone())
        .collect()
}

#[track_caller]
pub fn assert_refused(response: &TestResponse, status: u16, reasons: &[&str]) {
    response
        .assert_status(status)
        .assert_json(json!({ "errors": { "body": reasons } }));
}

/// Checks for a 422 with one reason, which is about `name`.
#[track_caller]
pub fn assert_invalid(response: &TestResponse, name: &str) {
    let reasons: Vec<String> =
        serde_json::from_value(field(response, 422, "errors")["body"].take()).unwrap();
    assert!(
        matches!(&reasons[..], [reason] if reason.starts_with(&format!("{name} "))),
        "{name}: {reasons:?}"
    );
}
