//! Ready-made rules. Once applied they are ordinary rules.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{CONFINED_COMMAND, PROJECT, PROTECTED, READ_ONLY, UNDOABLE};
use crate::{Action, Condition, Document, Kind, Limit, OneOrMany, Period, Rule, Selector};

/// A ready-made set of rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PresetName {
    /// Has no rules, so every call asks.
    AskEveryTime,
    /// Calls that only read run, and so does a coding agent's housekeeping. The rest ask.
    ReadsRun,
    /// Reads run, and so do edits to files in the project that are not protected, and confined commands that can be
    /// undone.
    #[serde(alias = "work-in-project")]
    WorkInTheProject,
    /// Reads run, and so do MCP servers' tools of no known kind.
    Relaxed,
}

const READING_RULE: &str = "preset-read";
/// Release 0.1's presets had a rule for each kind.
const NAMES: [&str; 10] = [
    READING_RULE,
    "preset-project",
    "preset-patch",
    "preset-delete",
    "preset-confined",
    "preset-other",
    "preset-write",
    "preset-command",
    "preset-database",
    "preset-network",
];
/// A tool that uploads a file or resets a repository also changes things and takes a path.
#[rustfmt::skip]
const FILE_TOOLS: &[&str] = &[
    "write_file", "edit_file", "create_directory", "move_file", "copy_file", "create_file", "append_file",
    "write_text_file", "edit_block", "Write", "Edit", "MultiEdit", "NotebookEdit", "replace",
];
/// Earlier releases listed the protected names in the preset's rule itself, in a folder that starts so.
const LISTED_PROTECTION: &str = "$project/**/{.git,";

impl PresetName {
    /// Replaces the rules of an earlier preset. The user's own rules stay, and come first.
    pub fn apply(self, document: &mut Document) {
        document.rules.retain(|rule| !rule.is_of_preset());
        document.default_action = Action::Ask;
        document.rules.extend(self.rules());
    }

    /// The preset's rules for one server alone, as ordinary rules that are named after it. They allow a change only if
    /// it can be undone.
    pub fn rules_for(self, server: &str) -> Vec<Rule> {
        let general = self
            .rules()
            .into_iter()
            .filter(|rule| rule.server.is_none());
        let for_server = |mut rule: Rule| {
            if rule.name != READING_RULE {
                rule.when.insert(UNDOABLE.to_owned(), is_true());
            }
            Rule {
                name: rule.name.replacen("preset", server, 1),
                server: Some(Selector::exactly(server)),
                // Only a preset's limit restarts when a call past it is approved.
                limit: None,
                ..rule
            }
        };
        general.map(for_server).collect()
    }

    fn rules(self) -> Vec<Rule> {
        let allowing = |name: &str, calls: u32| Rule {
            limit: Some(Limit {
                calls,
                per: Period::MINUTE,
                then: Some(Action::Ask),
            }),
            ..Rule::new(name, Action::Allow)
        };
        let reads = Rule {
            when: [(READ_ONLY.to_owned(), is_true())].into(),
            ..allowing(READING_RULE, 300)
        };
        let in_project = Condition {
            under: Some(OneOrMany::One(PROJECT.to_owned())),
            not_under: Some(OneOrMany::One(PROTECTED.to_owned())),
            ..Condition::default()
        };
        let project = Rule {
            tool: Some(Selector::Names(OneOrMany::Many(
                FILE_TOOLS.iter().copied().map(str::to_owned).collect(),
            ))),
            kind: Some(OneOrMany::One(Kind::Write)),
            when: [("$paths".to_owned(), in_project)].into(),
            ..allowing("preset-project", 120)
        };
        // Only the hook knows which files a patch changes.
        let patch = Rule {
            name: "preset-patch".to_owned(),
            server: Some(Selector::exactly("codex")),
            tool: Some(Selector::exactly("apply_patch")),
            ..project.clone()
        };
        let mut delete = Rule {
            name: "preset-delete".to_owned(),
            tool: Some(Selector::exactly("delete_file")),
            ..project.clone()
        };
        delete.when.insert(UNDOABLE.to_owned(), is_true());
        let confined = Rule {
            kind: Some(OneOrMany::One(Kind::Command)),
            when: [CONFINED_COMMAND, UNDOABLE]
                .map(|fact| (fact.to_owned(), is_true()))
                .into(),
            ..allowing("preset-confined", 120)
        };
        let other = Rule {
            kind: Some(OneOrMany::One(Kind::Other)),
            ..allowing("preset-other", 60)
        };
        match self {
            Self::AskEveryTime => Vec::new(),
            Self::ReadsRun => vec![reads],
            Self::WorkInTheProject => vec![reads, project, patch, delete, confined],
            Self::Relaxed => vec![reads, other],
        }
    }
}

fn is_true() -> Condition {
    Condition {
        equals: Some(true.into()),
        ..Condition::default()
    }
}

/// Whether the rule with this name belongs to a preset.
pub fn is_preset_rule(name: &str) -> bool {
    NAMES.contains(&name)
}

impl Rule {
    pub(crate) fn is_of_preset(&self) -> bool {
        is_preset_rule(&self.name)
    }

    /// Whether it is the rule by which a preset allows reads. It allows an agent's housekeeping too, so that presets
    /// which are already stored need no new rule.
    pub(crate) fn allows_housekeeping(&self) -> bool {
        self.name == READING_RULE && self.action == Action::Allow
    }

    /// A preset's rule that an earlier release stored protects what today's does, as well as the
    /// names that it lists. `HEAD` is left to `$protected`, which knows when that is git's file.
    pub(crate) fn with_current_protection(&self) -> Cow<'_, Self> {
        let listed = self
            .when
            .get("$paths")
            .and_then(|paths| paths.not_under.as_ref());
        let listed = listed.map_or(&[][..], OneOrMany::as_slice);
        if !self.is_of_preset()
            || !listed
                .iter()
                .any(|folder| folder.starts_with(LISTED_PROTECTION))
        {
            return Cow::Borrowed(self);
        }
        let folders = listed.iter().map(|folder| folder.replace(",HEAD,", ","));
        let mut rule = self.clone();
        if let Some(paths) = rule.when.get_mut("$paths") {
            paths.not_under = OneOrMany::of(folders.chain([PROTECTED.to_owned()]));
        }
        Cow::Owned(rule)
    }
}

impl Document {
    /// Adds a rule below the user's own and above a preset's. [`Self::with_rules`] also considers what it matches.
    pub fn add_rule(&mut self, rule: Rule) {
        self.rules.insert(self.end_of_own_rules(), rule);
    }

    pub(crate) fn end_of_own_rules(&self) -> usize {
        self.rules
            .iter()
            .position(Rule::is_of_preset)
            .unwrap_or(self.rules.len())
    }
}
