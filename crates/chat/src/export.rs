//! Writes history for other programs.

use std::io::{self, Write};
use std::path::Path;

use sayso_gate::Call;
use sayso_store::HistoryFilter;
use serde::Deserialize;
use serde_json::{Value, json};
use ts_rs::TS;

use crate::{Error, Result, Sayso};

const COLUMNS: [&str; 15] = [
    "time",
    "call_id",
    "client",
    "chat_title",
    "server",
    "tool",
    "kind",
    "arguments",
    "proposed",
    "status",
    "source",
    "rule",
    "reason",
    "note",
    "duration_ms",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    Jsonl,
    Csv,
}

/// The first line of a CSV file. Its byte-order mark tells a spreadsheet that the file is UTF-8.
pub fn csv_heading() -> String {
    format!("\u{FEFF}{}\r\n", COLUMNS.join(","))
}

/// A call without its result. Every cell is quoted, so none splits where a spreadsheet expects semicolons.
pub fn csv_line(call: &Call) -> String {
    let call = json!(call);
    let cell = |column: &str| match &call[column] {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let quoted = |text: String| {
        let formula = text.starts_with(['\t', '\r', '\n'])
            || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("\"{}{}\"", if formula { "'" } else { "" }, text.replace('"', "\"\""))
    };
    COLUMNS.map(cell).map(quoted).join(",") + "\r\n"
}

impl Sayso {
    /// Writes the calls that `filter` finds to a file, oldest first, a page at a time.
    pub async fn export_history(&self, filter: &HistoryFilter, format: Format, path: &Path) -> Result<()> {
        let mut file = io::BufWriter::new(std::fs::File::create(path).map_err(Error::at(path))?);
        let mut write = |text: String| file.write_all(text.as_bytes()).map_err(Error::at(path));
        if format == Format::Csv {
            write(csv_heading())?;
        }
        let line = |call: Call| if format == Format::Csv { csv_line(&call) } else { format!("{}\n", json!(call)) };
        self.each_call(filter, None, |call| write(line(call))).await?;
        file.flush().map_err(Error::at(path))
    }
}
