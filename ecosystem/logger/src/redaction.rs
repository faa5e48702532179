//! Keeping secrets out of the log.

use onion::http::{HeaderMap, HeaderName, HeaderValue};

const HIDDEN: &str = "[redacted]";

/// A name is secret if one of its words ends in one of these, or in its plural.
const ENDINGS: [&str; 18] = [
    "auth",
    "authorization",
    "code",
    "cookie",
    "credential",
    "jwt",
    "key",
    "otp",
    "pass",
    "passphrase",
    "passwd",
    "password",
    "secret",
    "session",
    "sessionid",
    "sig",
    "signature",
    "token",
];

/// The names that the app adds to the built-in ones, in lower case.
#[derive(Clone, Debug, Default)]
pub(crate) struct Redaction(Vec<String>);

impl Redaction {
    pub(crate) fn add(&mut self, names: impl IntoIterator<Item: AsRef<str>>) {
        self.0
            .extend(names.into_iter().map(|name| name.as_ref().to_lowercase()));
    }

    /// `query` as it was sent, but for the values of secret parameters.
    pub(crate) fn query(&self, query: &str) -> String {
        let pairs = query.split('&').map(|pair| {
            let name = pair.split_once('=').map(|(name, _)| name);
            let decoded = name.and_then(|name| form_urlencoded::parse(name.as_bytes()).next());
            match name.zip(decoded) {
                Some((name, (decoded, _))) if self.is_secret(&decoded) => {
                    format!("{name}={HIDDEN}")
                }
                _ => pair.to_owned(),
            }
        });
        pairs.collect::<Vec<_>>().join("&")
    }

    /// The `wanted` headers as one text, if the request has any of them.
    pub(crate) fn headers(&self, request: &HeaderMap, wanted: &[HeaderName]) -> Option<String> {
        let lines = wanted.iter().flat_map(|name| {
            let values = request.get_all(name).iter();
            values.map(move |value| format!("{name}: {}", self.header(name, value)))
        });
        lines.reduce(|all, line| all + "; " + &line)
    }

    fn header(&self, name: &HeaderName, value: &HeaderValue) -> String {
        if value.is_sensitive() || self.is_secret(name.as_str()) {
            return HIDDEN.into();
        }
        // A URL, as in `Referer`, has a query of its own.
        let text = String::from_utf8_lossy(value.as_bytes());
        match text.split_once('?') {
            Some((start, query)) => format!("{start}?{}", self.query(query)),
            None => text.into_owned(),
        }
    }

    fn is_secret(&self, name: &str) -> bool {
        let name = name.to_lowercase();
        let has_ending = |word: &str| ENDINGS.iter().any(|ending| word.ends_with(ending));
        let mut words = name.split(|letter: char| !letter.is_ascii_alphabetic());
        self.0.contains(&name)
            || words.any(|word| has_ending(word) || word.strip_suffix('s').is_some_and(has_ending))
    }
}
