//! A tree of URL segments.
//!
//! It is our own because matchit refuses `[id]` beside `[...]`, and its catch-all does not match an
//! empty rest.

use unicode_normalization::UnicodeNormalization;

use super::word::{Scan, scan};
use super::{RequestPath, Segment, decode};

/// Values by URL. At each segment a static name is tried first, then a parameter, then a wildcard.
#[derive(Debug)]
pub struct Trie<T> {
    value: Option<T>,
    /// In the order of their `hashes`.
    statics: Vec<(Name, Self)>,
    hashes: Vec<u64>,
    param: Option<Box<Self>>,
    wildcard: Option<T>,
}

#[derive(Debug)]
struct Name {
    text: Box<[u8]>,
    scan: Scan,
}

impl Name {
    /// Whether this is the first of `segments`, of which `scan` was made.
    #[inline]
    fn begins(&self, segments: &[u8], scan: Scan) -> bool {
        let whole_words = scan.length & !7;
        (self.scan.tail, self.scan.length) == (scan.tail, scan.length)
            && (whole_words == 0 || self.text[..whole_words] == segments[..whole_words])
    }
}

impl<T> Default for Trie<T> {
    fn default() -> Self {
        Self {
            value: None,
            statics: Vec::new(),
            hashes: Vec::new(),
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
            Segment::Static(name) => self.static_child(name.as_bytes()).slot(rest),
            Segment::Param(_) => self.param.get_or_insert_default().slot(rest),
            Segment::Wildcard(_) => &mut self.wildcard,
        }
    }

    fn static_child(&mut self, text: &[u8]) -> &mut Self {
        let scan = scan(text);
        let index = self.position(text, scan).unwrap_or_else(|index| {
            let text = text.into();
            self.hashes.insert(index, scan.hash);
            self.statics
                .insert(index, (Name { text, scan }, Self::default()));
            index
        });
        &mut self.statics[index].1
    }

    /// Where the first of `segments` is among the static children, or else where it belongs.
    #[inline(always)]
    fn position(&self, segments: &[u8], scan: Scan) -> Result<usize, usize> {
        let mut index = self.hashes.partition_point(|hash| *hash < scan.hash);
        while self.hashes.get(index) == Some(&scan.hash) {
            if self.statics[index].0.begins(segments, scan) {
                return Ok(index);
            }
            index += 1;
        }
        Err(index)
    }

    /// The value for `path`.
    #[inline]
    pub fn find(&self, path: RequestPath<'_>) -> Option<&T> {
        match (path.segments, path.is_encoded) {
            (None, _) => self.own(),
            (Some(segments), false) => self.descend::<false>(segments.as_bytes()),
            (Some(segments), true) => self.descend::<true>(segments.as_bytes()),
        }
    }

    #[inline]
    fn own(&self) -> Option<&T> {
        self.value.as_ref().or(self.wildcard.as_ref())
    }

    /// Visits no node twice, so backtracking costs no more than the tree is large.
    fn descend<const IS_ENCODED: bool>(&self, mut segments: &[u8]) -> Option<&T> {
        let mut node = self;
        loop {
            let scan = scan(segments);
            if scan.length == 0 {
                return None;
            }
            let named = match IS_ENCODED {
                true => node.encoded_child(&segments[..scan.length]),
                false => node.child(segments, scan),
            };
            let rest = segments.get(scan.length + 1..);
            // Only a fork needs a call to come back from.
            node = match (named, node.param.as_deref(), &node.wildcard) {
                (None, None, None) => return None,
                (Some(only), None, None) | (None, Some(only), None) => only,
                (named, param, wildcard) => {
                    let mut children = named.into_iter().chain(param);
                    let found = children.find_map(|child| match rest {
                        Some(rest) => child.descend::<IS_ENCODED>(rest),
                        None => child.own(),
                    });
                    let has_no_gap = || !segments.split(|byte| *byte == b'/').any(<[u8]>::is_empty);
                    return found.or_else(|| wildcard.as_ref().filter(|_| has_no_gap()));
                }
            };
            match rest {
                Some(rest) => segments = rest,
                None => return node.own(),
            }
        }
    }

    #[inline(always)]
    fn child(&self, segments: &[u8], scan: Scan) -> Option<&Self> {
        Some(&self.statics[self.position(segments, scan).ok()?].1)
    }

    fn encoded_child(&self, segment: &[u8]) -> Option<&Self> {
        let name: String = decode(str::from_utf8(segment).ok()?).nfc().collect();
        let scan = scan(name.as_bytes());
        // No folder's name holds a slash.
        self.child(name.as_bytes(), scan)
            .filter(|_| scan.length == name.len())
    }

    pub(crate) fn map<U>(self, convert: &mut impl FnMut(T) -> U) -> Trie<U> {
        let statics = self.statics.into_iter();
        Trie {
            statics: statics
                .map(|(name, child)| (name, child.map(convert)))
                .collect(),
            hashes: self.hashes,
            param: self.param.map(|child| Box::new(child.map(convert))),
            value: self.value.map(&mut *convert),
            wildcard: self.wildcard.map(convert),
        }
    }
}
