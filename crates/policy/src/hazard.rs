//! The safeguards by name, and what each can find.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::Action;

/// A built-in check that applies whatever the rules say. If several object, the first of this list is reported.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema, TS,
)]
#[serde(rename_all = "kebab-case")]
pub enum Safeguard {
    /// Denies commands that would wreck the machine, such as removing the home folder or formatting a disk.
    DestructiveCommand,
    /// Denies calls that reach Sayso's own data, rules or guards. It cannot be waived.
    OwnData,
    /// Denies calls that touch private keys or credentials.
    Credentials,
    /// Denies changes to system files.
    SystemPaths,
    /// Denies SQL with an OR that is always true, or with a change stacked behind a query.
    SqlInjection,
    /// Asks before a call touches a file that usually holds secrets, such as `.env`.
    SecretFiles,
    /// Asks before a command that may lose work or gain rights, such as `rm -r`, a force-push or `sudo`.
    RiskyCommand,
    /// Asks before SQL that drops something or changes every row of a table.
    RiskySql,
    /// Asks before a call can send data out, once a chat has taken in outside content and read private data.
    DataFlow,
}

impl Safeguard {
    #[rustfmt::skip]
    pub(crate) const NAMES: [&str; 9] = [
        "own-data", "credentials", "system-paths", "destructive-command", "sql-injection", "secret-files",
        "risky-command", "risky-sql", "data-flow",
    ];

    /// Every safeguard, in the order in which they are listed to the user.
    pub const ALL: &[Self] = &[
        Self::OwnData,
        Self::Credentials,
        Self::SystemPaths,
        Self::DestructiveCommand,
        Self::SqlInjection,
        Self::SecretFiles,
        Self::RiskyCommand,
        Self::RiskySql,
        Self::DataFlow,
    ];

    /// Whether it applies even if a policy switches safeguards off or a rule waives it.
    pub fn is_mandatory(self) -> bool {
        self == Self::OwnData
    }

    /// Whether it denies or asks.
    pub fn action(self) -> Action {
        match self {
            Self::DestructiveCommand
            | Self::OwnData
            | Self::Credentials
            | Self::SystemPaths
            | Self::SqlInjection => Action::Deny,
            Self::SecretFiles | Self::RiskyCommand | Self::RiskySql | Self::DataFlow => Action::Ask,
        }
    }
}

impl fmt::Display for Safeguard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What a safeguard found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct Finding {
    /// The safeguard that objects.
    pub safeguard: Safeguard,
    /// What it objects to.
    pub hazard: Hazard,
    /// The path, command or statement.
    pub subject: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Safeguard {}: this {} ({}).",
            self.safeguard, self.hazard, self.subject
        )
    }
}

