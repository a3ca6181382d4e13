//! Writes a workbook as one CSV for each sheet.

use std::collections::BTreeMap;

use calamine::{Sheet, SheetVisible};

use crate::error::Result;
use crate::limits::check_text_size;
use crate::markup::push_line;

/// A cell's row and column, from 0.
pub(super) type Position = (u32, u32);

#[derive(Default)]
pub(super) struct CsvWriter {
    pub text: String,
    /// The last cell that was written in this sheet.
    last: Option<Position>,
    /// The comments on this sheet's cells that have not been written yet.
    comments: BTreeMap<Position, String>,
}

impl CsvWriter {
    pub fn start_sheet(&mut self, sheet: &Sheet, comments: BTreeMap<Position, String>) {
        let hidden = if sheet.visible == SheetVisible::Visible {
            ""
        } else {
            ", hidden"
        };
        self.text += &format!("\n\n[Sheet {}{hidden}]", sheet.name);
        self.last = None;
        self.comments = comments;
    }

    /// Cells must come in reading order. Empty rows are left out.
    pub fn write_cell(&mut self, position: Position, mut value: String) -> Result<()> {
        self.write_comments_before(position);
        if let Some(comment) = self.comments.remove(&position) {
            value = format!("{value} {comment}");
        }
        self.write(position, &value);
        check_text_size(&self.text)
    }

    /// `floating` is the text of the charts, pictures and text boxes over the sheet.
    pub fn finish_sheet(&mut self, floating: &str) -> Result<()> {
        self.write_comments_before((u32::MAX, 0));
        push_line(&mut self.text, floating);
        check_text_size(&self.text)
    }

    /// Writes the comments on empty cells.
    fn write_comments_before(&mut self, end: Position) {
        while let Some(entry) = self
            .comments
            .first_entry()
            .filter(|entry| *entry.key() < end)
        {
            let (position, comment) = entry.remove_entry();
            self.write(position, &comment);
        }
    }

    fn write(&mut self, (row, column): Position, value: &str) {
        if value.is_empty() {
            return;
        }
        let commas = match self.last {
            Some((last_row, last_column)) if last_row == row => {
                column.saturating_sub(last_column).max(1)
            }
            _ => {
                self.text.push('\n');
                column
            }
        };
        self.text += &",".repeat(commas.min(u16::MAX.into()) as usize);
        self.last = Some((row, column));
        if value.contains([',', '"', '\n', '\r']) {
            self.text += &format!("\"{}\"", value.replace('"', "\"\""));
        } else {
            self.text += value;
        }
    }
}
