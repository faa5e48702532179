//! The start-up checks. Each is one file that reads the [`Plan`], and has a line in [`ALL`].

mod conflicts;
mod extractors;
mod guards;
mod lost_checks;
mod needs;
mod options;
mod order;
mod report;
mod required;
mod schemas;
#[cfg(feature = "mcp")]
mod tools;
mod url;

pub(super) use self::report::Report;
use super::Plan;

const ALL: &[fn(&Plan, &mut Report)] = &[
    conflicts::check,
    extractors::check,
    options::check,
    needs::check,
    guards::check,
    url::check,
    required::check,
    order::check,
    lost_checks::check,
    schemas::check,
    #[cfg(feature = "mcp")]
    tools::check,
];

pub(super) fn run(plan: &Plan, report: &mut Report) {
    ALL.iter().for_each(|check| check(plan, report));
}
