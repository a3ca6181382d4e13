//! Extracts a Word document's text, with its headings, lists and tables marked as in Markdown.

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, Result};
use crate::limits::check_text_size;

/// These elements hold no text that is part of the document as it reads now.
const SKIPPED_ELEMENTS: [&str; 7] = [
    // A second copy of some content, for older programs.
    "Fallback",
    // A pronunciation guide above kanji.
    "rt",
    // What tracked changes have removed or replaced.
    "del",
    "moveFrom",
    "pPrChange",
    // The layout of tab stops and sections.
    "tabs",
    "sectPr",
];

/// Appends the text of one of the document's XML parts to `text`.
pub(crate) fn append_text(xml: &str, text: &mut String) -> Result<()> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let mut in_text = false;
    // Tables can be nested, so this counts the cells that are open.
    let mut cell_depth = 0_usize;
    loop {
        // A line break would end a row of a Markdown table.
        let line_break = if cell_depth > 0 { ' ' } else { '\n' };
        match reader.read_event().map_err(|_| Error::Damaged)? {
            Event::Start(tag) => match tag.local_name().as_ref() {
                name if SKIPPED_ELEMENTS.contains(&name) => {
                    reader.read_to_end(tag.name()).map_err(|_| Error::Damaged)?;
                }
                "t" => in_text = true,
                "tab" => text.push('\t'),
                "br" | "cr" => text.push(line_break),
                "noBreakHyphen" => text.push('-'),
                "numPr" if !text.ends_with("# ") => *text += "- ",
                "pStyle" => text.extend(heading_prefix(&tag)),
                "tc" => {
                    cell_depth += 1;
                    *text += "| ";
                }
                _ => {}
            },
            Event::End(tag) => match tag.local_name().as_ref() {
                "t" => in_text = false,
                "p" => text.push(line_break),
                "tc" => cell_depth = cell_depth.saturating_sub(1),
                "tr" => *text += "|\n",
                _ => {}
            },
            Event::Text(words) if in_text => *text += &words.xml10_content(),
            Event::GeneralRef(name) if in_text => match name.resolve_char_ref() {
                Ok(Some(character)) => text.push(character),
                _ => text.extend(resolve_xml_entity(&name.xml10_content())),
            },
            Event::Eof => return Ok(()),
            _ => {}
        }
        check_text_size(text)?;
    }
}

/// The Markdown prefix for a paragraph style such as `Heading2`.
fn heading_prefix(style: &BytesStart<'_>) -> Option<String> {
    let level: usize = style
        .attributes_raw()
        .split_once("\"Heading")?
        .1
        .get(..1)?
        .parse()
        .ok()?;
    Some(format!("{} ", "#".repeat(level)))
}
