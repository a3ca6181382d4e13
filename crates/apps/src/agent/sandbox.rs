//! The commands that Claude Code's settings take out of its sandbox. Its events give no sign of them.

use std::path::Path;

use sayso_shell::Script;

use super::Agent;
use super::health::claude::settings_in;
use crate::config::keys::{get, items};
use crate::permissions::claude::commands::matches_command;

impl Agent {
    /// Returns whether the agent's settings may run `line` outside its sandbox, although the call does not ask for that.
    ///
    /// One excluded command is enough here, to be on the safe side, although Claude Code keeps a line such as
    /// `make | tail` in its sandbox. A command that only reads does not count, since Claude Code would not ask about it.
    pub fn excludes_from_sandbox(self, line: &str, project: &Path) -> bool {
        if self != Self::ClaudeCode {
            return false;
        }
        let layers = settings_in(project);
        let values = |key| layers.iter().filter_map(move |layer| get(layer, key));
        let mut switches = values("sandbox.enabled").filter_map(|value| value.as_bool());
        if switches.next_back() != Some(true) {
            return false;
        }
        let lists = values("sandbox.excludedCommands");
        let patterns: Vec<&str> = lists
            .flat_map(items)
            .filter_map(|item| item.as_str())
            .collect();
        if patterns.is_empty() {
            return false;
        }
        let commands = Script::parse(line).commands;
        let mut changing = commands.iter().filter(|command| !command.is_read_only());
        changing.any(|command| {
            let text = command.text();
            patterns
                .iter()
                .any(|pattern| matches_command(pattern, &text))
        })
    }
}
