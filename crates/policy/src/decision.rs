//! What was decided, and why. Reasons are data, so that a screen can word them in any language.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Action, Doubt, Finding, Safeguard, Scope, Source};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct Decision {
    pub action: Action,
    pub source: Source,
    /// The matching rule, unless the call was turned away before the rules had their say.
    pub rule: Option<String>,
    pub safeguard: Option<Safeguard>,
    /// What decided.
    pub why: Reason,
    /// Everything else that a person should know before approving.
    pub cautions: Vec<Reason>,
}

impl Decision {
    /// A denial that no rule had a part in.
    pub fn refusal(source: Source, why: Reason) -> Self {
        Self {
            action: Action::Deny,
            source,
            rule: None,
            safeguard: why.safeguard(),
            why,
            cautions: Vec::new(),
        }
    }

    /// Whether a managed policy was the cause.
    pub fn is_managed(&self) -> bool {
        matches!(self.why, Reason::Managed { .. } | Reason::Forbidden { .. })
    }

    /// The reason and the cautions, in English.
    pub fn reason(&self) -> String {
        [&self.why]
            .into_iter()
            .chain(&self.cautions)
            .map(Reason::to_string)
            .collect::<Vec<_>>()
            .join(" ")
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reason {
    #[error("There is no such tool.")]
    UnknownTool,
    #[error("The arguments are not one whole JSON object. Send the call again with valid JSON.")]
    Malformed,
    #[error("The arguments are over {mebibytes} MiB or nested over {depth} deep.")]
    TooLarge { mebibytes: u32, depth: u32 },
    #[error("The arguments do not fit the tool's schema: {}.", problems.join("; "))]
    Schema { problems: Vec<String> },
    #[error(
        "The tool's own schema is not valid ({detail}). A rule with `validate: false` skips this check."
    )]
    BrokenSchema { detail: String },
    #[error("The stored rules cannot be read ({detail}), so nothing runs until they are replaced.")]
    BrokenPolicy { detail: String },
    #[error("{finding}")]
    Safeguard { finding: Finding },
    #[error("{}", by_rule(rule, *action, message))]
    Rule {
        rule: String,
        action: Action,
        message: Option<String>,
    },
    #[error("No rule matches, and the default is to {action}.")]
    Default { action: Action },
    #[error("A remembered approval covers this: {scope}.")]
    Remembered { scope: Scope },
    #[error("The rule \"{rule}\" may apply, but `{key}` cannot be checked: {doubt}.")]
    Undecidable {
        rule: String,
        key: String,
        doubt: Doubt,
    },
    #[error("Reading a resource is recorded, but rules do not apply to it.")]
    NotGated,
    #[error("The tool's definition has changed.")]
    ToolChanged,
    #[error("This chat is set to ask for everything.")]
    AskEverything,
    #[error(
        "The same call was sent before and its outcome is unknown, so it may already have happened."
    )]
    MayHaveRun,
    #[error("This tool already ran in the version of the chat that this one replaces.")]
    AlreadyRan,
    #[error("The model keeps making this same call.")]
    Repeating,
    #[error("The rule \"{rule}\" allows {calls} calls per {per}. Wait {wait_seconds} s.")]
    Limit {
        rule: String,
        calls: u32,
        per: String,
        wait_seconds: u32,
    },
    #[error("The server was replaced or its settings were changed since this call was made.")]
    ServerChanged,
    #[error("It was left to the agent's own permissions.")]
    LeftToAgent,
    #[error("Managed policy: {reason}")]
    Managed { reason: Box<Reason> },
    #[error("This is refused: {cause}.")]
    Forbidden { cause: Forbidden },
    /// No rule matches the whole command line, but each of its commands is allowed.
    #[error("Each command in this line is allowed by {}.", allowed_by(rules, *remembered))]
    Combined {
        /// The allow rules that match its commands.
        rules: Vec<String>,
        /// Whether remembered approvals cover some of its commands.
        remembered: bool,
    },
}

fn allowed_by(rules: &[String], remembered: bool) -> String {
    let mut sources: Vec<String> = rules
        .iter()
        .map(|rule| format!("the rule \"{rule}\""))
        .collect();
    if remembered {
        sources.push("a remembered approval".to_owned());
    }
    sources.join(" or ")
}

fn by_rule(rule: &str, action: Action, message: &Option<String>) -> String {
    let verb = match action {
        Action::Allow => "allows",
        Action::Ask => "asks about",
        Action::Deny => "denies",
    };
    match message {
        Some(message) => format!("The rule \"{rule}\" {verb} this: {message}"),
        None => format!("The rule \"{rule}\" {verb} this."),
    }
}

impl Reason {
    /// The reason itself, whether the user's policy gave it or a managed one.
    pub fn plain(&self) -> &Self {
        match self {
            Self::Managed { reason } => reason,
            _ => self,
        }
    }

    pub(crate) fn safeguard(&self) -> Option<Safeguard> {
        match self.plain() {
            Self::Safeguard { finding } => Some(finding.safeguard),
            _ => None,
        }
    }
}

/// What a managed policy refuses, whatever its rules say.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Forbidden {
    /// The file is missing or not valid.
    #[error(
        "the managed policy {file} cannot be read ({detail}), so nothing runs until an administrator mends it"
    )]
    Unreadable {
        /// The path of the policy.
        file: String,
        /// The error from reading or parsing it, with secrets masked.
        detail: String,
    },
    /// An ordinary user could change the machine-wide file.
    #[error(
        "an ordinary user can change {path}, so the managed policy is not trusted, and nothing runs until an administrator mends that"
    )]
    Writable {
        /// The file, or a folder on the way to it.
        path: String,
    },
    /// The server is not in `servers`.
    #[error("the managed policy does not list this server")]
    Server,
    /// The server is local and not confined, and `require_confinement` is set.
    #[error("the managed policy lets a local server run only if it is confined")]
    Unconfined,
    /// A coding agent runs the server by itself, so it cannot be checked against the policy.
    #[error(
        "the managed policy limits servers, and Sayso cannot see what this one is; guard it with `sayso guard`"
    )]
    Unguarded,
    /// The provider is not in `providers`.
    #[error("the managed policy does not list the provider at {address}")]
    Provider {
        /// The provider's URL, without any password or query.
        address: String,
    },
}

/// One step of a decision.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct Step {
    pub name: StepName,
    /// False where the step is switched off, has nothing to check, or was never reached.
    pub ran: bool,
    /// What the step made of the call, if it had a say.
    pub action: Option<Action>,
    pub reasons: Vec<Reason>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum StepName {
    Validation,
    Safeguards,
    Rules,
    Remembered,
    Cautions,
    Limit,
}
