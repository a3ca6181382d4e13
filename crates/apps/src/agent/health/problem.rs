//! The reasons why an agent is not guarded, each with the way to fix it.

use serde::Serialize;
use ts_rs::TS;

use super::GuardState;
use crate::{AgentHook, HookDefect};

/// The event with which Codex asks about a call. Without it, nothing is guarded.
const BEFORE_CALL: &str = "PreToolUse";

/// One thing that is wrong with an installed hook.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct HookProblem {
    /// What is wrong.
    pub cause: HookCause,
    /// The state that the agent would be in if this were its only problem.
    pub state: GuardState,
    /// What is wrong and how to fix it in a terminal, in English.
    pub message: String,
}

/// Why an installed hook does not guard an agent, or needs attention.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum HookCause {
    /// The hook's own entry does not work.
    #[non_exhaustive]
    Broken {
        /// What is wrong with the entry.
        defects: Vec<HookDefect>,
    },
    /// The hook works, but `sayso guard` would now write a better one.
    #[non_exhaustive]
    Outdated {
        /// What the entry lacks.
        defects: Vec<HookDefect>,
    },
    /// The hook uses another data folder than this one.
    #[non_exhaustive]
    OtherData {
        /// The folder that it uses.
        folder: String,
    },
    /// The hook names no data folder, and this one is not in the default place.
    NoDataFolder,
    /// A setting of the user's or of a project switches the hook off.
    #[non_exhaustive]
    SwitchedOff {
        /// The file that has the setting.
        file: String,
        /// The setting's name.
        setting: String,
        /// The project that it applies to. Absent if it applies everywhere.
        project: Option<String>,
    },
    /// A setting of an administrator's keeps the agent from running the user's hooks.
    #[non_exhaustive]
    Managed {
        /// The file that has the setting.
        file: String,
        /// The setting's name.
        setting: String,
    },
    /// Sayso can read the file that holds the hook, but the agent is stricter and ignores all of it.
    #[non_exhaustive]
    IgnoredFile {
        /// The file that holds the hook.
        file: String,
        /// The first line that the agent cannot read.
        line: u32,
    },
    /// The file that says what the agent trusts cannot be read.
    #[non_exhaustive]
    CannotCheck {
        /// That file.
        file: String,
    },
    /// The user has not trusted the hook in Codex.
    #[non_exhaustive]
    Untrusted {
        /// The events whose hooks Codex skips.
        events: Vec<String>,
    },
    /// The hook has changed since the user trusted it in Codex.
    #[non_exhaustive]
    TrustOutdated {
        /// The events whose hooks Codex skips.
        events: Vec<String>,
    },
    /// The user has disabled the hook in Codex.
    #[non_exhaustive]
    Disabled {
        /// The events whose hooks Codex skips.
        events: Vec<String>,
    },
    /// Gemini CLI does not trust a folder, so it runs no hooks there.
    #[non_exhaustive]
    UntrustedFolder {
        /// That folder.
        project: String,
    },
}

impl HookCause {
    pub(super) fn state(&self) -> GuardState {
        match self {
            Self::Outdated { .. } => GuardState::Guarded,
            Self::SwitchedOff {
                project: Some(_), ..
            }
            | Self::UntrustedFolder { .. } => GuardState::PartlyGuarded,
            Self::Untrusted { events }
            | Self::TrustOutdated { events }
            | Self::Disabled { events }
                if !events.iter().any(|event| event == BEFORE_CALL) =>
            {
                GuardState::PartlyGuarded
            }
            _ => GuardState::NotWorking,
        }
    }

    fn message(&self, hook: &AgentHook) -> String {
        let app = &hook.app;
        let guard = format!("sayso guard {}", hook.agent);
        let mode = if hook.defers { " --defer" } else { "" };
        let guard_again = format!("Run `{guard} --undo`, and then `{guard}{mode}`.");
        let skipped = |events: &[String]| match self.state() {
            GuardState::NotWorking => format!("None of {app}'s own tools is guarded"),
            _ => format!("Sayso does not get {app}'s {} events", events.join(", ")),
        };
        match self {
            Self::Broken { defects } => {
                format!(
                    "The hook is broken: {}. Run `{guard}` to repair it.",
                    clauses(defects)
                )
            }
            Self::Outdated { defects } => {
                format!(
                    "The hook is outdated: {}. Run `{guard}` to update it.",
                    clauses(defects)
                )
            }
            Self::OtherData { folder } => format!(
                "The hook follows the rules in another data folder, {folder}. {guard_again}"
            ),
            Self::NoDataFolder => format!(
                "The hook does not name a data folder, so it may follow different rules. {guard_again}"
            ),
            Self::SwitchedOff {
                file,
                setting,
                project,
            } => {
                let place = project
                    .as_ref()
                    .map(|folder| format!(" in {folder}"))
                    .unwrap_or_default();
                format!(
                    "None of {app}'s own tools is guarded{place}, because hooks are switched off. Remove `{setting}` from {file}, and restart {app}."
                )
            }
            Self::Managed { file, setting } => format!(
                "None of {app}'s own tools is guarded, because `{setting}` in {file} keeps it from running your hooks. Ask your administrator to allow Sayso's hook."
            ),
            Self::IgnoredFile { file, line } => format!(
                "None of {app}'s own tools is guarded, because it cannot read line {line} of {file} and ignores the whole file. Look there for a comment, a trailing comma, an unknown key or a byte order mark, and remove it."
            ),
            Self::CannotCheck { file } => format!(
                "Sayso cannot tell whether {app} runs the hook, because {file} cannot be read. Correct that file."
            ),
            Self::Untrusted { events } => format!(
                "{}, because {app} skips a hook until you trust it. Open {app}, enter /hooks, and trust Sayso's hooks.",
                skipped(events)
            ),
            Self::TrustOutdated { events } => format!(
                "{}, because the hook has changed since you trusted it. Open {app}, enter /hooks, and trust Sayso's hooks again.",
                skipped(events)
            ),
            Self::Disabled { events } => format!(
                "{}, because the hook is disabled. Open {app}, enter /hooks, and enable Sayso's hooks.",
                skipped(events)
            ),
            Self::UntrustedFolder { project } => format!(
                "None of {app}'s own tools is guarded in {project}, because it runs no hooks in a folder that it does not trust. If you trust what is in the folder, start {app} there and enter `/permissions trust`."
            ),
        }
    }
}

fn clauses(defects: &[HookDefect]) -> String {
    let clauses: Vec<String> = defects.iter().map(ToString::to_string).collect();
    clauses.join("; ")
}

impl HookProblem {
    pub(super) fn new(cause: HookCause, hook: &AgentHook) -> Self {
        Self {
            state: cause.state(),
            message: cause.message(hook),
            cause,
        }
    }
}
