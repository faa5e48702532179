//! Writes that happen once, in order, and on record.

use fs_router::prelude::*;
use futures_util::future::join_all;

use crate::{ISSUES, World, column, created};

async fn audit_log(world: &World) -> Vec<String> {
    column(
        &world
            .admin
            .client
            .get("/api/orgs/acme/audit-log?limit=100")
            .await,
        "action",
    )
}

pub async fn a_repeat_is_replayed_until_the_member_is_removed(world: &World) {
    let before = audit_log(world).await.len();
    let open = || {
        world
            .editor
            .client
            .post(ISSUES)
            .header("idempotency-key", "k")
            .json(&json!({ "title": "Once" }))
    };
    let (first, repeat) = (created(open().await), open().await);
    assert_eq!(repeat.header("idempotent-replayed"), Some("true"));
    assert_eq!(created(repeat), first);
    let log = audit_log(world).await;
    assert_eq!(
        (log.len(), &*log[0]),
        (before + 1, &*format!("POST {ISSUES}"))
    );

    let membership = format!("/api/orgs/acme/members/{}", world.editor.id);
    world
        .admin
        .client
        .delete(&membership)
        .await
        .assert_status(204);
    open().await.assert_status(404);
}

pub async fn of_changes_to_one_version_only_one_is_made_and_logged(world: &World) {
    let (client, url) = (&world.admin.client, format!("{ISSUES}/1"));
    let (before, read) = (audit_log(world).await.len(), client.get(&url).await);
    let close = || client.patch(&url).json(&json!({ "status": "closed" }));
    close().await.assert_status(428);
    let changes = (0..5).map(|_| {
        close()
            .header("if-match", read.header("etag").unwrap())
            .into_future()
    });
    let mut statuses = Vec::from_iter(
        join_all(changes)
            .await
            .iter()
            .map(|change| change.status().as_u16()),
    );
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 412, 412, 412, 412]);
    assert_eq!(audit_log(world).await.len(), before + 1);
    let issue = json!({ "id": 1, "title": "acme", "priority": 3, "status": "closed" });
    client.get(&url).await.assert_json(issue);
}

/// There are more writes at once than the pool has connections.
pub async fn a_list_pages_by_several_columns(world: &World) {
    let client = &world.admin.client;
    let project = created(
        client
            .post("/api/orgs/acme/projects")
            .json(&json!({ "name": "Many" }))
            .await,
    );
    let url = format!("/api/orgs/acme/projects/{}/issues", project["id"]);
    let mut issues =
        Vec::from_iter((0..30).map(|number| (number % 4 + 1, format!("t{}", number % 7))));
    let writes = issues.iter().enumerate().map(|(key, (priority, title))| {
        let write = client
            .post(&url)
            .header("idempotency-key", format!("many{key}"));
        write
            .json(&json!({ "title": title, "priority": priority }))
            .into_future()
    });
    let mut newest = Vec::from_iter(join_all(writes).await.into_iter().map(created));
    newest.sort_by_key(|issue| -issue["id"].as_i64().unwrap());
    issues.sort();

    let titles = async |sort| {
        let (mut titles, mut next) = (Vec::new(), Some(format!("?sort={sort}&limit=4")));
        while let Some(query) = next {
            let page = client.get(&format!("{url}{query}")).await;
            titles.extend(column(&page, "title"));
            next = page
                .header("link")
                .map(|link| link[1..link.find('>').unwrap()].to_owned());
        }
        titles
    };
    assert_eq!(
        titles("urgent").await,
        Vec::from_iter(issues.into_iter().map(|(_, title)| title))
    );
    assert_eq!(
        titles("newest").await,
        Vec::from_iter(newest.iter().map(|issue| issue["title"].as_str().unwrap()))
    );
}

pub async fn a_broken_constraint_is_the_clients_mistake(world: &World) {
    let client = &world.admin.client;
    client
        .post("/api/orgs/acme/projects")
        .json(&json!({ "name": "Web" }))
        .await
        .assert_status(409);
    client
        .put("/api/orgs/acme/members/99")
        .json(&json!({ "role": "viewer" }))
        .await
        .assert_status(422);
}

macro_rules! on_sqlite {
    ($($name:ident),*) => {
        mod on_sqlite {$(
            #[tokio::test]
            async fn $name() {
                super::$name(&crate::World::on_sqlite().await).await;
            }
        )*}
    };
}

#[cfg(not(feature = "postgres"))]
on_sqlite!(
    a_repeat_is_replayed_until_the_member_is_removed,
    of_changes_to_one_version_only_one_is_made_and_logged,
    a_list_pages_by_several_columns,
    a_broken_constraint_is_the_clients_mistake
);
