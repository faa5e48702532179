//! All that is read from the words of serde's errors.
//!
//! Four things that serde does show in nothing but a sentence. None is written down here: each is
//! learnt from the serde in this program, by making a type of our own fail in that way.
//!
//! An app can reword one of them, with `#[serde(expecting)]` on an untagged enum. That error then
//! counts as a type's own refusal, after which more variants have to pass their rules, never fewer.

use std::sync::LazyLock;

use serde::Deserialize;
use serde::de::value::{Error, MapDeserializer, U64Deserializer};

use crate::message;

/// A sentence, without the word that differs from type to type.
struct Sentence([String; 2]);

impl Sentence {
    fn around(word: &str, sample: &str) -> Self {
        let (before, after) = sample.rsplit_once(word).unwrap_or((sample, ""));
        Self([before.into(), after.into()])
    }

    fn word_in<'a>(&self, text: &'a str) -> Option<&'a str> {
        text.strip_prefix(&self.0[0])?.strip_suffix(&self.0[1])
    }
}

pub(super) struct Sentences {
    no_variant: Sentence,
    no_flattened_variant: Sentence,
    variant_count: Sentence,
    variant_name: String,
}

pub(super) static SERDE: LazyLock<Sentences> = LazyLock::new(Sentences::learn);

impl Sentences {
    fn learn() -> Self {
        #[derive(Deserialize)]
        enum Sample {
            A,
            B,
            C,
        }

        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Untagged {
            Nothing,
        }

        #[derive(Deserialize)]
        struct Host {
            #[serde(flatten)]
            _inner: Sample,
        }

        fn said<T>(outcome: Result<T, Error>) -> String {
            outcome.err().map(|own| own.to_string()).unwrap_or_default()
        }
        fn expected_of<K: for<'de> serde::de::IntoDeserializer<'de>>(key: K) -> String {
            let map = MapDeserializer::new([(key, ())].into_iter());
            let said = said(Sample::deserialize(
                serde::de::value::MapAccessDeserializer::new(map),
            ));
            expectation(&said).unwrap_or_default().into()
        }
        let empty = MapDeserializer::new(std::iter::empty::<((), ())>());
        Self {
            no_variant: Sentence::around(
                "Untagged",
                &said(Untagged::deserialize(U64Deserializer::new(0))),
            ),
            no_flattened_variant: Sentence::around("Sample", &said(Host::deserialize(empty))),
            variant_count: Sentence::around("3", &expected_of(u64::MAX)),
            variant_name: expected_of(()),
        }
    }

    /// Whether an untagged enum has tried all of its variants.
    pub(super) fn is_no_variant(&self, text: &str) -> bool {
        self.no_variant.word_in(text).is_some()
    }

    pub(super) fn is_no_flattened_variant(&self, text: &str) -> bool {
        self.no_flattened_variant.word_in(text).is_some()
    }

    /// How many variants an enum has, from what it expected of a variant's number.
    pub(super) fn variant_count(&self, expected: &str) -> Option<usize> {
        self.variant_count.word_in(expected)?.parse().ok()
    }

    pub(super) fn is_variant_name(&self, expected: &str) -> bool {
        self.variant_name == expected
    }
}

/// What comes after the value, in an error that quotes one.
fn expectation(text: &str) -> Option<&str> {
    let (start, what) = text.rsplit_once(", expected ")?;
    let kinds = ["invalid type", "invalid value", "unknown variant"];
    kinds
        .iter()
        .any(|kind| start.starts_with(kind))
        .then_some(what)
}

/// A type's own message, without any value that serde has quoted in it.
pub(super) fn for_client(text: &str) -> String {
    expectation(text).map_or_else(|| message::cut(text).to_owned(), message::expected)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn serde_still_says_each_in_a_sentence_of_its_own() {
        assert!(SERDE.is_no_variant("data did not match any variant of untagged enum Key"));
        assert!(SERDE.is_no_flattened_variant("no variant of enum Key found in flattened data"));
        assert_eq!(SERDE.variant_count("variant index 0 <= i < 12"), Some(12));
        assert!(SERDE.is_variant_name("variant identifier"));
        assert!(!SERDE.is_no_variant("no tea") && !SERDE.is_no_flattened_variant("no tea"));
    }
}
