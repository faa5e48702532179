//! Many articles, a page at a time, newest first.

use fs_router::prelude::*;
use sqlx::query::QueryAs;
use sqlx::sqlite::{SqliteArguments, SqliteRow};
use sqlx::{FromRow, Sqlite};

use super::Database;
use super::articles::Preview;
use super::columns::preview_columns;
use super::users::UserId;

/// An article has to meet every condition. A blank one counts as absent.
#[derive(Default, Deserialize, JsonSchema)]
pub struct Filter {
    /// Only articles that carry this tag.
    tag: Option<String>,
    /// Only articles that this user wrote.
    author: Option<String>,
    /// Only articles among this user's favorites.
    favorited: Option<String>,
    #[serde(skip)]
    is_feed: bool,
}

impl Filter {
    /// The articles of those whom the reader follows.
    pub fn feed() -> Self {
        Self {
            is_feed: true,
            ..Self::default()
        }
    }

    /// Binds `?1` to `?5` of `sql`.
    fn query<T: for<'row> FromRow<'row, SqliteRow>>(
        &self,
        sql: &'static str,
        reader: Option<UserId>,
    ) -> QueryAs<'_, Sqlite, T, SqliteArguments> {
        sqlx::query_as(sql)
            .bind(reader)
            .bind(self.tag.as_deref().unwrap_or_default())
            .bind(self.author.as_deref().unwrap_or_default())
            .bind(self.favorited.as_deref().unwrap_or_default())
            .bind(self.is_feed)
    }
}

#[derive(Deserialize, JsonSchema)]
pub struct Page {
    /// How many articles to pass over.
    #[serde(default)]
    #[schemars(range(min = 0))]
    offset: i64,
    /// The most articles to send.
    #[serde(default = "usual_limit")]
    #[schemars(range(min = 1))]
    limit: i64,
}

fn usual_limit() -> i64 {
    20
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Listing {
    articles: Vec<Preview>,
    /// How many articles there are on all pages together.
    articles_count: u32,
}

/// The articles that meet the [`Filter`] in `?2` to `?5`.
macro_rules! matching {
    () => {
        " FROM articles JOIN users ON users.id = author_id
          WHERE (?2 = '' OR articles.id IN (SELECT article_id FROM tags WHERE name = ?2))
            AND (?3 = '' OR username = ?3)
            AND (?4 = '' OR articles.id IN (
                SELECT article_id FROM favorites JOIN users AS fans ON fans.id = favorites.user_id
                WHERE fans.username = ?4))
            AND (NOT ?5 OR author_id IN (SELECT followed_id FROM follows WHERE follower_id = ?1))"
    };
}

const COUNT: &str = concat!("SELECT count(*)", matching!());
const PREVIEWS: &str = concat!(
    "SELECT ",
    preview_columns!(),
    matching!(),
    " ORDER BY articles.id DESC LIMIT ?6 OFFSET ?7",
);

pub async fn list(
    db: &Database,
    reader: Option<UserId>,
    filter: Filter,
    page: Page,
) -> Result<Listing, Error> {
    let mut tx = db.read().await?;
    let previews = filter
        .query(PREVIEWS, reader)
        .bind(page.limit)
        .bind(page.offset);
    let articles = previews.fetch_all(&mut *tx).await?;
    let (articles_count,) = filter.query(COUNT, reader).fetch_one(&mut *tx).await?;
    Ok(Listing {
        articles,
        articles_count,
    })
}
