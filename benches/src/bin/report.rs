//! Prints the last criterion run as a table of ratios, and draws the chart of the manual.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use benches::work::COUNTS;
use fs_router::BoxError;
use plotters::prelude::*;

/// The median time in nanoseconds, if criterion has one.
fn median(group: &Path, side: &str) -> Option<f64> {
    let estimates = fs::read(group.join(side).join("new/estimates.json")).ok()?;
    let estimates: serde_json::Value = serde_json::from_slice(&estimates).ok()?;
    estimates["median"]["point_estimate"].as_f64()
}

fn main() -> Result<(), BoxError> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let target = env::var_os("CARGO_TARGET_DIR").map_or(root.join("target"), PathBuf::from);
    let groups =
        fs::read_dir(target.join("criterion")).map_err(|_| "run `cargo bench -p benches` first")?;
    let mut times = BTreeMap::new();
    for group in groups {
        let group = group?;
        let peer = median(&group.path(), "axum").or(median(&group.path(), "matchit"));
        if let Some(both) = median(&group.path(), "fs-router").zip(peer) {
            times.insert(group.file_name().to_string_lossy().into_owned(), both);
        }
    }

    println!("| Case | fs-router, ns | Peer, ns | Peer ÷ fs-router |\n|---|--:|--:|--:|");
    for (name, (ours, peer)) in &times {
        println!("| {name} | {ours:.0} | {peer:.0} | {:.2} |", peer / ours);
    }
    let mut points = Vec::new();
    for count in [0].into_iter().chain(COUNTS) {
        let name = if count == 0 {
            "static".into()
        } else {
            format!("continue-{count}")
        };
        points.push((
            count,
            *times
                .get(&name)
                .ok_or(format!("the chart needs the case {name}"))?,
        ));
    }
    draw(&root.join("docs/middleware.svg"), &points)
}

fn draw(path: &Path, points: &[(usize, (f64, f64))]) -> Result<(), BoxError> {
    let area = SVGBackend::new(path, (640, 340)).into_drawing_area();
    area.fill(&WHITE)?;
    let slowest = points
        .iter()
        .map(|(_, (ours, axum))| ours.max(*axum))
        .fold(0.0, f64::max);
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d(0..10_usize, 0.0..slowest * 1.05)?;
    chart
        .configure_mesh()
        .disable_x_mesh()
        .max_light_lines(0)
        .label_style(("sans-serif", 16))
        .y_label_formatter(&|time| format!("{time:.0}"))
        .x_desc("Function middleware")
        .y_desc("Nanoseconds a request")
        .draw()?;
    let axum = points
        .iter()
        .map(|(count, (_, time))| (*count, *time))
        .collect();
    let ours: Vec<_> = points
        .iter()
        .map(|(count, (time, _))| (*count, *time))
        .collect();
    for (name, colour, line) in [
        ("axum, from_fn", RGBColor(110, 110, 110), axum),
        ("fs-router", RGBColor(200, 80, 20), ours),
    ] {
        let style = colour.filled().stroke_width(2);
        chart
            .draw_series(LineSeries::new(line, style).point_size(3))?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(("sans-serif", 16))
        .draw()?;
    Ok(area.present()?)
}
