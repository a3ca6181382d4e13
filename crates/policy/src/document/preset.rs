//! Ready-made rules. Once applied they are ordinary rules.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::eval::condition::READ_ONLY;
use crate::{Action, Condition, Document, Kind, Limit, OneOrMany, Period, Rule, Selector};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PresetName {
    AskEveryTime,
    ReadsRun,
    #[serde(alias = "work-in-project")]
    WorkInTheProject,
    Relaxed,
}

/// Release 0.1's presets had a rule for each kind.
const NAMES: [&str; 8] = [
    "preset-read",
    "preset-project",
    "preset-patch",
    "preset-other",
    "preset-write",
    "preset-command",
    "preset-database",
    "preset-network",
];
/// A tool that uploads a file or resets a repository also changes things and takes a path.
const FILE_TOOLS: &str = "write_file edit_file create_directory move_file copy_file create_file append_file write_text_file \
    edit_block Write Edit MultiEdit NotebookEdit replace";
/// Where git, an agent, an editor, a shell or CI finds something to run. A folder with a `HEAD` can be a repository.
const RUN_BY_OTHERS: &str = ".git,HEAD,.gitconfig,.gitmodules,.hg,.githooks,.husky,.pre-commit-config.yaml,lefthook.yml,\
    .github,.gitlab-ci.yml,.circleci,.claude,.codex,.gemini,.cursor,.opencode,.devin,.windsurf,.agents,.mcp.json,\
    opencode.json,opencode.jsonc,AGENTS.md,CLAUDE.md,GEMINI.md,.cursorrules,.vscode,.idea,.zed,.devcontainer,.envrc,\
    mise.toml,.mise.toml,.cargo,.yarnrc.yml,.ripgreprc,.profile,.bashrc,.bash_profile,.zshrc,.zshenv,.zprofile,\
    .roo,.kiro,.amazonq,.qwen,.continue,.clinerules,mcp.json,CLAUDE.local.md,AGENTS.override.md,lefthook.yaml,.lefthook.yml,\
    mise.local.toml,.travis.yml,Jenkinsfile,azure-pipelines.yml,.azure,.gitea,.forgejo,.buildkite,.drone.yml,.woodpecker,\
    .woodpecker.yml,bitbucket-pipelines.yml,lefthook-local.yml,.lefthook-local.yml,.lefthook,.aider.conf.yml,.goosehints,\
    .windsurfrules,.nvim.lua,.nvimrc,.exrc,.vimrc,.dir-locals.el,.helix,.config,.venv,node_modules";

impl PresetName {
    /// Replaces the rules of an earlier preset. The user's own rules stay, and come first.
    pub fn apply(self, document: &mut Document) {
        document.rules.retain(|rule| !rule.is_of_preset());
        document.default_action = Action::Ask;
        let allowing = |name: &str, calls: u32| Rule {
            limit: Some(Limit {
                calls,
                per: Period::MINUTE,
                then: Some(Action::Ask),
            }),
            ..Rule::new(name, Action::Allow)
        };
        let only_reads = Condition {
            equals: Some(true.into()),
            ..Condition::default()
        };
        let reads = Rule {
            when: [(READ_ONLY.to_owned(), only_reads)].into(),
            ..allowing("preset-read", 300)
        };
        let in_project = Condition {
            under: Some(OneOrMany::One("$project".to_owned())),
            not_under: Some(OneOrMany::One(format!("$project/**/{{{RUN_BY_OTHERS}}}"))),
            ..Condition::default()
        };
        let project = Rule {
            tool: Some(Selector::Names(OneOrMany::Many(
                FILE_TOOLS.split_whitespace().map(str::to_owned).collect(),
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
        let other = Rule {
            kind: Some(OneOrMany::One(Kind::Other)),
            ..allowing("preset-other", 60)
        };
        document.rules.extend(match self {
            Self::AskEveryTime => Vec::new(),
            Self::ReadsRun => vec![reads],
            Self::WorkInTheProject => vec![reads, project, patch],
            Self::Relaxed => vec![reads, other],
        });
    }
}

impl Rule {
    pub(crate) fn is_of_preset(&self) -> bool {
        NAMES.contains(&self.name.as_str())
    }
}

impl Document {
    /// Adds a rule below the user's own and above a preset's.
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
