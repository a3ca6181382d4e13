//! Turns a workbook into one CSV for each sheet. A formula gives the value that was saved with it.

use std::io::Cursor;

use calamine::{Data, Reader, SheetType, Xls, XlsError, Xlsx};

use crate::error::{Error, Result};
use crate::limits::check_text_size;

pub(crate) fn read_xlsx(bytes: &[u8]) -> Result<String> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|_| Error::Damaged)?;
    let mut csv = CsvWriter::default();
    for sheet in book.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        csv.start_sheet(&sheet.name);
        // Cells are read one at a time, because a whole range takes gigabytes if one cell is in a far corner.
        let mut cells = book
            .worksheet_cells_reader(&sheet.name)
            .map_err(|_| Error::Damaged)?;
        while let Some(cell) = cells.next_cell().map_err(|_| Error::Damaged)? {
            let (row, column) = cell.get_position();
            csv.write_cell(
                row as usize,
                column as usize,
                &cell.get_value().clone().into(),
            )?;
        }
    }
    Ok(csv.text.trim().to_owned())
}

pub(crate) fn read_xls(bytes: &[u8]) -> Result<String> {
    let mut book = Xls::new(Cursor::new(bytes)).map_err(|error| match error {
        XlsError::Password => Error::Locked,
        _ => Error::Damaged,
    })?;
    let mut csv = CsvWriter::default();
    for (name, range) in book.worksheets() {
        csv.start_sheet(&name);
        for (row, column, value) in range.used_cells() {
            csv.write_cell(row, column, value)?;
        }
    }
    Ok(csv.text.trim().to_owned())
}

#[derive(Default)]
struct CsvWriter {
    text: String,
    /// The row of the last cell that was written in this sheet.
    row: Option<usize>,
    /// The column of the last cell that was written in this row.
    column: usize,
}

impl CsvWriter {
    fn start_sheet(&mut self, name: &str) {
        self.text += &format!("\n\n[Sheet {name}]");
        self.row = None;
    }

    /// Cells must come in reading order. Empty rows are left out.
    fn write_cell(&mut self, row: usize, column: usize, value: &Data) -> Result<()> {
        let value = format_cell(value);
        if value.is_empty() {
            return Ok(());
        }
        if self.row != Some(row) {
            self.text.push('\n');
            self.row = Some(row);
            self.column = 0;
        }
        let commas = column
            .saturating_sub(self.column)
            .min(usize::from(u16::MAX));
        self.text += &",".repeat(commas);
        self.column = column;
        if value.contains([',', '"', '\n', '\r']) {
            self.text += &format!("\"{}\"", value.replace('"', "\"\""));
        } else {
            self.text += &value;
        }
        check_text_size(&self.text)
    }
}

fn format_cell(value: &Data) -> String {
    match value {
        Data::DateTime(time) if time.is_duration() => {
            let seconds = (time.as_f64() * 86_400.0).round() as i64;
            format!(
                "{}:{:02}:{:02}",
                seconds / 3600,
                seconds / 60 % 60,
                seconds % 60
            )
        }
        Data::DateTime(time) => match time.as_datetime() {
            Some(moment) if time.as_f64() < 1.0 => moment.time().to_string(),
            Some(moment) => moment.to_string().trim_end_matches(" 00:00:00").to_owned(),
            None => value.to_string(),
        },
        // Spreadsheets round to 15 significant digits, so that 0.1 + 0.2 shows as 0.3.
        Data::Float(number) => format!("{number:.14e}")
            .parse()
            .unwrap_or(*number)
            .to_string(),
        value => value.to_string(),
    }
}
