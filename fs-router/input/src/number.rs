//! Numbers as their digits, so that nothing is rounded before it is compared.

use std::borrow::Cow;
use std::cmp::Ordering;

/// A number as serde takes it.
#[derive(Clone, Copy)]
pub(super) enum Number {
    Unsigned(u64),
    Negative(i64),
    Float(f64),
}

impl Number {
    /// From here on a float is too coarse to stand for a whole number.
    pub(super) const COARSE: f64 = 9e15;

    /// Reads JSON's spelling. `None` is a number too large for a float.
    #[inline]
    pub(super) fn parse(json: &str) -> Option<Self> {
        if let Ok(unsigned) = json.parse() {
            Some(Self::Unsigned(unsigned))
        } else if let Ok(negative @ ..0) = json.parse() {
            Some(Self::Negative(negative))
        } else {
            let float = json.parse().ok().filter(|float: &f64| float.is_finite());
            float.map(Self::Float)
        }
    }
}

/// JSON's spelling of a number as people write it: ` 5`, `+5`, `007`, `.5`.
pub(super) fn spelt_as_json(text: &str) -> Option<Cow<'_, str>> {
    let text = text.trim_ascii();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (whole, rest) = unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
    let has_bare_point = rest
        .strip_prefix('.')
        .is_some_and(|after| !after.starts_with(|digit: char| digit.is_ascii_digit()));
    if has_bare_point || !text.parse().is_ok_and(f64::is_finite) {
        return None;
    }
    let digits = match whole.trim_start_matches('0') {
        "" => "0",
        digits => digits,
    };
    let is_negative = text.starts_with('-') && !(digits == "0" && rest.is_empty());
    let sign = if is_negative { "-" } else { "" };
    Some(
        match digits == whole && sign.len() + unsigned.len() == text.len() {
            true => text.into(),
            false => format!("{sign}{digits}{rest}").into(),
        },
    )
}

/// `0.digits × 10^exponent`, with no zero at either end of the digits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Decimal {
    sign: Ordering,
    exponent: i64,
    digits: String,
}

impl Decimal {
    /// Reads JSON's spelling.
    pub(super) fn parse(json: &str) -> Self {
        let (mantissa, power) = json.split_once(['e', 'E']).unwrap_or((json, "0"));
        let beyond = if power.starts_with('-') {
            i32::MIN
        } else {
            i32::MAX
        };
        let unsigned = mantissa.trim_start_matches('-');
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let all = [whole, fraction].concat();
        let significant = all.trim_start_matches('0');
        let (sign, exponent) = match significant.len() as i64 {
            0 => (Ordering::Equal, 0),
            length => (
                if mantissa.starts_with('-') {
                    Ordering::Less
                } else {
                    Ordering::Greater
                },
                length - fraction.len() as i64 + i64::from(power.parse().unwrap_or(beyond)),
            ),
        };
        let digits = significant.trim_end_matches('0').to_owned();
        Self {
            sign,
            exponent,
            digits,
        }
    }

    pub(super) fn is_whole(&self) -> bool {
        self.exponent >= self.digits.len() as i64
    }

    /// The spelling with no point or exponent, of a whole number that an integer type might hold.
    pub(super) fn as_integer(&self) -> Option<String> {
        const DIGITS_OF_U128: usize = 39;
        let width = usize::try_from(self.exponent).ok()?.max(1);
        let sign = if self.sign.is_lt() { "-" } else { "" };
        (self.is_whole() && width <= DIGITS_OF_U128)
            .then(|| format!("{sign}{:0<width$}", self.digits))
    }

    pub(super) fn compare(&self, other: &Self) -> Ordering {
        let size = (self.exponent, &self.digits).cmp(&(other.exponent, &other.digits));
        let size = if self.sign.is_lt() {
            size.reverse()
        } else {
            size
        };
        self.sign.cmp(&other.sign).then(size)
    }
}

/// Whether JSON's spelling has no point and no exponent.
pub(super) fn is_plain_integer(json: &str) -> bool {
    !json.bytes().any(|byte| matches!(byte, b'.' | b'e' | b'E'))
}
