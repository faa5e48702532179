//! An untagged enum is judged as the variant that serde takes: the first whose shape fits.

use fs_router::prelude::*;

use crate::ways::{One, Ways, assert_text, v};

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
enum Entry {
    Pay {
        #[serde(alias = "sum")]
        #[schemars(range(max = 100))]
        amount: u32,
    },
    Note {
        #[serde(default)]
        note: String,
    },
}

#[tokio::test]
async fn a_later_variant_that_takes_anything_excuses_no_earlier_one() {
    let cases = [
        (r#"{"amount":100}"#, Ok(json!({ "amount": 100 }))),
        (r#"{"note":"x"}"#, Ok(json!({ "note": "x" }))),
        (
            r#"{"amount":99999}"#,
            Err(&["/amount must be at most 100"][..]),
        ),
        (r#"{"sum":99999}"#, Err(&["/sum must be at most 100"])),
    ];
    Ways::of::<Entry>().all(&cases).await;
    let listed = [(
        r#"{"v":[{"note":"x"},{"amount":99999}]}"#,
        Err(&["/v/1/amount must be at most 100"][..]),
    )];
    Ways::of::<One<Vec<Entry>>>().all(&listed).await;
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
enum Name {
    Short {
        #[schemars(length(max = 3))]
        name: String,
    },
    Long {
        name: String,
        reason: String,
    },
}

#[tokio::test]
async fn a_value_that_fits_two_shapes_has_the_rules_of_the_first() {
    let cases = [
        (r#"{"name":"Ada"}"#, Ok(json!({ "name": "Ada" }))),
        (
            r#"{"name":"far too long","reason":"x"}"#,
            Err(&["/name must be at most 3 characters long"][..]),
        ),
    ];
    Ways::of::<Name>().all(&cases).await;
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
enum Size {
    Small(#[schemars(range(max = 9))] u8),
    Large(#[schemars(range(max = 1000))] u32),
    Named(#[schemars(length(max = 2))] String),
}

#[tokio::test]
async fn a_number_that_does_not_fit_one_variants_type_has_the_rules_of_the_next() {
    assert_text::<One<Size>>(&[
        ("9", v(9)),
        ("300", v(300)),
        ("XL", v("XL")),
        ("10", Err(&["/v must be at most 9"])),
        ("1001", Err(&["/v must be at most 1000"])),
        ("XXL", Err(&["/v must be at most 2 characters long"])),
    ])
    .await;
    let cases = [
        (r#"{"v":300}"#, v(300)),
        (r#"{"v":"10"}"#, v("10")),
        (r#"{"v":10}"#, Err(&["/v must be at most 9"][..])),
    ];
    Ways::of::<One<Size>>().json(&cases).await;
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(untagged, expecting = "an id or a slug")]
enum Key {
    Id(uuid::Uuid),
    Slug(#[schemars(length(max = 5))] String),
}

#[tokio::test]
async fn an_enum_that_gives_up_in_words_of_its_own_is_read_like_any_other() {
    let id = "67e55044-10b1-426f-9247-bb680e5fe0c8";
    let too_long = Err(&["/v must be at most 5 characters long"][..]);
    assert_text::<One<Key>>(&[("tea", v("tea")), (id, v(id)), ("oolong", too_long)]).await;
    Ways::of::<Vec<Key>>()
        .json(&[(r#"["tea","oolong"]"#, Err(&["/1 must be at most 5"]))])
        .await;
}
