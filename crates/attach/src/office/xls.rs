//! Reads an `.xls` workbook. calamine gives the values, but not the number formats, comments or objects, so those are
//! taken from the file's records, which [MS-XLS] specifies.

use std::collections::{BTreeMap, HashMap};
use std::io::{Cursor, Read};

use calamine::{Reader, Xls, XlsError};
use cfb::CompoundFile;
use encoding_rs::UTF_16LE;

use super::cell_format::CellFormat;
use super::csv::{CsvWriter, Position};
use crate::error::{Error, Result};
use crate::markup::{comment, push_line};
use crate::omission::{OmissionKind, Omissions};

// The types of the records that are read.
const FORMULA: u16 = 0x0006;
const END: u16 = 0x000A;
const NOTE: u16 = 0x001C;
const CONTINUE: u16 = 0x003C;
const OBJECT: u16 = 0x005D;
const SHEET: u16 = 0x0085;
const SHORT_NUMBERS: u16 = 0x00BD;
const CELL_STYLE: u16 = 0x00E0;
const OBJECT_TEXT: u16 = 0x01B6;
const NUMBER: u16 = 0x0203;
const SHORT_NUMBER: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const BEGIN: u16 = 0x0809;

// The types of the objects that are not text.
const CHART: u16 = 0x05;
const PICTURE: u16 = 0x08;

pub(super) fn read(bytes: &[u8], omissions: &mut Omissions) -> Result<String> {
    let mut book = Xls::new(Cursor::new(bytes)).map_err(|error| match error {
        XlsError::Password => Error::Locked,
        _ => Error::Damaged,
    })?;
    let stream = workbook_stream(bytes).map_err(|_| Error::Damaged)?;
    let formats = cell_formats(&stream, book.has_1904_epoch());
    let starts = records(&stream).filter(|record| record.kind == SHEET);
    let mut csv = CsvWriter::default();
    for (sheet, start) in book.sheets_metadata().to_vec().into_iter().zip(starts) {
        let offset = usize::from(start.word(0)) | usize::from(start.word(2)) << 16;
        let details = SheetDetails::read(stream.get(offset..).unwrap_or_default(), omissions);
        csv.start_sheet(&sheet, details.comments);
        let range = book
            .worksheet_range(&sheet.name)
            .map_err(|_| Error::Damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            let format = details
                .styles
                .get(&position)
                .and_then(|style| formats.get(usize::from(*style)));
            csv.write_cell(
                position,
                format.unwrap_or(&CellFormat::General).show_value(value),
            )?;
        }
        csv.finish_sheet(&details.floating)?;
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

#[derive(Clone, Copy)]
struct Record<'a> {
    kind: u16,
    data: &'a [u8],
}

impl Record<'_> {
    /// The 16-bit number at `offset`, or 0 beyond the end.
    fn word(self, offset: usize) -> u16 {
        let bytes = self.data.get(offset..).and_then(<[u8]>::first_chunk);
        bytes.map_or(0, |bytes| u16::from_le_bytes(*bytes))
    }

    fn position(self) -> Position {
        (self.word(0).into(), self.word(2).into())
    }

    /// The text from `offset` to the end. Its first byte says whether a character takes one byte or two.
    fn text(self, offset: usize) -> String {
        match self.data.get(offset..).and_then(<[u8]>::split_first) {
            Some((flags, text)) if flags & 1 == 1 => {
                UTF_16LE.decode_without_bom_handling(text).0.into_owned()
            }
            Some((_, text)) => text.iter().copied().map(char::from).collect(),
            None => String::new(),
        }
    }
}

/// The records of the workbook's settings or of the sheet at the start of `stream`, without those of its charts.
fn records(mut stream: &[u8]) -> impl Iterator<Item = Record<'_>> {
    let mut depth = 0_usize;
    std::iter::from_fn(move || {
        loop {
            let ([a, b, c, d], rest) = stream.split_first_chunk()?;
            let (data, rest) = rest.split_at_checked(u16::from_le_bytes([*c, *d]).into())?;
            stream = rest;
            match u16::from_le_bytes([*a, *b]) {
                BEGIN => depth += 1,
                END if depth <= 1 => return None,
                END => depth -= 1,
                kind if depth == 1 => return Some(Record { kind, data }),
                _ => {}
            }
        }
    })
}

/// The number format of each cell style.
fn cell_formats(stream: &[u8], counts_from_1904: bool) -> Vec<CellFormat> {
    let of_kind = |kind| records(stream).filter(move |record| record.kind == kind);
    let codes: HashMap<u16, String> = of_kind(FORMAT)
        .map(|format| (format.word(0), format.text(4)))
        .collect();
    let format_of = |style: Record<'_>| {
        let id = style.word(2);
        CellFormat::new(
            Some(id.into()),
            codes.get(&id).map(String::as_str),
            counts_from_1904,
        )
    };
    of_kind(CELL_STYLE).map(format_of).collect()
}

#[derive(Default)]
struct SheetDetails {
    /// The style of each cell that has a number.
    styles: HashMap<Position, u16>,
    comments: BTreeMap<Position, String>,
    /// The text of the text boxes, and a note for each chart and picture.
    floating: String,
}

impl SheetDetails {
    fn read(stream: &[u8], omissions: &mut Omissions) -> Self {
        let mut details = Self::default();
        let mut texts: BTreeMap<u16, String> = BTreeMap::new();
        let mut object_id = 0;
        // An object's text is in the records that follow the one with its length.
        let mut units_left = 0_usize;
        for record in records(stream) {
            match record.kind {
                NUMBER | SHORT_NUMBER | FORMULA => {
                    details.styles.insert(record.position(), record.word(4));
                }
                SHORT_NUMBERS => {
                    let (row, first_column) = record.position();
                    let offsets = (4..record.data.len().saturating_sub(2)).step_by(6);
                    details.styles.extend(
                        (first_column..)
                            .zip(offsets)
                            .map(|(column, offset)| ((row, column), record.word(offset))),
                    );
                }
                OBJECT => {
                    object_id = record.word(6);
                    match record.word(4) {
                        CHART => omissions.append(&mut details.floating, OmissionKind::Drawing, 1),
                        PICTURE => omissions.append(&mut details.floating, OmissionKind::Image, 1),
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
                    details
                        .comments
                        .insert(record.position(), comment("", &text));
                }
                _ => {}
            }
        }
        texts
            .values()
            .for_each(|text| push_line(&mut details.floating, text));
        details
    }
}
