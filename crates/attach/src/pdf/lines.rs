//! Puts a page's spans in reading order, as blocks of lines that are divided into cells.
//!
//! Text is ordered by its position, because a table or a form may be drawn in any order. Only columns of prose follow
//! the order of drawing, each as a block of its own.

use unicode_bidi::{Level, ParagraphBidiInfo};

use super::glyphs::is_right_to_left;
use super::spans::{CELL_GAP, Span, WORD_GAP, is_overprint};

/// A wider gap, in ems, always separates cells. A narrower one may be a space in justified text.
const CERTAIN_CELL_GAP: f64 = 2.0;
/// How many lines above and below are searched for a cell that a span lines up with.
const NEARBY_LINES: usize = 4;
/// Edges that are closer than this, in points, line up.
const ALIGNED: f64 = 0.3;
const MIN_COLUMN_LINES: usize = 4;
const MIN_COLUMN_EMS: f64 = 9.0;

/// Spans on one baseline, from left to right.
pub(super) type Line = Vec<Span>;

/// `may_have_columns` is false for a form, whose answers have to stay beside their labels.
pub(super) fn arrange(mut spans: Vec<Span>, may_have_columns: bool) -> Vec<Vec<Line>> {
    spans.sort_by_key(|span| span.direction);
    let mut starts = Vec::new();
    let mut offset = 0;
    for group in spans.chunk_by(|a, b| a.direction == b.direction) {
        starts.push(offset);
        if may_have_columns {
            starts.extend(column_starts(group).into_iter().map(|start| offset + start));
        }
        offset += group.len();
    }
    let mut blocks: Vec<_> = starts
        .into_iter()
        .rev()
        .map(|start| into_cells(into_lines(spans.split_off(start))))
        .collect();
    blocks.reverse();
    blocks
}

/// Spans that were drawn one after another on one baseline.
struct DrawnLine {
    first_span: usize,
    left: f64,
    right: f64,
    baseline: f64,
    size: f64,
}

/// The indexes of the spans at which drawing goes from the foot of one column of prose to the head of another.
fn column_starts(spans: &[Span]) -> Vec<usize> {
    let mut lines: Vec<DrawnLine> = Vec::new();
    for (index, span) in spans.iter().enumerate() {
        match lines.last_mut() {
            Some(line) if (line.baseline - span.baseline).abs() < line.size / 2.0 => {
                line.left = line.left.min(span.left);
                line.right = line.right.max(span.right);
            }
            _ => lines.push(DrawnLine {
                first_span: index,
                left: span.left,
                right: span.right,
                baseline: span.baseline,
                size: span.size,
            }),
        }
    }
    let descents: Vec<_> = lines
        .chunk_by(|upper, lower| upper.baseline < lower.baseline)
        .collect();
    let mut starts = Vec::new();
    for (before, after) in descents.iter().zip(descents.iter().skip(1)) {
        let Some(head) = after.first() else { continue };
        let is_beside = |line: &&DrawnLine| {
            line.baseline > head.baseline - head.size
                && (line.right < head.left || line.left > head.right)
        };
        let beside: Vec<_> = before.iter().filter(is_beside).collect();
        let after: Vec<_> = after.iter().collect();
        if beside.len() >= MIN_COLUMN_LINES && is_prose(&beside) && is_prose(&after) {
            starts.push(head.first_span);
        }
    }
    starts
}

/// Whether at least a third of the lines are long, and follow closely on the one above.
fn is_prose(lines: &[&DrawnLine]) -> bool {
    let is_running_text = |(upper, lower): &(&&DrawnLine, &&DrawnLine)| {
        upper.right - upper.left > MIN_COLUMN_EMS * upper.size
            && lower.baseline - upper.baseline < 1.8 * upper.size
    };
    let running = lines
        .iter()
        .zip(lines.iter().skip(1))
        .filter(is_running_text)
        .count();
    running > 0 && running * 3 >= lines.len()
}

fn into_lines(mut spans: Vec<Span>) -> Vec<Line> {
    spans.sort_by(|a, b| a.baseline.total_cmp(&b.baseline));
    let mut lines: Vec<Line> = Vec::new();
    for span in spans {
        let is_level =
            |first: &Span| span.baseline - first.baseline < first.size.min(span.size) / 2.0;
        match lines.last_mut() {
            Some(line) if line.first().is_some_and(is_level) => line.push(span),
            _ => lines.push(vec![span]),
        }
    }
    for line in &mut lines {
        line.sort_by(|a, b| a.left.total_cmp(&b.left));
        line.dedup_by(|second, first| is_overprint(first, second));
    }
    lines
}

fn gap(before: &Span, after: &Span) -> f64 {
    (after.left - before.right) / before.size.min(after.size)
}

