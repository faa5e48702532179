//! One article at a time.

use fs_router::prelude::*;
use sqlx::{FromRow, SqliteConnection};

use super::columns::preview_columns;
use super::profiles::Profile;
use super::users::UserId;
use super::{Database, slugs, tags};
use crate::fields::{Line, TagList, Text};

/// An article without its body.
#[derive(FromRow, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Preview {
    slug: String,
    title: String,
    description: String,
    #[sqlx(json)]
    tag_list: Vec<String>,
    #[schemars(extend("format" = "date-time"))]
    created_at: String,
    #[schemars(extend("format" = "date-time"))]
    updated_at: String,
    /// Whether it is among the caller's favorites.
    favorited: bool,
    favorites_count: u32,
    #[sqlx(flatten)]
    author: Profile,
}

/// A whole article.
#[derive(FromRow, Serialize, JsonSchema)]
pub struct Article {
    #[serde(flatten)]
    #[sqlx(flatten)]
    preview: Preview,
    body: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Draft {
    title: Line,
    description: Line,
    body: Text,
    tag_list: Option<TagList>,
}

/// What is absent or null stays as it is.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Revision {
    title: Option<Line>,
    description: Option<Line>,
    body: Option<Text>,
    tag_list: Option<TagList>,
}

impl Revision {
    fn is_empty(&self) -> bool {
        matches!(
            self,
            Self {
                title: None,
                description: None,
                body: None,
                tag_list: None
            }
        )
    }
}

/// What other queries need to know of an article.
#[derive(FromRow)]
pub(super) struct Entry {
    pub id: i64,
    author_id: UserId,
    title: String,
}

pub async fn get(db: &Database, reader: Option<UserId>, slug: &str) -> Result<Article, Error> {
    let mut tx = db.read().await?;
    let entry = find(&mut tx, slug).await?;
    load(&mut tx, reader, entry.id).await
}

pub async fn create(db: &Database, me: UserId, draft: Draft) -> Result<Article, Error> {
    let mut tx = db.write().await?;
    let id = sqlx::query_scalar(
        "INSERT INTO articles (author_id, slug, title, description, body)
         VALUES (?, ?, ?, ?, ?) RETURNING id",
    )
    .bind(me)
    .bind(slugs::unused(&mut tx, &draft.title.0).await?)
    .bind(draft.title)
    .bind(draft.description)
    .bind(draft.body)
    .fetch_one(&mut *tx)
    .await?;
    tags::replace(&mut tx, id, &draft.tag_list.unwrap_or_default()).await?;
    let article = load(&mut tx, Some(me), id).await?;
    tx.commit().await?;
    Ok(article)
}

pub async fn update(
    db: &Database,
    me: UserId,
    slug: &str,
    revision: Revision,
) -> Result<Article, Error> {
    let mut tx = db.write().await?;
    let entry = find_own(&mut tx, me, slug).await?;
    if revision.is_empty() {
        return load(&mut tx, Some(me), entry.id).await;
    }
    let new_slug = match &revision.title {
        Some(Line(title)) if slugs::stem(title) != slugs::stem(&entry.title) => {
            Some(slugs::unused(&mut tx, title).await?)
        }
        _ => None,
    };
    sqlx::query(
        "UPDATE articles SET
             slug = coalesce(?, slug),
             title = coalesce(?, title),
             description = coalesce(?, description),
             body = coalesce(?, body),
             updated_at = strftime('%Y-%m-%dT%H:%M:%fZ')
         WHERE id = ?",
    )
    .bind(new_slug)
    .bind(revision.title)
    .bind(revision.description)
    .bind(revision.body)
    .bind(entry.id)
    .execute(&mut *tx)
    .await?;
    if let Some(tag_list) = &revision.tag_list {
        tags::replace(&mut tx, entry.id, tag_list).await?;
    }
    let article = load(&mut tx, Some(me), entry.id).await?;
    tx.commit().await?;
    Ok(article)
}

pub async fn delete(db: &Database, me: UserId, slug: &str) -> Result<(), Error> {
    let mut tx = db.write().await?;
    let entry = find_own(&mut tx, me, slug).await?;
    sqlx::query("DELETE FROM articles WHERE id = ?")
        .bind(entry.id)
        .execute(&mut *tx)
        .await?;
    Ok(tx.commit().await?)
}

pub(super) async fn find(tx: &mut SqliteConnection, slug: &str) -> Result<Entry, Error> {
    sqlx::query_as("SELECT id, author_id, title FROM articles WHERE slug = ?")
        .bind(slug)
        .fetch_optional(tx)
        .await?
        .ok_or_else(|| Error::not_found("There is no such article"))
}

async fn find_own(tx: &mut SqliteConnection, me: UserId, slug: &str) -> Result<Entry, Error> {
    let entry = find(tx, slug).await?;
    if entry.author_id != me {
        return Err(Error::forbidden("The article is someone else's"));
    }
    Ok(entry)
}

pub(super) async fn load(
    tx: &mut SqliteConnection,
    reader: Option<UserId>,
    id: i64,
) -> Result<Article, Error> {
    let query = sqlx::query_as(concat!(
        "SELECT body, ",
        preview_columns!(),
        " FROM articles JOIN users ON users.id = author_id WHERE articles.id = ?2",
    ));
    Ok(query.bind(reader).bind(id).fetch_one(tx).await?)
}
