//! The serde shapes of the property test, and its judge.

use std::fmt::Debug;

use fs_router::prelude::*;
use garde::Validate;

use crate::types::*;

type Lists = Either<Pair, Vec<Vec<Small>>>;

/// Each field has a short name and may be left out, so that a small input reaches it.
#[derive(Debug, Deserialize, JsonSchema, Validate)]
pub struct Shapes {
    #[garde(dive)]
    a: Option<Tree>,
    #[garde(dive)]
    b: Option<Flat<Option<Two<Aliased, Priced>>>>,
    #[garde(dive)]
    c: Option<Vec<Within<Internal>>>,
    #[garde(dive)]
    d: Option<Map<Beside<Untagged>>>,
    #[garde(dive)]
    e: Option<Flat<External>>,
    #[garde(dive)]
    f: Option<Either<Adjacent, Either<Closed, Partly>>>,
    #[garde(dive)]
    g: Option<Either<Scalar, Lists>>,
    #[garde(dive)]
    h: Option<Two<Plain, Map<Word>>>,
}

/// Panics if the router has let through a value that breaks a rule on its type.
pub fn assert_obeys(value: &(impl Inner + Debug)) {
    if let Err(report) = value.validate() {
        // garde counts a text's bytes, and JSON Schema its characters.
        let text = format!("{value:?}");
        let is_of_bytes = |error: &garde::Error| {
            error.message().starts_with("length is greater")
                && (!text.is_ascii() || text.contains("\\u{"))
        };
        assert!(
            report.iter().all(|(_, error)| is_of_bytes(error)),
            "{text} breaks a rule: {report}"
        );
    }
}
