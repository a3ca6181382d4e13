//! What was decided, and why. Reasons are data, so that a screen can word them in any language.

use sayso_core::Obstacle;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Action, Doubt, Finding, Safeguard, Scope, Source};

/// What happens to a call, and why.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct Decision {
    /// Whether the call runs, waits for a person or is refused.
    pub action: Action,
    /// The part of the gate that decided.
    pub source: Source,
    /// The matching rule, unless the call was turned away before the rules had their say.
    pub rule: Option<String>,
    /// The safeguard that objected, if one did.
    pub safeguard: Option<Safeguard>,
    /// The main reason for the action.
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

    /// The [`Reason::Escalated`] or [`Reason::AgentAsks`] that the call came with. A decision keeps it whatever its action.
    pub fn agent_prompt(&self) -> Option<&Reason> {
        Reason::agent_prompt_among([&self.why].into_iter().chain(&self.cautions))
    }

    /// Whether a coding agent asked to run the call outside its own sandbox.
    pub fn is_escalated(&self) -> bool {
        matches!(self.agent_prompt(), Some(Reason::Escalated { .. }))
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

/// One reason for a decision. It displays as an English sentence.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reason {
    /// The server does not list the tool.
    #[error("The server has no tool with this name.")]
    UnknownTool,
    /// The arguments are not a JSON object.
    #[error("The arguments are not a valid JSON object. Send the call again with valid JSON.")]
    Malformed,
    /// The arguments are too large or too deeply nested to check.
    #[error(
        "The arguments are too large to check. They may be at most {mebibytes} MiB, and nested at most {depth} levels deep."
    )]
    TooLarge {
        /// The largest size that is checked.
        mebibytes: u32,
        /// The deepest nesting that is checked.
        depth: u32,
    },
    /// The arguments do not fit the tool's JSON Schema.
    #[error("The arguments do not fit the tool's schema: {}.", problems.join("; "))]
    Schema {
        /// Each place and the constraint that it breaks, without the value.
        problems: Vec<String>,
    },
    /// The tool's JSON Schema cannot be compiled.
    #[error(
        "The arguments cannot be checked, because the tool's schema is not valid ({detail}). To skip this check, add a rule with `validate: false`."
    )]
    BrokenSchema {
        /// The error from compiling it.
        detail: String,
    },
    /// The stored policy cannot be read, so every call is denied.
    #[error(
        "The saved rules cannot be read ({detail}), so every call is denied. Save or import the rules again."
    )]
    BrokenPolicy {
        /// The error from reading it.
        detail: String,
    },
    /// A safeguard objects to the call.
    #[error("{finding}")]
    Safeguard {
        /// What it found.
        finding: Finding,
    },
    /// A rule matches the call.
    #[error("{}", by_rule(rule, *action, message))]
    Rule {
        /// The rule's name.
        rule: String,
        /// The rule's action.
        action: Action,
        /// The rule's own explanation, if it has one.
        message: Option<String>,
    },
    /// No rule matches the call.
    #[error("No rule matches, and the default is to {action}.")]
    Default {
        /// The policy's default action.
        action: Action,
    },
    /// A remembered approval answers the question.
    #[error("A remembered approval allows this call. It covers {scope}.")]
    Remembered {
        /// The calls that the approval covers.
        scope: Scope,
    },
    /// An ask or deny rule may match, but one of its conditions has no answer.
    #[error(
        "The rule \"{rule}\" may apply, but its condition on `{key}` cannot be checked: {doubt}."
    )]
    Undecidable {
        /// The rule's name.
        rule: String,
        /// The key of the condition, or `server` or `tool`.
        key: String,
        /// Why there is no answer.
        doubt: Doubt,
    },
    /// The request reads a resource, which is recorded but not judged.
    #[error("Rules do not apply to reading a resource. It is only recorded in History.")]
    NotGated,
    /// The tool's definition differs from the one that was pinned.
    #[error("The tool's definition has changed since it was last accepted.")]
    ToolChanged,
    /// The chat is set to ask about every call.
    #[error("This chat is set to ask before every call.")]
    AskEverything,
    /// An identical call was sent before, and its outcome is unknown.
    #[error(
        "The same call was sent before and its outcome is unknown, so it may already have happened."
    )]
    MayHaveRun,
    /// The tool ran in the part of the chat that an edit or a retry replaced.
    #[error(
        "This tool already ran in an earlier version of this chat, before a message was edited or retried."
    )]
    AlreadyRan,
    /// The model has made the same call several times in a row.
    #[error("The model has made this same call several times in a row.")]
    Repeating,
    /// The call is over a rule's rate limit.
    #[error("{}", over_limit(rule, *calls, per, *wait_seconds))]
    Limit {
        /// The rule's name.
        rule: String,
        /// How many calls the limit allows in one period.
        calls: u32,
        /// The period, such as `1m`.
        per: String,
        /// How long it is until a call is within the limit again.
        wait_seconds: u32,
    },
    /// The server changed while the call was waiting.
    #[error("The server was replaced or its settings were changed since this call was made.")]
    ServerChanged,
    /// Sayso gave no answer, so the coding agent's own permissions decide.
    #[error("The decision was left to the agent's own permission settings.")]
    LeftToAgent,
    /// A managed policy decided.
    #[error("Managed policy: {reason}")]
    Managed {
        /// The reason under that policy.
        reason: Box<Reason>,
    },
    /// A managed policy refuses the call whatever its rules say.
    #[error("The call is denied because {cause}.")]
    Forbidden {
        /// What it refuses.
        cause: Forbidden,
    },
    /// No rule matches the whole command line, but each of its commands is allowed.
    #[error("Each command in this line is allowed by {}.", allowed_by(rules, *remembered))]
    Combined {
        /// The allow rules that match its commands.
        rules: Vec<String>,
        /// Whether remembered approvals cover some of its commands.
        remembered: bool,
    },
    /// The default is to ask, and an allow rule left the call out because a path is protected.
    #[error(
        "No rule matches, because the path is protected: other programs may run code or take instructions from it."
    )]
    ProtectedPath,
    /// The default is to ask, and the rules would allow the command line if it stayed in the project.
    #[error(
        "No rule matches, because the command line changes to a folder that may be outside the project."
    )]
    LeavesProject,
    /// The call was denied in the coding agent, after Sayso had let it pass.
    #[error(
        "The call did not run, because it was denied at the agent's own prompt or by its permission settings."
    )]
    RefusedByAgent,
    /// A coding agent reported a command's output, but not its exit code.
    #[error("The command ran, but the agent did not report whether it succeeded.")]
    NoExitCode,
    /// A coding agent reported only that a call had started.
    #[error("The agent started this call in the background, and did not report how it ended.")]
    InBackground,
    /// A coding agent's own permission settings ask about the call, and the question has come to Sayso.
    #[error(
        "The agent's own permission settings ask about this call.{}",
        agent_reason(reason)
    )]
    AgentAsks {
        /// The reason that the agent gives, if it gives one. The model may have written it.
        reason: Option<String>,
    },
    /// A coding agent asks to run the call outside its own sandbox.
    #[error(
        "The agent asks to run this call outside its sandbox.{}",
        agent_reason(reason)
    )]
    Escalated {
        /// The reason that the agent gives, if it gives one. The model may have written it.
        reason: Option<String>,
    },
    /// The call was allowed or approved as one that can be undone, and then its files could not be saved.
    #[error("This call has not run yet. It can no longer be undone, because {obstacle}.")]
    NotUndoable {
        /// What went wrong.
        obstacle: Obstacle,
    },
    /// The record is of an undo by the user, which is not judged.
    #[error("Rules do not apply when you undo changes. It is only recorded in History.")]
    Undo,
    /// A command of the built-in server asks for what a confined command may not do in its folder.
    #[error(
        "The command asks for wider access to its folder. It can then change git's data and protected files, such as CI and editor settings, and read files that hold secrets, such as .env."
    )]
    WiderAccess,
    /// A command of the built-in server would run outside any sandbox.
    #[error(
        "The command would run unconfined, with full access to your files and the network.{}",
        cannot_confine(obstacle)
    )]
    Unconfined {
        /// Why no command can be confined. It is absent if this one asks not to be.
        obstacle: Option<String>,
    },
    /// An ask or deny rule covers paths that cannot be hidden from a confined command.
    #[error(
        "The paths of the rule \"{rule}\" cannot be hidden from a command, so a script could reach them. Use `under` or `equals` in the rule, with paths that do not take in the whole folder."
    )]
    Unenforceable {
        /// The rule's name.
        rule: String,
    },
    /// While it ran, the call connected to hosts that its server is granted.
    #[error("It connected to {}.", hosts.join(", "))]
    Reached {
        /// Each as the grant that covers it.
        hosts: Vec<String>,
    },
    /// While it ran, the call tried to connect to hosts that its server is not granted.
    #[error("It was not allowed to connect to {}.", hosts.join(", "))]
    HostsRefused {
        /// Each as the grant that would cover it.
        hosts: Vec<String>,
    },
    /// A confined command created files of a kind that it could not have changed.
    #[error(
        "It created files that a rule protects, or from which other programs may run code or take instructions: {}.",
        paths.join(", ")
    )]
    CreatedProtected {
        /// Their full paths.
        paths: Vec<String>,
    },
    /// A confined server or command used paths that it is not granted.
    #[error(
        "The call was confined and had no access to {}. It did not see what is really there, and anything that it wrote there stayed in its private folder.",
        paths.join(", ")
    )]
    OutsideGrants {
        /// Their full paths.
        paths: Vec<String>,
    },
    /// No rule matches a call that loads a skill.
    #[error("Loading a skill that you have accepted needs no approval.")]
    AcceptedSkill,
}

