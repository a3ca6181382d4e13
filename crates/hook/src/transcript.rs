//! Looks up how a call ended in the agent's own transcript, which is a file of JSON lines.
//!
//! No event tells of a call that was denied at the agent's prompt, of the end of a background command, or of an exit
//! code in Codex. The transcripts have all three. Their formats are the agents' own business and may change, so
//! whatever is not understood counts as no news. No text is ever copied from them, since it may hold secrets.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use sayso_apps::Agent;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::event::Event;
use crate::ticket::call_digest;

/// Only this much of the end of a transcript is read.
const MAX_BYTES: u64 = 4 << 20;

/// Where to look for news of one call.
#[derive(Serialize, Deserialize)]
pub(crate) struct Bookmark {
    path: PathBuf,
    /// The length of the transcript before the call.
    offset: u64,
    call: Key,
}

/// How each agent's transcript names a call.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Key {
    ClaudeCodeId(String),
    CodexId(String),
    /// Gemini CLI does not tell its hooks a call's id.
    GeminiDigest(String),
}

/// What a transcript says about a call.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum News {
    /// The agent's user or its own permissions denied it.
    Refused,
    Stopped,
    Succeeded,
    Failed,
    /// A command of Codex's ended at this time. An event with its output may still follow.
    Exited {
        code: i64,
        at: i64,
    },
    /// It goes on in the background.
    InBackground,
    /// The agent has given the model some result, and will send no event about it.
    PassedOver,
}

