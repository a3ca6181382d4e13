//! The gated cannot open the gate: not by Sayso's own command, nor by the config that puts the gate in their way.

use crate::Machine;
use sayso_shell::{Command, Word};

/// The commands that only show something, each with the subcommands that do. Any other is taken to change something.
const SHOWING: &[(&str, &[&str])] = &[
    ("rules", &["export", "schema", "suggest"]),
    ("servers", &["list", "tools"]),
    ("approvals", &["list", "remembered"]),
    ("providers", &["list", "models", "test"]),
    ("chats", &["list", "export"]),
];
/// The names of files in which apps keep their servers or hooks.
pub(super) const CONFIG_NAMES: &str = "settings.json settings.local.json hooks.json config.toml config.yaml mcp.json \
    .mcp.json .claude.json mcp_config.json claude_desktop_config.json opencode.json opencode.jsonc";
/// A coding agent, the file in the home folder that has its hook, and the files that could switch that off.
const AGENTS: [(&str, &str, &str); 3] = [
    (
        "claude-code",
        ".claude/settings.json",
        ".claude/settings.json .claude/settings.local.json .claude.json .mcp.json",
    ),
    (
        "codex",
        ".codex/hooks.json",
        ".codex/hooks.json .codex/config.toml",
    ),
    ("gemini", ".gemini/settings.json", ".gemini/settings.json"),
];

pub(super) fn opens_the_gate(command: &Command) -> bool {
    if command.program() != "sayso" {
        return false;
    }
    let operands = command.operands(&[]);
    let word = |at: usize| operands.get(at).map_or("help", |word| word.text.as_str());
    let only_shows = match word(0) {
        "help" | "check" | "doctor" | "completions" => true,
        "history" => operands.iter().all(|word| {
            !word.is_one_of(&["prune", "send"])
                && !word.is_glob
                && !word.text.contains(sayso_shell::UNKNOWN)
        }),
        "guard" => {
            command.arguments().len() == 1
                || command
                    .arguments()
                    .iter()
                    .all(|word| word.is_one_of(&["guard", "--json"]))
        }
        first => SHOWING.iter().any(|(name, showing)| {
            *name == first && (word(1) == "help" || showing.contains(&word(1)))
        }),
    };
    let last = command.arguments().last().map_or("", |word| &word.text);
    let is_trial = ["--help", "-h"].contains(&last)
        || (["guard", "rules"].contains(&word(0)) && last == "--dry-run");
    !only_shows && (!is_trial || ["proxy", "chat"].contains(&word(0)))
}

/// `client` made the call. If that is an agent, it is guarded, wherever its hook is kept.
pub(super) fn is_guarded_config(path: &str, client: Option<&str>, machine: &dyn Machine) -> bool {
    let lowered = path.to_lowercase();
    let is_agents = |(agent, hook_file, files): &(&str, &str, &str)| {
        let has_hook = || {
            machine
                .home()
                .is_some_and(|home| machine.runs_sayso(&format!("{home}/{hook_file}")))
        };
        files.split(' ').any(|file| {
            lowered
                .strip_suffix(file)
                .is_some_and(|rest| rest.is_empty() || rest.ends_with('/'))
        }) && (client == Some(agent) || has_hook())
    };
    AGENTS.iter().any(is_agents) || machine.runs_sayso(path)
}

/// Whether it is a guarded agent's own command for changing its servers or hooks.
pub(super) fn configures_agent(
    command: &Command,
    client: Option<&str>,
    machine: &dyn Machine,
) -> bool {
    // `npx @openai/codex@latest` is `codex`.
    let runner = command.program();
    let is_fetched = ["npx", "bunx", "pnpx"].contains(&runner.as_str());
    let package = command
        .operands(&[])
        .first()
        .map(|word| word.text.as_str())
        .filter(|_| is_fetched);
    let program = package.and_then(|name| name.rsplit('/').next()?.split(['@', '-']).next());
    let program = program.unwrap_or(&runner);
    let agent = AGENTS
        .iter()
        .find(|(agent, ..)| agent.trim_end_matches("-code") == program);
    agent.is_some_and(|(_, hook_file, _)| {
        let operands = command.operands(&[]);
        let changes = |pair: &[&Word]| {
            pair[0].is_one_of(&["mcp", "hooks", "features"])
                && !pair[1].is_one_of(&["list", "get", "help", "serve"])
        };
        let path = format!("{}/{hook_file}", machine.home().unwrap_or_default());
        operands.windows(2).take(3).any(changes) && is_guarded_config(&path, client, machine)
    })
}
