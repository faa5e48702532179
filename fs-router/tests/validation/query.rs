//! Queries and forms: text becomes what the schema expects.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use fs_router::prelude::*;

use crate::echo::{self, assert_pairs, builder, client};

#[derive(Deserialize, Serialize, JsonSchema)]
struct Search {
    t: Vec<String>,
    n: Option<Vec<u8>>,
    q: Option<String>,
    max: Option<f64>,
    since: Option<NaiveDate>,
    on: Option<bool>,
}

#[tokio::test]
async fn a_repeated_name_fills_a_list_and_a_comma_splits_nothing() {
    assert_pairs::<Search>(&[
        ("t=a&t=b", Ok(json!({ "t": ["a", "b"] }))),
        ("t=b&q=x&t=a", Ok(json!({ "t": ["b", "a"] }))),
        ("t=a", Ok(json!({ "t": ["a"] }))),
        ("", Ok(json!({ "t": [], "n": null }))),
        ("t=a,b&q=a%2Cb", Ok(json!({ "t": ["a,b"], "q": "a,b" }))),
        ("n=1&n=x", Err(&["/n/1 must be a whole number"])),
        ("q=a&q=b", Err(&["/q must be given only once"])),
    ])
    .await;
}

#[tokio::test]
async fn a_blank_field_is_none_unless_it_takes_any_text() {
    let none = json!({ "max": null, "since": null, "on": null, "n": null });
    assert_pairs::<Search>(&[
        ("max=&since=&on=&n=", Ok(none.clone())),
        ("max&since&&", Ok(none)),
        ("q=", Ok(json!({ "q": "" }))),
        ("since=2030-01-31", Ok(json!({ "since": "2030-01-31" }))),
        (
            "since=2030-02-30",
            Err(&["/since must be a date, such as 2030-01-31"]),
        ),
    ])
    .await;
}

#[tokio::test]
async fn a_boolean_has_the_spellings_that_clients_use() {
    let on = |value: bool| Ok(json!({ "on": value }));
    assert_pairs::<Search>(&[
        ("on=True", on(true)),
        ("on=1", on(true)),
        ("on=on", on(true)),
        ("on=0", on(false)),
        ("on=FALSE", on(false)),
        ("on=2", Err(&["/on must be true or false"])),
    ])
    .await;
}

