//! RealWorld wraps each body in an object with one key. These are the ones that routes share.

use fs_router::prelude::*;

use crate::store::articles::Article;
use crate::store::profiles::Profile;

#[derive(Serialize, JsonSchema)]
pub struct OneArticle {
    pub article: Article,
}

#[derive(Serialize, JsonSchema)]
pub struct OneProfile {
    pub profile: Profile,
}
