//! The shapes of slides, and the same shapes in documents and sheets: text, tables, charts, diagrams and pictures.

use super::package::{Package, Part};
use super::xml::Element;
use super::{chart, math, numerals, symbols};
use crate::error::Result;
use crate::limits::check_text_size;
use crate::markup::{Format, FormattedText, Script, push_line, table_row};
use crate::omission::OmissionKind;

const LEVELS: usize = 9;

/// Reads the shapes of one part.
pub(super) struct Shapes<'a, 'b> {
    package: &'a mut Package<'b>,
    part: &'a Part,
    /// A slide's layout, from which a placeholder may take its numbering.
    pub layout: Option<&'a Element>,
    /// Whether a chart is written as the names of its cells, because the text already has their values.
    pub is_in_sheet: bool,
}

impl<'a, 'b> Shapes<'a, 'b> {
    pub fn new(package: &'a mut Package<'b>, part: &'a Part) -> Self {
        Self {
            package,
            part,
            layout: None,
            is_in_sheet: false,
        }
    }

    /// The text of the shapes inside `parent`, with a note for each that has something else to show.
    pub fn read(&mut self, parent: &Element) -> Result<String> {
        let mut text = String::new();
        for child in parent.children.iter().filter(|child| !is_hidden(child)) {
            let content = match child.name() {
                "sp" => self.shape(child)?,
                "pic"
                    if child
                        .find("videoFile")
                        .or(child.find("audioFile"))
                        .is_some() =>
                {
                    self.note(OmissionKind::Object)
                }
                "pic" => self.picture(child),
                "blip" | "imagedata" => self.note(OmissionKind::Image),
                // Ink.
                "contentPart" => self.note(OmissionKind::Drawing),
                "graphicData" => self.graphic(child)?,
                // Word reads its own text boxes.
                "Fallback" | "txbxContent" => continue,
                _ => self.read(child)?,
            };
            push_line(&mut text, &content);
            check_text_size(&text)?;
        }
        Ok(text)
    }

    fn note(&mut self, kind: OmissionKind) -> String {
        self.package.omissions.note(kind, 1)
    }

    fn picture(&mut self, picture: &Element) -> String {
        let note = self.note(OmissionKind::Image);
        match picture
            .find("cNvPr")
            .and_then(|properties| properties.attribute("descr"))
        {
            None | Some("") => note,
            Some(description) => format!("{note} [Its description: {description}]"),
        }
    }

    fn shape(&mut self, shape: &Element) -> Result<String> {
        let inherited = self
            .layout
            .and_then(|layout| matching_placeholder(shape, layout));
        let list_styles: Vec<&Element> = [shape]
            .into_iter()
            .chain(inherited)
            .filter_map(|shape| shape.find("lstStyle"))
            .collect();
        let mut text = match shape.child("txBody") {
            Some(body) => paragraphs(self.part, body, &list_styles),
            None => String::new(),
        };
        if !text.is_empty() && matches!(placeholder_type(shape), Some("title" | "ctrTitle")) {
            text = format!("# {}", text.replace('\n', " "));
        }
        // A shape can be filled with a picture.
        if let Some(properties) = shape.child("spPr") {
            push_line(&mut text, &self.read(properties)?);
        }
        Ok(text)
    }

    fn graphic(&mut self, graphic: &Element) -> Result<String> {
        let Some(content) = graphic.children.first() else {
            return Ok(String::new());
        };
        let text = match content.name() {
            "tbl" => Some(self.table(content)),
            "chart" => {
                let part = self
                    .package
                    .part_by_id(self.part, content.relationship_id())?;
                part.and_then(|part| chart::describe(&part.root, self.is_in_sheet))
            }
            // SmartArt.
            "relIds" => self
                .package
                .part_by_id(self.part, content.attribute("dm"))?
                .map(|part| {
                    let mut text = "[Diagram]".to_owned();
                    for point in part.root.find_all("t") {
                        push_line(&mut text, &paragraphs(&part, point, &[]));
                    }
                    text
                }),
            "pic" | "wsp" | "wgp" | "wpc" | "lockedCanvas" => Some(self.read(graphic)?),
            _ => None,
        };
        Ok(text.unwrap_or_else(|| self.note(OmissionKind::Object)))
    }

    fn table(&self, table: &Element) -> String {
        let cell = |cell: &Element| match cell.child("txBody") {
            Some(body) if !cell.flag("hMerge") && !cell.flag("vMerge") => {
                paragraphs(self.part, body, &[])
            }
            _ => String::new(),
        };
        let row =
            |row: &Element| table_row(&row.children_named("tc").map(cell).collect::<Vec<_>>());
        table
            .children_named("tr")
            .map(row)
            .collect::<Vec<_>>()
            .join("\n")
    }
}

