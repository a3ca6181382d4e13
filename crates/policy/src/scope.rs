//! Which calls a remembered approval answers.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// The calls that a remembered approval covers. It holds on one server, and for one tool unless it is about
/// reading. The exception is [`Scope::Commands`], which holds for every coding agent.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "type", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scope {
    /// The same arguments, whose paths still lead to the same places. A digest, so that no secret is kept.
    Exact {
        /// The digest of the arguments and of the places that their paths lead to.
        digest: String,
    },
    /// Calls of the tool that stay within these bounds.
    Within(Bounds),
    /// Every call of the tool.
    Tool,
    /// Every call that only reads.
    Reads,
    /// Whatever only reads, with all its paths in this folder.
    ReadsIn {
        /// The absolute path of the folder.
        folder: String,
    },
    /// The commands of any coding agent that start with these words, and stay in one project.
    Commands {
        /// The words that a command starts with, such as `npm test`.
        prefixes: BTreeSet<String>,
        /// The absolute path of the project.
        project: String,
    },
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact { .. } => f.write_str("exactly these arguments"),
            Self::Within(bounds) => write!(f, "this tool{bounds}"),
            Self::Tool => f.write_str("this tool"),
            Self::Reads => f.write_str("this server's reading tools"),
            Self::ReadsIn { folder } => write!(f, "reading anywhere in {folder}"),
            Self::Commands { prefixes, project } => {
                let quoted: Vec<_> = prefixes.iter().map(|words| format!("`{words}`")).collect();
                let list = quoted.join(", ");
                write!(f, "{list} in {project}, for every coding agent")
            }
        }
    }
}

impl Scope {
    /// Whether it covers only one set of arguments.
    pub fn is_exact(&self) -> bool {
        matches!(self, Self::Exact { .. })
    }

    /// Whether it covers other tools of the server too.
    pub fn is_across_tools(&self) -> bool {
        matches!(self, Self::Reads | Self::ReadsIn { .. }) || self.is_across_agents()
    }

    /// Whether it covers the shell tool of every coding agent, rather than the tools of one server.
    pub fn is_across_agents(&self) -> bool {
        matches!(self, Self::Commands { .. })
    }
}

/// The places, hosts and commands that a call has to stay within.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Bounds {
    /// Each is a folder, or a single file.
    pub folders: BTreeSet<String>,
    /// The hosts that its URLs may lead to.
    pub hosts: BTreeSet<String>,
    /// The words that a command starts with.
    pub commands: BTreeSet<String>,
    /// Whether it covers SQL that only reads.
    pub read_only_sql: bool,
    /// The commands count only while they read.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[ts(as = "Option<bool>", optional)]
    pub read_only: bool,
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lists = [
            ("in", &self.folders),
            ("on", &self.hosts),
            ("for", &self.commands),
        ];
        for (word, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
            write!(
                f,
                " {word} {}",
                list.iter().cloned().collect::<Vec<_>>().join(", ")
            )?;
        }
        f.write_str(if self.read_only {
            " where that only reads"
        } else if self.read_only_sql {
            " for SQL that only reads"
        } else {
            ""
        })
    }
}
