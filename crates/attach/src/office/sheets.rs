//! Reads an `.xlsx` workbook. A formula gives the value that was saved with it.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, Style, Xlsx};

use super::cell_format::{CellFormat, CellStyle};
use super::csv::{CsvWriter, Position};
use super::package::{Package, Part};
use super::sheet_extras::{SheetExtras, formatted_shared_strings};
use crate::error::{Error, Result};
use crate::markup::Format;
use crate::omission::OmissionKind;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read_xlsx(bytes: &[u8], package: &mut Package<'_>, main: &Part) -> Result<String> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|_| Error::Damaged)?;
    let entries = main.root.find_all("sheet");
    let shared_strings = formatted_shared_strings(package, main)?;
    let mut csv = CsvWriter::default();
    for sheet in book.sheets_metadata().to_vec() {
        let entry = entries
            .iter()
            .find(|entry| entry.attribute("name") == Some(&sheet.name));
        let part = entry.and_then(|entry| main.relationships.target(entry.relationship_id()?));
        let mut extras = match part {
            Some(part) => SheetExtras::read(package, part, &shared_strings)?,
            None => SheetExtras::default(),
        };
        csv.start_sheet(&sheet, extras.comments);
        if sheet.typ == SheetType::WorkSheet {
            let formulas = formulas_without_results(&mut book, &sheet.name)?;
            package.omissions.append(
                &mut extras.floating,
                OmissionKind::FormulaResult,
                formulas.len(),
            );
            extras.texts.extend(formulas);
            write_cells(&mut book, &sheet.name, extras.texts, &mut csv)?;
        }
        csv.finish_sheet(&extras.floating)?;
    }
    Ok(csv.text)
}

/// `texts` take the place of those cells' values.
fn write_cells(
    book: &mut Workbook<'_>,
    sheet: &str,
    mut texts: HashMap<Position, String>,
    csv: &mut CsvWriter,
) -> Result<()> {
    let counts_from_1904 = book.has_1904_epoch();
    // Cells are read one at a time, because a whole range takes gigabytes if one cell is in a far corner.
    let mut cells = book
        .worksheet_cells_reader(sheet)
        .map_err(|_| Error::Damaged)?;
    let style_of = |style: &Style| CellStyle {
        number: style
            .number_format
            .as_ref()
            .map_or(CellFormat::General, |format| {
                CellFormat::new(
                    format.format_id,
                    Some(&format.format_code),
                    counts_from_1904,
                )
            }),
        font: Format {
            is_struck_out: style.font.as_ref().is_some_and(|font| font.strikethrough),
            ..Format::default()
        },
    };
    let styles: Vec<CellStyle> = cells.styles().iter().map(style_of).collect();
    while let Some((cell, style)) = cells
        .next_cell_with_style_id()
        .map_err(|_| Error::Damaged)?
    {
        let value = texts.remove(&cell.get_position()).unwrap_or_else(|| {
            styles
                .get(style)
                .unwrap_or(&CellStyle::default())
                .show(&cell.get_value().clone().into())
        });
        csv.write_cell(cell.get_position(), value)?;
    }
    Ok(())
}

/// Libraries that write workbooks leave it to Excel to calculate them. Such a cell is given as its formula.
fn formulas_without_results(
    book: &mut Workbook<'_>,
    sheet: &str,
) -> Result<HashMap<Position, String>> {
    let mut formulas = HashMap::new();
    let mut cells = book
        .worksheet_cells_reader(sheet)
        .map_err(|_| Error::Damaged)?;
    while let Some(cell) = cells.next_cell_with_formula().map_err(|_| Error::Damaged)? {
        if let (DataRef::Empty, Some(formula)) = (cell.value, cell.formula) {
            formulas.insert(cell.pos, format!("={formula}"));
        }
    }
    Ok(formulas)
}
