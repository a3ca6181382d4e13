//! Joins glyphs, in the order in which they were drawn, into spans: words on one line with no wide gap between them.

use hayro_interpret::kurbo::Vec2;
use unicode_normalization::UnicodeNormalization;
use unicode_width::UnicodeWidthStr;

use super::annotations::Field;
use super::glyphs::Glyph;
use crate::markup::{Format, FormattedText, Script};

// Gaps are measured in ems.
/// A wider gap separates words.
pub(super) const WORD_GAP: f64 = 0.1;
/// A wider gap may separate the cells of a table.
pub(super) const CELL_GAP: f64 = 0.6;
/// TeX draws an accent over the letter that follows it. Each is paired with its combining form.
const ACCENTS: [(&str, char); 9] = [
    ("`", '\u{300}'),
    ("´", '\u{301}'),
    ("ˆ", '\u{302}'),
    ("˜", '\u{303}'),
    ("¯", '\u{304}'),
    ("¨", '\u{308}'),
    ("˚", '\u{30A}'),
    ("ˇ", '\u{30C}'),
    ("¸", '\u{327}'),
];

/// Its coordinates are turned so that the text runs along the x axis, and later lines have a greater y.
pub(super) struct Span {
    pub text: String,
    pub direction: i32,
    pub left: f64,
    pub right: f64,
    pub baseline: f64,
    pub size: f64,
    /// Whether a space was drawn just before it.
    pub follows_space: bool,
    /// Whether a line runs through it. Once glyphs have been joined, their text has `~~` marks instead.
    pub is_struck_out: bool,
}

impl Span {
    /// Puts a form field's answer where its first line is shown.
    pub fn of_field(field: &Field) -> Option<Self> {
        const SIZE: f64 = 12.0;
        let text = field.value.split_whitespace().collect::<Vec<_>>().join(" ");
        if text.is_empty() {
            return None;
        }
        Some(Self {
            text,
            direction: 0,
            left: field.area.x0,
            right: field.area.x1,
            baseline: field.area.y0 + field.area.height().min(2.0 * SIZE) / 2.0 + SIZE / 3.0,
            size: SIZE,
            follows_space: false,
            is_struck_out: false,
        })
    }
}

pub(super) fn join(mut glyphs: Vec<Glyph>) -> Vec<Span> {
    turn_stacked_glyphs(&mut glyphs);
    absorb_letter_spacing(&mut glyphs);
    let mut spans = Vec::new();
    let mut current: Vec<Span> = Vec::new();
    let mut follows_space = false;
    let mut starts_run = false;
    for glyph in glyphs {
        starts_run |= glyph.starts_run;
        if glyph.text.trim().is_empty() {
            follows_space |= !glyph.text.is_empty();
            continue;
        }
        let mut next = to_span(glyph);
        if let Some(last) = current.last() {
            if is_overprint(last, &next) {
                continue;
            }
            // Two cells can be closer than two words are. Then no space is drawn, and each has its own operator.
            let widest_gap = if starts_run && !follows_space {
                WORD_GAP
            } else {
                CELL_GAP
            };
            if !continues(last, &next, widest_gap) {
                spans.extend(merge(std::mem::take(&mut current)));
            } else if let Some(accented) = with_accent(last, &next) {
                next.text = accented;
                follows_space = current.pop().is_some_and(|accent| accent.follows_space);
            }
        }
        current.push(Span {
            follows_space,
            ..next
        });
        follows_space = false;
        starts_run = false;
    }
    spans.extend(merge(current));
    spans
}

/// Some programs write vertical Japanese by placing each upright glyph right below the last.
fn turn_stacked_glyphs(glyphs: &mut [Glyph]) {
    let is_stacked = |upper: &Glyph, lower: &Glyph| {
        let step = (lower.origin - upper.origin) / upper.size;
        let is_wide = |glyph: &Glyph| glyph.direction == 0 && glyph.text.width() == 2;
        step.x.abs() < 0.1 && (0.9..1.15).contains(&step.y) && is_wide(upper) && is_wide(lower)
    };
    for stack in glyphs
        .chunk_by_mut(is_stacked)
        .filter(|stack| stack.len() > 1)
    {
        stack.iter_mut().for_each(Glyph::turn_downwards);
    }
}

