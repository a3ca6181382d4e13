//! Reads an `.xlsx` workbook. A formula gives the value that was saved with it.

use std::collections::{BTreeMap, HashMap};
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, Style, Xlsx};

use super::cell_format::CellFormat;
use super::csv::{CsvWriter, Position};
use super::drawing::Shapes;
use super::package::{Package, Part, Relationships};
use crate::error::{Error, Result};
use crate::markup::{comment, push_line};
use crate::omission::OmissionKind;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read_xlsx(bytes: &[u8], package: &mut Package<'_>, main: &Part) -> Result<String> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|_| Error::Damaged)?;
    let entries = main.root.find_all("sheet");
    let mut csv = CsvWriter::default();
    for sheet in book.sheets_metadata().to_vec() {
        let entry = entries
            .iter()
            .find(|entry| entry.attribute("name") == Some(&sheet.name));
        let part = entry.and_then(|entry| main.relationships.target(entry.relationship_id()?));
        let relationships = match part {
            Some(part) => package.relationships(part)?,
            None => Relationships::default(),
        };
        csv.start_sheet(&sheet, comments(package, &relationships)?);
        let mut floating = floating_text(package, &relationships)?;
        if sheet.typ == SheetType::WorkSheet {
            let formulas = formulas_without_results(&mut book, &sheet.name)?;
            package
                .omissions
                .append(&mut floating, OmissionKind::FormulaResult, formulas.len());
            write_cells(&mut book, &sheet.name, formulas, &mut csv)?;
        }
        csv.finish_sheet(&floating)?;
    }
    Ok(csv.text)
}

fn write_cells(
    book: &mut Workbook<'_>,
    sheet: &str,
    mut formulas: HashMap<Position, String>,
    csv: &mut CsvWriter,
) -> Result<()> {
    let counts_from_1904 = book.has_1904_epoch();
    // Cells are read one at a time, because a whole range takes gigabytes if one cell is in a far corner.
    let mut cells = book
        .worksheet_cells_reader(sheet)
        .map_err(|_| Error::Damaged)?;
    let format_of = |style: &Style| match &style.number_format {
        Some(format) => CellFormat::new(
            format.format_id,
            Some(&format.format_code),
            counts_from_1904,
        ),
        None => CellFormat::General,
    };
    let formats: Vec<CellFormat> = cells.styles().iter().map(format_of).collect();
    while let Some((cell, style)) = cells
        .next_cell_with_style_id()
        .map_err(|_| Error::Damaged)?
    {
        let value = formulas.remove(&cell.get_position()).unwrap_or_else(|| {
            let format = formats.get(style).unwrap_or(&CellFormat::General);
            format.show_value(&cell.get_value().clone().into())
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
