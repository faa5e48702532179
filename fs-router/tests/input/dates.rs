//! Dates and times as browsers, people and databases write them.

use chrono::{DateTime, NaiveDateTime, NaiveTime, Utc};

use crate::ways::{One, Ways, assert_text, v};

#[tokio::test]
async fn a_local_date_and_time_needs_no_seconds() {
    let cases = [
        ("2031-01-02T03:04", v("2031-01-02T03:04:00")),
        ("2031-01-02 03:04", v("2031-01-02T03:04:00")),
        ("2031-01-02T03:04:05", v("2031-01-02T03:04:05")),
        ("2031-01-02T03:04:05.250", v("2031-01-02T03:04:05.250")),
        ("2031-02-30T03:04", Err(&["/v "][..])),
        ("2031-01-02T03:04:05+01:00", Err(&["/v "])),
    ];
    assert_text::<One<NaiveDateTime>>(&cases).await;
    let cases = [(r#"{"v":["2031-01-02T03:04"]}"#, v(["2031-01-02T03:04:00"]))];
    Ways::of::<One<Vec<NaiveDateTime>>>().all(&cases).await;
}

#[tokio::test]
async fn a_time_of_day_needs_no_seconds() {
    let cases = [("03:04", v("03:04:00")), ("25:04", Err(&["/v "][..]))];
    Ways::of::<One<NaiveTime>>()
        .pairs(&[("v=03%3A04", v("03:04:00"))])
        .await;
    assert_text::<One<NaiveTime>>(&cases).await;
}

#[tokio::test]
async fn an_instant_is_read_in_each_spelling_of_its_zone() {
    let instant = || v("2031-01-02T02:04:05Z");
    let no_zone = || Err(&["/v must be a date and time with its zone"][..]);
    assert_text::<One<DateTime<Utc>>>(&[
        ("2031-01-02T03:04:05+01:00", instant()),
        ("2031-01-02T03:04:05+0100", instant()),
        ("2031-01-02T01:04:05-0100", instant()),
        ("2031-01-02 03:04:05+01:00", instant()),
        ("2031-01-02 02:04:05Z", instant()),
        ("2031-01-02T03:04:05", no_zone()),
        ("2031-01-02 03:04", no_zone()),
    ])
    .await;
    let cases = [
        (r#"{"v":"2031-01-02T03:04:05+0100"}"#, instant()),
        (r#"{"v":"2031-01-02 03:04:05+01:00"}"#, instant()),
        (r#"{"v":"2031-01-02T03:04:05"}"#, no_zone()),
    ];
    Ways::of::<One<DateTime<Utc>>>().json(&cases).await;
}

#[tokio::test]
async fn the_plus_of_a_zone_needs_no_escape() {
    let instant = || v("2031-01-02T02:04:05Z");
    let cases = [
        ("v=2031-01-02T03:04:05+01:00", instant()),
        ("v=2031-01-02T03:04:05+0100", instant()),
        ("v=2031-01-02+03:04:05+01:00", instant()),
        (
            "v=2031-01-02T03:04:05.5+01:00",
            v("2031-01-02T02:04:05.500Z"),
        ),
    ];
    Ways::of::<One<DateTime<Utc>>>().pairs(&cases).await;
}

#[tokio::test]
async fn text_that_looks_like_a_date_is_left_as_it_is() {
    let cases = [(r#"{"v":"2031-01-02 03:04"}"#, v("2031-01-02 03:04"))];
    Ways::of::<One<String>>().all(&cases).await;
}

#[tokio::test]
async fn a_duration_is_read_as_its_type_writes_it() {
    let written = ["PT0.5S", "-PT1H", "PT1H1S"].map(|text| (text, v(text)));
    let wrong = ["P", "PT", "PT1", "PT1S1H", "P1H", "PT.5S", "1H"];
    let wrong = wrong.map(|text| (text, Err(&["/v must be a duration"][..])));
    let cases = [&written[..], &wrong].concat();
    assert_text::<One<jiff::SignedDuration>>(&cases).await;
    assert_text::<One<jiff::Span>>(&cases).await;
    assert_text::<One<jiff::Span>>(&[("P1Y2W", v("P1Y2W"))]).await;
}
