//! Adding to `Vary` without losing what is there.

use http::header::VARY;
use http::{HeaderMap, HeaderName, HeaderValue};

/// Says that the response depends on the request header `name`, unless `Vary` covers it already.
///
/// The result is one header line, because some caches read only the first.
pub fn append_vary(headers: &mut HeaderMap, name: HeaderName) {
    let mut line = Vec::new();
    for value in headers.get_all(VARY) {
        for listed in value.as_bytes().split(|&byte| byte == b',') {
            match listed.trim_ascii() {
                b"" => {}
                b"*" => return,
                listed if listed.eq_ignore_ascii_case(name.as_ref()) => return,
                listed => line.extend(listed.iter().chain(b", ")),
            }
        }
    }
    if line.is_empty() {
        headers.insert(VARY, name.into());
        return;
    }
    line.extend_from_slice(name.as_ref());
    if let Ok(value) = HeaderValue::from_bytes(&line) {
        headers.insert(VARY, value);
    }
}
