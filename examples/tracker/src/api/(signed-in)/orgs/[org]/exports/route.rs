use fs_router::http::Uri;
use fs_router::prelude::*;
use fs_router::{WithHeaders, WithStatus};

use crate::jobs::export::Export;
use crate::{Member, Tracker, Tx};

#[derive(Serialize, JsonSchema)]
pub struct StatusUrl {
    /// Where the export's state is, and then its issues
    location: String,
}

#[derive(Serialize, JsonSchema)]
pub struct StartedExport {
    id: i64,
}

/// Start an export of all issues
pub async fn post(
    State(tracker): State<Tracker>,
    Provided(member): Provided<Member>,
    uri: Uri,
    mut tx: Tx,
) -> Result<WithStatus<202, WithHeaders<StatusUrl, Json<StartedExport>>>, Error> {
    let export = Export { org: member.org };
    let id = tracker.queue.enqueue(&mut tx, export).await?;
    let location = format!("{}/{id}", uri.path().trim_end_matches('/'));
    let started = Json(StartedExport { id });
    Ok(WithStatus(WithHeaders(StatusUrl { location }, started)))
}
