//! Everything that is printed passes through here, so that no text from outside can drive the terminal.

use std::io::{IsTerminal, Write, stderr, stdout};
use std::time::{Duration, Instant};

use anyhow::Result;
use sayso_policy::visible;
use serde::Serialize;

pub fn text(line: impl AsRef<str>) -> Result<()> {
    Ok(writeln!(stdout(), "{}", visible(line.as_ref()))?)
}

/// A file's content: as it is for a pipe, and made harmless for a terminal.
pub fn document(content: &str) -> Result<()> {
    let shown = if stdout().is_terminal() {
        visible(content)
    } else {
        content.into()
    };
    Ok(stdout().write_all(shown.as_bytes())?)
}

/// For a person, on stderr.
pub fn note(line: impl AsRef<str>) {
    let _ = writeln!(stderr(), "{}", visible(line.as_ref()));
}

/// Hidden characters are written as `\u` escapes, which a program reads back unchanged.
pub fn json(value: &impl Serialize) -> Result<()> {
    let mut line = serde_json::to_string(value)?;
    if visible(&line) != line {
        let escaped = |c: char| {
            c.encode_utf16(&mut [0; 2])
                .iter()
                .map(|unit| format!("\\u{unit:04x}"))
                .collect()
        };
        line = line
            .chars()
            .map(|c| {
                if sayso_policy::is_hidden(c) {
                    escaped(c)
                } else {
                    c.to_string()
                }
            })
            .collect();
    }
    Ok(writeln!(stdout(), "{line}")?)
}

/// A name on one line, so that it cannot pass for a line of Sayso's own.
pub fn inline(text: &str) -> String {
    text.replace('\n', "<U+000A>")
}

/// Prints the lines that changed in a file, indented.
pub fn diff(diff: &sayso_chat::Diff) -> Result<()> {
    for hunk in &diff.hunks {
        text(format!("  @@ line {}", hunk.line))?;
        for line in &hunk.lines {
            text(format!("  {line}"))?;
        }
    }
    Ok(())
}

/// Prints rows as JSON Lines, or as aligned columns.
pub fn list<T: Serialize, const N: usize>(
    rows: &[T],
    as_json: bool,
    empty: &str,
    columns: impl Fn(&T) -> [String; N],
) -> Result<()> {
    if as_json {
        return rows.iter().try_for_each(json);
    }
    if rows.is_empty() {
        note(empty);
    }
    let cells: Vec<[String; N]> = rows
        .iter()
        .map(|row| columns(row).map(|cell| inline(&cell)))
        .collect();
    let widths: [usize; N] = std::array::from_fn(|at| {
        cells
            .iter()
            .map(|row| row[at].chars().count())
            .max()
            .unwrap_or(0)
            .min(60)
    });
    cells.iter().try_for_each(|row| {
        text(
            row.iter()
                .zip(widths)
                .map(|(cell, width)| format!("{cell:width$}  "))
                .collect::<String>()
                .trim_end(),
        )
    })
}

/// A percentage on the terminal, for long work whose output goes elsewhere. Dropping it wipes the line.
pub struct Progress {
    began: Instant,
    wanted: bool,
    shown: bool,
}

impl Progress {
    /// Work that ends sooner shows nothing.
    const QUIET: Duration = Duration::from_millis(300);

    /// For work that prints as it goes, which on a terminal is progress enough.
    pub fn start() -> Self {
        let mut progress = Self::before_output();
        progress.wanted &= !stdout().is_terminal();
        progress
    }

    /// For work that prints only at its end.
    pub fn before_output() -> Self {
        Self {
            began: Instant::now(),
            wanted: stderr().is_terminal(),
            shown: false,
        }
    }

    pub fn show(&mut self, done: f64) {
        if self.wanted && self.began.elapsed() > Self::QUIET {
            self.shown = write!(stderr(), "\r{:3.0}%\r", done * 100.0).is_ok();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shown {
            let _ = write!(stderr(), "    \r");
        }
    }
}
