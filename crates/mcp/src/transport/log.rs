//! What a server writes to stderr. It is always read, so that the server never blocks on it.

use std::collections::VecDeque;
use std::sync::Mutex;

use sayso_core::locked;
use sayso_policy::Redactor;
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, BufReader};

const MAX_LINES: usize = 500;
const MAX_LINE_BYTES: u64 = 4096;

#[derive(Default)]
pub(crate) struct Log {
    lines: Mutex<VecDeque<String>>,
    /// The start of what the last call that failed said.
    failure: Mutex<String>,
}

impl Log {
    pub fn lines(&self) -> Vec<String> {
        locked(&self.lines).iter().cloned().collect()
    }

    /// The last few lines, which usually say why a server ended.
    pub fn tail(&self) -> String {
        let lines = self.lines();
        // Node follows the cause with a stack, the error's fields and its own version.
        let is_nodes = lines
            .last()
            .is_some_and(|last| last.starts_with("Node.js v"));
        let is_cause = |line: &&String| {
            line.split([':', ' '])
                .next()
                .is_some_and(|word| word.ends_with("Error"))
        };
        match lines.iter().rfind(is_cause) {
            Some(cause) if is_nodes => cause.clone(),
            _ => lines.rchunks(4).next().unwrap_or_default().join("\n"),
        }
    }

    pub fn note_failure(&self, text: &str) {
        *locked(&self.failure) = text.chars().take(MAX_LINE_BYTES as usize).collect();
    }

    pub fn recent_errors(&self) -> String {
        format!(
            "{}\n{}",
            self.lines()
                .rchunks(50)
                .next()
                .unwrap_or_default()
                .join("\n"),
            locked(&self.failure)
        )
    }

    pub async fn drain(&self, stderr: impl AsyncRead + Unpin, redactor: &Redactor) {
        let mut stderr = BufReader::new(stderr);
        let mut line = Vec::new();
        while (&mut stderr)
            .take(MAX_LINE_BYTES)
            .read_until(b'\n', &mut line)
            .await
            .is_ok_and(|read| read > 0)
        {
            let text = redactor
                .text(String::from_utf8_lossy(&line).trim_end())
                .into_owned();
            let mut lines = locked(&self.lines);
            if lines.len() == MAX_LINES {
                lines.pop_front();
            }
            lines.push_back(text);
            line.clear();
        }
    }
}