#[tokio::test]
async fn text_is_decoded_once_and_stays_text() {
    let q = |text: &str| Ok(json!({ "q": text, "on": null }));
    assert_pairs::<Search>(&[
        ("q=a+b%2Bc", q("a b+c")),
        ("q=%2541", q("%41")),
        ("q=50%", q("50%")),
        ("q=men%C3%BC", q("menü")),
        ("q=007", q("007")),
        ("q=null", q("null")),
        ("q=a=b", q("a=b")),
        ("q=%22,%22on%22:true%5C%0A%00", q("\",\"on\":true\\\n\0")),
        ("%71=x&unknown=1", q("x")),
    ])
    .await;
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Numbers {
    byte: Option<u8>,
    int: Option<i32>,
    long: Option<i64>,
    id: Option<u64>,
    single: Option<f32>,
    double: Option<f64>,
}

#[tokio::test]
async fn a_number_arrives_exact_or_is_refused() {
    assert_pairs::<Numbers>(&[
        (
            "byte=255&int=-2147483648",
            Ok(json!({ "byte": 255, "int": i32::MIN })),
        ),
        (
            "byte=007&int=%2B5&long=-0",
            Ok(json!({ "byte": 7, "int": 5, "long": 0 })),
        ),
        ("id=18446744073709551615", Ok(json!({ "id": u64::MAX }))),
        (
            "long=9007199254740993",
            Ok(json!({ "long": 9_007_199_254_740_993_i64 })),
        ),
        (
            "double=-.5&single=1e3",
            Ok(json!({ "double": -0.5, "single": 1000.0 })),
        ),
        ("byte=256", Err(&["/byte must be at most 255"])),
        ("byte=-1", Err(&["/byte must be at least 0"])),
        ("byte=1.5", Err(&["/byte must be a whole number"])),
        ("int=2147483648", Err(&["/int must be at most 2147483647"])),
        (
            "long=9223372036854775808",
            Err(&["/long must be at most 9223372036854775807"]),
        ),
        (
            "id=18446744073709551616",
            Err(&["/id must be at most 18446744073709551615"]),
        ),
        (
            "single=1e39",
            Err(&["/single must be at most 3.4028235e+38"]),
        ),
        ("double=1e999", Err(&["/double must be a number"])),
        ("double=NaN", Err(&["/double must be a number"])),
        ("double=1,5", Err(&["/double must be a number"])),
    ])
    .await;
}

#[tokio::test]
async fn a_number_wider_than_64_bits_arrives_exact() {
    let client = client(builder([at!(
        "",
        GET,
        echo::query::<BTreeMap<String, u128>>
    )]));
    let response = client.get(&format!("/?n={}", u128::MAX)).await;
    assert_eq!(response.text(), format!(r#"{{"n":{}}}"#, u128::MAX));
    client
        .get(&format!("/?n={}0", u128::MAX))
        .await
        .assert_status(400);
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Listing {
    #[serde(rename = "type")]
    kind: Option<Kind>,
    #[serde(default = "twenty")]
    page_size: Size,
    #[serde(flatten)]
    window: Window,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    GreenTea,
    Ware,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Size(#[schemars(range(max = 50))] u8);

fn twenty() -> Size {
    Size(20)
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Window {
    offset: u32,
    all: Option<bool>,
}

#[tokio::test]
async fn serde_attributes_mean_the_same_in_pairs_as_in_json() {
    let defaults = json!({ "type": null, "pageSize": 20, "offset": 3 });
    let full = json!({ "type": "green-tea", "pageSize": 5, "offset": 3, "all": true });
    let errors = [
        "/offset is required",
        "/pageSize must be at most 50",
        r#"/type must be one of "green-tea", "ware""#,
    ];
    assert_pairs::<Listing>(&[
        ("offset=3", Ok(defaults.clone())),
        ("offset=3&pageSize=&type=", Ok(defaults.clone())),
        (
            "type=green-tea&pageSize=5&offset=3&all=true",
            Ok(full.clone()),
        ),
        ("pageSize=51&type=GreenTea", Err(&errors)),
    ])
    .await;
    echo::assert_json::<Listing>(&[
        (r#"{"offset":3}"#, Ok(defaults)),
        (&full.to_string(), Ok(full.clone())),
        (r#"{"pageSize":51,"type":"GreenTea"}"#, Err(&errors)),
    ])
    .await;
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Lookup {
    page: Option<u8>,
    #[serde(flatten)]
    by: By,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(tag = "by", rename_all = "lowercase")]
enum By {
    Id { key: u32 },
    Name { key: String },
    Flag { key: bool },
    Tags { key: Vec<String> },
}

#[tokio::test]
async fn a_field_is_read_as_the_tagged_variant_has_it() {
    assert_pairs::<Lookup>(&[
        ("by=id&key=12&page=2", Ok(json!({ "key": 12, "page": 2 }))),
        ("by=id&key=012", Ok(json!({ "key": 12 }))),
        ("by=name&key=12", Ok(json!({ "key": "12" }))),
        ("key=true&by=name", Ok(json!({ "key": "true" }))),
        ("by=flag&key=1", Ok(json!({ "key": true }))),
        ("by=tags&key=1&key=2", Ok(json!({ "key": ["1", "2"] }))),
        ("by=tags", Ok(json!({ "key": [] }))),
        ("by=id", Err(&["/key is required"])),
        ("by=id&key=x", Err(&["/key must be a whole number"])),
        (
            "key=1",
            Err(&[r#"/by must be one of "id", "name", "flag", "tags""#]),
        ),
    ])
    .await;
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Nested {
    window: Option<Window>,
    #[serde(flatten)]
    rest: BTreeMap<String, u8>,
}

#[tokio::test]
async fn an_object_is_written_as_json_and_a_map_takes_the_other_names() {
    assert_pairs::<Nested>(&[
        (
            "window=%7B%22offset%22:1%7D&a=1",
            Ok(json!({ "window": { "offset": 1, "all": null }, "a": 1 })),
        ),
        ("window=%7B%7D", Err(&["/window/offset is required"])),
        ("window=%7B", Err(&["/window must be an object"])),
        ("a/b~=x", Err(&["/a~1b~0 must be a whole number"])),
    ])
    .await;
}

#[test]
fn a_type_that_cannot_hold_pairs_fails_the_build() {
    for folder in [
        at!("", GET, echo::query::<u32>),
        at!("", POST, echo::form::<Vec<u8>>),
    ] {
        let error = builder([folder]).build().unwrap_err().to_string();
        assert!(error.contains("use a struct or a map"), "{error}");
    }
}
