//! Stops a tool call from switching Sayso off, whether with Sayso's own command or by changing a guarded app's config.

use std::sync::LazyLock;

use sayso_core::app_files::{self, AppFiles};
use sayso_shell::{Command, UNKNOWN, Word};

use crate::Machine;

/// Sayso's commands that have subcommands, each with those that only show something. All others count as changes.
const READ_ONLY_SUBCOMMANDS: &[(&str, &[&str])] = &[
    ("rules", &["export", "schema", "suggest"]),
    ("servers", &["list", "tools"]),
    ("approvals", &["list", "remembered"]),
    ("providers", &["list", "models", "test"]),
    ("chats", &["list", "export"]),
    ("skills", &["list", "diff"]),
];

static AGENTS: LazyLock<Vec<CodingAgent>> = LazyLock::new(|| {
    app_files::ALL
        .into_iter()
        .filter_map(CodingAgent::of)
        .collect()
});

/// An agent that can run Sayso's hook, with its files from the shared table.
struct CodingAgent {
    /// The value of `$client` for the agent's calls.
    id: &'static str,
    program: &'static str,
    /// The file that holds the agent's hooks, relative to the home folder.
    hook_file: String,
    /// The files that could switch the hook off, relative to the home folder or to a project.
    settings: Vec<String>,
}

impl CodingAgent {
    fn of(app: &AppFiles) -> Option<Self> {
        let agent = app.agent.as_ref()?;
        Some(Self {
            id: app.id,
            program: agent.program,
            hook_file: agent.hooks.default_in_home()?,
            settings: app.agent_settings(),
        })
    }

    /// An agent whose own call is being judged is guarded, wherever it keeps its hook.
    fn is_guarded(&self, client: Option<&str>, machine: &dyn Machine) -> bool {
        let has_hook = |home: &str| machine.runs_sayso(&format!("{home}/{}", self.hook_file));
        client == Some(self.id) || machine.home().is_some_and(has_hook)
    }

    fn has_settings_at(&self, lowercase_path: &str) -> bool {
        self.settings
            .iter()
            .filter_map(|file| lowercase_path.strip_suffix(&file.to_lowercase()))
            .any(|folder| folder.is_empty() || folder.ends_with('/'))
    }
}

/// Returns whether a command runs `sayso` in a way that can change its rules or data, or answer its questions.
pub(super) fn opens_the_gate(command: &Command) -> bool {
    if command.program() != "sayso" {
        return false;
    }
    let operands = command.operands(&[]);
    // Without a further operand, `sayso` only prints its help.
    let operand = |at: usize| operands.get(at).map_or("help", |word| word.text.as_str());
    let subcommand = operand(0);
    let only_shows = match subcommand {
        // `diff` is not among them, because it reads the snapshots.
        "help" | "check" | "doctor" | "completions" => true,
        "history" => operands.iter().all(|word| {
            !word.is_one_of(&["prune", "send"]) && !word.is_glob && !word.text.contains(UNKNOWN)
        }),
        "guard" => command
            .arguments()
            .iter()
            .all(|word| word.is_one_of(&["guard", "--json"])),
        _ => READ_ONLY_SUBCOMMANDS.iter().any(|(name, read_only)| {
            *name == subcommand && (operand(1) == "help" || read_only.contains(&operand(1)))
        }),
    };
    let is_trial = match command.arguments().last().map(|word| word.text.as_str()) {
        // After `proxy` or `chat`, the word may be part of the server's command or of the message.
        Some("--help" | "-h") => !matches!(subcommand, "proxy" | "chat"),
        Some("--dry-run") => matches!(subcommand, "guard" | "rules"),
        _ => false,
    };
    !only_shows && !is_trial
}

/// Returns whether `path` is a config that runs Sayso, or a settings file of a guarded agent. `client` made the call.
pub(crate) fn is_guarded_config(path: &str, client: Option<&str>, machine: &dyn Machine) -> bool {
    let lowercase_path = path.to_lowercase();
    let is_agent_settings = AGENTS
        .iter()
        .any(|agent| agent.has_settings_at(&lowercase_path) && agent.is_guarded(client, machine));
    is_agent_settings || machine.runs_sayso(path)
}

/// Returns whether a command is a guarded agent's own command for changing its servers, hooks or features.
pub(super) fn configures_agent(
    command: &Command,
    client: Option<&str>,
    machine: &dyn Machine,
) -> bool {
    let program = command.program();
    let operands = command.operands(&[]);
    let program = match operands.first() {
        Some(package) if matches!(program.as_str(), "npx" | "bunx" | "pnpx") => {
            program_of_package(&package.text)
        }
        _ => program.as_str(),
    };
    let Some(agent) = AGENTS.iter().find(|agent| agent.program == program) else {
        return false;
    };
    let is_change = |pair: &[&Word]| {
        pair[0].is_one_of(&["mcp", "hooks", "features"])
            && !pair[1].is_one_of(&["list", "get", "help", "serve"])
    };
    // A package's name or an option's value may come before the subcommand.
    operands.windows(2).take(3).any(is_change) && agent.is_guarded(client, machine)
}

/// Returns the program that an agent's npm package runs: `codex` for `@openai/codex@latest`, `gemini` for `gemini-cli`.
fn program_of_package(package: &str) -> &str {
    let name = package.rsplit('/').next().unwrap_or(package);
    name.split(['@', '-']).next().unwrap_or(name)
}
