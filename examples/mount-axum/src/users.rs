//! The state, and the types that old and moved routes share.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Clone, Serialize, Deserialize, garde::Validate, JsonSchema, ToSchema)]
// The two derives word a schema differently, so until the move ends each needs its own name.
#[schema(as = OldUser)]
#[serde(rename_all = "camelCase")]
pub struct User {
    #[garde(alphanumeric, length(min = 1))]
    pub nick_name: String,
}

#[derive(Clone, Default)]
pub struct Users(Arc<Mutex<BTreeMap<u32, User>>>);

impl Users {
    pub fn by_id(&self) -> MutexGuard<'_, BTreeMap<u32, User>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
