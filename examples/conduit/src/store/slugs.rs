//! An article's name in URLs.

use fs_router::Error;
use sqlx::SqliteConnection;

const LONGEST_STEM: usize = 80;

/// `/api/articles/feed` is another route, which would hide an article of that name.
const RESERVED: &str = "feed";

/// The words of `title` in lower-case ASCII, joined by hyphens.
pub fn stem(title: &str) -> String {
    let ascii = deunicode::deunicode(title)
        .to_ascii_lowercase()
        .replace('\'', "");
    let words = ascii.split(|letter: char| !letter.is_ascii_alphanumeric());
    let mut stem = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-");
    stem.truncate(LONGEST_STEM);
    match stem.trim_end_matches('-') {
        "" => "article".into(),
        stem => stem.into(),
    }
}

/// The stem of `title`, with a random ending if it is taken.
pub async fn unused(tx: &mut SqliteConnection, title: &str) -> Result<String, Error> {
    let stem = stem(title);
    let mut slug = stem.clone();
    while slug == RESERVED || is_taken(tx, &slug).await? {
        slug = format!("{stem}-{:08x}", getrandom::u32()?);
    }
    Ok(slug)
}

async fn is_taken(tx: &mut SqliteConnection, slug: &str) -> sqlx::Result<bool> {
    sqlx::query_scalar("SELECT EXISTS (SELECT 1 FROM articles WHERE slug = ?)")
        .bind(slug)
        .fetch_one(tx)
        .await
}
