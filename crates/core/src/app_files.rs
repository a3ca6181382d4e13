//! The one table of where other apps keep their servers, hooks and permission lists.
//!
//! Importing and guarding find their files here, and the safeguards protect the same files. The paths come from each
//! app's own documentation and source.

use std::path::PathBuf;
use std::sync::LazyLock;

/// The files of one app.
#[non_exhaustive]
pub struct AppFiles {
    /// The app's name on Sayso's command line, such as `claude-code`.
    pub id: &'static str,
    /// The app's name as its makers write it.
    pub name: &'static str,
    /// The configs that list the user's MCP servers.
    pub user_configs: &'static [UserPath],
    /// The configs that list a project's MCP servers, relative to the project's folder.
    pub project_configs: &'static [&'static str],
    /// Whether the user's config has a `projects` table, whose keys are the folders that the app has worked in.
    pub lists_projects: bool,
    /// The further files of a coding agent that runs hooks. Other apps have none.
    pub agent: Option<AgentFiles>,
}

/// The files that control a coding agent's own tools.
#[non_exhaustive]
pub struct AgentFiles {
    /// The command that starts the agent.
    pub program: &'static str,
    /// The file that holds the user's hooks.
    pub hooks: UserPath,
    /// The file or the folder that holds the user's permission lists.
    pub permissions: UserPath,
    /// If `permissions` is a folder, the extension of the files in it that the agent reads.
    pub permissions_extension: Option<&'static str>,
    /// Files in a project that can switch hooks off, besides one that has the same relative path as `hooks`.
    pub project_settings: &'static [&'static str],
    /// The user's further files that can switch hooks off, by withdrawing trust or by setting environment variables.
    pub switches: &'static [UserPath],
    /// The folders in which the agent keeps its plans and its memory. A `*` stands for any one name.
    pub notes: &'static [UserPath],
    /// Further folders that the agent reads as part of its work: its skills, and the long results that it has saved.
    pub references: &'static [UserPath],
    /// The folder that holds the user's skills. A project has them at the same relative path.
    pub skills: UserPath,
}

/// A path that belongs to the user and not to a project.
#[derive(Clone, Copy)]
pub struct UserPath {
    base: Base,
    relative: &'static str,
}

#[derive(Clone, Copy)]
enum Base {
    Home,
    /// The platform's folder for settings.
    Config,
    /// The platform's folder for data that stays on this machine.
    LocalData,
    /// The folder that an environment variable names, or else `default` in the home folder.
    Variable {
        name: &'static str,
        default: &'static str,
    },
}

impl Base {
    const fn join(self, relative: &'static str) -> UserPath {
        UserPath {
            base: self,
            relative,
        }
    }
}

impl UserPath {
    /// Returns the full path on this machine, or `None` if the user has no home folder.
    pub fn resolve(&self) -> Option<PathBuf> {
        let folder = match self.base {
            Base::Home => dirs::home_dir()?,
            Base::Config => dirs::config_dir()?,
            Base::LocalData => dirs::data_local_dir()?,
            Base::Variable { name, default } => match std::env::var_os(name) {
                Some(folder) if !folder.is_empty() => PathBuf::from(folder),
                _ => dirs::home_dir()?.join(default),
            },
        };
        Some(folder.join(self.relative))
    }

    /// Returns the folder that the path starts from, in which `~` is the home folder. `variable` looks up an
    /// environment variable. Returns `None` for a folder that differs between platforms.
    pub fn base(&self, variable: &dyn Fn(&str) -> Option<String>) -> Option<String> {
        match self.base {
            Base::Home => Some("~".to_owned()),
            Base::Variable { name, default } => {
                let moved = variable(name).filter(|folder| !folder.is_empty());
                Some(moved.unwrap_or_else(|| format!("~/{default}")))
            }
            Base::Config | Base::LocalData => None,
        }
    }

    /// Returns the rest of the path after [`Self::base`], with `/` between its parts.
    pub fn relative(&self) -> &'static str {
        self.relative
    }

    /// Returns the name of the environment variable that moves the path, if one does.
    pub fn moved_by(&self) -> Option<&'static str> {
        match self.base {
            Base::Variable { name, .. } => Some(name),
            _ => None,
        }
    }

    /// Returns the path relative to the home folder when no variable moves it, with `/` between its parts.
    /// Returns `None` for a path that differs between platforms.
    pub fn default_in_home(&self) -> Option<String> {
        match self.base {
            Base::Home | Base::Variable { default: "", .. } => Some(self.relative.to_owned()),
            Base::Variable { default, .. } => Some(format!("{default}/{}", self.relative)),
            Base::Config | Base::LocalData => None,
        }
    }
}

