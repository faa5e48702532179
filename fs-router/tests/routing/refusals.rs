//! The hook that re-renders refusals.

use fs_router::prelude::*;
use fs_router::{Builder, Folder, Limits, Route, problem_details};
use http_body_util::BodyExt;
use serde_json::Value;

use crate::{ask, builder, echo, gist, log, only};

/// Each request that [`refusing`] refuses, with its status and code.
const REFUSED: [(&str, u16, &str); 10] = [
    ("GET /nowhere", 404, "not_found"),
    ("PUT /fine", 405, "method_not_allowed"),
    ("GET /%FF", 400, "malformed_path"),
    ("GET /fine?far-too-long-for-the-limit", 414, "uri_too_long"),
    ("GET /number/x", 400, "validation"),
    ("GET /handler", 409, "conflict"),
    ("GET /guard", 401, "unauthorized"),
    ("GET /transform", 403, "forbidden"),
    ("GET /error", 500, "internal"),
    ("GET /panic", 500, "internal"),
];

fn refusing() -> Builder {
    async fn panics() {
        panic!("the secret")
    }
    let behind =
        |middleware: fn(&mut Request) -> Flow| only(echo("GET", "")).middleware(middleware);
    let root = Folder::new()
        .folder("fine", only(echo("GET", "fine")))
        .folder(
            "own",
            only(Route::any(async || (StatusCode::GONE, "my words"))),
        )
        .folder("number/[n]", only(Route::any(async |_: Path<u8>| ())))
        .folder(
            "handler",
            only(Route::any(async || Error::conflict("Sold out"))),
        )
        .folder(
            "guard",
            behind(|_| Flow::respond(Error::unauthorized("Sign in"))),
        )
        .folder(
            "transform",
            behind(|_| Flow::after(|_| Error::forbidden("No").into_response())),
        )
        .folder(
            "error",
            only(Route::any(async || Error::internal("the secret"))),
        )
        .folder("panic", only(Route::any(panics)));
    builder(root).limits(Limits::new().uri(20))
}

/// Puts brackets round the bytes that it sees.
fn bracket(_: &mut Request) -> Flow {
    Flow::after_async(async |response: Response| {
        let (head, body) = response.into_parts();
        let seen = body.collect().await.unwrap().to_bytes();
        Response::from_parts(head, format!("[{}]", str::from_utf8(&seen).unwrap()).into())
    })
}

fn code_alone(refusal: &Error) -> (StatusCode, String) {
    (refusal.status(), refusal.code().to_owned())
}

#[tokio::test]
async fn the_hook_renders_every_refusal_once_before_middleware_sees_it() {
    let bare = refusing().refusals(code_alone).build().unwrap();
    let wrapped = refusing()
        .refusals(code_alone)
        .middleware(bracket)
        .middleware(bracket);
    let wrapped = wrapped.build().unwrap();
    for (line, status, code) in REFUSED {
        for (router, text) in [(&bare, code.to_owned()), (&wrapped, format!("[[{code}]]"))] {
            let reply = ask(router, line).await;
            assert_eq!(
                (reply.outcome(), reply.text()),
                ((status, code), &*text),
                "{line}"
            );
        }
    }
}

#[tokio::test]
async fn problem_details_reach_outer_middleware_and_hold_no_cause() {
    let router = refusing()
        .refusals(problem_details)
        .middleware(bracket)
        .build()
        .unwrap();
    for (line, status, code) in REFUSED {
        let reply = ask(&router, line).await;
        assert_eq!(
            reply.header("content-type"),
            Some("application/problem+json"),
            "{line}"
        );
        let [problem]: [Value; 1] = serde_json::from_slice(&reply.body).unwrap();
        assert_eq!(
            (&problem["status"], &problem["code"]),
            (&json!(status), &json!(code))
        );
        assert!(!reply.text().contains("secret"), "{reply:?}");
        assert_eq!(log::take().len(), usize::from(status == 500), "{line}");
    }
}

#[tokio::test]
async fn the_hook_keeps_a_refusals_headers_and_leaves_other_responses_alone() {
    let router = refusing().refusals(code_alone).build().unwrap();
    assert_eq!(
        ask(&router, "PUT /fine").await.header("allow"),
        Some("GET, HEAD, OPTIONS")
    );
    assert_eq!(
        ask(&router, "HEAD /nowhere").await.header("content-length"),
        Some("9")
    );
    assert_eq!(ask(&router, "GET /own").await.text(), "my words");
}

#[tokio::test]
async fn in_debug_mode_the_hook_gets_all_but_the_unexpected() {
    let router = refusing().refusals(code_alone).debug(true).build().unwrap();
    assert_eq!(ask(&router, "GET /guard").await.text(), "unauthorized");
    assert!(
        ask(&router, "GET /error")
            .await
            .text()
            .contains("the secret")
    );
}

#[tokio::test]
async fn a_hook_that_panics_gives_a_plain_500() {
    let hook = |_: &Error| -> Response { panic!("the secret") };
    let router = refusing()
        .refusals(hook)
        .middleware(bracket)
        .build()
        .unwrap();
    let reply = ask(&router, "GET /nowhere").await;
    assert_eq!(
        (gist(&reply), reply.text()),
        ("500", "[Internal Server Error]")
    );
}
