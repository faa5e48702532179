//! An outside tool tries one user's objects as another.

use std::process::Output;

use fs_router::prelude::*;
use fs_router::{Builder, Exempt, Folder, Manifest, Route, describe};
use tokio::process::Command;
use tracker::{Project, Tracker};

use crate::World;

const SETTINGS: &str = r#"
[auth.wfc]
path = "users.json"
peers = ["admin", "rival"]

[parameters]
"path.org" = "acme"
"#;

async fn judge(world: &World, builder: Builder) -> (bool, String) {
    let server = builder.build().unwrap().bind("127.0.0.1:0").await.unwrap();
    let document = format!("http://{}/openapi.json", server.local_addr());
    let server = tokio::spawn(server.serve());

    let folder = tempfile::tempdir().unwrap();
    let users = [("admin", &world.admin), ("rival", &world.rival)].map(|(name, person)| {
        let header =
            json!({ "name": "Authorization", "value": format!("Bearer {}", person.token) });
        json!({ "name": name, "fixedHeaders": [header] })
    });
    std::fs::write(
        folder.path().join("users.json"),
        json!({ "auth": users }).to_string(),
    )
    .unwrap();
    std::fs::write(folder.path().join("schemathesis.toml"), SETTINGS).unwrap();
    let mut command = Command::new("schemathesis");
    command
        .current_dir(&folder)
        .args([
            "run",
            &document,
            "--no-color",
            "--mode",
            "positive",
            "--phases",
            "fuzzing",
        ])
        .args(["--checks", "object_level_authorization,not_a_server_error"])
        .args([
            "--seed",
            "1",
            "--max-examples",
            "15",
            "--generation-database",
            "none",
        ])
        .args([
            "--suppress-health-check",
            "all",
            "--exclude-method",
            "DELETE",
        ])
        // Its response does not end.
        .args(["--exclude-path", "/api/orgs/{org}/changes"]);
    let Output {
        status,
        stdout,
        stderr,
    } = command.output().await.unwrap();
    server.abort();
    (
        status.success(),
        String::from_utf8([stdout, stderr].concat()).unwrap(),
    )
}

#[tokio::test]
#[ignore = "needs schemathesis"]
async fn no_user_reads_an_object_of_another() {
    let world = World::on_sqlite().await;
    let (has_passed, report) = judge(&world, tracker::builder(world.tracker.clone())).await;
    assert!(has_passed && !report.contains("will not run"), "{report}");
}

#[tokio::test]
#[ignore = "needs schemathesis"]
async fn a_planted_leak_is_found() {
    async fn summary(
        State(tracker): State<Tracker>,
        Path((_, id)): Path<(String, i64)>,
    ) -> Result<Json<Project>, Error> {
        let query = sqlx::query_as("SELECT * FROM projects WHERE id = $1").bind(id);
        let project = query.fetch_optional(&tracker.pool).await?;
        project
            .map(Json)
            .ok_or_else(|| Error::not_found("There is no such project"))
    }
    let world = World::on_sqlite().await;
    let leak = Folder::new()
        .middleware(
            Onion::new()
                .with(world.tracker.auth.clone())
                .with(Exempt("it is the leak")),
        )
        .route(Route::new(Method::GET, summary).describe(describe!(summary)));
    let leak = Folder::new().folder("orgs/[org]/projects/[project]/summary", leak);
    let builder = tracker::builder(world.tracker.clone())
        .merge(Manifest::with_state(leak, world.tracker.clone()));
    let (has_passed, report) = judge(&world, builder).await;
    assert!(
        !has_passed
            && report.contains("`rival` received the")
            && report.contains("/summary as rival -> 200"),
        "{report}"
    );
}
