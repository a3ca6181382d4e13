//! Superseded parts of release 0.1's interface. Each forwards to what took its place.
#![expect(deprecated, reason = "these are the deprecated items")]
#![expect(missing_docs, reason = "what took their place is documented")]

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Document, PresetName};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[deprecated(note = "use `PresetName`, which has every preset")]
pub enum Preset {
    AskEveryTime,
    ReadsRun,
    Relaxed,
}

impl From<Preset> for PresetName {
    fn from(preset: Preset) -> Self {
        match preset {
            Preset::AskEveryTime => Self::AskEveryTime,
            Preset::ReadsRun => Self::ReadsRun,
            Preset::Relaxed => Self::Relaxed,
        }
    }
}

impl Preset {
    pub fn apply(self, document: &mut Document) {
        PresetName::from(self).apply(document);
    }
}
