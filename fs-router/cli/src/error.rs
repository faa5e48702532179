//! Why a command failed, and what to do about it.

use std::fmt::Display;

pub type Result<T = (), E = Error> = std::result::Result<T, E>;

#[derive(Debug)]
pub struct Error {
    pub problem: String,
    pub fixes: Vec<String>,
}

impl Error {
    pub fn new(problem: impl Into<String>) -> Self {
        Self {
            problem: problem.into(),
            fixes: Vec::new(),
        }
    }

    pub fn fix(mut self, fix: impl Into<String>) -> Self {
        self.fixes.push(fix.into());
        self
    }
}

/// Turns another library's error into ours: "cannot {action}: {cause}".
pub trait Context<T> {
    fn cannot(self, action: impl Display) -> Result<T>;
}

impl<T, E: Display> Context<T> for Result<T, E> {
    fn cannot(self, action: impl Display) -> Result<T> {
        self.map_err(|cause| Error::new(format!("cannot {action}: {cause}")))
    }
}

/// The candidate that `typed` was probably meant to be: a slip away from it, or a part of it.
pub fn closest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let likeness = |candidate: &str| {
        let is_part = typed.len() >= 3 && candidate.contains(typed);
        strsim::normalized_damerau_levenshtein(typed, candidate) + if is_part { 0.6 } else { 0.0 }
    };
    candidates
        .into_iter()
        .map(|candidate| (likeness(candidate), candidate))
        .filter(|&(likeness, _)| likeness >= 0.5)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}
