//! Reads an `.xls` workbook. calamine gives the values, but not the formats, comments or objects, so those are taken
//! from the file's records.

use std::collections::{BTreeMap, HashMap};
use std::io::{Cursor, Read};

use calamine::{Data, Reader, Xls, XlsError};
use cfb::CompoundFile;

use super::biff::{CONTINUE, FontRun, Record, font_runs, records};
use super::cell_format::{CellFormat, CellStyle};
use super::csv::{CsvWriter, Position};
use super::sheet_extras::SheetExtras;
use crate::error::{Error, Result};
use crate::markup::{Format, FormattedText, Script, comment, push_line};
use crate::omission::{OmissionKind, Omissions};

// The types of the records that are read.
const FORMULA: u16 = 0x0006;
const HEADER: u16 = 0x0014;
const FOOTER: u16 = 0x0015;
const NOTE: u16 = 0x001C;
const FONT: u16 = 0x0031;
const OBJECT: u16 = 0x005D;
const SHEET: u16 = 0x0085;
const SHORT_NUMBERS: u16 = 0x00BD;
const CELL_STYLE: u16 = 0x00E0;
const SHARED_STRING: u16 = 0x00FD;
const OBJECT_TEXT: u16 = 0x01B6;
const NUMBER: u16 = 0x0203;
const SHORT_NUMBER: u16 = 0x027E;
const FORMAT: u16 = 0x041E;

// The types of the objects that are not text.
const CHART: u16 = 0x05;
const PICTURE: u16 = 0x08;

pub(super) fn read(bytes: &[u8], omissions: &mut Omissions) -> Result<String> {
    let mut book = Xls::new(Cursor::new(bytes)).map_err(|error| match error {
        XlsError::Password => Error::Locked,
        _ => Error::Damaged,
    })?;
    let stream = workbook_stream(bytes).map_err(|_| Error::Damaged)?;
    let formats = Formats::read(&stream, book.has_1904_epoch());
    let starts = records(&stream).filter(|record| record.kind == SHEET);
    let mut csv = CsvWriter::default();
    for (sheet, start) in book.sheets_metadata().to_vec().into_iter().zip(starts) {
        let sheet_stream = stream.get(start.double_word(0)..).unwrap_or_default();
        let extras = read_extras(sheet_stream, omissions);
        let cells = read_cells(sheet_stream);
        csv.start_sheet(&sheet, extras.comments);
        let range = book
            .worksheet_range(&sheet.name)
            .map_err(|_| Error::Damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            csv.write_cell(
                position,
                formats.show(value, cells.get(&position).copied().unwrap_or_default()),
            )?;
        }
        csv.finish_sheet(&extras.floating)?;
    }
    Ok(csv.text)
}

fn workbook_stream(bytes: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut stream = Vec::new();
    CompoundFile::open(Cursor::new(bytes))?
        .open_stream("Workbook")?
        .read_to_end(&mut stream)?;
    Ok(stream)
}

/// The indexes of a cell's style and of its shared string.
#[derive(Clone, Copy, Default)]
struct Cell {
    style: u16,
    string: Option<usize>,
}

struct Formats {
    fonts: Vec<Format>,
    styles: Vec<CellStyle>,
    runs: HashMap<usize, Vec<FontRun>>,
}

impl Formats {
    fn read(stream: &[u8], counts_from_1904: bool) -> Self {
        const STRUCK_OUT: u16 = 8;
        const UNUSED_FONT_NUMBER: usize = 4;
        let of_kind = |kind| records(stream).filter(move |record| record.kind == kind);
        let font_of = |font: Record<'_>| Format {
            script: match font.word(8) {
                1 => Script::Super,
                2 => Script::Sub,
                _ => Script::Normal,
            },
            is_struck_out: font.word(2) & STRUCK_OUT != 0,
        };
        let mut fonts: Vec<Format> = of_kind(FONT).map(font_of).collect();
        fonts.insert(UNUSED_FONT_NUMBER.min(fonts.len()), Format::default());
        let codes: HashMap<u16, String> = of_kind(FORMAT)
            .map(|format| (format.word(0), format.text(4)))
            .collect();
        let style_of = |style: Record<'_>| {
            let id = style.word(2);
            CellStyle {
                number: CellFormat::new(
                    Some(id.into()),
                    codes.get(&id).map(String::as_str),
                    counts_from_1904,
                ),
                font: fonts
                    .get(usize::from(style.word(0)))
                    .copied()
                    .unwrap_or_default(),
            }
        };
        Self {
            styles: of_kind(CELL_STYLE).map(style_of).collect(),
            runs: font_runs(stream),
            fonts,
        }
    }

    fn show(&self, value: &Data, cell: Cell) -> String {
        let plain = CellStyle::default();
        let style = self.styles.get(usize::from(cell.style)).unwrap_or(&plain);
        let (Data::String(string), Some(runs)) =
            (value, cell.string.and_then(|index| self.runs.get(&index)))
        else {
            return style.show(value);
        };
        let mut text = FormattedText::default();
        let mut format = style.font;
        let mut runs = runs.iter().peekable();
        let mut offset = 0;
        for character in string.chars() {
            while let Some((_, font)) = runs.next_if(|(start, _)| *start <= offset) {
                format = self.fonts.get(*font).copied().unwrap_or_default();
            }
            text.push(format, &character.to_string());
            offset += character.len_utf16();
        }
        text.finish()
    }
}

fn read_cells(stream: &[u8]) -> HashMap<Position, Cell> {
    let mut cells = HashMap::new();
    for record in records(stream) {
        let cell = |offset| Cell {
            style: record.word(offset),
            string: (record.kind == SHARED_STRING).then(|| record.double_word(6)),
        };
        let (row, first_column) = record.position();
        match record.kind {
            NUMBER | SHORT_NUMBER | FORMULA | SHARED_STRING => {
                cells.insert((row, first_column), cell(4));
            }
            SHORT_NUMBERS => {
                let offsets = (4..record.data.len().saturating_sub(2)).step_by(6);
                cells.extend(
                    (first_column..)
                        .zip(offsets)
                        .map(|(column, offset)| ((row, column), cell(offset))),
                );
            }
            _ => {}
        }
    }
    cells
}

fn read_extras(stream: &[u8], omissions: &mut Omissions) -> SheetExtras {
    let mut extras = SheetExtras::default();
    let mut texts: BTreeMap<u16, String> = BTreeMap::new();
    let mut object_id = 0;
    // An object's text is in the records that follow the one with its length.
    let mut units_left = 0_usize;
    for record in records(stream) {
        match record.kind {
            HEADER => extras.add_margin("Header", &record.text(2)),
            FOOTER => extras.add_margin("Footer", &record.text(2)),
            OBJECT => {
                object_id = record.word(6);
                match record.word(4) {
                    CHART => omissions.append(&mut extras.floating, OmissionKind::Drawing, 1),
                    PICTURE => omissions.append(&mut extras.floating, OmissionKind::Image, 1),
                    _ => {}
                }
            }
            OBJECT_TEXT => units_left = record.word(10).into(),
            CONTINUE if units_left > 0 => {
                let text = record.text(0);
                units_left = units_left.saturating_sub(text.encode_utf16().count());
                texts.entry(object_id).or_default().push_str(&text);
            }
            NOTE => {
                let text = texts.remove(&record.word(6)).unwrap_or_default();
                extras
                    .comments
                    .insert(record.position(), comment("", &text));
            }
            _ => {}
        }
    }
    texts
        .values()
        .for_each(|text| push_line(&mut extras.floating, text));
    extras
}
