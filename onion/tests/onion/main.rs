//! The middleware model, seen from outside.

mod flows;
mod layers;
mod refusals;

use std::convert::Infallible;

use http_body_util::BodyExt;
use onion::{Body, Flow, HttpService, IntoResponse, Request, Response};
use tower::{Service, ServiceExt};

/// Answers with the request's `x-in` marks.
fn echo() -> impl HttpService {
    tower::service_fn(async |request: Request| {
        Ok::<_, Infallible>(marks(request.headers(), "x-in").into_response())
    })
}

fn marks(headers: &http::HeaderMap, name: &str) -> String {
    let values = headers.get_all(name).iter();
    values.map(|value| value.to_str().unwrap()).collect()
}

/// Leaves `name` on the request on the way in, and on the response on the way out.
fn mark(name: &'static str) -> impl Fn(&mut Request) -> Flow {
    move |request| {
        request.headers_mut().append("x-in", name.parse().unwrap());
        Flow::after(move |mut response| {
            response
                .headers_mut()
                .append("x-out", name.parse().unwrap());
            response
        })
    }
}

async fn get<S>(service: S) -> Response
where
    S: Service<Request, Response = Response, Error = Infallible>,
{
    service.oneshot(Request::new(Body::empty())).await.unwrap()
}

async fn text(response: Response) -> String {
    let bytes = response.into_body().collect().await.unwrap().to_bytes();
    String::from_utf8(bytes.to_vec()).unwrap()
}
