//! Which folders of a newer tree stand above a route that it inherits.

use crate::{FolderName, Segment, precedence};

/// The groups in a path of folders, such as `(admin)` in `(admin)/users`.
pub fn groups(path: &str) -> Vec<String> {
    let is_group = |name: &&str| matches!(FolderName::parse(name), Ok(FolderName::Group(_)));
    path.split('/').filter(is_group).map(Into::into).collect()
}

/// Whether the middleware of a folder covers a route of another tree. Each is given by its URL and
/// its [`groups`]. A group without a name is its own tree's alone.
pub fn is_above(folder: (&[Segment], &[String]), route: (&[Segment], &[String])) -> bool {
    let is_shared = |group: &String| !group.is_empty() && route.1.contains(group);
    let start = route.0.get(..folder.0.len());
    start.is_some_and(|start| precedence(start) == precedence(folder.0))
        && folder.1.iter().all(is_shared)
}
