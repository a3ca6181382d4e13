//! What a sheet shows besides its values, and how that is found in an `.xlsx` file.

use std::collections::{BTreeMap, HashMap};

use super::csv::Position;
use super::drawing::Shapes;
use super::package::{Package, Part, Relationships};
use super::xml::Element;
use crate::error::Result;
use crate::markup::{Format, FormattedText, Script, comment, push_line};
use crate::omission::OmissionKind;

#[derive(Default)]
pub(super) struct SheetExtras {
    /// The text of each cell that is partly raised, lowered or struck out.
    pub texts: HashMap<Position, String>,
    /// Comments, and the addresses of links.
    pub comments: BTreeMap<Position, String>,
    /// What stands over or around the cells: charts, pictures, text boxes, and the printed header and footer.
    pub floating: String,
}

impl SheetExtras {
    /// `shared_strings` come from [`formatted_shared_strings`].
    pub fn read(
        package: &mut Package<'_>,
        part: &str,
        shared_strings: &HashMap<usize, String>,
    ) -> Result<Self> {
        let formatted = |cell: &Element| match cell.attribute("t") {
            Some("s") => shared_strings
                .get(&cell.child("v")?.text.parse().ok()?)
                .cloned(),
            _ => formatted_text(cell.child("is")?),
        };
        let is_needed = |element: &Element| match element.name() {
            "c" => formatted(element).is_some(),
            "row" => !element.children.is_empty(),
            _ => true,
        };
        let sheet = package.filtered_xml(part, &is_needed)?.unwrap_or_default();
        let relationships = package.relationships(part)?;
        let cells = sheet.find_all("c").into_iter();
        let mut extras = Self {
            texts: cells
                .filter_map(|cell| Some((position_of(cell.attribute("r")?)?, formatted(cell)?)))
                .collect(),
            comments: comments(package, &relationships)?,
            floating: floating_text(package, &relationships)?,
        };
        for link in sheet.find_all("hyperlink") {
            if let Some(address) = link
                .relationship_id()
                .and_then(|id| relationships.target(id))
                && let Some(position) = link
                    .attribute("ref")
                    .and_then(|cells| position_of(cells.split(':').next()?))
            {
                *extras.comments.entry(position).or_default() += &format!("<{address}>");
            }
        }
        for margin in sheet
            .child("headerFooter")
            .iter()
            .flat_map(|margins| &margins.children)
        {
            let label = if margin.name().ends_with("Header") {
                "Header"
            } else {
                "Footer"
            };
            extras.add_margin(label, &margin.text);
        }
        Ok(extras)
    }

    /// Adds a header or a footer, without its codes for fonts, positions and page numbers.
    pub fn add_margin(&mut self, label: &str, coded: &str) {
        let mut text = String::new();
        let mut rest = coded;
        while let Some((plain, code)) = rest.split_once('&') {
            text += plain;
            text.push(if code.starts_with('&') { '&' } else { ' ' });
            rest = match code.chars().next() {
                Some('"') => code.splitn(3, '"').nth(2),
                Some('K') => code.get("KRRGGBB".len()..),
                Some('0'..='9') => Some(code.trim_start_matches(|c: char| c.is_ascii_digit())),
                Some(letter) => code.get(letter.len_utf8()..),
                None => None,
            }
            .unwrap_or_default();
        }
        let text = (text + rest)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        // LibreOffice gives every sheet the footer "Page" and a number.
        if text.contains(char::is_alphanumeric) && text != "Page" {
            push_line(&mut self.floating, &format!("[{label}] {text}"));
        }
    }
}

/// The shared strings that are partly raised, lowered or struck out, by their index.
pub(super) fn formatted_shared_strings(
    package: &mut Package<'_>,
    workbook: &Part,
) -> Result<HashMap<usize, String>> {
    let part = package.part_of_kind(workbook, "sharedStrings")?;
    let strings = part
        .iter()
        .flat_map(|part| part.root.children_named("si"))
        .enumerate();
    Ok(strings
        .filter_map(|(index, string)| Some((index, formatted_text(string)?)))
        .collect())
}

/// Returns `None` if no run of `string` has a format that matters.
fn formatted_text(string: &Element) -> Option<String> {
    let mut text = FormattedText::default();
    for run in string.children_named("r") {
        let properties = run.child("rPr").unwrap_or(run);
        let format = Format {
            script: Script::named(properties.value_of("vertAlign")),
            is_struck_out: properties.child("strike").is_some_and(Element::is_on),
        };
        text.push(format, &run.plain_text());
    }
    text.has_format().then(|| text.finish())
}

fn comments(
    package: &mut Package<'_>,
    sheet: &Relationships,
) -> Result<BTreeMap<Position, String>> {
    let mut comments = BTreeMap::new();
    for name in sheet.targets_of_kind("comments") {
        let Some(part) = package.part(name)? else {
            continue;
        };
        for entry in part.root.find_all("comment") {
            if let Some(position) = entry.attribute("ref").and_then(position_of)
                && let Some(text) = entry.child("text")
            {
                comments.insert(position, comment("", &text.plain_text()));
            }
        }
    }
    Ok(comments)
}

/// Reads a cell's name, such as `B3`.
fn position_of(name: &str) -> Option<Position> {
    let (letters, row) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let column = letters.chars().try_fold(0_u32, |column, letter| {
        column
            .checked_mul(26)?
            .checked_add(letter.to_digit(36)? - 9)
    })?;
    Some((
        row.parse::<u32>().ok()?.checked_sub(1)?,
        column.checked_sub(1)?,
    ))
}

fn floating_text(package: &mut Package<'_>, sheet: &Relationships) -> Result<String> {
    let mut text = String::new();
    for name in sheet.targets_of_kind("drawing") {
        let Some(part) = package.part(name)? else {
            continue;
        };
        let mut shapes = Shapes::new(package, &part);
        shapes.is_in_sheet = true;
        push_line(&mut text, &shapes.read(&part.root)?);
    }
    // These are embedded files, and controls such as check boxes.
    let objects = ["oleObject", "package", "ctrlProp", "control"]
        .map(|kind| sheet.targets_of_kind(kind).count());
    package
        .omissions
        .append(&mut text, OmissionKind::Object, objects.iter().sum());
    Ok(text)
}
