use axum::Extension;
use http::header::RETRY_AFTER;
use onion::{FieldError, Flow, IntoResponse, Onion, Refusal, Renderer, Request, RequestPart};
use tower::Layer;

use crate::{echo, get, text};

#[tokio::test]
async fn each_kind_of_refusal_has_its_default_body() {
    let fields = || {
        Refusal::invalid([
            FieldError::new(RequestPart::Body, "/name", "is required"),
            FieldError::new(RequestPart::Query, "/max", "must be a number"),
        ])
    };
    for (refusal, status, body) in [
        (
            Refusal::unauthorized("Say \"please\""),
            401,
            r#"{"error":"Unauthorized","message":"Say \"please\""}"#,
        ),
        (Refusal::internal("secret"), 500, "Internal Server Error"),
        (
            fields(),
            400,
            r#"{"errors":{"query":[{"path":"/max","message":"must be a number"}],"body":[{"path":"/name","message":"is required"}]}}"#,
        ),
        (
            fields().with_field_error_limit(1),
            400,
            r#"{"errors":{"body":[{"path":"/name","message":"is required"}]},"truncated":true}"#,
        ),
    ] {
        let response = refusal.into_response();
        assert_eq!(response.status(), status);
        assert_eq!(text(response).await, body);
    }
}

#[test]
fn the_question_mark_keeps_the_error_and_its_line() {
    let parse = || -> Result<u8, Refusal> { Ok("x".parse()?) };
    let line = line!() - 1;
    let refusal = parse().unwrap_err();
    assert_eq!(refusal.location().unwrap().line(), line);
    assert!(refusal.cause().unwrap().is::<std::num::ParseIntError>());
}

#[tokio::test]
async fn a_renderer_runs_once_before_outer_middleware_and_keeps_headers() {
    let shout = |_: &mut Request| {
        Flow::after_async(async |response: onion::Response| {
            let (head, body) = response.into_parts();
            let loud = text(onion::Response::new(body)).await.to_uppercase();
            onion::Response::from_parts(head, loud.into())
        })
    };
    let refuse = |_: &mut Request| {
        Flow::respond(Refusal::unavailable("Busy").with_header(RETRY_AFTER, 3.into()))
    };
    let renderer = Renderer::new(|refusal: &Refusal| (refusal.status(), refusal.code().to_owned()));
    let service = Onion::new().with(shout).with(refuse).service(echo());

    let response = get(Extension(renderer).layer(service)).await;
    assert_eq!(response.status(), 503);
    assert_eq!(response.headers()[RETRY_AFTER], "3");
    assert_eq!(
        response.headers()["content-type"],
        "text/plain; charset=utf-8"
    );
    assert_eq!(text(response).await, "UNAVAILABLE");
}
