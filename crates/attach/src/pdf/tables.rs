//! Writes lines as text. Lines whose cells stand in columns become a table, so that an empty cell keeps its place.

use unicode_width::UnicodeWidthStr;

use super::lines::Line;
use super::spans::Span;
use crate::markup::table_row;

/// A wider distance between baselines, in ems, is written as a blank line.
const PARAGRAPH_STEP: f64 = 1.9;
/// A wider distance between baselines, in ems, ends a table.
const TABLE_STEP: f64 = 4.0;
/// Cells are padded so that a person can read the table too, but only to this many characters.
const MAX_PADDED_WIDTH: usize = 24;

/// The stretch of the x axis that a column's cells take.
#[derive(Clone, Copy)]
struct Column {
    left: f64,
    right: f64,
}

impl Column {
    fn of(cell: &Span) -> Self {
        Self {
            left: cell.left,
            right: cell.right,
        }
    }

    fn overlaps(self, other: Self) -> bool {
        self.left <= other.right && other.left <= self.right
    }

    fn widen(&mut self, other: Self) {
        self.left = self.left.min(other.left);
        self.right = self.right.max(other.right);
    }
}

#[derive(Default)]
pub(super) struct TableFinder {
    /// The columns of the last table. It may go on after a heading or a page break, with a column that is now empty.
    last_columns: Vec<Column>,
}

impl TableFinder {
    pub fn write(&mut self, lines: &[Line]) -> String {
        let mut text = String::new();
        let mut rest = lines;
        let mut previous: Option<&Line> = None;
        while let Some(line) = rest.first() {
            if let Some(previous) = previous {
                text += if step(previous, line) > PARAGRAPH_STEP {
                    "\n\n"
                } else {
                    "\n"
                };
            }
            let (written, taken) = self.take_table(rest).unwrap_or_else(|| (plain(line), 1));
            text += &written;
            previous = rest.get(taken - 1);
            rest = rest.get(taken..).unwrap_or_default();
        }
        text
    }

    /// The table at the start of `lines`, if there is one, and how many lines it takes.
    fn take_table(&mut self, lines: &[Line]) -> Option<(String, usize)> {
        if lines.first()?.len() < 2 {
            return None;
        }
        let (rows, columns) = find_rows(lines);
        let continued = with_cells(&self.last_columns, &columns).filter(|merged| {
            merged.len() == self.last_columns.len() && merged.len() > columns.len()
        });
        // A lone line, such as a page's header, continues a table only if it fills most of the columns.
        self.last_columns = match continued {
            Some(merged) if rows.len() > 1 || columns.len() * 2 > merged.len() => merged,
            _ if rows.len() > 1 => join_headings(columns, rows),
            _ => return None,
        };
        Some((write_rows(rows, &self.last_columns), rows.len()))
    }
}

fn step(upper: &Line, lower: &Line) -> f64 {
    match (upper.first(), lower.first()) {
        (Some(upper), Some(lower)) => {
            (lower.baseline - upper.baseline) / upper.size.max(lower.size)
        }
        _ => 0.0,
    }
}

fn plain(line: &Line) -> String {
    let cells: Vec<&str> = line.iter().map(|cell| cell.text.as_str()).collect();
    cells.join("  ")
}

/// The longest run of lines from the first that fit one set of columns, and those columns.
fn find_rows(lines: &[Line]) -> (&[Line], Vec<Column>) {
    let mut columns = Vec::new();
    let mut table = (0, Vec::new());
    let mut previous: Option<&Line> = None;
    for (index, line) in lines.iter().enumerate() {
        if previous.is_some_and(|previous| step(previous, line) > TABLE_STEP) {
            break;
        }
        let cells: Vec<Column> = line.iter().map(Column::of).collect();
        let Some(merged) = with_cells(&columns, &cells) else {
            break;
        };
        // A line of one cell ends the table unless a row follows it, or it is in a column other than the first.
        let is_row = match (cells.as_slice(), columns.get(1..)) {
            ([only], Some(later)) => later.iter().any(|column| column.overlaps(*only)),
            _ => true,
        };
        columns = merged;
        if is_row {
            table = (index + 1, columns.clone());
        } else if index > table.0 + 2 {
            break;
        }
        previous = Some(line);
    }
    (lines.get(..table.0).unwrap_or_default(), table.1)
}

/// Widens `columns` for `cells`, and adds those that are missing. Returns `None` if a cell lies across two columns, or
/// two cells in one.
fn with_cells(columns: &[Column], cells: &[Column]) -> Option<Vec<Column>> {
    let mut merged = columns.to_vec();
    let mut last_used = None;
    for cell in cells {
        let mut hit = (0..columns.len()).filter(|index| {
            columns
                .get(*index)
                .is_some_and(|column| column.overlaps(*cell))
        });
        match (hit.next(), hit.next()) {
            (None, _) => merged.push(*cell),
            (Some(index), None) if last_used != Some(index) => {
                merged.get_mut(index)?.widen(*cell);
                last_used = Some(index);
            }
            _ => return None,
        }
    }
    merged.sort_by(|a, b| a.left.total_cmp(&b.left));
    Some(merged)
}

/// A heading at the left of its column and numbers at the right may not overlap, and so seem to be two columns.
fn join_headings(columns: Vec<Column>, rows: &[Line]) -> Vec<Column> {
    let Some((headings, body)) = rows.split_first() else {
        return columns;
    };
    let has_heading = |column: Column| {
        headings
            .iter()
            .any(|cell| column.overlaps(Column::of(cell)))
    };
    let has_values = |column: Column| {
        body.iter()
            .flatten()
            .any(|cell| column.overlaps(Column::of(cell)))
    };
    let is_half = |column: &Column| has_heading(*column) != has_values(*column);
    let mut joined = Vec::new();
    for run in columns.chunk_by(|a, b| is_half(a) && is_half(b)) {
        let mut halves = run.iter().copied().peekable();
        // The first column often has no heading.
        if joined.is_empty() && run.len() % 2 == 1 {
            joined.extend(halves.next_if(|first| !has_heading(*first)));
        }
        let is_even = halves.len() % 2 == 0;
        while let Some(mut column) = halves.next() {
            // Where the halves do not pair off, a heading is taken to stand to the left of its values.
            let is_other_half = |next: &Column| {
                has_heading(*next) != has_heading(column) && (is_even || has_heading(column))
            };
            if let Some(other) = halves.next_if(is_other_half) {
                column.widen(other);
            }
            joined.push(column);
        }
    }
    joined
}

fn write_rows(rows: &[Line], columns: &[Column]) -> String {
    let mut grid = vec![vec![String::new(); columns.len()]; rows.len()];
    let mut widths = vec![0; columns.len()];
    for (row, line) in grid.iter_mut().zip(rows) {
        for cell in line {
            let index = columns
                .iter()
                .rposition(|column| column.left <= cell.left)
                .unwrap_or(0);
            if let (Some(text), Some(width)) = (row.get_mut(index), widths.get_mut(index)) {
                *text = format!("{text} {}", cell.text).trim_start().to_owned();
                *width = text.width().min(MAX_PADDED_WIDTH).max(*width);
            }
        }
    }
    let mut lines = Vec::new();
    for mut row in grid {
        for (text, width) in row.iter_mut().zip(&widths) {
            *text += &" ".repeat(width.saturating_sub(text.width()));
        }
        lines.push(table_row(&row));
    }
    lines.join("\n")
}
