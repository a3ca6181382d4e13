//! Writes a chart as its titles and its data.

use std::collections::BTreeMap;

use super::cell_format::CellFormat;
use super::xml::Element;
use crate::markup::{push_line, table_row};

/// With `as_references`, the data is given as the names of its cells. Returns `None` for a kind of chart that is not
/// known.
pub(super) fn describe(chart: &Element, as_references: bool) -> Option<String> {
    let all_series = chart.find_all("ser");
    if all_series.is_empty() {
        return None;
    }
    let title =
        |title: &Element| title.plain_text() + title.find("v").map_or("", |cached| &cached.text);
    let mut titles: Vec<String> = chart.find_all("title").into_iter().map(title).collect();
    titles.retain(|title| !title.is_empty());
    let mut text = if titles.is_empty() {
        "[Chart]".to_owned()
    } else {
        format!("[Chart: {}]", titles.join("; "))
    };
    let mut last_categories = Vec::new();
    for series in all_series {
        let data = |names: [&str; 2]| {
            let source = names.into_iter().find_map(|name| series.child(name));
            source.map_or_else(Vec::new, |source| cells(source, as_references))
        };
        let row = |name: &str, cells: &[String]| table_row(&[&[name.to_owned()], cells].concat());
        let categories = data(["cat", "xVal"]);
        if categories != last_categories {
            push_line(&mut text, &row("", &categories));
            last_categories = categories;
        }
        let name = series
            .child("tx")
            .and_then(|name| name.find("v"))
            .map_or("", |name| &name.text);
        push_line(&mut text, &row(name, &data(["val", "yVal"])));
        if let Some(sizes) = series.child("bubbleSize") {
            push_line(&mut text, &row("size", &cells(sizes, as_references)));
        }
    }
    Some(text)
}

/// The values that the chart has saved, or else the cells that they come from.
fn cells(source: &Element, as_references: bool) -> Vec<String> {
    /// A point says where it belongs, and those between stay empty.
    const MAX_POINTS: usize = 100_000;
    let points = source.find_all("pt");
    if let Some(reference) = source.find("f")
        && (as_references || points.is_empty())
    {
        return vec![reference.text.clone()];
    }
    let format = source
        .find("formatCode")
        .map(|code| CellFormat::new(None, Some(&code.text), false));
    let mut values: BTreeMap<usize, String> = BTreeMap::new();
    for point in points {
        let stored = point.child("v").map_or("", |value| &value.text);
        let shown = match (&format, stored.parse()) {
            (Some(format), Ok(number)) => format.show(number),
            _ => stored.to_owned(),
        };
        // Categories with several levels have a point for each level.
        let value = values
            .entry(point.number("idx").unwrap_or(0).min(MAX_POINTS))
            .or_default();
        *value = format!("{shown} {value}").trim_end().to_owned();
    }
    let count = values.last_key_value().map_or(0, |(last, _)| last + 1);
    (0..count)
        .map(|index| values.remove(&index).unwrap_or_default())
        .collect()
}
