//! Ten times the input takes no more than about ten times the steps and the memory.

use std::cell::Cell;
use std::collections::BTreeMap;

use fastrand::Rng;
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::read;

thread_local! {
    static LEAVES: Cell<u64> = const { Cell::new(0) };
}

/// Counts how often serde reads it, and refuses 13 for a reason that no schema shows.
#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "u8")]
struct Leaf;

impl TryFrom<u8> for Leaf {
    type Error = &'static str;

    fn try_from(number: u8) -> Result<Self, Self::Error> {
        LEAVES.set(LEAVES.get() + 1);
        (number != 13).then_some(Self).ok_or("unlucky")
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "only the reading is of interest")]
enum Rivals {
    A { l: Box<Rivals>, a: Leaf },
    B { l: Box<Rivals>, b: Leaf },
    C { l: Box<Rivals> },
    List(Vec<Rivals>),
    Leaf(Leaf),
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "only the reading is of interest")]
enum Any {
    Leaf(Leaf),
    Text(#[schemars(length(max = 3))] String),
    List(Vec<Any>),
    Map(BTreeMap<String, Any>),
}

#[derive(Deserialize, JsonSchema)]
#[expect(dead_code, reason = "only the reading is of interest")]
struct Flattened {
    #[serde(default, alias = "b")]
    a: Vec<Leaf>,
    #[serde(flatten)]
    rest: BTreeMap<String, Flattened>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(tag = "t")]
#[expect(dead_code, reason = "only the reading is of interest")]
enum Tagged {
    In {
        #[serde(alias = "k")]
        l: Box<Tagged>,
    },
    End {
        a: Vec<Leaf>,
    },
}

/// Steps are leaves that were read, and allocations, of which each error of serde's makes one.
fn cost<T: DeserializeOwned + JsonSchema + 'static>(json: &str) -> [u64; 2] {
    let leaves = LEAVES.get();
    let memory = allocation_counter::measure(|| drop(read::<T>(json)));
    [
        LEAVES.get() - leaves + memory.count_total,
        memory.bytes_total,
    ]
}

/// `levels` are the ways to open and close a level, and `core` holds a list of leaves at its `_`.
fn grows_in_step<T: DeserializeOwned + JsonSchema + 'static>(levels: &[[&str; 2]], core: &str) {
    drop(read::<T>("1"));
    for seed in 0..12 {
        let mut random = Rng::with_seed(seed);
        let (depth, width) = (random.usize(1..=12), random.choice([1, 300]).unwrap());
        let kinds = Vec::from_iter((0..depth).map(|_| random.choice(levels).unwrap()));
        let last = random.choice(["1", "13", "300"]).unwrap();
        let body = |times: usize| {
            let leaves = core.replace('_', &format!("[{}{last}]", "1,".repeat(width * times)));
            let levels = kinds.iter().cycle().take(depth * times);
            levels.fold(leaves, |inner, [open, close]| {
                format!("{open}{inner}{close}")
            })
        };
        let [small, large] = [1, 10].map(|times| cost::<T>(&body(times)));
        // Any input may take a fixed amount, below which nothing is refused.
        for (kind, fixed) in [(0, 2_000_000), (1, 100_000_000)] {
            assert!(
                large[kind] <= 15 * small[kind] + fixed,
                "seed {seed}: {small:?}, {large:?}"
            );
        }
    }
}

#[test]
fn rival_variants() {
    let levels = [
        [r#"{"l":"#, "}"],
        [r#"{"l":"#, r#","a":1}"#],
        [r#"{"l":"#, r#","b":13}"#],
        ["[", "]"],
    ];
    grows_in_step::<Rivals>(&levels, "_");
}

#[test]
fn a_value_of_any_shape() {
    grows_in_step::<Any>(&[["[", "]"], [r#"{"l":"#, "}"], [r#"["a","#, "]"]], "_");
}

#[test]
fn a_flattened_map() {
    let levels = [[r#"{"l":"#, "}"], [r#"{"b":[1],"l":"#, "}"]];
    grows_in_step::<Flattened>(&levels, r#"{"a":_}"#);
}

#[test]
fn a_tagged_enum() {
    let levels = [
        [r#"{"t":"In","l":"#, "}"],
        [r#"{"l":"#, r#","t":"In"}"#],
        [r#"{"t":"In","k":"#, "}"],
    ];
    grows_in_step::<Tagged>(&levels, r#"{"t":"End","a":_}"#);
}

#[test]
fn a_list_that_is_too_long_is_refused_before_its_items_are_built() {
    #[derive(Deserialize, JsonSchema)]
    #[expect(dead_code, reason = "only the reading is of interest")]
    struct Batch {
        #[schemars(length(max = 10))]
        items: Vec<Big>,
    }

    #[derive(Deserialize, JsonSchema)]
    #[expect(dead_code, reason = "only its size is of interest")]
    struct Big {
        numbers: Option<[u64; 30]>,
    }

    let json = format!(r#"{{"items":[{}{{}}]}}"#, "{},".repeat(100_000));
    assert_eq!(read::<Batch>(&json).err().unwrap(), ["/items"]);
    let memory = allocation_counter::measure(|| drop(read::<Batch>(&json)));
    assert!(memory.bytes_max < 20_000, "{memory:?}");
}
