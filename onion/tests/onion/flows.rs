use http::{HeaderMap, StatusCode, header};
use onion::{Flow, Middleware, Onion, Refusal, Request, Stack};

use crate::{echo, get, mark, marks, text};

#[tokio::test]
async fn after_transforms_run_in_reverse_whether_sync_or_async() {
    let later = |_: &mut Request| {
        Flow::after_async(async |mut response: onion::Response| {
            tokio::task::yield_now().await;
            response.headers_mut().append("x-out", "~".parse().unwrap());
            response
        })
    };
    let onion = Onion::new().with(mark("a")).with(later).with(mark("b"));
    let response = get(onion.service(echo())).await;
    assert_eq!(marks(response.headers(), "x-out"), "b~a");
    assert_eq!(text(response).await, "ab");
}

#[tokio::test]
async fn an_early_response_skips_the_inside_and_keeps_outer_transforms() {
    let onion = Onion::new()
        .with(mark("a"))
        .with(|_: &mut Request| Flow::respond(StatusCode::IM_A_TEAPOT))
        .with(mark("b"));
    let response = get(onion.service(echo())).await;
    assert_eq!(response.status(), 418);
    assert_eq!(marks(response.headers(), "x-out"), "a");
}

#[tokio::test]
async fn every_form_of_middleware_runs_and_passes_values_on() {
    struct Add(u32);

    impl Middleware for Add {
        async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
            Ok(add(request, &self.0))
        }
    }
    fn add(request: &mut Request, amount: &u32) -> Flow {
        *request.extensions_mut().get_or_insert(0_u32) += amount;
        Flow::Continue
    }
    async fn add_later(request: &mut Request, amount: &u32) -> Flow {
        tokio::task::yield_now().await;
        add(request, amount)
    }
    async fn report(request: &mut Request) -> Result<Flow, Refusal> {
        let sum = request.extensions().get::<u32>().ok_or("no sum")?;
        Ok(Flow::respond(sum.to_string()))
    }
    fn nested() -> impl Stack {
        Onion::new().with(Some(Add(16))).with(None::<Add>)
    }

    let onion = Onion::new()
        .with(Add(1))
        .with_state(2, add)
        .with_state(4, add_later)
        .with(async |request: &mut Request| add_later(request, &8).await)
        .with(nested())
        .with(report);
    assert_eq!(text(get(onion.service(echo())).await).await, "31");
    let alone = Onion::new().with(report).service(echo());
    assert_eq!(get(alone).await.status(), 500);
}

#[tokio::test]
async fn a_panic_anywhere_is_a_500_that_outer_middleware_transforms() {
    let outer = || Onion::new().with(mark("a"));
    let broken =
        tower::service_fn(async |_: Request| -> Result<(), std::io::Error> { panic!("secret") });
    let services = [
        outer().service(broken),
        outer()
            .with(|_: &mut Request| -> Flow { panic!("secret") })
            .service(echo()),
        outer()
            .with(|_: &mut Request| Flow::after(|_| panic!("secret")))
            .service(echo()),
        outer()
            .with(|_: &mut Request| Flow::after_async(async |_| panic!("secret")))
            .service(echo()),
    ];
    for service in services {
        let response = get(service).await;
        assert_eq!(response.status(), 500);
        assert_eq!(marks(response.headers(), "x-out"), "a");
        assert_eq!(text(response).await, "Internal Server Error");
    }
}

#[test]
fn vary_is_appended_to_once() {
    for (before, after) in [
        (&[][..], "origin"),
        (&["Accept"], "Accept, origin"),
        (&["Accept", "Cookie"], "Accept, Cookie, origin"),
        (&["Accept, Origin"], "Accept, Origin"),
        (&["*"], "*"),
    ] {
        let mut headers = HeaderMap::new();
        for value in before {
            headers.append(header::VARY, value.parse().unwrap());
        }
        onion::append_vary(&mut headers, header::ORIGIN);
        assert_eq!(marks(&headers, "vary"), after);
    }
}
