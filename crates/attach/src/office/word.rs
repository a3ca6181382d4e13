//! Extracts a Word document's text, with its headings, lists, tables and notes marked as in Markdown.

use std::collections::HashMap;

use super::drawing::Shapes;
use super::fields::{self, OpenFields};
use super::numbering::Numbering;
use super::package::{Package, Part};
use super::styles::Styles;
use super::xml::Element;
use super::{math, numerals, symbols};
use crate::error::Result;
use crate::limits::check_text_size;
use crate::markup::{Format, FormattedText, Script, comment, push_line, table_row};
use crate::omission::OmissionKind;

/// Word allows no more columns in a table.
const MAX_COLUMNS: usize = 63;

pub(super) fn read(package: &mut Package<'_>, main: &Part) -> Result<String> {
    let styles = package.part_of_kind(main, "styles")?;
    let numbering = package.part_of_kind(main, "numbering")?;
    let comments = package.part_of_kind(main, "comments")?;
    let mut reader = Reader {
        package,
        styles: Styles::new(styles.as_ref().map(|part| &part.root)),
        numbering: Numbering::new(numbering.as_ref().map(|part| &part.root)),
        comments: comments.as_ref().map(|part| &part.root),
        note_marks: HashMap::new(),
        mark_counts: HashMap::new(),
        fields: OpenFields::default(),
        unfinished: String::new(),
        deletions: 0,
    };
    let mut text = reader.margins(main, "header", "[Header]")?;
    push_line(&mut text, &reader.blocks(main, &main.root)?);
    push_line(&mut text, &reader.notes(main, NoteKind::Footnote)?);
    push_line(&mut text, &reader.notes(main, NoteKind::Endnote)?);
    push_line(&mut text, &reader.margins(main, "footer", "[Footer]")?);
    let deletions = reader.deletions;
    package
        .omissions
        .append(&mut text, OmissionKind::TrackedDeletion, deletions);
    Ok(text)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NoteKind {
    Footnote,
    Endnote,
}

struct Reader<'a, 'b> {
    package: &'a mut Package<'b>,
    styles: Styles<'a>,
    numbering: Numbering<'a>,
    comments: Option<&'a Element>,
    /// The mark of each note that has been seen, by its kind and its id.
    note_marks: HashMap<(NoteKind, String), String>,
    /// How many marks each format of numbers has given.
    mark_counts: HashMap<&'static str, usize>,
    fields: OpenFields,
    /// The text of paragraphs whose ends are deleted. It belongs to the next one.
    unfinished: String,
    deletions: usize,
}

/// What the content of a run takes from the run and its paragraph.
#[derive(Clone, Copy, Default)]
struct RunContext<'a> {
    paragraph_style: Option<&'a str>,
    format: Format,
    font: &'a str,
}

impl Reader<'_, '_> {
    /// The different headers or footers of all sections.
    fn margins(&mut self, main: &Part, kind: &str, label: &str) -> Result<String> {
        let mut texts = Vec::new();
        for name in main.relationships.targets_of_kind(kind) {
            let Some(part) = self.package.part(name)? else {
                continue;
            };
            let text = self.blocks(&part, &part.root)?;
            let labelled = format!("{label} {}", text.trim());
            if !text.trim().is_empty() && !texts.contains(&labelled) {
                texts.push(labelled);
            }
        }
        Ok(texts.join("\n"))
    }

    /// The mark, such as `[^2]`, for a note or for a reference to one.
    fn note_mark(&mut self, kind: NoteKind, note: &Element) -> String {
        let format = match kind {
            // A note with a mark of its own, such as an asterisk, takes no number from the others.
            _ if note.flag("customMarkFollows") => "upperLetter",
            NoteKind::Footnote => "decimal",
            NoteKind::Endnote => "lowerRoman",
        };
        let id = note.attribute("id").unwrap_or_default().to_owned();
        let mark = self.note_marks.entry((kind, id)).or_insert_with(|| {
            let count = self.mark_counts.entry(format).or_default();
            *count += 1;
            format!("[^{}]", numerals::write(*count, format))
        });
        mark.clone()
    }

    fn notes(&mut self, main: &Part, kind: NoteKind) -> Result<String> {
        let name = match kind {
            NoteKind::Footnote => "footnotes",
            NoteKind::Endnote => "endnotes",
        };
        let part = match self.package.part_of_kind(main, name)? {
            None => self.package.part(&format!("word/{name}.xml"))?,
            part => part,
        };
        let mut text = String::new();
        let Some(part) = part else { return Ok(text) };
        for note in &part.root.children {
            let content = self.blocks(&part, note)?;
            if !content.trim().is_empty() {
                let mark = self.note_mark(kind, note);
                push_line(&mut text, &format!("{mark}: {}", content.trim()));
            }
        }
        Ok(text)
    }