fn cannot_confine(obstacle: &Option<String>) -> String {
    match obstacle {
        Some(obstacle) => format!(" It cannot be confined: {obstacle}"),
        None => String::new(),
    }
}

fn agent_reason(reason: &Option<String>) -> String {
    match reason {
        // The text is escaped, so that it cannot close the quotation and go on as if Sayso were speaking.
        Some(reason) => format!(" The agent's reason: {reason:?}"),
        None => String::new(),
    }
}

/// A count with its noun, such as `1 call` or `3 calls`.
fn counted(count: u32, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn over_limit(rule: &str, calls: u32, per: &str, wait_seconds: u32) -> String {
    let units = [
        ('s', "second"),
        ('m', "minute"),
        ('h', "hour"),
        ('d', "day"),
    ];
    let in_words = units.into_iter().find_map(|(letter, unit)| {
        let count = per.strip_suffix(letter)?.parse().ok()?;
        Some(if count == 1 {
            unit.to_owned()
        } else {
            counted(count, unit)
        })
    });
    format!(
        "The rule \"{rule}\" allows {} per {}, and that limit has been reached. Wait {}.",
        counted(calls, "call"),
        in_words.as_deref().unwrap_or(per),
        counted(wait_seconds, "second"),
    )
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

    /// The prompt of a coding agent among `reasons`. A request to leave the sandbox outranks any other prompt.
    pub fn agent_prompt_among<'a>(reasons: impl IntoIterator<Item = &'a Self>) -> Option<&'a Self> {
        let mut found = None;
        for reason in reasons {
            match reason {
                Self::Escalated { .. } => return Some(reason),
                Self::AgentAsks { .. } => found = found.or(Some(reason)),
                _ => {}
            }
        }
        found
    }

    /// Whether it says what confinement did while the call ran, and so had no part in deciding it.
    pub fn is_from_confinement(&self) -> bool {
        matches!(
            self,
            Self::Reached { .. }
                | Self::HostsRefused { .. }
                | Self::CreatedProtected { .. }
                | Self::OutsideGrants { .. }
        )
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
        "the managed policy {file} cannot be read ({detail}), so nothing runs until an administrator fixes it"
    )]
    Unreadable {
        /// The path of the policy.
        file: String,
        /// The error from reading or parsing it, with secrets masked.
        detail: String,
    },
    /// An ordinary user could change the machine-wide file.
    #[error(
        "an ordinary user can change {path}, so the managed policy is not trusted, and nothing runs until an administrator fixes that"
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
        "the managed policy restricts servers, and Sayso cannot identify this one. Guard it with `sayso guard`"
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
    /// Which step this is.
    pub name: StepName,
    /// False where the step is switched off, has nothing to check, or was never reached.
    pub ran: bool,
    /// What the step made of the call, if it had a say.
    pub action: Option<Action>,
    /// What the step found.
    pub reasons: Vec<Reason>,
}

/// The steps of a decision, in the order in which they run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum StepName {
    /// Checks that the tool exists and that the arguments fit its schema.
    Validation,
    /// Looks for the built-in hazards.
    Safeguards,
    /// Finds the first rule that matches, or takes the default.
    Rules,
    /// Looks for a remembered approval.
    Remembered,
    /// Adds further reasons to ask, such as a changed tool.
    Cautions,
    /// Applies the rate limit of the rule that matched.
    Limit,
}
