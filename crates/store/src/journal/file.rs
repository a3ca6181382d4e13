//! The files that hold a proxy's calls until they are in the database.
//!
//! A file is `journal/<process>-<number>.jsonl`. It is only ever appended to, and is removed once its lines are
//! in the database, so any process can read it at any time. A later release may find one, so the format of its
//! lines must stay readable.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use sayso_core::{Confinement, Status};
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};

use crate::files::private_file;
use crate::{CallRecord, Error, Result};

/// A call that is about to be sent, with its secrets masked.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Start {
    pub id: String,
    pub at: i64,
    pub client: String,
    pub server: String,
    pub tool: String,
    pub kind: String,
    pub outside: bool,
    pub arguments: Box<RawValue>,
    pub source: String,
    pub rule: Option<String>,
    pub decision: Box<RawValue>,
    pub steps: Box<RawValue>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub confinement: Option<Confinement>,
}

impl Start {
    pub(crate) fn of(call: &CallRecord) -> Result<Self> {
        Ok(Self {
            id: call.id.clone(),
            at: call.created_at,
            client: call.client.clone(),
            server: call.server.clone(),
            tool: call.tool.clone(),
            kind: call.kind.to_string(),
            outside: call.outside,
            arguments: to_raw_value(&call.arguments)?,
            source: call.decider.to_string(),
            rule: call.decision.rule.clone(),
            decision: to_raw_value(&call.decision)?,
            steps: to_raw_value(&call.steps)?,
            confinement: call.confinement,
        })
    }
}

/// A call's last transition. It is applied only if the call's status is still `from`.
#[derive(Serialize, Deserialize)]
pub(crate) struct End {
    pub id: String,
    pub from: Status,
    pub to: Status,
    /// Masked JSON.
    pub result: Option<String>,
    pub at: i64,
}

#[derive(Default)]
pub(super) struct Lines {
    pub starts: Vec<Start>,
    pub ends: Vec<End>,
}

impl Lines {
    pub fn is_empty(&self) -> bool {
        self.starts.is_empty() && self.ends.is_empty()
    }

    /// Takes out up to `count` lines. Starts come first, so that an end always finds its call.
    pub fn take_first(&mut self, count: usize) -> Self {
        let starts: Vec<Start> = self.starts.drain(..count.min(self.starts.len())).collect();
        let ends = self
            .ends
            .drain(..(count - starts.len()).min(self.ends.len()));
        Self {
            ends: ends.collect(),
            starts,
        }
    }

    /// Reads a file and skips any incomplete line. Such a line belongs to a call that was never sent, or was cut off
    /// by a loss of power.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = match std::fs::read(path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Vec::new(),
            read => read.map_err(Error::at(path))?,
        };
        let mut lines = Self::default();
        for line in bytes
            .split_inclusive(|byte| *byte == b'\n')
            .filter(|line| line.ends_with(b"\n"))
        {
            match serde_json::from_slice(line) {
                Ok(start) => lines.starts.push(start),
                Err(_) => lines.ends.extend(serde_json::from_slice(line).ok()),
            }
        }
        Ok(lines)
    }

    /// Writes the lines to the database. Writing the same lines again changes nothing.
    pub fn write(&self, connection: &rusqlite::Connection, owner: &str) -> Result<()> {
        self.starts
            .iter()
            .try_for_each(|start| insert(connection, start, owner))?;
        let mut update = connection.prepare_cached(
            "UPDATE calls SET status = ?, result = ?, owner = NULL, finished_at = ? WHERE id = ? AND status = ?",
        )?;
        for End {
            id,
            from,
            to,
            result,
            at,
        } in &self.ends
        {
            update.execute((to.to_string(), result, at, id, from.to_string()))?;
        }
        Ok(())
    }
}

pub(super) fn insert(connection: &rusqlite::Connection, start: &Start, owner: &str) -> Result<()> {
    let mut insert = connection.prepare_cached(
        "INSERT INTO calls (id, client, server, tool, kind, outside, arguments, source, rule, decision, steps, owner,
                            status, created_at, started_at, confinement)
         VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, 'running', ?13, ?13, ?14) ON CONFLICT (id) DO NOTHING",
    )?;
    insert.execute((
        &start.id,
        &start.client,
        &start.server,
        &start.tool,
        &start.kind,
        start.outside,
        start.arguments.get(),
        &start.source,
        &start.rule,
        start.decision.get(),
        start.steps.get(),
        owner,
        start.at,
        start.confinement.map(|confinement| confinement.to_string()),
    ))?;
    Ok(())
}

/// A file that this process appends to.
pub(super) struct Appender {
    pub path: PathBuf,
    file: File,
}

impl Appender {
    pub fn create(folder: &Path, process: &str, number: u64) -> Result<Self> {
        let path = folder.join(format!("{process}-{number:012}.jsonl"));
        Ok(Self {
            file: private_file()
                .append(true)
                .open(&path)
                .map_err(Error::at(&path))?,
            path,
        })
    }

    /// After a failure the file may end in half a line, and must not be appended to again.
    pub fn append(&mut self, line: &impl Serialize) -> std::io::Result<()> {
        let mut bytes = Vec::with_capacity(1024);
        serde_json::to_writer(&mut bytes, line)?;
        bytes.push(b'\n');
        self.file.write_all(&bytes)
    }
}

/// Lists every file with the process that wrote it. Each process's files are in the order that it made them.
pub(super) fn list(folder: &Path) -> Result<Vec<(PathBuf, String)>> {
    let mut files = Vec::new();
    for entry in folder.read_dir().map_err(Error::at(folder))?.flatten() {
        let name = entry.file_name();
        let stem = name.to_str().and_then(|name| name.strip_suffix(".jsonl"));
        if let Some((process, _number)) = stem.and_then(|stem| stem.split_once('-')) {
            files.push((entry.path(), process.to_owned()));
        }
    }
    files.sort();
    Ok(files)
}