/// One thing that a safeguard objects to. It displays as the rest of a sentence that starts with "this".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Hazard {
    /// A path leads into Sayso's data folder.
    #[error("accesses Sayso's own data folder")]
    DataFolder,
    /// A folder that contains Sayso's data folder is moved or removed.
    #[error("moves or removes a folder that holds Sayso's data")]
    AboveDataFolder,
    /// The policy file in force is changed.
    #[error("changes the policy file that is in use")]
    PolicyFile,
    /// A path leads to a private key or to credentials.
    #[error("accesses a private key or credentials")]
    Credentials,
    /// A file of the operating system is changed.
    #[error("changes a system file")]
    SystemPath,
    /// A home folder or a system folder is removed.
    #[error("removes a home or system folder")]
    VitalFolder,
    /// A disk is formatted or overwritten.
    #[error("formats or overwrites a disk")]
    Disk,
    /// A shell function keeps starting copies of itself.
    #[error("is a fork bomb, which starts processes until the computer stalls")]
    ForkBomb,
    /// An SQL condition has an OR that is always true.
    #[error("has an OR condition that is always true, a sign of SQL injection")]
    AlwaysTrue,
    /// An SQL query is followed by a statement that changes something.
    #[error("follows a query with a statement that changes data, a sign of SQL injection")]
    Stacked,
    /// A path leads to a file that usually holds secrets.
    #[error("accesses a file that usually holds secrets")]
    SecretFile,
    /// A folder is removed with everything in it.
    #[error("removes a folder and everything in it")]
    RecursiveRemoval,
    /// A download is given to a shell or an interpreter.
    #[error("downloads a script and runs it")]
    RunsDownload,
    /// A git push may overwrite commits on the remote.
    #[error("force-pushes, which can discard others' commits")]
    ForcePush,
    /// A git command discards uncommitted work.
    #[error("discards uncommitted work")]
    HardReset,
    /// A command runs as another user, as with `sudo`.
    #[error("runs as another user, such as the administrator")]
    Elevated,
    /// A command line cannot be parsed for certain.
    #[error("is a command line that Sayso cannot fully analyse")]
    UnreadableCommand,
    /// SQL drops or truncates something.
    #[error("drops or empties something in the database")]
    Drops,
    /// An `UPDATE` or a `DELETE` has no effective `WHERE`.
    #[error("changes every row of a table")]
    EveryRow,
    /// The SQL is too large to parse.
    #[error("is SQL that is too large to check")]
    UnreadableSql,
    /// The call can send data out of a chat that has taken in outside content and read private data.
    #[error("could leak data, because the chat has read both private data and untrusted content")]
    SendsData,
    /// A git command discards a branch, a stash or history.
    #[error("deletes a git branch, stash or history")]
    DropsBranch,
    /// A command discards a database or a volume.
    #[error("deletes a database or a volume")]
    DropsData,
    /// A command deletes cloud resources.
    #[error("deletes cloud resources")]
    DropsCloud,
    /// A recursive read passes through a folder that holds keys or Sayso's data.
    #[error("reads everything in a folder that holds keys or Sayso's data")]
    SearchesSecrets,
    /// A relative path would be Sayso's data folder if it started from the home folder.
    #[error("accesses Sayso's data folder, if the path is relative to the home folder")]
    MaybeDataFolder,
    /// A `sayso` command answers a call, or changes rules, servers or guards.
    #[error("approves or denies a call, or changes Sayso's rules, servers or guarded apps")]
    OwnCommand,
    /// The hooks or servers of a guarded app are changed.
    #[error("changes a guarded app's hooks or servers")]
    GuardConfig,
    /// A command would reach a protected place if an earlier `cd` failed.
    #[error("would reach a protected file or folder if the `cd` before it failed")]
    WrongFolder,
    /// A path leads to a hidden file in a home folder.
    #[error("accesses a hidden file in a home folder, where programs keep their secrets")]
    HiddenFile,
    /// A shell or an interpreter waits for input, which the agent can send without Sayso seeing it.
    #[error(
        "starts an interactive shell or interpreter, and Sayso cannot check what the agent then types into it"
    )]
    InteractiveShell,
}

impl Hazard {
    pub(crate) fn safeguard(self) -> Safeguard {
        match self {
            Self::DataFolder
            | Self::AboveDataFolder
            | Self::PolicyFile
            | Self::OwnCommand
            | Self::GuardConfig => Safeguard::OwnData,
            Self::Credentials => Safeguard::Credentials,
            Self::SystemPath => Safeguard::SystemPaths,
            Self::VitalFolder | Self::Disk | Self::ForkBomb => Safeguard::DestructiveCommand,
            Self::AlwaysTrue | Self::Stacked => Safeguard::SqlInjection,
            Self::SecretFile | Self::HiddenFile | Self::SearchesSecrets | Self::MaybeDataFolder => {
                Safeguard::SecretFiles
            }
            Self::RecursiveRemoval
            | Self::RunsDownload
            | Self::ForcePush
            | Self::HardReset
            | Self::DropsBranch
            | Self::DropsData
            | Self::DropsCloud
            | Self::Elevated
            | Self::WrongFolder
            | Self::InteractiveShell
            | Self::UnreadableCommand => Safeguard::RiskyCommand,
            Self::Drops | Self::EveryRow | Self::UnreadableSql => Safeguard::RiskySql,
            Self::SendsData => Safeguard::DataFlow,
        }
    }
}
