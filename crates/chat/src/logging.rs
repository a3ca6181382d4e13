//! Logs go to `logs/` in the data folder, one file a day.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Mutex;

use sayso_policy::Redactor;
use tracing::level_filters::LevelFilter;
use tracing_appender::rolling::{Builder, Rotation};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

const DAYS_KEPT: usize = 14;

/// Starts writing the log, at the level that `SAYSO_LOG` names. Only Sayso's own crates are logged. They log names
/// and ids, and never arguments, results or messages. Libraries are left out, because their logs quote the data
/// that passes through them.
pub fn start_logging(data_folder: &Path) {
    let level = std::env::var("SAYSO_LOG")
        .ok()
        .and_then(|level| level.parse().ok())
        .unwrap_or(LevelFilter::INFO);
    let folder = data_folder.join("logs");
    let files = Builder::new()
        .rotation(Rotation::DAILY)
        .filename_prefix("sayso")
        .filename_suffix("log")
        .max_log_files(DAYS_KEPT);
    // Without a log Sayso still works; the record of calls is in the database.
    if std::fs::create_dir_all(&folder).is_err() {
        return;
    }
    let Ok(files) = files.build(folder) else {
        return;
    };
    let layer = tracing_subscriber::fmt::layer()
        .with_writer(Mutex::new(Masking(files)))
        .with_filter(Targets::new().with_target("sayso", level));
    let _ = tracing_subscriber::registry().with(layer).try_init();
}

/// Masks secrets in each line before it is written, because an error message may quote one.
struct Masking<W>(W);

impl<W: Write> Write for Masking<W> {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let masked = Redactor::default().masked_text(&String::from_utf8_lossy(line));
        self.0.write_all(masked.as_bytes()).map(|()| line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