fn is_hidden(shape: &Element) -> bool {
    let properties = shape
        .children
        .first()
        .and_then(|first| first.child("cNvPr"));
    properties.is_some_and(|properties| properties.flag("hidden"))
}

/// Returns `None` for a shape that is not a placeholder.
pub(super) fn placeholder_type(shape: &Element) -> Option<&str> {
    Some(shape.find("ph")?.attribute("type").unwrap_or("body"))
}

fn matching_placeholder<'a>(shape: &Element, layout: &'a Element) -> Option<&'a Element> {
    let index = |shape: &Element| shape.find("ph")?.number("idx");
    let wanted = index(shape)?;
    layout
        .find_all("sp")
        .into_iter()
        .find(|other| index(other) == Some(wanted))
}

/// The paragraphs of a text body. `list_styles` give the bullets of those that have none of their own.
pub(super) fn paragraphs(part: &Part, body: &Element, list_styles: &[&Element]) -> String {
    let mut text = String::new();
    let mut counts = [0; LEVELS];
    for paragraph in body.children_named("p") {
        let mut content = FormattedText::default();
        push_runs(part, paragraph, &mut content);
        let content = content.finish();
        if content.trim().is_empty() {
            continue;
        }
        let own = paragraph.child("pPr");
        let depth = own
            .and_then(|own| own.number("lvl"))
            .unwrap_or(0)
            .min(LEVELS - 1);
        let inherited = list_styles
            .iter()
            .filter_map(|style| style.child(&format!("lvl{}pPr", depth + 1)));
        let bullet = own
            .into_iter()
            .chain(inherited)
            .flat_map(|properties| &properties.children)
            .find(|property| {
                matches!(
                    property.name(),
                    "buNone" | "buAutoNum" | "buChar" | "buBlip"
                )
            });
        let is_numbered = bullet.is_some_and(|bullet| bullet.name() == "buAutoNum");
        for (level, count) in counts.iter_mut().enumerate().skip(depth) {
            *count = if level == depth && is_numbered {
                *count + 1
            } else {
                0
            };
        }
        let label = match bullet {
            Some(bullet) if is_numbered => {
                number(bullet, counts.get(depth).copied().unwrap_or(1)) + " "
            }
            Some(bullet) if bullet.name() != "buNone" => "- ".to_owned(),
            _ => String::new(),
        };
        push_line(
            &mut text,
            &format!("{}{label}{content}", "  ".repeat(depth)),
        );
    }
    text
}

/// The label of the item at `position`, from 1. A scheme has a name such as `alphaLcParenR`.
fn number(bullet: &Element, position: usize) -> String {
    let scheme = bullet.attribute("type").unwrap_or_default();
    let formats = [
        ("alphaLc", "lowerLetter"),
        ("alphaUc", "upperLetter"),
        ("romanLc", "lowerRoman"),
        ("romanUc", "upperRoman"),
        ("circleNum", "decimalEnclosedCircle"),
    ];
    let format = formats
        .iter()
        .find(|(prefix, _)| scheme.starts_with(prefix))
        .map_or("decimal", |(_, format)| format);
    let number = numerals::write(
        bullet
            .number("startAt")
            .unwrap_or(1)
            .saturating_add(position - 1),
        format,
    );
    if scheme.ends_with("ParenBoth") {
        format!("({number})")
    } else if scheme.ends_with("ParenR") {
        format!("{number})")
    } else if scheme.ends_with("Period") {
        format!("{number}.")
    } else {
        number
    }
}

fn push_runs(part: &Part, parent: &Element, text: &mut FormattedText) {
    for child in &parent.children {
        match child.name() {
            "r" | "fld" => push_run(part, child, text),
            "br" => text.push_plain("\n"),
            "oMath" | "oMathPara" => text.push_apart(&math::linear(child)),
            "Fallback" => {}
            _ => push_runs(part, child, text),
        }
    }
}

fn push_run(part: &Part, run: &Element, text: &mut FormattedText) {
    let properties = run.child("rPr");
    let attribute = |name| properties.and_then(|properties| properties.attribute(name));
    let script = match attribute("baseline") {
        None | Some("0" | "0%") => Script::Normal,
        Some(shift) if shift.starts_with('-') => Script::Sub,
        Some(_) => Script::Super,
    };
    let format = Format {
        script,
        is_struck_out: attribute("strike").is_some_and(|strike| strike != "noStrike"),
    };
    let font = |name| {
        properties
            .and_then(|properties| properties.child(name)?.attribute("typeface"))
            .unwrap_or_default()
    };
    let stored = run.plain_text();
    for character in stored.chars() {
        let font = font(if symbols::is_private(character) {
            "sym"
        } else {
            "latin"
        });
        text.push(format, &symbols::decode(font, &character.to_string()));
    }
    let link = properties.and_then(|properties| properties.child("hlinkClick")?.relationship_id());
    text.push_link(link.and_then(|id| part.relationships.target(id)), &stored);
}
