//! Finds what is wrong with Sayso's hook in an agent's settings.

use std::path::Path;

use serde::Serialize;
use ts_rs::TS;

use super::hook_settings::HookEntry;
use super::program::cannot_run;
use crate::agent::Agent;

/// Release 0.1 did not install these events for Claude Code.
const NEWER_CLAUDE_CODE_EVENTS: [&str; 2] = ["PermissionRequest", "PreSkillShellCommand"];

/// A flaw in an installed hook, which guarding the agent again repairs. It displays as an English clause.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum HookDefect {
    /// Sayso was moved or removed.
    #[error("the hook runs {program}, which does not exist")]
    ProgramGone {
        /// The program in the hook's command.
        program: String,
    },
    /// The program exists, but cannot be started.
    #[error("the hook runs {program}, which is not executable")]
    NotExecutable {
        /// The program in the hook's command.
        program: String,
    },
    /// The command is written for another shell.
    #[error("the hook's command is not valid in the shell that the agent uses")]
    WrongShell,
    /// The command names another agent or none, so this agent would not understand its answers.
    #[error("the hook's command does not name this agent")]
    WrongAgent,
    /// Events that every release has needed are missing.
    #[error("the hook does not run on {}", events.join(", "))]
    MissingEvents {
        /// The agent's names for them.
        events: Vec<String>,
    },
    /// A matcher or a condition limits the hook.
    #[error("the hook is limited to some tools or calls")]
    NarrowMatcher,
    /// The agent does not wait for the hook's answer.
    #[error("the hook runs in the background, so it cannot stop a call")]
    InBackground,
    /// The agent's timeout for the hook is too short for `--ask-timeout`.
    #[error("the hook's timeout is not a number, or is shorter than the time to approve a call")]
    ShortTimeout,
    /// Events that an earlier release did not install are missing.
    #[error("the hook does not yet run on {}", events.join(", "))]
    NewEvents {
        /// The agent's names for them.
        events: Vec<String>,
    },
    /// The agent is not told to block a call if the hook fails.
    #[error("the agent would run calls unchecked if Sayso's program went missing")]
    FailsOpen,
    /// The hook is there more than once for an event, or has different options for different events.
    #[error("the hook is installed more than once, or with conflicting options")]
    Duplicates,
}

impl HookDefect {
    /// Returns whether this keeps the hook from guarding the agent. A hook with any other defect works, and is only
    /// out of date.
    pub fn is_broken(&self) -> bool {
        !matches!(
            self,
            Self::NewEvents { .. } | Self::FailsOpen | Self::Duplicates
        )
    }
}

/// Returns the defects of the hook that consists of `entries`, the worst first. A hook that is absent has none.
pub(super) fn find_defects(agent: Agent, entries: &[HookEntry]) -> Vec<HookDefect> {
    let Some(first) = entries.first() else {
        return Vec::new();
    };
    let mut defects = Vec::new();
    for defect in entries.iter().filter_map(program_defect) {
        if !defects.contains(&defect) {
            defects.push(defect);
        }
    }
    if entries.iter().any(|entry| !entry.suits_shell()) {
        defects.push(HookDefect::WrongShell);
    }
    let name = agent.to_string();
    if entries.iter().any(|entry| entry.command.agent != name) {
        defects.push(HookDefect::WrongAgent);
    }

    let mut missing = Vec::new();
    let mut new = Vec::new();
    let mut is_narrow = false;
    let mut is_in_background = false;
    let mut is_repeated = false;
    for &event in agent.events() {
        let of_event: Vec<_> = entries.iter().filter(|e| e.event == event).collect();
        if !of_event.is_empty() {
            is_narrow |= !of_event.iter().any(|entry| entry.sees_every_call());
            is_in_background |= of_event.iter().all(|entry| entry.runs_in_background());
            is_repeated |= of_event.len() > 1;
        } else if agent == Agent::ClaudeCode && NEWER_CLAUDE_CODE_EVENTS.contains(&event) {
            new.push(event.to_owned());
        } else {
            missing.push(event.to_owned());
        }
    }
    let differs = |entry: &HookEntry| {
        entry.command.defers != first.command.defers || entry.data_folder() != first.data_folder()
    };
    let findings = [
        (
            !missing.is_empty(),
            HookDefect::MissingEvents { events: missing },
        ),
        (is_narrow, HookDefect::NarrowMatcher),
        (is_in_background, HookDefect::InBackground),
        (
            entries.iter().any(HookEntry::has_bad_timeout),
            HookDefect::ShortTimeout,
        ),
        (!new.is_empty(), HookDefect::NewEvents { events: new }),
        (
            entries.iter().any(HookEntry::fails_open),
            HookDefect::FailsOpen,
        ),
        (
            is_repeated || entries.iter().any(differs),
            HookDefect::Duplicates,
        ),
    ];
    for (is_found, defect) in findings {
        if is_found {
            defects.push(defect);
        }
    }
    defects
}

fn program_defect(entry: &HookEntry) -> Option<HookDefect> {
    let program = entry.command.program.path();
    if !cannot_run(&program) {
        None
    } else if Path::new(&program).is_absolute() && Path::new(&program).exists() {
        Some(HookDefect::NotExecutable { program })
    } else {
        Some(HookDefect::ProgramGone { program })
    }
}
