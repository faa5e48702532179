//! Errors and panics: what the client is told, what the log is told, and debug mode.

use std::io;

use fs_router::prelude::*;
use fs_router::{Builder, Folder, FromRequestParts, Route};
use serde_json::Value;

use crate::{ask, builder, echo, gist, log, mark, only, way_out};

fn explode<T>() -> T {
    panic!("the secret")
}

fn fail<T>() -> Result<T, Error> {
    Ok(Err(io::Error::other("the secret"))?)
}

struct Explosive;

impl FromRequestParts<()> for Explosive {
    type Rejection = Error;

    async fn from_request_parts(_: &mut http::request::Parts, _: &()) -> Result<Self, Error> {
        explode()
    }
}

impl IntoResponse for Explosive {
    fn into_response(self) -> Response {
        explode()
    }
}

const ERRORS: [&str; 3] = ["handler-error", "middleware-error", "transform-error"];
const PANICS: [&str; 11] = [
    "handler",
    "handler-later",
    "handler-call",
    "handler-call-with-arguments",
    "extractor",
    "reply",
    "middleware",
    "middleware-later",
    "transform",
    "transform-later",
    "fallback",
];

/// A router that fails at each of [`ERRORS`] and [`PANICS`], in the place that the name says.
fn failing() -> Builder {
    async fn later<T>() -> T {
        tokio::task::yield_now().await;
        explode()
    }
    async fn middleware_later(_: &mut Request) -> Flow {
        later().await
    }
    let fine = || only(echo("GET", "fine"));
    let behind = |middleware: fn(&mut Request) -> Flow| fine().middleware(middleware);
    let root = Folder::new()
        .folder("fine", fine())
        .folder(
            "refused",
            only(Route::any(async || Error::conflict("Sold out"))),
        )
        .folder("handler-error", only(Route::any(async || fail::<()>())))
        .folder(
            "middleware-error",
            fine().middleware(|_: &mut Request| fail::<Flow>()),
        )
        .folder(
            "transform-error",
            behind(|_| Flow::after(|_| fail::<()>().into_response())),
        )
        .folder("handler", only(Route::any(async || explode::<()>())))
        .folder("handler-later", only(Route::any(later::<()>)))
        .folder(
            "handler-call",
            only(Route::any(explode::<std::future::Ready<()>>)),
        )
        .folder(
            "handler-call-with-arguments",
            only(Route::any(|_: Method| explode::<std::future::Ready<()>>())),
        )
        .folder("extractor", only(Route::any(async |_: Explosive| ())))
        .folder("reply", only(Route::any(async || Explosive)))
        .folder("middleware", behind(|_| explode()))
        .folder("middleware-later", fine().middleware(middleware_later))
        .folder("transform", behind(|_| Flow::after(|_| explode())))
        .folder(
            "transform-later",
            behind(|_| Flow::after_async(|_| later())),
        );
    builder(root).fallback(async || explode::<()>())
}

#[tokio::test]
async fn a_failure_anywhere_is_a_500_that_only_the_log_can_explain() {
    let router = failing().build().unwrap();
    for place in ERRORS.into_iter().chain(PANICS) {
        let reply = ask(&router, &format!("GET /{place}")).await;
        assert_eq!(
            (gist(&reply), reply.text()),
            ("500", "Internal Server Error"),
            "{place}"
        );
        assert_eq!(
            Vec::from_iter(reply.headers.keys()),
            ["content-type"],
            "{place}"
        );

        let lines = log::take();
        assert_eq!(lines.len(), 1, "{place}: {lines:?}");
        assert!(
            lines[0].contains("ERROR") && lines[0].contains("the secret"),
            "{place}: {lines:?}"
        );
        assert_eq!(gist(&ask(&router, "GET /fine").await), "fine");
    }
}

#[tokio::test]
async fn outer_middleware_still_transforms_the_500() {
    let router = failing().middleware(mark("outer")).build().unwrap();
    for place in ERRORS.into_iter().chain(PANICS) {
        let reply = ask(&router, &format!("GET /{place}")).await;
        assert_eq!(
            (gist(&reply), &*way_out(&reply)),
            ("500", "outer"),
            "{place}"
        );
    }
}

#[tokio::test]
async fn a_refusal_is_told_to_the_client_and_is_no_error_in_the_log() {
    for debug in [false, true] {
        let reply = ask(&failing().debug(debug).build().unwrap(), "GET /refused").await;
        assert_eq!(reply.status, 409);
        assert_eq!(reply.text(), r#"{"error":"Conflict","message":"Sold out"}"#);
        assert_eq!(log::take(), [""; 0]);
    }
}

#[tokio::test]
async fn debug_mode_tells_the_request_the_error_and_where_it_arose() {
    let router = failing()
        .debug(true)
        .middleware(mark("outer"))
        .build()
        .unwrap();
    let errors = ERRORS.map(|place| (place, "the secret", "failures.rs:"));
    let panics = PANICS.map(|place| (place, "panicked: the secret", "explode"));
    for (place, error, frame) in errors.into_iter().chain(panics) {
        let line = format!("GET /{place}?page=2");
        let reply = ask(&router, &line).await;
        assert_eq!(
            (gist(&reply), &*way_out(&reply)),
            ("500", "outer"),
            "{place}"
        );
        let body: Value = serde_json::from_slice(&reply.body).unwrap();
        assert_eq!(
            (&body["request"], &body["error"]),
            (&json!(line), &json!(error))
        );
        assert!(
            body["stack"].as_str().unwrap().contains(frame),
            "{place}: {body}"
        );
        assert_eq!(log::take().len(), 1, "{place}");
    }
}

#[tokio::test]
async fn debug_mode_in_one_router_does_not_open_up_another() {
    let open = failing().debug(true).build().unwrap();
    let closed = failing().build().unwrap();
    assert!(
        ask(&open, "GET /handler")
            .await
            .text()
            .contains("the secret")
    );
    assert_eq!(
        ask(&closed, "GET /handler").await.text(),
        "Internal Server Error"
    );
}