/// Returns the text of a transcript from `offset` on, or only its last `max_bytes` if that is longer.
pub(crate) fn read_from(path: &Path, offset: u64, max_bytes: u64) -> Option<String> {
    let metadata = path.metadata().ok()?;
    // Opening a named pipe would block.
    if !metadata.is_file() {
        return None;
    }
    let start = offset.max(metadata.len().saturating_sub(max_bytes));
    let mut file = File::open(path).ok()?;
    file.seek(SeekFrom::Start(start)).ok()?;
    let mut bytes = Vec::new();
    file.take(max_bytes).read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

impl Bookmark {
    /// Marks the present end of the transcript for the call that `event` is about.
    pub fn of(agent: Agent, event: &Event) -> Option<Self> {
        let mut path = PathBuf::from(event.transcript_path.as_str()?);
        if !path.is_absolute() {
            return None;
        }
        let call = match agent {
            Agent::ClaudeCode => {
                if let Some(subagent) = event.agent_id.as_str() {
                    let name = format!("subagents/agent-{subagent}.jsonl");
                    path = path.with_extension("").join(name);
                }
                Key::ClaudeCodeId(event.tool_use_id.clone()?)
            }
            Agent::Codex => {
                let id = event.command_with_patch().or(event.tool_use_id.as_deref());
                Key::CodexId(id?.to_owned())
            }
            Agent::Gemini => Key::GeminiDigest(call_digest(&event.tool_name, &event.tool_input)),
            _ => return None,
        };
        let offset = path.metadata().map_or(0, |metadata| metadata.len());
        Some(Self { path, offset, call })
    }

    pub fn has_file(&self) -> bool {
        self.path.is_file()
    }

    /// Returns what the transcript says about the call so far.
    pub fn news(&self) -> Option<News> {
        let text = read_from(&self.path, self.offset, MAX_BYTES)?;
        let marker = match &self.call {
            Key::ClaudeCodeId(id) | Key::CodexId(id) => id,
            Key::GeminiDigest(_) => "toolCalls",
        };
        let mut provisional = None;
        for line in text.lines().filter(|line| line.contains(marker)) {
            let Ok(entry) = serde_json::from_str(line) else {
                continue;
            };
            let news = match &self.call {
                Key::ClaudeCodeId(id) => in_claude_code(&entry, id),
                Key::CodexId(id) => in_codex(&entry, id),
                Key::GeminiDigest(digest) => in_gemini(&entry, digest),
            };
            match news {
                Some(News::InBackground | News::PassedOver) => provisional = provisional.or(news),
                Some(_) => return news,
                None => {}
            }
        }
        provisional
    }
}

fn items(list: &Value) -> impl DoubleEndedIterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// Whether Claude Code's result only says that the work has begun.
pub(crate) fn is_background_result(result: &Value) -> bool {
    let is_launch = |status: &str| status.ends_with("_launched");
    // `Monitor` and `Workflow` name their task so. The tools for the to-do list also report `success`.
    let has_task = result["taskId"].is_string() && result["success"].is_null();
    result["backgroundTaskId"].is_string()
        || result["status"].as_str().is_some_and(is_launch)
        || has_task
}

fn in_claude_code(entry: &Value, id: &str) -> Option<News> {
    if entry["type"] == "queue-operation" {
        let text = entry["content"].as_str()?;
        // A summary follows these two tags, and it could imitate them.
        let header = text.strip_prefix("<task-notification>")?;
        let header = header.split("<summary>").next()?;
        let tag = |name: &str| header.split_once(&format!("<{name}>"))?.1.split('<').next();
        if tag("tool-use-id")? != id {
            return None;
        }
        return match tag("status")? {
            "completed" => Some(News::Succeeded),
            "failed" => Some(News::Failed),
            "killed" | "stopped" => Some(News::Stopped),
            _ => None,
        };
    }
    let result = items(&entry["message"]["content"])
        .find(|block| block["type"] == "tool_result" && block["tool_use_id"] == id)?;
    Some(if entry["permissionDecision"]["decision"] == "reject" {
        News::Refused
    } else if entry["toolDenialKind"].is_string() {
        // Claude Code also uses this for a call that the user interrupted, which may have begun.
        News::Stopped
    } else if result["is_error"] == true {
        News::Failed
    } else if is_background_result(&entry["toolUseResult"]) {
        News::InBackground
    } else {
        News::PassedOver
    })
}

fn in_codex(entry: &Value, id: &str) -> Option<News> {
    let payload = &entry["payload"];
    let item = &payload["item"];
    if payload["type"] == "item_completed" && item["id"] == id {
        return match (item["status"].as_str()?, item["exit_code"].as_i64()) {
            ("declined", _) => Some(News::Refused),
            (_, Some(code)) => Some(News::Exited {
                code,
                at: payload["completed_at_ms"].as_i64().unwrap_or(0),
            }),
            _ => None,
        };
    }
    if !payload["type"].as_str()?.ends_with("call_output") || payload["call_id"] != id {
        return None;
    }
    // Codex writes these lines itself, above what the command printed.
    let output = payload["output"].as_str().unwrap_or_default();
    let header = output.split("Output:").next()?;
    let has_line = |start: &str| header.lines().any(|line| line.starts_with(start));
    let exit_line = |line: &str| line.strip_prefix("Process exited with code ")?.parse().ok();
    Some(if let Some(code) = header.lines().find_map(exit_line) {
        // Codex writes this after the event with the output, so there is nothing to wait for.
        News::Exited { code, at: 0 }
    } else if has_line("Process running with session ID") {
        News::InBackground
    } else if has_line("patch rejected") {
        News::Refused
    } else if has_line("apply_patch verification failed") || has_line("exec_command failed") {
        News::Failed
    } else if has_line("aborted by user") {
        News::Stopped
    } else {
        News::PassedOver
    })
}

fn in_gemini(entry: &Value, digest: &str) -> Option<News> {
    let is_the_call = |call: &&Value| {
        let tool = call["name"].as_str();
        tool.is_some_and(|tool| call_digest(tool, &call["args"]) == digest)
    };
    let call = items(&entry["toolCalls"]).rfind(is_the_call)?;
    let error = call["result"][0]["functionResponse"]["response"]["error"].as_str();
    let error = error.unwrap_or_default();
    match call["status"].as_str()? {
        "cancelled" if error.ends_with("User denied execution.") => Some(News::Refused),
        "cancelled" => Some(News::Stopped),
        "error" if error.starts_with("Tool execution denied by policy") => Some(News::Refused),
        "error" => Some(News::Failed),
        _ => None,
    }
}
