//! A tree of URL segments.
//!
//! It is our own because matchit refuses `[id]` beside `[...]`, and its catch-all does not match an
//! empty rest.

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::{RequestPath, Segment, decode, split};

/// Values by URL. At each segment a static name is tried first, then a parameter, then a wildcard.
#[derive(Debug)]
pub struct Trie<T> {
    value: Option<T>,
    statics: HashMap<Box<str>, Self>,
    param: Option<Box<Self>>,
    wildcard: Option<T>,
}

impl<T> Default for Trie<T> {
    fn default() -> Self {
        Self {
            value: None,
            statics: HashMap::default(),
            param: None,
            wildcard: None,
        }
    }
}

impl<T> Trie<T> {
    /// The place of a URL's value. The names of parameters play no part.
    pub fn slot(&mut self, segments: &[Segment]) -> &mut Option<T> {
        let Some((first, rest)) = segments.split_first() else {
            return &mut self.value;
        };
        match first {
            Segment::Static(name) => self.statics.entry(name[..].into()).or_default().slot(rest),
            Segment::Param(_) => self.param.get_or_insert_default().slot(rest),
            Segment::Wildcard(_) => &mut self.wildcard,
        }
    }

    /// The value for `path`.
    #[inline]
    pub fn find(&self, path: RequestPath<'_>) -> Option<&T> {
        self.descend(path.segments, path.is_encoded)
    }

    /// Visits no node twice, so backtracking costs no more than the tree is large.
    fn descend(&self, segments: Option<&str>, is_encoded: bool) -> Option<&T> {
        let Some(segments) = segments else {
            return self.value.as_ref().or(self.wildcard.as_ref());
        };
        let (first, rest) = split(segments);
        if first.is_empty() {
            return None;
        }
        let named = if is_encoded {
            self.encoded_child(first)
        } else {
            self.statics.get(first)
        };
        named
            .and_then(|child| child.descend(rest, is_encoded))
            .or_else(|| self.param.as_ref()?.descend(rest, is_encoded))
            .or_else(|| {
                let value = self.wildcard.as_ref()?;
                (!segments.split('/').any(str::is_empty)).then_some(value)
            })
    }

    #[cold]
    fn encoded_child(&self, segment: &str) -> Option<&Self> {
        self.statics
            .get(&*decode(segment).nfc().collect::<String>())
    }

    pub(crate) fn map<U>(self, convert: &mut impl FnMut(T) -> U) -> Trie<U> {
        let statics = self.statics.into_iter();
        Trie {
            statics: statics
                .map(|(name, child)| (name, child.map(convert)))
                .collect(),
            param: self.param.map(|child| Box::new(child.map(convert))),
            value: self.value.map(&mut *convert),
            wildcard: self.wildcard.map(convert),
        }
    }
}
