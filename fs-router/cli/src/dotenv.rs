//! The variables in an app's `.env` files.

use std::collections::BTreeMap;
use std::env;
use std::path::Path;

use crate::error::{Error, Result};
use crate::file;

pub type Variables = BTreeMap<String, String>;

/// What `files` add to the environment. A later file wins, and the environment wins over all.
pub fn load(files: &[impl AsRef<Path>]) -> Result<Variables> {
    let mut variables = Variables::new();
    for path in files.iter().map(AsRef::as_ref) {
        if !path.is_file() {
            continue;
        }
        let parsed = parse(&file::read(path)?).map_err(|line| {
            // The line itself may hold a secret.
            Error::new(format!(
                "{}:{line}: this is no NAME=value",
                file::shown(path)
            ))
            .fix("close every quote, and put quotes around a value that has spaces")
        })?;
        variables.extend(parsed);
    }
    variables.retain(|name, _| env::var_os(name).is_none());
    Ok(variables)
}

/// The variables in `text`, or the number of the first bad line.
fn parse(text: &str) -> Result<Variables, usize> {
    // dotenvy refuses a last line that ends in a space and no line break.
    let text = format!("{text}\n");
    let parsed: Result<_, _> = dotenvy::from_read_iter(text.as_bytes()).collect();
    parsed.map_err(|error| {
        let dotenvy::Error::LineParse(bad, _) = error else {
            return 1;
        };
        let bad = bad.lines().next().unwrap_or_default();
        let code = |line: &&str| !line.trim_start().starts_with('#');
        let found = (text.lines().zip(1..)).find(|(line, _)| code(line) && line.contains(bad));
        found.map_or(1, |(_, number)| number)
    })
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn files_as_editors_save_them_are_read() {
        for text in [
            "A=b",
            "A=b ",
            "A=b\r\n",
            "export A=\"b\" # why\r\n",
            "# A=c\n\nA='b'",
            "A=c\nA=b",
        ] {
            assert_eq!(parse(text).unwrap()["A"], "b", "{text:?}");
        }
    }

    #[test]
    fn a_bad_line_is_found_by_number() {
        for text in ["A=1\nB=two words\n", "A=1\nB=\"open\nC=3\n", "# oops\noops"] {
            assert_eq!(parse(text), Err(2), "{text:?}");
        }
    }
}