impl AppFiles {
    /// Returns the user's files that could switch off an agent's hook or change its servers. The list is empty for an
    /// app that runs no hooks.
    pub fn user_settings(&self) -> Vec<UserPath> {
        match &self.agent {
            Some(agent) => [self.user_configs, &[agent.hooks], agent.switches].concat(),
            None => Vec::new(),
        }
    }

    /// Returns the paths, relative to the home folder or to a project, of the files that could switch off an agent's
    /// hook or change its servers. The list is empty for an app that runs no hooks.
    pub fn agent_settings(&self) -> Vec<String> {
        let Some(agent) = &self.agent else {
            return Vec::new();
        };
        let in_home = self.user_settings();
        let in_project = self.project_configs.iter().chain(agent.project_settings);
        let mut paths: Vec<String> = in_home
            .iter()
            .filter_map(UserPath::default_in_home)
            .collect();
        paths.extend(in_project.map(|path| (*path).to_owned()));
        paths.sort();
        paths.dedup();
        paths
    }
}

/// Returns the name, without its folder, of every file in which some app keeps servers or hooks.
pub fn config_names() -> &'static [&'static str] {
    static NAMES: LazyLock<Vec<&str>> = LazyLock::new(collect_config_names);
    &NAMES
}

fn collect_config_names() -> Vec<&'static str> {
    let mut paths = Vec::new();
    for app in ALL {
        paths.extend(app.user_configs.iter().map(|path| path.relative));
        paths.extend(app.project_configs);
        if let Some(agent) = &app.agent {
            paths.push(agent.hooks.relative);
            paths.extend(agent.project_settings);
            paths.extend(agent.switches.iter().map(|path| path.relative));
        }
    }
    let mut names: Vec<_> = paths
        .iter()
        .filter_map(|path| path.rsplit('/').next())
        .collect();
    names.sort_unstable();
    names.dedup();
    names
}

const fn variable(name: &'static str, default: &'static str) -> Base {
    Base::Variable { name, default }
}

const XDG_CONFIG: Base = variable("XDG_CONFIG_HOME", ".config");
const CLAUDE_FOLDER: Base = variable("CLAUDE_CONFIG_DIR", ".claude");
const CODEX_FOLDER: Base = variable("CODEX_HOME", ".codex");
const GEMINI_HOME: Base = variable("GEMINI_CLI_HOME", "");

/// Every app that Sayso knows.
pub static ALL: [&AppFiles; 10] = [
    &CLAUDE_DESKTOP,
    &CLAUDE_CODE,
    &CURSOR,
    &VS_CODE,
    &CODEX,
    &GEMINI,
    &OPENCODE,
    &ZED,
    &WINDSURF,
    &GOOSE,
];

/// Anthropic's desktop chat app.
pub static CLAUDE_DESKTOP: AppFiles = AppFiles {
    id: "claude-desktop",
    name: "Claude Desktop",
    user_configs: &[
        Base::Config.join("Claude/claude_desktop_config.json"),
        // The Microsoft Store installs the app here.
        Base::LocalData.join(
            "Packages/Claude_pzs8sxrjxfjjc/LocalCache/Roaming/Claude/claude_desktop_config.json",
        ),
    ],
    project_configs: &[],
    lists_projects: false,
    agent: None,
};

/// Anthropic's coding agent.
pub static CLAUDE_CODE: AppFiles = AppFiles {
    id: "claude-code",
    name: "Claude Code",
    // Unless the variable is set, this file is beside the `.claude` folder and not in it.
    user_configs: &[variable("CLAUDE_CONFIG_DIR", "").join(".claude.json")],
    project_configs: &[".mcp.json"],
    lists_projects: true,
    agent: Some(AgentFiles {
        program: "claude",
        hooks: CLAUDE_FOLDER.join("settings.json"),
        permissions: CLAUDE_FOLDER.join("settings.json"),
        permissions_extension: None,
        project_settings: &[".claude/settings.local.json"],
        switches: &[],
        notes: &[
            CLAUDE_FOLDER.join("plans"),
            CLAUDE_FOLDER.join("projects/*/memory"),
        ],
        references: &[
            CLAUDE_FOLDER.join("skills"),
            CLAUDE_FOLDER.join("plugins/cache"),
            CLAUDE_FOLDER.join("projects/*/*/tool-results"),
        ],
        skills: CLAUDE_FOLDER.join("skills"),
    }),
};

