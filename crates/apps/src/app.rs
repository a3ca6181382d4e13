//! Where each app keeps its servers, and how it spells them. The facts are from each app's own docs and source.

#[non_exhaustive]
pub struct App {
    /// Its name on the command line.
    pub id: &'static str,
    pub name: &'static str,
    pub(crate) files: &'static [(Base, &'static str)],
    /// In a project's folder.
    pub(crate) project_files: &'static [&'static str],
    pub(crate) spelling: Spelling,
}

#[derive(Clone, Copy)]
pub(crate) enum Base {
    Home,
    /// The platform's folder for settings.
    Config,
    LocalData,
    /// The folder that a variable names, or else this one in the home folder.
    Moved(&'static str, &'static str),
}

/// The keys with which Sayso writes an entry for an app. It reads every app's keys from any file.
#[derive(Clone, Copy)]
pub(crate) struct Spelling {
    pub list: &'static str,
    pub command: &'static str,
    /// None where the arguments follow the program in one list.
    pub args: Option<&'static str>,
    pub env: &'static str,
    pub url: &'static str,
    pub headers: &'static str,
    /// The `type` of a server that a command starts, and of a remote one.
    pub types: [&'static str; 2],
    pub timeout: &'static str,
    pub timeout_is_in_seconds: bool,
    /// `$NAME` is a variable, as `${NAME}` is.
    pub bare_variables: bool,
}

const USUAL: Spelling = Spelling {
    list: "mcpServers",
    command: "command",
    args: Some("args"),
    env: "env",
    url: "url",
    headers: "headers",
    types: ["stdio", "http"],
    timeout: "timeout",
    timeout_is_in_seconds: false,
    bare_variables: false,
};
const XDG: Base = Base::Moved("XDG_CONFIG_HOME", ".config");

pub static APPS: [App; 10] = [
    App {
        id: "claude-desktop",
        name: "Claude Desktop",
        files: &[
            (Base::Config, "Claude/claude_desktop_config.json"),
            // As the Microsoft Store installs it.
            (
                Base::LocalData,
                "Packages/Claude_pzs8sxrjxfjjc/LocalCache/Roaming/Claude/claude_desktop_config.json",
            ),
        ],
        project_files: &[],
        spelling: USUAL,
    },
    App {
        id: "claude-code",
        name: "Claude Code",
        files: &[(Base::Moved("CLAUDE_CONFIG_DIR", ""), ".claude.json")],
        project_files: &[".mcp.json"],
        spelling: USUAL,
    },
    App {
        id: "cursor",
        name: "Cursor",
        files: &[(Base::Home, ".cursor/mcp.json")],
        project_files: &[".cursor/mcp.json"],
        spelling: USUAL,
    },
    App {
        id: "vscode",
        name: "VS Code",
        files: &[
            (Base::Config, "Code/User/mcp.json"),
            (Base::Config, "Code/User/settings.json"),
            (Base::Config, "Code - Insiders/User/mcp.json"),
        ],
        project_files: &[".vscode/mcp.json"],
        spelling: Spelling {
            list: "servers",
            ..USUAL
        },
    },
    App {
        id: "codex",
        name: "Codex",
        files: &[(Base::Moved("CODEX_HOME", ".codex"), "config.toml")],
        project_files: &[".codex/config.toml"],
        spelling: Spelling {
            list: "mcp_servers",
            headers: "http_headers",
            timeout: "tool_timeout_sec",
            timeout_is_in_seconds: true,
            ..USUAL
        },
    },
    App {
        id: "gemini",
        name: "Gemini CLI",
        files: &[(Base::Moved("GEMINI_CLI_HOME", ""), ".gemini/settings.json")],
        project_files: &[".gemini/settings.json"],
        spelling: Spelling {
            bare_variables: true,
            ..USUAL
        },
    },
    App {
        id: "opencode",
        name: "opencode",
        files: &[
            (XDG, "opencode/opencode.json"),
            (XDG, "opencode/opencode.jsonc"),
        ],
        project_files: &[
            "opencode.json",
            "opencode.jsonc",
            ".opencode/opencode.json",
            ".opencode/opencode.jsonc",
        ],
        spelling: Spelling {
            list: "mcp",
            args: None,
            env: "environment",
            types: ["local", "remote"],
            ..USUAL
        },
    },
    App {
        id: "zed",
        name: "Zed",
        files: &[
            (XDG, "zed/settings.json"),
            (Base::Config, "Zed/settings.json"),
        ],
        project_files: &[".zed/settings.json"],
        spelling: Spelling {
            list: "context_servers",
            timeout_is_in_seconds: true,
            ..USUAL
        },
    },
    App {
        id: "windsurf",
        name: "Windsurf",
        files: &[
            (Base::Home, ".codeium/windsurf/mcp_config.json"),
            (XDG, "devin/mcp_config.json"),
            (Base::Config, "devin/mcp_config.json"),
        ],
        project_files: &[".devin/mcp_config.json"],
        spelling: Spelling {
            url: "serverUrl",
            ..USUAL
        },
    },
    App {
        id: "goose",
        name: "goose",
        files: &[
            (XDG, "goose/config.yaml"),
            (Base::Config, "Block/goose/config/config.yaml"),
        ],
        project_files: &[],
        spelling: Spelling {
            list: "extensions",
            command: "cmd",
            env: "envs",
            url: "uri",
            types: ["stdio", "streamable_http"],
            timeout_is_in_seconds: true,
            bare_variables: true,
            ..USUAL
        },
    },
];

impl Spelling {
    /// For a file whose app is not known, by the key of its list.
    pub fn of_list(key: &str) -> Self {
        APPS.iter()
            .map(|app| app.spelling)
            .find(|spelling| spelling.list == key)
            .unwrap_or(USUAL)
    }
}