    /// The paragraphs and tables inside `parent`, each ending with a line break.
    fn blocks(&mut self, part: &Part, parent: &Element) -> Result<String> {
        let mut text = String::new();
        for child in &parent.children {
            if child.name() != "p" && !child.children.is_empty() {
                text += &self.take_unfinished();
            }
            match child.name() {
                "p" => text += &self.paragraph(part, child)?,
                "tr" => text += &self.row(part, child)?,
                "altChunk" => {
                    text += &(self.package.omissions.note(OmissionKind::Object, 1) + "\n")
                }
                "Fallback" => {}
                _ => text += &self.blocks(part, child)?,
            }
            check_text_size(&text)?;
        }
        Ok(text + &self.take_unfinished())
    }

    fn take_unfinished(&mut self) -> String {
        match std::mem::take(&mut self.unfinished) {
            text if text.is_empty() => text,
            text => text + "\n",
        }
    }

    fn row(&mut self, part: &Part, row: &Element) -> Result<String> {
        let count = |properties: Option<&Element>, name| {
            let count = properties.and_then(|properties| properties.child(name)?.number("val"));
            count.unwrap_or(0).min(MAX_COLUMNS)
        };
        let properties = row.child("trPr");
        if properties.is_some_and(|properties| properties.child("del").is_some()) {
            self.deletions += 1;
            return Ok(String::new());
        }
        let mut cells = vec![String::new(); count(properties, "gridBefore")];
        for cell in row.find_all("tc") {
            cells.push(self.blocks(part, cell)?.trim().to_owned());
            // The columns that a merged cell covers are left empty, so that later cells stay in theirs.
            cells.resize(
                cells.len() + count(cell.child("tcPr"), "gridSpan").saturating_sub(1),
                String::new(),
            );
        }
        Ok(table_row(&cells) + "\n")
    }

    fn paragraph(&mut self, part: &Part, paragraph: &Element) -> Result<String> {
        let properties = paragraph.child("pPr").unwrap_or(paragraph);
        let style = properties.value_of("pStyle");
        let mut content = FormattedText::default();
        let context = RunContext {
            paragraph_style: style,
            ..RunContext::default()
        };
        self.inline(part, paragraph, context, &mut content)?;
        self.fields.end_paragraph();
        let content = std::mem::take(&mut self.unfinished) + &content.finish();
        let has_mark = |name| {
            properties
                .child("rPr")
                .is_some_and(|mark| mark.child(name).is_some())
        };
        if has_mark("del") || has_mark("moveFrom") || (has_mark("vanish") && content.is_empty()) {
            self.deletions += usize::from(has_mark("del") && paragraph.child("del").is_none());
            self.unfinished = content;
            return Ok(String::new());
        }
        let label = self.label(properties, style);
        let prefix = match style.and_then(|style| self.styles.heading_level(style)) {
            Some(level) => format!(
                "{} {}",
                "#".repeat(level),
                label.trim_start_matches([' ', '-'])
            ),
            None => label,
        };
        Ok(match prefix.trim_end() {
            "" => content + "\n",
            prefix => format!("{prefix} {content}\n"),
        })
    }

    /// A paragraph's number or bullet. It is empty if the paragraph is in no list.
    fn label(&mut self, properties: &Element, style: Option<&str>) -> String {
        let sources = [properties]
            .into_iter()
            .chain(self.styles.inherited(style, "pPr"));
        let settings: Vec<&Element> = sources.filter_map(|source| source.child("numPr")).collect();
        let list = settings
            .iter()
            .find_map(|setting| setting.value_of("numId"));
        if settings.is_empty() || list == Some("0") {
            return String::new();
        }
        let depth = settings
            .iter()
            .find_map(|setting| setting.child("ilvl")?.number("val"));
        self.numbering.next(list.unwrap_or_default(), depth, style)
    }

