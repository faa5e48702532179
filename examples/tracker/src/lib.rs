//! An issue tracker for many organisations, none of which can reach another's data.

mod database;
mod jobs;
mod model;
mod state;
mod webhook;

mod api {
    fs_router::include_routes!("src/api", state = crate::Tracker);
}

use fs_router::prelude::*;
use fs_router::{Builder, problem_details};

pub use crate::api::group_signed_in::middleware::middleware as signed_in;
pub use crate::api::group_signed_in::orgs::param_org::middleware::middleware as members_only;
pub use crate::database::{Db, set_tenant};
pub use crate::jobs::export::CleanUp;
pub use crate::jobs::workers;
pub use crate::model::{Member, Project, Role, User};
pub use crate::state::Tracker;
pub use crate::webhook::WebhookReceiver;

/// The request's transaction.
pub type Tx = onion_transaction::Tx<Db>;

/// The API under `/api`, with its document, its docs page and its tools for agents.
pub fn builder(tracker: Tracker) -> Builder {
    FsRouter::builder(api::manifest(tracker))
        .strict_checks()
        .require::<Member>("/api/orgs/{org}")
        .stable_names()
        .refusals(problem_details)
        .mcp("/mcp")
        .title("Tracker")
}
