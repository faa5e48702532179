//! An app with a tool of each usual shape, behind tokens and scopes.

use std::time::Duration;

use fs_router::prelude::*;
use fs_router::{Folder, IfMatch, Page, Paging, Route, Tagged};
use onion_jwt_auth::{Claims, JwtAuth, Require};

pub const SECRET: [u8; 32] = [7; 32];

pub fn auth() -> JwtAuth {
    JwtAuth::hs256(SECRET).unwrap()
}

pub fn bearer(auth: &JwtAuth, user: &str, scope: &str) -> String {
    let token = auth.sign(
        &json!({ "sub": user, "scope": scope }),
        Duration::from_secs(3600),
    );
    format!("Bearer {}", token.unwrap())
}

#[derive(Clone, Deserialize)]
pub struct User {
    pub sub: String,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Chapter {
    #[schemars(length(min = 1, max = 8))]
    title: String,
    pages: Option<(u16, u16)>,
    #[serde(default)]
    chapters: Vec<Chapter>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Span {
    from: u8,
    to: Option<u8>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Search {
    /// Not the one in the path.
    id: Option<String>,
    #[serde(default)]
    tag: Vec<String>,
    #[schemars(range(max = 50))]
    most: Option<u32>,
    span: Option<Span>,
}

#[derive(Deserialize, JsonSchema)]
struct Language {
    #[schemars(length(max = 2))]
    x_language: Option<String>,
}

async fn hours() -> &'static str {
    "9 to 5"
}

async fn list_books(paging: Paging<u32>) -> Result<Page<u32>, Error> {
    let after = paging.after().copied().unwrap_or(0);
    let rows = (after + 1..=3).take(paging.to_fetch() as usize);
    paging.page(rows.collect(), |id| *id)
}

async fn search_book(
    Path((shelf, id)): Path<(String, u32)>,
    Query(search): Query<Search>,
    Headers(language): Headers<Language>,
) -> Result<Tagged<u8, Json<(String, Search, Option<String>)>>, Error> {
    match id {
        0 => Err(Error::not_found("There is no such book")),
        _ => Ok(Tagged(4, Json((shelf, search, language.x_language)))),
    }
}

async fn add_book(Json(book): Json<Chapter>) -> Created<Chapter> {
    Created(book)
}

async fn remove_book(if_match: IfMatch) -> Result<NoContent, Error> {
    if_match.check(4).map(|()| NoContent)
}

async fn user(Claims(user): Claims<User>) -> Provide<User> {
    Provide(user)
}

async fn owner(Path(shelf): Path<String>, Provided(user): Provided<User>) -> Result<(), Error> {
    match shelf.starts_with(&user.sub) {
        true => Ok(()),
        false => Err(Error::forbidden("This is not your shelf")),
    }
}

pub fn tree(auth: JwtAuth) -> Folder {
    let book = Folder::new()
        .route(tool!(GET search_book))
        .route(tool!(DELETE remove_book));
    let shelf = Folder::new()
        .middleware(|| Onion::new().with(owner))
        .write_middleware(|| Onion::new().with(Require::scope("write")))
        .route(tool!(GET list_books))
        .route(tool!(POST add_book).documented("Adds a book.\n\nIt may have chapters.", false))
        .folder("[id]", book);
    let signed_in = Folder::new()
        .middleware(move || {
            Onion::new()
                .with(auth.clone())
                .with(user)
                .with(Require::scope("read"))
        })
        .folder("shelves/[shelf]", shelf);
    let unmarked = Route::new(Method::GET, async || "no tool");
    Folder::new().group(signed_in).route(unmarked)
}

/// With a tool that anyone may call.
pub fn open_tree() -> Folder {
    tree(auth()).group(super::at("hours", tool!(GET hours)))
}