    /// Adds the content of `parent`. An element that is not known is searched for text, so that none is lost.
    fn inline(
        &mut self,
        part: &Part,
        parent: &Element,
        context: RunContext<'_>,
        text: &mut FormattedText,
    ) -> Result<()> {
        for child in &parent.children {
            match child.name() {
                "r" => self.run(part, child, context, text)?,
                "t" if !self.fields.shows(&child.text) => {}
                "t" => text.push(context.format, &symbols::decode(context.font, &child.text)),
                "sym" => text.push(context.format, &symbol(child)),
                "tab" | "ptab" => text.push_plain("\t"),
                "br" | "cr" => text.push_plain("\n"),
                "noBreakHyphen" => text.push(context.format, "-"),
                "oMath" | "oMathPara" => text.push_apart(&math::linear(child)),
                "footnoteReference" => text.push_plain(&self.note_mark(NoteKind::Footnote, child)),
                "endnoteReference" => text.push_plain(&self.note_mark(NoteKind::Endnote, child)),
                "commentReference" => {
                    text.push_apart(&self.comment(child.attribute("id").unwrap_or_default()))
                }
                "fldChar" => self.fields.mark(child, text),
                "instrText" => self.fields.add_instruction(&child.text),
                "fldSimple" => {
                    self.inline(part, child, context, text)?;
                    fields::finish(
                        child.attribute("instr").unwrap_or_default(),
                        &child.plain_text(),
                        text,
                    );
                }
                "hyperlink" => {
                    self.inline(part, child, context, text)?;
                    let address = child
                        .relationship_id()
                        .and_then(|id| part.relationships.target(id));
                    text.push_link(address, &child.plain_text());
                }
                // The reading of kanji is stored before them, and written after them.
                "ruby" => {
                    let [base, reading] =
                        ["rubyBase", "rt"].map(|name| child.child(name).map(Element::plain_text));
                    text.push(
                        context.format,
                        &format!(
                            "{}({})",
                            base.unwrap_or_default(),
                            reading.unwrap_or_default()
                        ),
                    );
                }
                "drawing" | "pict" | "object" => text.push_apart(&self.drawing(part, child)?),
                "del" => self.deletions += 1,
                // `Fallback` repeats content for older programs, and moved text is also at its new place.
                "pPr" | "rPr" | "Fallback" | "moveFrom" => {}
                _ => self.inline(part, child, context, text)?,
            }
        }
        Ok(())
    }

    fn run(
        &mut self,
        part: &Part,
        run: &Element,
        context: RunContext<'_>,
        text: &mut FormattedText,
    ) -> Result<()> {
        let own = run.child("rPr");
        let sources: Vec<&Element> = own
            .into_iter()
            .chain(
                self.styles
                    .inherited(own.and_then(|own| own.value_of("rStyle")), "rPr"),
            )
            .chain(self.styles.inherited(context.paragraph_style, "rPr"))
            .collect();
        let property = |name| sources.iter().find_map(|source| source.child(name));
        let is_on = |name| property(name).is_some_and(Element::is_on);
        if is_on("vanish") {
            return Ok(());
        }
        let alignment = property("vertAlign").and_then(|alignment| alignment.attribute("val"));
        let script = own
            .and_then(script_by_position)
            .unwrap_or(Script::named(alignment));
        let context = RunContext {
            format: Format {
                script,
                is_struck_out: is_on("strike") || is_on("dstrike"),
            },
            font: property("rFonts")
                .and_then(|fonts| fonts.attribute("ascii"))
                .unwrap_or_default(),
            ..context
        };
        self.inline(part, run, context, text)
    }

    fn comment(&self, id: &str) -> String {
        let mut comments = self.comments.iter().flat_map(|root| &root.children);
        let Some(found) = comments.find(|comment| comment.attribute("id") == Some(id)) else {
            return String::new();
        };
        let paragraphs: Vec<String> = found
            .find_all("p")
            .into_iter()
            .map(Element::plain_text)
            .collect();
        comment(
            found.attribute("author").unwrap_or_default(),
            &paragraphs.join(" "),
        )
    }

    /// A picture, a chart, a text box or another object in a paragraph.
    fn drawing(&mut self, part: &Part, drawing: &Element) -> Result<String> {
        if drawing.find("OLEObject").is_some() || drawing.name() == "object" {
            return Ok(self.package.omissions.note(OmissionKind::Object, 1));
        }
        let mut text = Shapes::new(self.package, part).read(drawing)?;
        for content in drawing.find_all("txbxContent") {
            push_line(
                &mut text,
                &format!("[Text box: {}]", self.blocks(part, content)?.trim()),
            );
        }
        // A watermark or WordArt.
        for path in drawing.find_all("textpath") {
            push_line(&mut text, path.attribute("string").unwrap_or_default());
        }
        let is_rule = drawing
            .children
            .iter()
            .any(|shape| shape.attribute("hr").is_some());
        if text.is_empty() && !is_rule {
            text = self.package.omissions.note(OmissionKind::Drawing, 1);
        }
        Ok(text)
    }
}

/// Text can also be raised or lowered by a number of half points. A slight shift counts only in a size of its own.
fn script_by_position(properties: &Element) -> Option<Script> {
    let shift: i32 = properties.value_of("position")?.parse().ok()?;
    let least = if properties.child("sz").is_some() {
        2
    } else {
        4
    };
    (shift.unsigned_abs() >= least).then_some(if shift > 0 {
        Script::Super
    } else {
        Script::Sub
    })
}

fn symbol(element: &Element) -> String {
    let code = u32::from_str_radix(element.attribute("char").unwrap_or_default(), 16).ok();
    let stored = code
        .and_then(char::from_u32)
        .unwrap_or(char::REPLACEMENT_CHARACTER);
    symbols::decode(
        element.attribute("font").unwrap_or_default(),
        &stored.to_string(),
    )
}
