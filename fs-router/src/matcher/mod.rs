//! Which value a request's path leads to.

mod path;
mod segment;
mod trie;

pub use self::path::RequestPath;
pub(crate) use self::path::{decode, split};
pub use self::segment::{Segment, parse_path};
pub(crate) use self::segment::pattern;
pub use self::trie::Trie;
