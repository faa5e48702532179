//! A [`Shutdown`](crate::Shutdown) for the router's own use, in a build with or without a server.

use http::Extensions;

pub(crate) struct Hold(#[cfg(feature = "server")] super::Shutdown);

impl Hold {
    #[cfg(feature = "server")]
    pub(crate) fn of_request(extensions: &Extensions) -> Self {
        let matched = crate::endpoint::Matched::of(extensions);
        Self(super::Shutdown::of(matched.and_then(|own| own.drain)))
    }

    #[cfg(not(feature = "server"))]
    pub(crate) fn of_request(_: &Extensions) -> Self {
        Self()
    }

    #[cfg_attr(not(all(feature = "ws", feature = "__validate")), expect(dead_code))]
    pub(crate) async fn begun(&self) {
        #[cfg(feature = "server")]
        self.0.begun().await;
        #[cfg(not(feature = "server"))]
        std::future::pending::<()>().await;
    }
}
