//! Which headers pass between a message and the request that it stands for.
//!
//! A name that ends in `-` stands for all that start with it.

use http::{HeaderMap, HeaderName};

/// No argument sets these: credentials, what proxies and browsers vouch for, and a message's framing.
const RESERVED: &str = "authorization cookie set-cookie api-key x-api-key x-auth-token x-csrf-token \
    x-xsrf-token forwarded via x-forwarded- x-original- x-envoy- x-real-ip x-client-ip \
    x-cluster-client-ip true-client-ip fastly-client-ip fly-client-ip cf- cloudfront- x-rewrite-url \
    x-http-method x-http-method-override x-method-override host origin referer sec- connection \
    keep-alive proxy- te trailer transfer-encoding upgrade expect content- accept-encoding range mcp-";

/// These speak of the message or of its answer, and not of its sender.
const OF_THE_MESSAGE: &str = "accept accept-encoding content- digest repr-digest if- range expect \
    connection keep-alive te trailer transfer-encoding upgrade mcp- last-event-id";

/// These speak of the call's own response. All others, such as CORS's, go out with the result.
const OF_THE_RESPONSE: &str = "content-type content-length content-encoding content-language \
    content-location content-range content-disposition content-digest repr-digest digest etag \
    last-modified location link cache-control cdn-cache-control expires age accept-ranges allow \
    retry-after deprecation sunset idempotent-replayed www-authenticate refresh connection \
    keep-alive trailer transfer-encoding upgrade";

/// A client may well send these with each message, and an argument knows better.
const REPLACEABLE: &str = "accept-language idempotency-key";

struct Names {
    whole: foldhash::HashSet<&'static str>,
    starts: Vec<&'static str>,
}

impl Names {
    fn new(list: &'static str) -> Self {
        let (starts, whole): (Vec<_>, _) = list.split(' ').partition(|name| name.ends_with('-'));
        let whole = whole.into_iter().collect();
        Self { whole, starts }
    }

    fn has(&self, name: &str) -> bool {
        self.whole.contains(name) || self.starts.iter().any(|start| name.starts_with(start))
    }
}

macro_rules! is_among {
    ($list:expr, $name:expr) => {{
        static NAMES: std::sync::LazyLock<Names> = std::sync::LazyLock::new(|| Names::new($list));
        NAMES.has($name)
    }};
}

/// Some servers take `x_real_ip` for `x-real-ip`.
pub(super) fn is_reserved(name: &HeaderName) -> bool {
    is_among!(RESERVED, &name.as_str().replace('_', "-"))
}

/// Whether an argument may stand in the place of the message's own header.
pub(super) fn is_replaceable(name: &HeaderName) -> bool {
    is_among!(REPLACEABLE, name.as_str()) || is_among!(OF_THE_MESSAGE, name.as_str())
}

/// Leaves what tells of the sender.
pub(super) fn keep_senders(headers: &mut HeaderMap) {
    remove(headers, |name| is_among!(OF_THE_MESSAGE, name));
}

/// Leaves what is meant for the client, whatever it has asked for.
pub(super) fn keep_clients(headers: &mut HeaderMap) {
    remove(headers, |name| is_among!(OF_THE_RESPONSE, name));
}

fn remove(headers: &mut HeaderMap, is_meant: impl Fn(&str) -> bool) {
    let meant = headers.keys().filter(|name| is_meant(name.as_str()));
    for name in Vec::from_iter(meant.cloned()) {
        headers.remove(name);
    }
}
