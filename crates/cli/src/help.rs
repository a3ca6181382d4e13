//! The introduction and the examples that `--help` prints. Each argument's own help is beside its declaration.

pub const ABOUT: &str = "\
Sayso lets an AI model use tools, and gives you the last word on every tool call.

The tools come from MCP servers, which are programs that offer tools. Your rules allow each call, deny it, or
ask you first, and History records what happened. Sayso can guard other apps and coding agents in the same way.
This command shares its data with the Sayso window, which `sayso-app` opens.";

pub const START: &str = "\
To start chatting, connect a model, give it a folder, and send a message:
  sayso providers add local --type ollama --model qwen3
  sayso servers add notes --folder ~/notes
  sayso chat \"Summarise my notes\"

To guard a coding agent or another app that you already use:
  sayso guard claude-code --defer
  sayso guard claude-desktop

Run `sayso COMMAND --help` for a command's options and examples.

Environment variables:
  SAYSO_HOME            The folder that holds Sayso's data
  SAYSO_KEYCHAIN=off    Keep the encryption key in that folder instead of the system's keychain
  SAYSO_MANAGED_POLICY  A managed policy file to apply as well as this computer's
  SAYSO_UNDO=off        Save no copies of files, so that nothing can be undone
  SAYSO_LOG             The level of Sayso's own logs, such as debug

Exit codes:
  0  The command succeeded
  1  The command failed
  2  The command line was not valid, or a hook failed
  3  A call in the chat is waiting for approval";

pub const PROVIDERS: &str = "\
Examples:
  sayso providers add local --type ollama --model qwen3
  sayso providers test local";

pub const PROVIDERS_ADD: &str = "\
Examples:
  sayso providers add local --type ollama --model qwen3
  sayso providers add claude --type anthropic --model claude-sonnet-4-5 --key-env ANTHROPIC_API_KEY
  sayso providers add studio --type openai-compatible --model qwen3 --base-url http://localhost:1234/v1";

pub const SERVERS: &str = "\
Examples:
  sayso servers add notes --folder ~/notes
  sayso servers import --from claude-desktop
  sayso servers tools notes";

pub const SKILLS: &str = "\
Examples:
  sayso skills add ~/skills/release-notes
  sayso skills import --dry-run
  sayso skills accept release-notes";

pub const SERVERS_ADD: &str = "\
Examples:
  sayso servers add notes --folder ~/notes
  sayso servers add app --folder ~/src/app --commands --may-connect-to registry.npmjs.org
  sayso servers add docs --url https://mcp.example.com/mcp
  sayso servers add memory -- npx -y @modelcontextprotocol/server-memory";

pub const SERVERS_CONFINE: &str = "\
Example:
  sayso servers confine files --may-write ~/notes --may-read ~/Documents
  sayso servers confine db --may-connect-to localhost:5432";

pub const SERVERS_ALLOW_HOST: &str = "\
The server can then send whatever it can read to that host, which cannot be undone.

Examples:
  sayso servers allow-host app pypi.org files.pythonhosted.org
  sayso servers allow-host app localhost:5432 --once";

pub const RULES: &str = "\
A rule allows, denies or asks about the calls that it matches. The first rule that matches a call decides it.

Examples:
  sayso rules preset reads-run
  sayso rules export > rules.yaml
  sayso rules import rules.yaml";

pub const CHAT: &str = "\
In a terminal, Sayso asks you there when a call needs approval. In a script it exits with code 3 instead:
use `sayso approve` or `sayso deny`, and then continue with --resume.

Examples:
  sayso chat \"Summarise my notes\"
  sayso chat --chat CHAT_ID --attach report.pdf \"Compare them with this report\"
  sayso chat --resume CHAT_ID";

pub const CHATS: &str = "\
Examples:
  sayso chats list
  sayso chats export CHAT_ID > chat.md";

pub const APPROVALS: &str = "\
Examples:
  sayso approvals list
  sayso approve CALL_ID";

pub const APPROVE: &str = "\
This command only records your approval. The window or the guarded app then runs the call. For a chat that you
started in a script, continue with `sayso chat --resume CHAT_ID`.

Examples:
  sayso approve CALL_ID
  sayso approve CALL_ID --remember
  sayso approve CALL_ID --arguments '{\"path\": \"draft.md\", \"content\": \"Hello\"}'";

pub const DENY: &str = "\
Example:
  sayso deny CALL_ID --reason \"Write to draft.md instead\"";

pub const HISTORY: &str = "\
Examples:
  sayso history --status denied
  sayso history --since 2026-01-01 --csv > calls.csv
  sayso history verify";

pub const DIFF: &str = "\
Without arguments, this lists the latest calls that changed files, with their IDs. Secrets in a diff are masked.

Examples:
  sayso diff
  sayso diff CALL_ID
  sayso diff --run RUN_ID --json";

pub const UNDO: &str = "\
`sayso diff` lists the IDs. A file that has changed since is skipped and named, and the exit code is then 1.
Sayso saves what an undo replaces, so you can undo the undo by its own ID.

Examples:
  sayso undo CALL_ID
  sayso undo CALL_ID --protected
  sayso undo --chat CHAT_ID --dry-run
  sayso undo --run RUN_ID --path src/main.rs --force";

pub const CHECK: &str = "\
Give one call per line on stdin, as a JSON object. Sayso prints one decision per line, and records nothing.

Example:
  echo '{\"tool\": \"write_file\", \"arguments\": {\"path\": \"/etc/hosts\"}}' | sayso check --policy rules.yaml";

pub const PROXY: &str = "\
An app starts this command in place of the server. `sayso guard` sets that up for you.

Examples:
  sayso proxy --name memory -- npx -y @modelcontextprotocol/server-memory
  sayso proxy --name docs --url https://mcp.example.com/mcp";

pub const HOOK: &str = "\
The agent runs this command itself, and gives it the call on stdin. To set that up, run:
  sayso guard claude-code --defer";

pub const GUARD: &str = "\
Sayso backs up the app's config file, and then edits it so that the app's tool calls go through your rules.
Run the command again to repair a guard that is broken or out of date.

Sayso guards the MCP servers of every app. For Claude Code, Codex and Gemini CLI, it also installs a hook that guards
the agent's own tools, in one of two modes. An installed hook keeps its mode unless you name the other.
  --defer     Keep the agent's own permissions (recommended)
  --no-defer  Sayso decides every call (the default for a new hook)

Examples:
  sayso guard
  sayso guard claude-code --defer
  sayso guard claude-desktop --dry-run
  sayso guard claude-code --undo";

pub const DOCTOR: &str = "\
Sayso checks its data, your rules, the keychain, and each provider, server and guarded app.
It starts no server. The exit code is 1 if it finds a problem.";

pub const COMPLETIONS: &str = "\
Example:
  sayso completions bash > ~/.local/share/bash-completion/completions/sayso";
