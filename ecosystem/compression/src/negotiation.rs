//! Choosing an encoding from `Accept-Encoding`.

use onion::http::HeaderMap;
use onion::http::header::ACCEPT_ENCODING;

use crate::Encoding;

/// The best of `offered`, unless the client accepts none or would rather have the plain body.
pub(crate) fn choose(request: &HeaderMap, offered: &[Encoding]) -> Option<Encoding> {
    let mut named = [None; Encoding::ALL.len()];
    let (mut any, mut identity) = (None, None);
    let lines = request.get_all(ACCEPT_ENCODING).iter();
    for entry in lines
        .filter_map(|line| line.to_str().ok())
        .flat_map(|line| line.split(','))
    {
        let (token, quality) = parse(entry);
        let is = |name: &str| token.eq_ignore_ascii_case(name);
        if let Some(encoding) = Encoding::ALL
            .into_iter()
            .find(|encoding| is(encoding.token()))
        {
            named[encoding as usize] = Some(quality);
        } else if is("*") {
            any = Some(quality);
        } else if is("identity") {
            identity = Some(quality);
        }
    }

    let mut best = (None, 0.0);
    for &encoding in offered {
        let quality = named[encoding as usize].or(any).unwrap_or(0.0);
        if quality > best.1 {
            best = (Some(encoding), quality);
        }
    }
    best.0.filter(|_| best.1 >= identity.or(any).unwrap_or(0.0))
}

/// A weight that cannot be read counts as zero, since the plain body is always safe to send.
fn parse(entry: &str) -> (&str, f32) {
    let Some((token, weight)) = entry.split_once(';') else {
        return (entry.trim_ascii(), 1.0);
    };
    let quality = weight
        .split_once('=')
        .filter(|(name, _)| name.trim_ascii().eq_ignore_ascii_case("q"))
        .and_then(|(_, number)| number.trim_ascii().parse().ok())
        .filter(|quality| (0.0..=1.0).contains(quality));
    (token.trim_ascii(), quality.unwrap_or(0.0))
}
