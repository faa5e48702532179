//! What a request gets does not depend on how its route is put together.

use fs_router::http::request::Parts;
use fs_router::prelude::*;
use fs_router::{Folder, FromRequestParts, Manifest, Mount, Route};

use crate::{ask, builder, call, expect, gist, only, router, send, tree};

fn static_and_parameter() -> Folder {
    tree(&["GET plain", "GET items/[id]"])
}

#[tokio::test]
async fn middleware_that_extracts_the_mount_by_hand_gets_one_link_over_any_route() {
    async fn to_login(request: &mut Request) -> Flow {
        let (mut parts, _) = std::mem::take(request).into_parts();
        let Ok(mount) = Mount::from_request_parts(&mut parts, &()).await;
        Flow::respond(mount.link("/login"))
    }
    let manifest = Manifest::new(static_and_parameter().middleware(to_login));
    let router = FsRouter::builder(manifest).build().unwrap();
    let table = ["GET /api/plain", "GET /api/items/7"].map(|line| (line, "/api/login"));
    expect(&router, &table).await;
}

#[tokio::test]
async fn a_request_that_lost_its_extensions_keeps_its_route() {
    let replace = |request: &mut Request| {
        request.extensions_mut().clear();
        Flow::Continue
    };
    let table = [
        ("GET /plain", "GET plain"),
        ("GET /items/7", "GET items/[id] id=7"),
    ];
    expect(&router(static_and_parameter().middleware(replace)), &table).await;
}

#[tokio::test]
async fn no_name_of_a_type_costs_a_handler_its_body() {
    #[derive(Deserialize, JsonSchema)]
    struct Mark<const C: char> {}

    let post = async |_: Query<Mark<'>'>>, body: String| body;
    let router = router(only(Route::new(Method::POST, post)));
    let reply = send(&router, call("POST /").body("tea")).await;
    assert_eq!(gist(&reply), "tea");
}

/// A handler with no arguments and no middleware takes the router's one shortcut.
#[tokio::test]
async fn the_shortcut_answers_as_the_general_way_does() {
    struct Unused;

    impl<S: Sync> FromRequestParts<S> for Unused {
        type Rejection = Error;

        async fn from_request_parts(_: &mut Parts, _: &S) -> Result<Self, Error> {
            Ok(Self)
        }
    }

    async fn answer(case: usize) -> Result<Response, Error> {
        tokio::task::yield_now().await;
        match case {
            0 => Ok(([("x-kind", "tea")], "green").into_response()),
            1 => Ok(StatusCode::NO_CONTENT.into_response()),
            2 => Err(Error::not_found("No tea")),
            3 => Err(Error::internal("the kettle broke")),
            _ => panic!("the kettle burst"),
        }
    }

    for (case, has_hook) in (0..5).flat_map(|case| [(case, false), (case, true)]) {
        let short = only(Route::new(Method::GET, move || answer(case)));
        let general = only(Route::new(Method::GET, move |_: Unused| answer(case)));
        let app = builder(Folder::new().folder("a", short).folder("b", general));
        let app = match has_hook {
            true => app.refusals(|refusal: &Error| (refusal.status(), refusal.code().to_owned())),
            false => app,
        };
        let router = app.build().unwrap();
        for method in ["GET", "HEAD", "POST", "OPTIONS"] {
            let short = ask(&router, &format!("{method} /a")).await;
            let general = ask(&router, &format!("{method} /b")).await;
            assert_eq!(
                (short.status, &short.headers, &short.body),
                (general.status, &general.headers, &general.body),
                "{method}, case {case}"
            );
        }
    }
}

#[tokio::test]
async fn a_json_response_has_none_of_the_headers_of_a_request() {
    let router = router(only(Route::new(Method::POST, async |_: Method| Json(7))));
    for _ in 0..2 {
        let request = call("POST /").header("authorization", "secret");
        let response = send(&router, request).await;
        assert_eq!(Vec::from_iter(response.headers.keys()), ["content-type"]);
    }
}

#[tokio::test]
async fn middleware_of_both_forms_sees_what_the_one_before_has_changed() {
    #[derive(Clone)]
    struct Seen(String);

    let mark = |request: &mut Request| {
        let Seen(seen) = request
            .extensions()
            .get()
            .cloned()
            .unwrap_or(Seen("1".into()));
        request
            .headers_mut()
            .insert("x-seen", format!("{seen}w").parse().unwrap());
        Flow::Continue
    };
    let read = async |headers: HeaderMap| {
        Provide(Seen(format!("{}s", headers["x-seen"].to_str().unwrap())))
    };
    let post = async |headers: HeaderMap, body: String| format!("{:?} {body}", headers["x-seen"]);
    let onion = Onion::new().with(mark).with(read).with(mark);
    let router = router(only(Route::new(Method::POST, post)).middleware(onion));
    let reply = send(&router, call("POST /").body("tea")).await;
    assert_eq!(gist(&reply), r#""1wsw" tea"#);
}
