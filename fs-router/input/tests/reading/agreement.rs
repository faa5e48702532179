//! The short cuts against the long way, on seeded random input.

use fs_router_input::{Medium, Rules, Sent};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{no_errors, read};

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
enum Colour {
    #[serde(alias = "1")]
    Red,
}

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
struct Search {
    #[schemars(length(max = 3))]
    a: String,
    #[schemars(range(min = -5, max = 20))]
    b: Option<i16>,
    #[schemars(range(max = 1000))]
    c: Option<f32>,
    #[serde(default = "seven", alias = "dd")]
    d: Option<u8>,
    #[serde(default)]
    e: bool,
    f: Option<Colour>,
    #[schemars(length(min = 1))]
    g: Option<String>,
    #[serde(default)]
    h: Vec<u8>,
}

fn seven() -> Option<u8> {
    Some(7)
}

#[test]
fn what_one_pass_reads_of_pairs_the_thorough_check_reads_alike() {
    let names = [
        "a", "b", "b", "c", "d", "dd", "e", "f", "g", "h", "other", "b[]",
    ];
    let values = [
        "", "", "1", "+1", "007", "-0", "-5", "21", " 2", "1.0", "5.", ".5", "1e3", "inf", "on",
        "Red", "null",
    ];
    let (rules, mut random) = (Rules::of::<Search>().unwrap(), fastrand::Rng::with_seed(1));
    let mut read_in_one_pass = 0;
    for _ in 0..20_000 {
        let more = Vec::from_iter((0..random.usize(..4)).map(|_| random.choice(names).unwrap()));
        let pairs = ["a"]
            .into_iter()
            .chain(more)
            .map(|name| [name, random.choice(values).unwrap()]);
        let pairs = Vec::from_iter(pairs);
        let Some(quick) =
            rules.try_fields::<Search>(pairs.iter().map(|own| Some(own.map(Into::into))))
        else {
            continue;
        };
        let sent = pairs
            .iter()
            .map(|&[name, text]| (name.into(), Sent::text(Ok(text.into()))));
        let thorough = rules.fields::<Search>().unwrap().read::<Search, Search>(
            sent.collect(),
            Medium::Plain,
            no_errors(),
        );
        assert_eq!(Some(quick), thorough.ok(), "{pairs:?}");
        read_in_one_pass += 1;
    }
    assert!(read_in_one_pass > 5000, "{read_in_one_pass}");
}

#[derive(Debug, Deserialize, JsonSchema)]
struct Line {
    #[serde(alias = "count")]
    #[schemars(range(max = 9))]
    n: u8,
    #[serde(default)]
    #[schemars(length(max = 3), inner(range(max = 9)))]
    parts: Vec<u8>,
}

#[test]
fn leaving_sound_items_out_loses_no_error_and_no_item() {
    let kinds = [
        (r#"{"n":1,"parts":[1,2]}"#, None),
        (r#"{"count":1}"#, None),
        (r#"{"n":1.0,"other":[]}"#, None),
        (r#"{"n":10}"#, Some("/n")),
        (r#"{"count":10}"#, Some("/count")),
        (r#"{"n":1,"parts":[1,2,10]}"#, Some("/parts/2")),
        (r#"{"n":1,"parts":[1,2,3,4]}"#, Some("/parts")),
    ];
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let [unusual, wrong] = [(); 2].map(|()| random.choice([0.0, 0.002, 0.05, 0.9]).unwrap());
        let items = (0..random.usize(1..700)).map(|_| match random.f64() {
            _ if random.f64() < wrong => kinds[random.usize(3..7)],
            share if share < unusual => kinds[random.usize(1..3)],
            _ => kinds[0],
        });
        let items = Vec::from_iter(items);
        let json = format!(
            "[{}]",
            Vec::from_iter(items.iter().map(|own| own.0)).join(",")
        );
        let paths = items
            .iter()
            .enumerate()
            .filter_map(|(at, own)| Some(format!("/{at}{}", own.1?)));
        let paths = Vec::from_iter(paths.take(101));
        match read::<Vec<Line>>(&json) {
            Ok(lines) => {
                assert_eq!((lines.len(), paths.len()), (items.len(), 0), "seed {seed}");
                assert!(lines.iter().all(|own| own.n == 1 && own.parts.len() <= 2));
            }
            Err(found) => assert_eq!(found, paths, "seed {seed}"),
        }
    }
}