/// Widens the glyphs of a line that is spaced out, such as a heading, so that its letters are not taken for words.
fn absorb_letter_spacing(glyphs: &mut [Glyph]) {
    const MIN_PAIRS: usize = 4;
    const MAX_SPACING: f64 = 0.4;
    let is_same_line =
        |a: &Glyph, b: &Glyph| a.size == b.size && (a.origin.y - b.origin.y).abs() < 0.01;
    for line in glyphs.chunk_by_mut(is_same_line) {
        let is_letter = |glyph: &Glyph| glyph.text.starts_with(char::is_alphabetic);
        let pairs = line
            .iter()
            .zip(line.iter().skip(1))
            .filter(|(a, b)| is_letter(a) && is_letter(b));
        let mut gaps: Vec<f64> = pairs
            .map(|(a, b)| b.origin.x - a.origin.x - a.width)
            .collect();
        gaps.sort_by(f64::total_cmp);
        let spacing = match gaps.get(gaps.len() / 4) {
            Some(spacing) if gaps.len() >= MIN_PAIRS => spacing,
            _ => continue,
        };
        for glyph in line {
            if (0.0..MAX_SPACING * glyph.size).contains(spacing) {
                glyph.width += spacing;
            }
        }
    }
}

fn to_span(glyph: Glyph) -> Span {
    let along = Vec2::from_angle(f64::from(glyph.direction).to_radians());
    let left = glyph.origin.to_vec2().dot(along);
    Span {
        text: glyph.text,
        direction: glyph.direction,
        left,
        right: left + glyph.width,
        baseline: along.cross(glyph.origin.to_vec2()),
        size: glyph.size,
        is_struck_out: glyph.is_struck_out,
        follows_space: false,
    }
}

/// Bold type and shadows are often made by drawing the same text twice.
pub(super) fn is_overprint(first: &Span, second: &Span) -> bool {
    let tolerance = 0.1 * first.size;
    first.text == second.text
        && (first.left - second.left).abs() < tolerance
        && (first.baseline - second.baseline).abs() < tolerance
}

fn continues(last: &Span, next: &Span, widest_gap: f64) -> bool {
    let larger = last.size.max(next.size);
    let smaller = last.size.min(next.size);
    // A superscript leaves the baseline, but the lines beside a large initial are not superscripts.
    let widest_step = if smaller > 0.45 * larger {
        0.6 * larger
    } else {
        0.2 * smaller
    };
    last.direction == next.direction
        && (next.baseline - last.baseline).abs() < widest_step
        && next.left > last.left - 0.3 * larger
        && next.left - last.right < widest_gap * larger
}

fn with_accent(accent: &Span, letter: &Span) -> Option<String> {
    let (_, combining) = ACCENTS
        .iter()
        .find(|(spacing, _)| *spacing == accent.text)?;
    if letter.left > accent.left.midpoint(accent.right) {
        return None;
    }
    Some(
        letter
            .text
            .replace('ı', "i")
            .chars()
            .chain([*combining])
            .nfc()
            .collect(),
    )
}

fn merge(glyphs: Vec<Span>) -> Option<Span> {
    let first = glyphs.first()?;
    let largest = glyphs.iter().max_by(|a, b| a.size.total_cmp(&b.size))?;
    let mut text = FormattedText::default();
    let mut right = first.left;
    for (index, span) in glyphs.iter().enumerate() {
        let gap = (span.left - right) / largest.size;
        // Japanese is justified by spacing out its characters, and has no spaces between words.
        let word_gap = if span.text.width() == 2 && !span.text.is_ascii() {
            CELL_GAP
        } else {
            WORD_GAP
        };
        if index > 0 && (gap > word_gap || (span.follows_space && gap > 0.0)) {
            let is_struck_out =
                span.is_struck_out && glyphs.get(index - 1).is_some_and(|last| last.is_struck_out);
            text.push(
                Format {
                    is_struck_out,
                    ..Format::default()
                },
                " ",
            );
        }
        let format = Format {
            script: script_of(span, largest),
            is_struck_out: span.is_struck_out,
        };
        text.push(format, &span.text);
        right = right.max(span.right);
    }
    Some(Span {
        text: text.finish(),
        right,
        left: first.left,
        follows_space: first.follows_space,
        is_struck_out: false,
        ..*largest
    })
}

fn script_of(glyph: &Span, largest: &Span) -> Script {
    let rise = (largest.baseline - glyph.baseline) / largest.size;
    if !(0.45..0.88).contains(&(glyph.size / largest.size)) {
        Script::Normal
    } else if rise > 0.2 {
        Script::Super
    } else if rise < -0.07 {
        Script::Sub
    } else {
        Script::Normal
    }
}
