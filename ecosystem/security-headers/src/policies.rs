//! The policies that have few enough values to be types.

use std::time::Duration;

/// Who may show a page inside a frame.
///
/// To name other sites, set `frame-ancestors` with
/// [`csp_directive`](crate::SecurityHeaders::csp_directive). Browsers then ignore
/// `X-Frame-Options`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// Nobody.
    Deny,
    /// Pages of the same origin.
    SameOrigin,
    /// Anybody.
    Allow,
}

/// How long browsers insist on HTTPS, and for which hosts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hsts {
    /// This host alone. Zero makes browsers forget an earlier setting.
    Host(Duration),
    /// This host and all of its subdomains.
    WithSubdomains(Duration),
    /// Two years with subdomains, and consent to be built into browsers, which is slow to undo.
    Preload,
}

impl Hsts {
    pub(crate) fn to_text(self) -> String {
        match self {
            Self::Host(age) => format!("max-age={}", age.as_secs()),
            Self::WithSubdomains(age) => format!("max-age={}; includeSubDomains", age.as_secs()),
            Self::Preload => "max-age=63072000; includeSubDomains; preload".into(),
        }
    }
}

/// How much of a page's URL the browser tells the sites that the page leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReferrerPolicy {
    /// Nothing.
    NoReferrer,
    /// The URL to the same origin, and nothing to others.
    SameOrigin,
    /// The origin, and nothing from HTTPS to HTTP.
    StrictOrigin,
    /// The URL to the same origin, the origin to others, and nothing from HTTPS to HTTP.
    StrictOriginWhenCrossOrigin,
    /// The URL, and nothing from HTTPS to HTTP.
    NoReferrerWhenDowngrade,
}

impl ReferrerPolicy {
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::NoReferrer => "no-referrer",
            Self::SameOrigin => "same-origin",
            Self::StrictOrigin => "strict-origin",
            Self::StrictOriginWhenCrossOrigin => "strict-origin-when-cross-origin",
            Self::NoReferrerWhenDowngrade => "no-referrer-when-downgrade",
        }
    }
}
