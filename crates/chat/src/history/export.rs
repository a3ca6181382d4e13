//! Writes history for other programs.

use std::path::Path;

use sayso_core::locked;
use sayso_gate::Call;
use sayso_store::HistoryFilter;
use serde::Deserialize;
use serde_json::{Value, json};
use ts_rs::TS;

use crate::error::Result;
use crate::event::Event;
use crate::history::calls::History;
use crate::replacement::Replacement;

const COLUMNS: [&str; 17] = [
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
    "summary",
    "escalated",
];

/// The file formats that history is exported in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// One JSON object a line, with each call's result.
    Jsonl,
    /// A table for spreadsheets, without results.
    Csv,
}

/// The first line of a CSV file. Its byte-order mark tells a spreadsheet that the file is UTF-8.
pub fn csv_heading() -> String {
    format!("\u{FEFF}{}\r\n", COLUMNS.join(","))
}

/// A call as one CSV row, without its result. Every cell is quoted, so that none is split by a spreadsheet that
/// expects semicolons.
pub fn csv_line(call: &Call) -> String {
    let call = json!(call);
    let cell = |column: &str| match &call[column] {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let quoted = |text: String| {
        // A spreadsheet would run such a cell as a formula, unless it starts with an apostrophe.
        let is_formula = text.starts_with(['\t', '\r', '\n'])
            || text
                .trim_start()
                .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!(
            "\"{}{}\"",
            if is_formula { "'" } else { "" },
            text.replace('"', "\"\"")
        )
    };
    COLUMNS.map(cell).map(quoted).join(",") + "\r\n"
}

impl History {
    pub async fn export_history(
        &self,
        filter: &HistoryFilter,
        format: Format,
        path: &Path,
    ) -> Result<()> {
        let mut file = Replacement::of(path)?;
        if format == Format::Csv {
            file.write(&csv_heading())?;
        }
        let line = |call: Call| -> Result<String> {
            match format {
                Format::Csv => Ok(csv_line(&call)),
                Format::Jsonl => Ok(serde_json::to_string(&call)? + "\n"),
            }
        };
        let progress = |done| self.bus.emit(Event::ExportProgress { done });
        self.each_call_with_progress(filter, None, progress, |call| file.write(&line(call)?))
            .await?;
        file.finish()
    }

    pub async fn export_until_stopped(
        &self,
        filter: &HistoryFilter,
        format: Format,
        path: &Path,
    ) -> Result<()> {
        let stop = locked(&self.stop_export).clone();
        stop.run_until_cancelled(self.export_history(filter, format, path))
            .await
            .unwrap_or(Ok(()))
    }

    pub fn stop_export(&self) {
        std::mem::take(&mut *locked(&self.stop_export)).cancel();
    }
}
