//! The settings that apply to all chats.

use sayso_gate::UndoSettings;
use sayso_store::{PREFERENCES, Store};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::error::{Error, Result};
use crate::options::{ChatOptions, Language};

/// One folder may take half the budget, and limits are stated in whole MiB.
const MIN_UNDO_BUDGET_MIB: u32 = 2;

/// The user's settings. The window and the command line share them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// The window's language. The system's is used if this is absent.
    pub language: Option<Language>,
    /// The window's colours. The system's are used if this is absent.
    pub theme: Option<Theme>,
    /// How many replies one turn may have before the user is asked whether to go on.
    pub step_limit: u32,
    /// Replaces Sayso's built-in prompt, with its safety instructions, in chats that have no replacement of their
    /// own. The built-in prompt is used if this is empty.
    pub system_prompt: String,
    /// The user's personal instructions. They are added to the system prompt of every chat.
    pub instructions: String,
    /// How long history keeps a call that is in no chat; for ever if absent.
    pub keep_days: Option<u32>,
    /// Coding agents show their own approval prompt where they can, even while the window is open.
    pub ask_in_agent: bool,
    /// Closing the window leaves Sayso in the tray, where there is one.
    pub stay_in_tray: bool,
    /// In the window, the model titles a chat after its first reply.
    pub model_titles: bool,
    /// The window's zoom, in per cent.
    pub zoom: u32,
    /// The saved setups that a new chat can start from.
    pub setups: Vec<Setup>,
    /// Whether files are saved for undo, and how much is kept.
    pub undo: UndoSettings,
}

/// Saved options that a new chat can start from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Setup {
    /// What the user calls it. Names are unique.
    pub name: String,
    /// The options that the new chat gets.
    pub options: ChatOptions,
    /// The servers that it offers. One that is added later is not among them.
    pub servers: Vec<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            language: None,
            theme: None,
            step_limit: 25,
            system_prompt: String::new(),
            instructions: String::new(),
            keep_days: None,
            ask_in_agent: false,
            stay_in_tray: false,
            model_titles: true,
            zoom: 100,
            setups: Vec::new(),
            undo: UndoSettings::default(),
        }
    }
}

/// The window's colour scheme.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    /// Dark text on a light background.
    Light,
    /// Light text on a dark background.
    Dark,
}

/// A change to one of the [`Settings`]. It leaves the others as they are stored.
#[derive(Debug, Clone, PartialEq, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SettingChange {
    /// Sets [`Settings::language`].
    Language(Option<Language>),
    /// Sets [`Settings::theme`].
    Theme(Option<Theme>),
    /// Sets [`Settings::step_limit`].
    StepLimit(u32),
    /// Sets [`Settings::system_prompt`].
    SystemPrompt(String),
    /// Sets [`Settings::keep_days`].
    KeepDays(Option<u32>),
    /// Sets [`Settings::ask_in_agent`].
    AskInAgent(bool),
    /// Sets [`Settings::stay_in_tray`].
    StayInTray(bool),
    /// Sets [`Settings::model_titles`].
    ModelTitles(bool),
    /// Sets [`Settings::zoom`].
    Zoom(u32),
    /// Adds a setup, or replaces the one of the same name.
    SaveSetup(Box<Setup>),
    /// Removes the setup of this name.
    RemoveSetup(String),
    /// Sets [`Settings::instructions`].
    Instructions(String),
    /// Sets [`UndoSettings::enabled`].
    Undo(bool),
    /// Sets [`UndoSettings::budget_mib`].
    UndoBudget(u32),
    /// Sets [`UndoSettings::keep_days`].
    UndoDays(u32),
}

impl Settings {
    fn apply(&mut self, change: SettingChange) {
        match change {
            SettingChange::Language(language) => self.language = language,
            SettingChange::Theme(theme) => self.theme = theme,
            SettingChange::StepLimit(steps) => self.step_limit = steps,
            SettingChange::SystemPrompt(text) => self.system_prompt = text,
            SettingChange::Instructions(text) => self.instructions = text,
            SettingChange::KeepDays(days) => self.keep_days = days,
            SettingChange::AskInAgent(on) => self.ask_in_agent = on,
            SettingChange::StayInTray(on) => self.stay_in_tray = on,
            SettingChange::ModelTitles(on) => self.model_titles = on,
            SettingChange::Zoom(percent) => self.zoom = percent,
            SettingChange::Undo(on) => self.undo.enabled = on,
            SettingChange::UndoBudget(mebibytes) => self.undo.budget_mib = mebibytes,
            SettingChange::UndoDays(days) => self.undo.keep_days = days,
            SettingChange::SaveSetup(setup) => {
                self.setups.retain(|other| other.name != setup.name);
                self.setups.push(*setup);
            }
            SettingChange::RemoveSetup(name) => self.setups.retain(|setup| setup.name != name),
        }
    }

    fn check(&self) -> Result<()> {
        if !(1..=1000).contains(&self.step_limit) {
            return Err(Error::OutOfRange("step_limit"));
        }
        if !(50..=300).contains(&self.zoom) {
            return Err(Error::OutOfRange("zoom"));
        }
        if self.undo.budget_mib < MIN_UNDO_BUDGET_MIB {
            return Err(Error::OutOfRange("budget_mib"));
        }
        if self.keep_days == Some(0) || self.undo.keep_days == 0 {
            return Err(Error::OutOfRange("keep_days"));
        }
        Ok(())
    }
}

/// Reads and writes the stored [`Settings`].
#[derive(Clone)]
pub(crate) struct SettingsStore {
    pub store: Store,
}

impl SettingsStore {
    pub async fn settings(&self) -> Result<Settings> {
        Ok(self.store.setting(PREFERENCES).await?.unwrap_or_default())
    }

    pub async fn save(&self, settings: &Settings) -> Result<()> {
        settings.check()?;
        Ok(self.store.set_setting(PREFERENCES, settings).await?)
    }

    pub async fn change(&self, change: SettingChange) -> Result<()> {
        let change = |settings: &mut Settings| {
            settings.apply(change);
            settings.check()
        };
        self.store.change_setting(PREFERENCES, change).await
    }
}
