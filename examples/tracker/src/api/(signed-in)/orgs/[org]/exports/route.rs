use fs_router::prelude::*;
use fs_router::{WithHeaders, WithStatus};

use crate::api::group_signed_in::orgs::param_org::exports::param_id;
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
    mount: Mount,
    mut tx: Tx,
) -> Result<WithStatus<202, WithHeaders<StatusUrl, Json<StartedExport>>>, Error> {
    let export = Export {
        org: member.org.clone(),
    };
    let id = tracker.queue.enqueue(&mut tx, export).await?;
    let location = mount.link(param_id::url(member.org, id));
    let started = Json(StartedExport { id });
    Ok(WithStatus(WithHeaders(StatusUrl { location }, started)))
}
