//! A route as people type it, as folders.

use fs_router_codegen::__private::{Segment, is_hidden};

use crate::error::{Error, Result};
use crate::project::Mount;

/// Also takes a whole URL with the tree's prefix, and a path with the tree's folder.
pub fn parse(typed: &str, mount: &Mount) -> Result<Vec<Segment>> {
    let mut names = split(typed);
    names.pop_if(|last| matches!(*last, "route.rs" | "middleware.rs"));
    let below_folder = names.strip_prefix(split(&mount.folder).as_slice());
    let segments = below_folder
        .unwrap_or(&names)
        .iter()
        .map(|name| segment(name));
    let segments = segments.collect::<Result<Vec<_>>>()?;
    Ok(
        match segments.strip_prefix(mount.prefix_segments().as_slice()) {
            Some(below) if typed.starts_with('/') => below.to_vec(),
            _ => segments,
        },
    )
}

fn split(path: &str) -> Vec<&str> {
    let parts = path.split(['/', '\\']);
    parts.filter(|part| !matches!(*part, "" | ".")).collect()
}

fn segment(part: &str) -> Result<Segment> {
    let in_braces = part
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'));
    let param = in_braces.or(part.strip_prefix(':'));
    let name = match (param.unwrap_or(part).strip_prefix('*'), param) {
        (Some(rest), _) => format!("[...{rest}]"),
        (None, Some(param)) => format!("[{param}]"),
        (None, None) => part.to_owned(),
    };
    let refuse = |fix: &str| Error::new(format!("{part:?} cannot be a route's folder")).fix(fix);
    if name.starts_with('_') || is_hidden(&name) {
        return Err(refuse(
            "choose a name that is routed: hidden, backup and _private folders are not",
        ));
    }
    if name.contains(|c: char| c.is_control() || r#"?#%*:"<>|"#.contains(c)) {
        return Err(refuse(
            r#"give the path alone, unescaped and without ? # % * : " < > |"#,
        ));
    }
    Segment::parse(&name).map_err(|fix| refuse(&fix))
}
