//! The safeguards by name, and what each can find.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::Action;

/// Where several apply, the first in this order is the one reported.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema, TS,
)]
#[serde(rename_all = "kebab-case")]
pub enum Safeguard {
    DestructiveCommand,
    OwnData,
    Credentials,
    SystemPaths,
    SqlInjection,
    SecretFiles,
    RiskyCommand,
    RiskySql,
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
    pub safeguard: Safeguard,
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Hazard {
    #[error("reaches into Sayso's data folder")]
    DataFolder,
    #[error("moves or removes a folder that holds Sayso's data")]
    AboveDataFolder,
    #[error("changes the policy file in force")]
    PolicyFile,
    #[error("touches a private key or credentials")]
    Credentials,
    #[error("changes a system file")]
    SystemPath,
    #[error("removes a home or system folder")]
    VitalFolder,
    #[error("formats or overwrites a disk")]
    Disk,
    #[error("is a fork bomb")]
    ForkBomb,
    #[error("has an OR that is always true")]
    AlwaysTrue,
    #[error("has a changing statement stacked behind a query")]
    Stacked,
    #[error("touches a file that usually holds secrets")]
    SecretFile,
    #[error("removes files recursively")]
    RecursiveRemoval,
    #[error("runs a download as a script")]
    RunsDownload,
    #[error("force-pushes, which can discard others' commits")]
    ForcePush,
    #[error("discards uncommitted work")]
    HardReset,
    #[error("runs with another user's rights")]
    Elevated,
    #[error("is a command line that cannot be read for certain")]
    UnreadableCommand,
    #[error("drops or empties something in the database")]
    Drops,
    #[error("changes every row of a table")]
    EveryRow,
    #[error("is SQL too large to check")]
    UnreadableSql,
    #[error("can send data out after this chat took in outside content and read private data")]
    SendsData,
    #[error("throws away a branch, a stash or history")]
    DropsBranch,
    #[error("throws away a database or a volume")]
    DropsData,
    #[error("deletes cloud resources")]
    DropsCloud,
    #[error("reads through a folder that holds keys or Sayso's data")]
    SearchesSecrets,
    #[error("is Sayso's data folder, if it starts from the home folder")]
    MaybeDataFolder,
    #[error("answers a call, or changes Sayso's rules, servers or guards")]
    OwnCommand,
    #[error("changes a guarded app's hooks or servers")]
    GuardConfig,
    #[error("reaches a protected place if a `cd` before it has no effect")]
    WrongFolder,
    #[error("touches a hidden file in a home folder, where programs keep their secrets")]
    HiddenFile,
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
            | Self::UnreadableCommand => Safeguard::RiskyCommand,
            Self::Drops | Self::EveryRow | Self::UnreadableSql => Safeguard::RiskySql,
            Self::SendsData => Safeguard::DataFlow,
        }
    }
}