/// The Cursor editor.
pub static CURSOR: AppFiles = AppFiles {
    id: "cursor",
    name: "Cursor",
    user_configs: &[Base::Home.join(".cursor/mcp.json")],
    project_configs: &[".cursor/mcp.json"],
    lists_projects: false,
    agent: None,
};

/// Visual Studio Code, and its Insiders build.
pub static VS_CODE: AppFiles = AppFiles {
    id: "vscode",
    name: "VS Code",
    user_configs: &[
        Base::Config.join("Code/User/mcp.json"),
        Base::Config.join("Code/User/settings.json"),
        Base::Config.join("Code - Insiders/User/mcp.json"),
    ],
    project_configs: &[".vscode/mcp.json"],
    lists_projects: false,
    agent: None,
};

/// OpenAI's coding agent.
pub static CODEX: AppFiles = AppFiles {
    id: "codex",
    name: "Codex",
    user_configs: &[CODEX_FOLDER.join("config.toml")],
    project_configs: &[".codex/config.toml"],
    lists_projects: true,
    agent: Some(AgentFiles {
        program: "codex",
        hooks: CODEX_FOLDER.join("hooks.json"),
        permissions: CODEX_FOLDER.join("rules"),
        permissions_extension: Some("rules"),
        project_settings: &[],
        switches: &[CODEX_FOLDER.join(".env")],
        notes: &[],
        references: &[
            CODEX_FOLDER.join("skills"),
            CODEX_FOLDER.join("skills/.system"),
            CODEX_FOLDER.join("plugins/cache"),
        ],
        skills: CODEX_FOLDER.join("skills"),
    }),
};

/// Google's coding agent.
pub static GEMINI: AppFiles = AppFiles {
    id: "gemini",
    name: "Gemini CLI",
    user_configs: &[GEMINI_HOME.join(".gemini/settings.json")],
    project_configs: &[".gemini/settings.json"],
    lists_projects: false,
    agent: Some(AgentFiles {
        program: "gemini",
        hooks: GEMINI_HOME.join(".gemini/settings.json"),
        permissions: GEMINI_HOME.join(".gemini/policies"),
        permissions_extension: Some("toml"),
        project_settings: &[],
        switches: &[
            GEMINI_HOME.join(".gemini/trustedFolders.json"),
            GEMINI_HOME.join(".gemini/.env"),
        ],
        notes: &[
            GEMINI_HOME.join(".gemini/tmp/*/plans"),
            GEMINI_HOME.join(".gemini/tmp/*/*/plans"),
            GEMINI_HOME.join(".gemini/tmp/*/memory"),
        ],
        references: &[
            GEMINI_HOME.join(".gemini/skills"),
            GEMINI_HOME.join(".gemini/tmp/*/tool-outputs"),
        ],
        skills: GEMINI_HOME.join(".gemini/skills"),
    }),
};

/// The opencode agent. Sayso guards its servers, but has no hook for its own tools.
pub static OPENCODE: AppFiles = AppFiles {
    id: "opencode",
    name: "opencode",
    user_configs: &[
        XDG_CONFIG.join("opencode/opencode.json"),
        XDG_CONFIG.join("opencode/opencode.jsonc"),
    ],
    project_configs: &[
        "opencode.json",
        "opencode.jsonc",
        ".opencode/opencode.json",
        ".opencode/opencode.jsonc",
    ],
    lists_projects: false,
    agent: None,
};

/// The Zed editor.
pub static ZED: AppFiles = AppFiles {
    id: "zed",
    name: "Zed",
    user_configs: &[
        XDG_CONFIG.join("zed/settings.json"),
        Base::Config.join("Zed/settings.json"),
    ],
    project_configs: &[".zed/settings.json"],
    lists_projects: false,
    agent: None,
};

/// The Windsurf editor, which also keeps files under the name Devin.
pub static WINDSURF: AppFiles = AppFiles {
    id: "windsurf",
    name: "Windsurf",
    user_configs: &[
        Base::Home.join(".codeium/windsurf/mcp_config.json"),
        XDG_CONFIG.join("devin/mcp_config.json"),
        Base::Config.join("devin/mcp_config.json"),
    ],
    project_configs: &[".devin/mcp_config.json"],
    lists_projects: false,
    agent: None,
};

/// The goose agent. Sayso guards its servers, but has no hook for its own tools.
pub static GOOSE: AppFiles = AppFiles {
    id: "goose",
    name: "goose",
    user_configs: &[
        XDG_CONFIG.join("goose/config.yaml"),
        Base::Config.join("Block/goose/config/config.yaml"),
    ],
    project_configs: &[],
    lists_projects: false,
    agent: None,
};
