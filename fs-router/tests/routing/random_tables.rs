//! The router against a matcher that tries every route, on seeded random tables.

use fs_router::Manifest;

use crate::{ask, builder, echo, gist, only};

const NAMES: [&str; 4] = ["a", "b", "ab", "\u{fc}"];

/// Segments as a client sends them, and decoded.
const SENT: [(&str, &str); 10] = [
    ("a", "a"),
    ("a", "a"),
    ("b", "b"),
    ("b", "b"),
    ("ab", "ab"),
    ("%61", "a"),
    ("%c3%BC", "\u{fc}"),
    ("a%2Fb", "a/b"),
    ("%2561", "%61"),
    ("", ""),
];

/// A linear congruential generator.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }
}

/// In the order of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Static(&'static str),
    Param,
    Wildcard,
}

fn random_route(random: &mut Random) -> Vec<Part> {
    let mut parts: Vec<_> = (0..random.below(4))
        .map(|_| {
            NAMES
                .get(random.below(6))
                .map_or(Part::Param, |name| Part::Static(name))
        })
        .collect();
    parts.extend((random.below(4) == 0).then_some(Part::Wildcard));
    parts
}

/// Each route has parameter names of its own, so that one from another route would show.
fn folders(route: usize, parts: &[Part]) -> Vec<String> {
    let name = |(depth, part): (usize, &Part)| match part {
        Part::Static(name) => (*name).to_owned(),
        Part::Param => format!("[p{route}-{depth}]"),
        Part::Wildcard => format!("[...w{route}]"),
    };
    parts.iter().enumerate().map(name).collect()
}

/// What the route echoes for `segments`, if it matches them.
fn answer(route: usize, parts: &[Part], segments: &[&str]) -> Option<String> {
    let mut text = format!("route {route}");
    for (depth, part) in parts.iter().enumerate() {
        match part {
            Part::Static(name) if segments.get(depth) == Some(name) => {}
            Part::Static(_) => return None,
            Part::Param => text += &format!(" p{route}-{depth}={}", segments.get(depth)?),
            Part::Wildcard => {
                let rest = &segments[depth..];
                text += &format!(" w{route}={}", rest.join("/"));
                if !rest.is_empty() {
                    text += &format!(" <{}>", rest.join("|"));
                }
                return Some(text);
            }
        }
    }
    (parts.len() == segments.len()).then_some(text)
}

/// `table` is sorted, so the first match is the one with precedence.
fn brute_force(table: &[Vec<Part>], mut segments: &[&str], strict: bool) -> Option<String> {
    if segments == [""] || (!strict && segments.last() == Some(&"")) {
        segments = &segments[..segments.len() - 1];
    }
    let mut routes = table.iter().enumerate().filter(|_| !segments.contains(&""));
    routes.find_map(|(route, parts)| answer(route, parts, segments))
}

#[tokio::test]
async fn the_router_agrees_with_trying_every_route() {
    let (mut hits, mut misses) = (0, 0);
    for seed in 0..300 {
        let random = &mut Random(seed);
        let mut table: Vec<_> = (0..=random.below(16))
            .map(|_| random_route(random))
            .collect();
        table.sort();
        table.dedup();

        // Each route is a tree of its own, cut at a random place into prefix and folders.
        let strict = seed % 3 == 0;
        let mut router = builder(Default::default()).strict_slash(strict);
        for (route, parts) in table.iter().enumerate().rev() {
            let names = folders(route, parts);
            let (prefix, below) = names.split_at(random.below(names.len() + 1));
            let leaf = only(echo("GET", &format!("route {route}")));
            let root = fs_router::Folder::new().folder(&below.join("/"), leaf);
            router = router.nest(prefix.join("/"), Manifest::new(root));
        }
        let router = router.build().unwrap();

        for _ in 0..60 {
            let (sent, decoded): (Vec<_>, Vec<_>) = (0..random.below(5))
                .map(|_| SENT[random.below(SENT.len())])
                .unzip();
            let line = format!("GET /{}", sent.join("/"));
            let expected = brute_force(&table, &decoded, strict);
            *(if expected.is_some() {
                &mut hits
            } else {
                &mut misses
            }) += 1;
            assert_eq!(
                gist(&ask(&router, &line).await),
                expected.as_deref().unwrap_or("404"),
                "seed {seed}: {line} in {table:?}"
            );
        }
    }
    assert!(hits > 4000 && misses > 4000, "{hits} hits, {misses} misses");
}
