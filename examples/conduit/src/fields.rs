//! Input whose rules are the same when it is created and when it is changed.

use fs_router::prelude::*;

pub const SHORTEST_PASSWORD: usize = 8;

/// A name that clients can put into a URL as it is.
#[derive(Deserialize, JsonSchema, sqlx::Type)]
#[sqlx(transparent)]
pub struct Username(
    #[schemars(length(max = 64), regex(pattern = r"^[^\s./\\?#%]( ?[^\s/\\?#%])*$"))]
    #[schemars(extend("x-message" = {
        "pattern": r"must not be blank, start with a dot, or have stray spaces or any of / \ ? # %"
    }))]
    String,
);

/// An email address.
#[derive(Deserialize, JsonSchema, sqlx::Type)]
#[sqlx(transparent)]
pub struct Email(#[schemars(email, length(max = 254))] String);

/// A short text that is not blank.
#[derive(Deserialize, JsonSchema, sqlx::Type)]
#[sqlx(transparent)]
pub struct Line(
    #[schemars(length(max = 500), regex(pattern = r"\S"))]
    #[schemars(extend("x-message" = { "pattern": "must not be blank" }))]
    pub String,
);

/// A text of any length that is not blank.
#[derive(Deserialize, JsonSchema, sqlx::Type)]
#[sqlx(transparent)]
pub struct Text(
    #[schemars(regex(pattern = r"\S"), extend("x-message" = { "pattern": "must not be blank" }))]
    String,
);

/// An article's tags. Blank and repeated ones are dropped.
#[derive(Default, Deserialize, JsonSchema)]
pub struct TagList(#[schemars(length(max = 32), inner(length(max = 64)))] Vec<String>);

impl TagList {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .map(|name| name.trim())
            .filter(|name| !name.is_empty())
    }
}
