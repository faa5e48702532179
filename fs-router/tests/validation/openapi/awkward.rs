//! A document of the types that are hardest to write down, before outside judges.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;
use std::num::NonZeroI8;
use std::time::Duration;

use fs_router::prelude::*;
use fs_router::{Folder, OpenApiVersion, Route};
use serde_json::Value;

use super::document;
use crate::echo::{self, builder};

#[derive(Deserialize, Serialize, JsonSchema)]
struct Everything {
    unit: (),
    maybe_unit: Option<()>,
    marker: Marker,
    tuple: (u8, String, Option<bool>),
    empty: [u8; 0],
    any: Value,
    anys: Vec<Value>,
    set: BTreeSet<char>,
    by_number: BTreeMap<i32, Option<Level>>,
    by_level: BTreeMap<Level, u128>,
    address: IpAddr,
    duration: Duration,
    not_zero: NonZeroI8,
    outcome: Result<u8, String>,
    /// Words beside a reference
    next: Option<Box<Everything>>,
    #[serde(default)]
    level: Level,
    #[serde(default)]
    maybe_level: Option<Level>,
    #[schemars(example = 1, extend("exclusiveMinimum" = 0))]
    positive: f32,
    page: Page<Größe>,
    untagged: Option<Untagged>,
    external: External,
    r#type: Adjacent,
    #[serde(rename = "$ref")]
    reference: String,
    schema: bool,
    #[serde(flatten)]
    shape: Shape,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Marker;

#[derive(Default, Deserialize, Serialize, JsonSchema, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    #[default]
    Low,
    /// Has words of its own
    High,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Größe(u8);

#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(rename = "Page<{T}> a/b")]
struct Page<T> {
    items: Vec<T>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
enum Untagged {
    Nothing,
    Number(u8),
    Pair(u8, u8),
}

#[derive(Deserialize, Serialize, JsonSchema)]
enum External {
    Nothing,
    Pair(u8, Box<External>),
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(tag = "t", content = "c")]
enum Adjacent {
    Nothing,
    Unit(()),
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(tag = "shape")]
enum Shape {
    Circle { size: f64 },
    Word { size: String },
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Search {
    level: Option<Level>,
    pair: Option<(u8, bool)>,
    page: Option<Page<u8>>,
    any: Option<Value>,
    #[serde(flatten)]
    shape: Shape,
    #[serde(flatten)]
    rest: BTreeMap<String, String>,
}

async fn search(_: Path<(Level, Vec<u8>)>, _: Query<Search>) -> Result<Json<()>, Error> {
    Ok(Json(()))
}

fn documents() -> [Value; 2] {
    [OpenApiVersion::V3_0, OpenApiVersion::V3_1].map(|version| {
        let any =
            Route::any(echo::json::<Value>).describe(fs_router::describe!(echo::json::<Value>));
        let folders = [
            at!("all", POST, echo::json::<Everything>),
            at!("all", PUT, echo::form::<Search>),
            at!("menü/[level]/[...]", GET, search),
            Folder::new().folder("menü/[level]/[one]", Folder::new().route(any)),
        ];
        document(builder(folders).openapi_version(version))
    })
}

#[test]
fn every_reference_leads_to_a_component() {
    for document in documents() {
        let text = document.to_string();
        let targets: Vec<_> = text.split(r##""$ref":"#"##).skip(1).collect();
        assert!(targets.len() > 20);
        for target in targets.iter().filter_map(|rest| rest.split('"').next()) {
            assert!(target.starts_with("/components/schemas/"), "{target}");
            assert!(document.pointer(target).is_some(), "{target}");
        }
    }
}

#[test]
fn a_flattened_map_beside_a_flattened_enum_is_a_parameter() {
    for document in documents() {
        let operation = &document["paths"]["/men%C3%BC/{level}/{rest}/{rest2}"]["get"];
        let last = operation["parameters"].as_array().unwrap().last().unwrap();
        assert_eq!(
            last["schema"]["additionalProperties"],
            json!({ "type": "string" })
        );
    }
}

#[tokio::test]
#[ignore = "needs openapi-spec-validator"]
async fn both_versions_are_valid() {
    testkit::assert_valid_openapi(&documents()).await;
}

#[tokio::test]
#[ignore = "needs openapi-typescript and tsc"]
async fn both_versions_give_types_that_compile() {
    let usage = r#"
        type Everything = components["schemas"]["Everything"];
        export const nulls: Pick<Everything, "unit" | "next"> = { unit: null, next: null };
        export const tuple: Everything["tuple"] = [1, "a", null];
        // @ts-expect-error
        export const level: Everything["level"] = "Middle";
    "#;
    testkit::assert_typescript_accepts(&documents(), usage).await;
}
