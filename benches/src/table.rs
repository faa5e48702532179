//! Tables of routes, in folder syntax.

use std::collections::BTreeSet;

use fs_router::http::Method;

use crate::cases::{Probe, send};

const WORDS: [&str; 24] = [
    "accounts", "alerts", "articles", "assets", "branches", "comments", "devices", "events",
    "files", "groups", "hooks", "invoices", "keys", "labels", "members", "messages", "orders",
    "payments", "projects", "releases", "reviews", "settings", "teams", "users",
];

/// Methods with their paths.
#[derive(Debug)]
pub struct Table {
    /// In no particular order.
    pub operations: Vec<(Method, String)>,
}

impl Table {
    /// The tables to measure, by name. `ROUTES_TSV` names a further one, with a method, a tab and
    /// a path on each line.
    pub fn all() -> Vec<(&'static str, Self)> {
        let mut tables = vec![("239", Self::generate(239)), ("2390", Self::generate(2390))];
        if let Some(path) = std::env::var_os("ROUTES_TSV") {
            let text = std::fs::read_to_string(path)
                .expect("ROUTES_TSV should be a text file's absolute path");
            let operation = |line: &str| {
                let (method, path) = line.split_once('\t')?;
                Some((method.parse().ok()?, path.to_owned()))
            };
            let operations = text.lines().map(operation).collect::<Option<_>>();
            let operations = operations.expect("each line should be a method, a tab and a path");
            tables.push(("file", Self { operations }));
        }
        tables
    }

    /// A REST-like table: collections and their members, up to three deep. Always the same.
    pub fn generate(count: usize) -> Self {
        let mut random = fastrand::Rng::with_seed(7);
        let mut lines = BTreeSet::new();
        while lines.len() < count {
            // A larger API has more top-level names, as well as more below each.
            let root = random.usize(..count / 16 + 1);
            let mut path = format!(
                "/{}{}",
                WORDS[root % WORDS.len()],
                "s".repeat(root / WORDS.len())
            );
            let depth = random.usize(..3);
            for level in 0..depth {
                path += &format!("/[id{level}]/{}", WORDS[random.usize(..WORDS.len())]);
            }
            if random.bool() {
                path += &format!("/[id{depth}]");
            }
            lines.insert((path, random.usize(..4)));
        }
        let methods = [Method::GET, Method::POST, Method::PUT, Method::DELETE];
        let operations = lines
            .into_iter()
            .map(|(path, method)| (methods[method].clone(), path));
        Self {
            operations: operations.collect(),
        }
    }

    /// A request for each operation, in a shuffled order.
    pub fn hits(&self) -> Vec<(Method, String)> {
        fn filled(segment: &str) -> &str {
            if segment.starts_with('[') {
                "48213"
            } else {
                segment
            }
        }
        let hit = |(method, path): &(Method, String)| {
            (
                method.clone(),
                path.split('/').map(filled).collect::<Vec<_>>().join("/"),
            )
        };
        let mut hits: Vec<_> = self.operations.iter().map(hit).collect();
        fastrand::Rng::with_seed(7).shuffle(&mut hits);
        hits
    }

    /// Requests that follow a route to its end and then leave the table.
    pub fn misses(&self) -> Vec<(Method, String)> {
        let router = crate::ours::of_table(self);
        let mut misses = self.hits();
        misses
            .iter_mut()
            .for_each(|(_, path)| *path += "/none/such");
        // Below a wildcard there is no way to miss.
        misses.retain(|(method, path)| {
            send(
                &mut router.clone(),
                Probe::new(method.clone(), path).request(),
            )
            .0 == 404
        });
        misses
    }
}

/// A path as axum and matchit spell it.
pub fn in_braces(path: &str) -> String {
    path.replace("[...]", "{*rest}")
        .replace("[...", "{*")
        .replace('[', "{")
        .replace(']', "}")
}
