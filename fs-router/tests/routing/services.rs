//! A tower service in a folder.

use axum::Router;
use axum::extract::{OriginalUri, Path};
use axum::routing::get;
use fs_router::http::Uri;
use fs_router::prelude::*;
use fs_router::{Folder, Manifest, Route};
use tower_http::services::ServeDir;

use crate::{ask, builder, call, expect, gist, mark, only, router, tree, way_out};

fn echo() -> Router {
    Router::new().fallback(async |uri: Uri, OriginalUri(whole)| format!("{uri} of {whole}"))
}

#[tokio::test]
async fn it_answers_all_below_its_folder_that_no_route_claims() {
    let folder = tree(&["GET own"]).route(Route::service(echo));
    let router = router(Folder::new().folder("[org]/old", folder.middleware(mark("guard"))));
    let table = [
        ("GET /7/old", "/ of /7/old"),
        ("PUT /7/old/?a=1", "/?a=1 of /7/old/?a=1"),
        ("BREW /7/%6Fld/a%2Fb/c/", "/a%2Fb/c/ of /7/%6Fld/a%2Fb/c/"),
        ("GET /7/old/own", "GET own org=7"),
        ("PUT /7/old/own", "405"),
        ("GET /7/old/../x", "400"),
        ("GET /7/older", "404"),
    ];
    expect(&router, &table).await;
    assert_eq!(way_out(&ask(&router, "GET /7/old/x").await), "guard");
    let paths = router.openapi()["paths"].as_object().unwrap();
    assert_eq!(Vec::from_iter(paths.keys()), ["/{org}/old/own"]);
}

#[tokio::test]
async fn in_axum_its_own_routes_get_the_folders_parameters_and_not_the_rest_of_the_path() {
    let show = async |Path(ids): Path<(u8, u8)>| format!("{ids:?}");
    let inner = move || Router::new().route("/users/{id}", get(show));
    let root = Folder::new().folder("[org]", only(Route::service(inner)));
    let app = builder(root).build_axum().unwrap();
    assert_eq!(gist(&call("GET /7/users/9").send(&app).await), "(7, 9)");
}

#[tokio::test]
async fn it_is_made_once_from_the_state() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("menu.txt"), "Oolong").unwrap();
    let files = |root: &std::path::PathBuf| ServeDir::new(root);
    let root = Folder::new().folder("files", only(Route::service(files)));
    let manifest = Manifest::with_state(root, folder.path().to_owned());
    let router = FsRouter::builder(manifest).build().unwrap();
    expect(
        &router,
        &[
            ("GET /api/files/menu.txt", "Oolong"),
            ("GET /api/files/x", "404"),
        ],
    )
    .await;
}

#[test]
fn its_error_and_its_lack_of_a_guard_stop_the_build() {
    let broken = || Err::<Router, _>("no schema");
    let error = builder(only(Route::service(broken))).build().unwrap_err();
    assert!(error.to_string().ends_with(": no schema"), "{error}");

    let open = builder(only(Route::service(echo))).require_guards();
    let error = open.build().unwrap_err().to_string();
    assert!(error.contains("any method of /{*} has no guard"), "{error}");
}
