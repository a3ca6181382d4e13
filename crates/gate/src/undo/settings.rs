//! The user's settings for undo.

use std::path::Path;
use std::time::Duration;

use sayso_store::PREFERENCES;
use sayso_undo::{Limits, Snapshots};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Gate, Result};

/// Whether files are saved before calls change them, and how much is kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct UndoSettings {
    /// Whether new snapshots are saved. `SAYSO_UNDO=off` overrides this for one process.
    pub enabled: bool,
    /// How much of the disk the snapshots may take, in MiB.
    pub budget_mib: u32,
    /// For how many days a snapshot is kept.
    pub keep_days: u32,
}

impl Default for UndoSettings {
    fn default() -> Self {
        Self {
            enabled: true,
            budget_mib: 2048,
            keep_days: 14,
        }
    }
}

/// The part of the user's settings that the gate reads.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Preferences {
    undo: UndoSettings,
}

impl Gate {
    pub(super) async fn undo_settings(&self) -> Result<UndoSettings> {
        let stored: Option<Preferences> = self.store.setting(PREFERENCES).await?;
        let mut settings = stored.unwrap_or_default().undo;
        settings.enabled &= std::env::var_os("SAYSO_UNDO").is_none_or(|value| value != "off");
        Ok(settings)
    }

    pub(super) fn snapshots_under(&self, settings: UndoSettings) -> Snapshots {
        let age = Duration::from_secs(u64::from(settings.keep_days) * 86_400);
        let limits = Limits::new(u64::from(settings.budget_mib) << 20, age);
        Snapshots::new(
            self.store.folder(),
            self.machine.home().map(Path::new),
            limits,
        )
    }

    /// The snapshots of calls, by their ids, with the limits that the user has set.
    pub async fn snapshots(&self) -> Result<Snapshots> {
        Ok(self.snapshots_under(self.undo_settings().await?))
    }

    /// The same without reading the settings, for work that no limit applies to.
    pub(super) fn stored_snapshots(&self) -> Snapshots {
        self.snapshots_under(UndoSettings::default())
    }
}
