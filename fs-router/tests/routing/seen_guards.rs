//! A guard counts, and is documented, wherever it stands.

use fs_router::http::request::Parts;
use fs_router::onion::{Credential, SecurityScheme};
use fs_router::prelude::*;
use fs_router::{Folder, FromRequestParts, OptionalFromRequestParts, Route, describe, described};
use onion_jwt_auth::{Claims, JwtAuth};
use serde_json::Value;
use tower::ServiceBuilder;
use tower::limit::ConcurrencyLimitLayer;

use crate::{ask, builder, gist, log, only};

/// An extractor that demands the header `x-N`.
pub struct Key<const N: u8>;

impl<S: Sync, const N: u8> FromRequestParts<S> for Key<N> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Error> {
        let key = parts.headers.get(format!("x-{N}")).map(|_| Self);
        key.ok_or_else(|| Error::unauthorized("Send the key"))
    }
}

impl<S: Sync, const N: u8> OptionalFromRequestParts<S> for Key<N> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Option<Self>, Error> {
        Ok(parts.headers.get(format!("x-{N}")).map(|_| Self))
    }
}

impl<const N: u8> DescribeRequest for Key<N> {
    fn describe(operation: &mut Operation) {
        let credential = Credential::Header(format!("x-{N}"));
        operation.security(SecurityScheme::new(format!("key{N}"), credential));
    }
}

#[derive(Clone)]
struct User;

async fn with_key(_: Key<1>) -> Provide<User> {
    Provide(User)
}

fn jwt() -> JwtAuth {
    JwtAuth::hs256("thirty-two bytes, for tests only").unwrap()
}

fn open() -> Folder {
    only(Route::new(Method::GET, async || "in"))
}

/// The security of `GET /`, or why the router does not start with `require_guards`.
fn security(root: Folder) -> Result<Value, String> {
    let router = builder(root).require_guards().build();
    let router = router.map_err(|error| error.to_string())?;
    Ok(router.openapi()["paths"]["/"]["get"]["security"].clone())
}

macro_rules! described_route {
    ($handler:ident) => {
        only(Route::new(Method::GET, $handler).describe(describe!($handler)))
    };
}

#[test]
fn a_guard_as_a_layer_is_the_same_as_with_with() {
    let expected = security(open().middleware(Onion::new().with(jwt()))).unwrap();
    assert_eq!(expected.as_array().map(Vec::len), Some(1));
    for onion in [
        Onion::new().layer(jwt()),
        Onion::new().layer(Onion::new().with(jwt())),
        Onion::new().layer(Onion::new().layer(jwt())),
    ] {
        assert_eq!(security(open().middleware(onion)).unwrap(), expected);
    }
}

#[tokio::test]
async fn a_provider_in_an_inner_onion_provides() {
    let inner = Onion::new().with(async || Provide(User));
    let route = Route::new(Method::GET, async |_: Provided<User>| "in");
    let router = builder(only(route).middleware(Onion::new().layer(inner))).build();
    assert_eq!(gist(&ask(&router.unwrap(), "GET /").await), "in");
}

#[test]
fn a_guard_inside_a_foreign_layer_is_warned_of() {
    log::install();
    let both = ServiceBuilder::new().layer(ConcurrencyLimitLayer::new(1));
    let root = open().middleware(Onion::new().layer(both.layer(jwt())));
    assert!(security(root).unwrap_err().contains("has no guard"));
    assert!(log::take().concat().contains("add the two apart"));
}

#[test]
fn a_function_in_an_onion_is_a_guard_once_it_is_described_and_the_build_says_how() {
    log::install();
    let unseen = security(open().middleware(Onion::new().with(with_key)));
    assert!(unseen.unwrap_err().contains("fs_router::described!"));
    assert!(log::take().concat().contains("described!(with_key)"));

    let seen = security(open().middleware(Onion::new().with(described!(with_key))));
    assert_eq!(seen.unwrap(), json!([{ "key1": [] }]));
    assert_eq!(log::take(), [""; 0]);
}

#[test]
fn two_extractors_are_both_required_and_an_option_is_not() {
    async fn both(_: Key<1>, _: Key<2>) {}
    async fn one_of_two(_: Key<1>, _: Option<Key<2>>) {}
    async fn optional(_: Option<Key<1>>) {}

    let both_keys = json!({ "key1": [], "key2": [] });
    assert_eq!(security(described_route!(both)), Ok(json!([both_keys])));
    let either = security(described_route!(one_of_two)).unwrap();
    assert_eq!(either, json!([both_keys, { "key1": [] }]));

    let unguarded = security(described_route!(optional)).unwrap_err();
    assert!(unguarded.contains("has no guard"));
    let public = security(described_route!(optional).middleware(Onion::new().with(Public)));
    assert_eq!(public, Ok(json!([{ "key1": [] }, {}])));
}

#[test]
fn claims_are_taken_and_never_provided() {
    let route = Route::new(Method::GET, async |_: Provided<Claims<Value>>| ());
    let mistake = security(only(route).middleware(jwt())).unwrap_err();
    assert!(mistake.contains("itself, without Provided"), "{mistake}");
}

#[test]
fn an_extractor_can_declare_the_value_that_it_reads() {
    struct Admin;

    impl<S: Sync> FromRequestParts<S> for Admin {
        type Rejection = Error;

        async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Error> {
            let user = <Provided<User> as FromRequestParts<S>>::from_request_parts(parts, state);
            user.await.map(|_| Self)
        }
    }

    impl DescribeRequest for Admin {
        fn describe(operation: &mut Operation) {
            operation.needs::<User>();
        }
    }

    async fn get(_: Admin) {}

    let mistake = builder(described_route!(get)).build().unwrap_err();
    assert!(
        mistake
            .to_string()
            .contains("Provided<routing::seen_guards::User>")
    );
    assert!(
        builder(described_route!(get).middleware(with_key))
            .build()
            .is_ok()
    );
}