/// Joins the spans of each line, except where a cell of a table begins.
fn into_cells(lines: Vec<Line>) -> Vec<Line> {
    let boundaries: Vec<Vec<bool>> = (0..lines.len())
        .map(|index| cell_starts(&lines, index))
        .collect();
    let mut joined = Vec::new();
    for (line, starts) in lines.into_iter().zip(boundaries) {
        let mut cells: Line = Vec::new();
        for (span, starts_cell) in line.into_iter().zip(starts) {
            match cells.last_mut() {
                Some(cell) if !starts_cell => {
                    // Text that is drawn over other text is not part of the same word.
                    if !(-CELL_GAP..=WORD_GAP).contains(&gap(cell, &span)) {
                        cell.text.push(' ');
                    }
                    cell.text += &span.text;
                    cell.right = cell.right.max(span.right);
                }
                _ => cells.push(span),
            }
        }
        cells.iter_mut().for_each(restore_logical_order);
        joined.push(cells);
    }
    joined
}

/// For each span of the line at `index`, whether it begins a cell.
fn cell_starts(lines: &[Line], index: usize) -> Vec<bool> {
    let line = lines.get(index).map_or(&[][..], Vec::as_slice);
    if let [first, _] = line
        && is_list_marker(&first.text)
    {
        return vec![true, false];
    }
    if is_justified(line) {
        return (0..line.len()).map(|position| position == 0).collect();
    }
    let has_certain_gap =
        neighbours(line).any(|(before, after)| gap(before, after) > CERTAIN_CELL_GAP);
    let nearby = || {
        let above = lines.iter().take(index).rev().take(NEARBY_LINES);
        let below = lines.iter().skip(index + 1).take(NEARBY_LINES);
        above
            .chain(below)
            .filter(|line| line.len() > 1)
            .map(Vec::as_slice)
    };
    let lines_up = |edge: fn(&Span) -> f64, span: &Span| {
        nearby()
            .flatten()
            .any(|other| (edge(other) - edge(span)).abs() < ALIGNED)
    };
    let starts_cell = |(before, after): (&Span, &Span)| match gap(before, after) {
        gap if gap > CERTAIN_CELL_GAP => true,
        gap if gap > CELL_GAP => {
            has_certain_gap
                || lines_up(|span| span.left, after)
                || lines_up(|span| span.right, after)
        }
        gap if gap > WORD_GAP => {
            let is_clear_start = |(other_before, other): (&Span, &Span)| {
                self::gap(other_before, other) > CELL_GAP
                    && (other.left - after.left).abs() < ALIGNED
            };
            (has_certain_gap && lines_up(|span| span.left, after))
                || nearby().flat_map(neighbours).any(is_clear_start)
        }
        _ => false,
    };
    [true]
        .into_iter()
        .chain(neighbours(line).map(starts_cell))
        .collect()
}

fn neighbours(line: &[Span]) -> impl Iterator<Item = (&Span, &Span)> {
    line.iter().zip(line.iter().skip(1))
}

/// Whether the spans are single words, with spaces between them that have all been stretched by the same amount.
fn is_justified(line: &[Span]) -> bool {
    let [first, second, _, ..] = line else {
        return false;
    };
    let stretched = gap(first, second);
    let is_space = |(before, after): (&Span, &Span)| {
        after.follows_space && (gap(before, after) - stretched).abs() < 0.05
    };
    stretched < CERTAIN_CELL_GAP
        && neighbours(line).all(is_space)
        && line.iter().all(|span| !span.text.contains(' '))
        && !line.iter().all(|span| is_number(&span.text))
}

fn is_number(text: &str) -> bool {
    !text.contains(char::is_alphabetic)
}

/// Whether `text` is a bullet or a number such as `3.` or `(b)`.
fn is_list_marker(text: &str) -> bool {
    let length = text.chars().count();
    let is_bullet = length == 1 && !text.contains(char::is_alphanumeric);
    is_bullet || (length <= 4 && text.ends_with(['.', ')']))
}

/// Hebrew and Arabic are drawn from left to right. Reordering them once more gives the order in which they are read.
fn restore_logical_order(cell: &mut Span) {
    let right_to_left = cell.text.chars().filter(|c| is_right_to_left(*c)).count();
    if right_to_left == 0 {
        return;
    }
    let letters = cell.text.chars().filter(|c| c.is_alphabetic()).count();
    let level = if right_to_left * 2 >= letters {
        Level::rtl()
    } else {
        Level::ltr()
    };
    cell.text = ParagraphBidiInfo::new(&cell.text, Some(level))
        .reorder_line(0..cell.text.len())
        .into_owned();
}
