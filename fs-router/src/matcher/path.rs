//! A request's path, checked and ready to match.

use std::borrow::Cow;

use onion::Refusal;
use percent_encoding::percent_decode_str;

use super::word;

/// A path whose escapes are sound and that holds no `.` or `..` segment.
#[derive(Clone, Copy, Debug)]
pub struct RequestPath<'a> {
    /// The segments with the slashes between them. The root has none.
    pub(super) segments: Option<&'a str>,
    /// Whether a segment has to be decoded before it is compared.
    pub(super) is_encoded: bool,
}

impl<'a> RequestPath<'a> {
    /// Checks `path`. Unless `strict`, one trailing slash is dropped.
    #[inline]
    pub fn new(path: &'a str, strict: bool) -> Result<Self, Refusal> {
        let is_plain = word::is_plain(path);
        if !is_plain {
            check(path)?;
        }
        let segments = match path.strip_prefix('/') {
            Some("") => None,
            Some(rest) if strict => Some(rest),
            Some(rest) => Some(rest.strip_suffix('/').unwrap_or(rest)),
            // `OPTIONS *` and `CONNECT host`: an empty segment, which matches nothing.
            None => Some(""),
        };
        Ok(Self {
            segments,
            is_encoded: !is_plain && (!path.is_ascii() || path.contains('%')),
        })
    }
}

#[cold]
fn check(path: &str) -> Result<(), Refusal> {
    path.split('/').try_for_each(check_segment)
}

fn check_segment(segment: &str) -> Result<(), Refusal> {
    let refuse = |message| Err(Refusal::bad_request(message).with_code("malformed_path"));
    let is_escape = |after: &str| {
        let digits = after.as_bytes().get(..2);
        digits.is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit))
    };
    if !segment.split('%').skip(1).all(is_escape) {
        return refuse(
            "A % in the path is not followed by two hexadecimal digits: write it as %25",
        );
    }
    match percent_decode_str(segment).decode_utf8().as_deref() {
        Err(_) => refuse("The path is not UTF-8 once its % escapes are decoded"),
        Ok("." | "..") => refuse("The path holds a . or .. segment"),
        Ok(_) => Ok(()),
    }
}

/// The first segment, and the others if there are any.
#[inline]
pub(crate) fn split(segments: &str) -> (&str, Option<&str>) {
    let (first, rest) = segments.split_at(word::scan(segments.as_bytes()).length);
    (first, rest.strip_prefix('/'))
}

/// Decodes a segment of a checked path.
#[inline]
pub(crate) fn decode(segment: &str) -> Cow<'_, str> {
    if segment.bytes().any(|byte| byte == b'%') {
        percent_decode_str(segment).decode_utf8_lossy()
    } else {
        Cow::Borrowed(segment)
    }
}
