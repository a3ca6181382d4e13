//! The proxy's own log: a line for each call on stderr and in the log file, and warnings on stderr.

use std::fmt::Arguments;
use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::PathBuf;

use sayso_core::{Masked, now, rfc3339};
use sayso_policy::{LogLevel, Redactor, visible};
use serde::Serialize;
use serde_json::Value;

use crate::error::Error;

const STDERR_CHARS: usize = 400;

pub(crate) struct Audit {
    file: Option<File>,
    level: LogLevel,
}

/// One call, as a line of the log file.
#[derive(Serialize)]
pub(crate) struct Entry<'a> {
    ts: String,
    action: &'static str,
    tool: &'a str,
    args: &'a Masked<Value>,
    rule: Option<&'a str>,
    message: Option<&'a Masked<String>>,
}

/// An entry in the short form that goes to stderr.
pub(crate) struct StderrLine(String);

impl<'a> Entry<'a> {
    pub fn allowed(tool: &'a str, args: &'a Masked<Value>, rule: Option<&'a str>) -> Self {
        Self {
            ts: rfc3339(now()),
            action: "ALLOW",
            tool,
            args,
            rule,
            message: None,
        }
    }

    pub fn blocked(
        tool: &'a str,
        args: &'a Masked<Value>,
        rule: Option<&'a str>,
        message: &'a Masked<String>,
    ) -> Self {
        Self {
            action: "BLOCK",
            message: Some(message),
            ..Self::allowed(tool, args, rule)
        }
    }

    pub fn for_stderr(&self) -> StderrLine {
        let Self {
            action,
            tool,
            args,
            rule,
            ..
        } = self;
        let args = args.to_string();
        let end = args
            .char_indices()
            .nth(STDERR_CHARS)
            .map_or(args.len(), |(end, _)| end);
        let rule = rule.map(|rule| format!(" rule={rule}")).unwrap_or_default();
        StderrLine(format!(
            "{action} {tool} {}{rule}",
            args.get(..end).unwrap_or_default()
        ))
    }
}

impl Audit {
    pub fn open(path: Option<PathBuf>, level: Option<LogLevel>) -> Result<Self, Error> {
        let open = |path: PathBuf| {
            let path = match (path.strip_prefix("~"), std::env::home_dir()) {
                (Ok(rest), Some(home)) => home.join(rest),
                _ => path,
            };
            let mut options = OpenOptions::new();
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
            let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
            folder
                .and_then(|()| options.create(true).append(true).open(&path))
                .map_err(|cause| Error::Log(path, cause))
        };
        Ok(Self {
            file: path.map(open).transpose()?,
            level: level.unwrap_or(LogLevel::Info),
        })
    }

    /// Appends an entry to the log file. Each line is a single write, so that several proxies can share the file.
    pub fn log(&self, entry: &Entry<'_>) -> io::Result<()> {
        let Some(mut file) = self.file.as_ref() else {
            return Ok(());
        };
        let mut line = serde_json::to_vec(entry)?;
        line.push(b'\n');
        file.write_all(&line)
    }

    /// Writes a call's line to stderr, whatever the log level.
    pub fn tell(&self, StderrLine(text): StderrLine) {
        write_stderr(&text);
    }

    pub fn warn(&self, text: Arguments<'_>) {
        write_masked(format_args!("WARN {text}"));
    }

    pub fn info(&self, text: Arguments<'_>) {
        if self.level != LogLevel::Warn {
            write_masked(format_args!("INFO {text}"));
        }
    }

    pub fn debug(&self, text: Arguments<'_>) {
        if self.level == LogLevel::Debug {
            write_masked(format_args!("DEBUG {text}"));
        }
    }
}

fn write_masked(text: Arguments<'_>) {
    write_stderr(&Redactor::default().masked_text(&text.to_string()));
}

fn write_stderr(text: &str) {
    let line = format!("[sayso] {}\n", visible(text).replace('\n', "<U+000A>"));
    let _ = io::stderr().write_all(line.as_bytes());
}
