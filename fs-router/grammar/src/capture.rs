//! The text that a path gives a route's parameters.
//!
//! Matching keeps no record, so that a route without parameters pays for none. The text is found
//! again here, from the one route that won.

use crate::canonical::{canonical, sent_length};
use crate::mixed::Mixed;
use crate::segment::Segment;
use crate::word::scan;

/// One parameter with its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capture<'a> {
    /// `None` for `[...]`.
    pub name: Option<&'a str>,
    /// Whether it takes whole segments, with the slashes between them.
    pub is_wildcard: bool,
    /// As the client sent it, still encoded.
    pub text: &'a str,
}

/// What each parameter of `url` takes of a `path` that matches it, from left to right.
#[inline]
pub fn captures<'a>(
    url: &'a [Segment],
    path: &'a str,
) -> impl Iterator<Item = Capture<'a>> + Clone {
    let rest = path.strip_prefix('/').unwrap_or(path);
    Captures {
        url,
        rest: rest.strip_suffix('/').unwrap_or(rest),
        field: 0,
    }
}

#[derive(Clone)]
struct Captures<'a> {
    url: &'a [Segment],
    rest: &'a str,
    /// The next parameter of a [`Mixed`] segment that `url` begins with.
    field: usize,
}

impl<'a> Iterator for Captures<'a> {
    type Item = Capture<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Capture<'a>> {
        loop {
            let (segment, below) = self.url.split_first()?;
            let (name, text) = match segment {
                Segment::Static(_) => {
                    self.take(self.first_length(), below);
                    continue;
                }
                Segment::Mixed(mixed) => self.take_field(mixed, below)?,
                Segment::Param(name) => (Some(&**name), self.take(self.first_length(), below)),
                Segment::Wildcard(name) if below.is_empty() => {
                    (name.as_deref(), self.take(self.rest.len(), below))
                }
                Segment::Wildcard(name) => (
                    name.as_deref(),
                    self.take(room_above(below, self.rest)?.len(), below),
                ),
            };
            let is_wildcard = segment.is_wildcard();
            return Some(Capture {
                name,
                is_wildcard,
                text,
            });
        }
    }
}

impl<'a> Captures<'a> {
    #[inline]
    fn first_length(&self) -> usize {
        scan(self.rest.as_bytes()).length
    }

    /// Moves on by one segment of the URL, which took `length` bytes of the path.
    #[inline]
    fn take(&mut self, length: usize, below: &'a [Segment]) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        (self.url, self.rest) = (below, rest.strip_prefix('/').unwrap_or(rest));
        taken
    }

    fn take_field(
        &mut self,
        mixed: &'a Mixed,
        below: &'a [Segment],
    ) -> Option<(Option<&'a str>, &'a str)> {
        let (index, sent) = (self.field, &self.rest[..self.first_length()]);
        self.field += 1;
        if self.field == mixed.fields.len() {
            self.field = 0;
            self.take(sent.len(), below);
        }
        let segment = canonical(sent);
        let mut value = mixed.value(&segment, index)?;
        if segment != sent {
            value = sent_length(sent, &segment[..value.start])
                ..sent_length(sent, &segment[..value.end]);
        }
        Some((Some(&mixed.fields.get(index)?.name), sent.get(value)?))
    }
}

/// The most that a wildcard can take of `path` and leave a match for the segments `below` it.
///
/// Each run of segments between wildcards goes as far right as it can, the last run first.
fn room_above<'a>(below: &[Segment], path: &'a str) -> Option<&'a str> {
    let below = match below {
        // A last wildcard needs no segment.
        [others @ .., Segment::Wildcard(_)] => others,
        _ => below,
    };
    let mut runs = below.rsplit(Segment::is_wildcard);
    let room = before_last(runs.next()?, path)?;
    runs.try_fold(room, |room, run| before_last(run, room.rsplit_once('/')?.0))
}

/// What comes before the last place in `path` where `run` matches.
fn before_last<'a>(run: &[Segment], path: &'a str) -> Option<&'a str> {
    let (slash, _) = path.rmatch_indices('/').find(|(slash, _)| {
        let mut sent = path[slash + 1..].split('/');
        let mut run = run.iter();
        run.all(|segment| sent.next().is_some_and(|sent| matches(segment, sent)))
    })?;
    Some(&path[..slash])
}

fn matches(segment: &Segment, sent: &str) -> bool {
    match segment {
        Segment::Static(name) => canonical(sent) == **name,
        Segment::Mixed(mixed) => mixed.matches(&canonical(sent)),
        Segment::Param(_) | Segment::Wildcard(_) => true,
    }
}
