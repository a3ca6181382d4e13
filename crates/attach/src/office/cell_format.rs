//! Writes a spreadsheet's value as its cell shows it, and with its exact value too if the format hides some of that.

use calamine::{Data, ExcelDateTime, ExcelDateTimeType};
use ssfmt::ast::FormatPart;
use ssfmt::{FormatOptions, NumberFormat, format_code_from_id};

use crate::markup::{Format, FormattedText};

/// What a cell's style does to its value.
#[derive(Default)]
pub(super) struct CellStyle {
    pub number: CellFormat,
    pub font: Format,
}

impl CellStyle {
    pub fn show(&self, value: &Data) -> String {
        let mut text = FormattedText::default();
        text.push(self.font, &self.number.show_value(value));
        text.finish()
    }
}

/// A number format, ready to use.
#[derive(Default)]
pub(super) enum CellFormat {
    #[default]
    General,
    Number(NumberFormat),
    /// Dates are always written as in 2026-09-04, because 04/09/2026 can be read in two ways.
    Date {
        counts_from_1904: bool,
    },
}

impl CellFormat {
    /// A built-in format has an `id`, and may have no `code`.
    pub fn new(id: Option<u32>, code: Option<&str>, counts_from_1904: bool) -> Self {
        let code = code.filter(|code| !code.eq_ignore_ascii_case("general"));
        let code = code.or_else(|| format_code_from_id(id.filter(|id| *id > 0)?));
        match code.map(NumberFormat::parse) {
            Some(Ok(format)) if format.is_date_format() => Self::Date { counts_from_1904 },
            Some(Ok(format)) => Self::Number(format),
            // These are the dates of Excel's East Asian editions.
            None if matches!(id, Some(27..=36 | 50..=58)) => Self::Date { counts_from_1904 },
            _ => Self::General,
        }
    }

    fn show_value(&self, value: &Data) -> String {
        match value {
            Data::Float(number) => self.show(*number),
            Data::Int(number) => self.show(*number as f64),
            Data::DateTime(time) => show_time(time),
            Data::Bool(truth) => truth.to_string().to_uppercase(),
            Data::String(text) => self.show_text(text),
            value => value.to_string(),
        }
    }

    /// A format such as `"INV-"@` adds to a cell's text.
    fn show_text(&self, text: &str) -> String {
        let Self::Number(format) = self else {
            return text.to_owned();
        };
        let Some(section) = format
            .sections()
            .iter()
            .find(|section| section.has_text_placeholder())
        else {
            return text.to_owned();
        };
        let shown = section.parts.iter().map(|part| match part {
            FormatPart::TextPlaceholder => text,
            FormatPart::Literal(literal) | FormatPart::EscapedLiteral(literal) => literal,
            _ => "",
        });
        shown.collect()
    }

    pub fn show(&self, number: f64) -> String {
        let exact = rounded(number);
        let format = match self {
            Self::General => return exact.to_string(),
            Self::Date { counts_from_1904 } => {
                return show_time(&ExcelDateTime::new(
                    number,
                    ExcelDateTimeType::DateTime,
                    *counts_from_1904,
                ));
            }
            Self::Number(format) if format.is_text_format() && format.sections().len() == 1 => {
                return self.show_text(&exact.to_string());
            }
            Self::Number(format) => format,
        };
        let shown = format
            .try_format(exact, &FormatOptions::default())
            .unwrap_or_default();
        match shown.trim() {
            "" => exact.to_string(),
            shown if value_of(shown) == Some(exact) => shown.to_owned(),
            shown => format!("{shown} (={exact})"),
        }
    }
}

/// Spreadsheets keep 15 significant digits, so that 0.1 + 0.2 shows as 0.3.
fn rounded(number: f64) -> f64 {
    // A whole number, such as an order's, may have been written with more by another program.
    if number.fract() == 0.0 {
        return number;
    }
    format!("{number:.14e}").parse().unwrap_or(number)
}

/// The number that a reader would take from formatted text.
fn value_of(shown: &str) -> Option<f64> {
    let digits: String = shown
        .chars()
        .filter(|c| c.is_ascii_digit() || *c == '.')
        .collect();
    let mut value: f64 = if digits.is_empty() {
        0.0
    } else {
        digits.parse().ok()?
    };
    if shown.contains('%') {
        value = rounded(value / 100.0);
    }
    let prefix = shown
        .split(|c: char| c.is_ascii_digit())
        .next()
        .unwrap_or_default();
    let is_negative =
        prefix.contains(['-', '▲', '△']) || (prefix.contains('(') && shown.ends_with(')'));
    Some(if is_negative { -value } else { value })
}

fn show_time(time: &ExcelDateTime) -> String {
    if time.is_duration() {
        let seconds = (time.as_f64().abs() * 86_400.0).round() as i64;
        let sign = if time.as_f64() < 0.0 { "-" } else { "" };
        return format!(
            "{sign}{}:{:02}:{:02}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        );
    }
    match time.as_datetime() {
        Some(moment) if time.as_f64() < 1.0 => moment.time().to_string(),
        Some(moment) => moment.to_string().trim_end_matches(" 00:00:00").to_owned(),
        None => time.as_f64().to_string(),
    }
}
