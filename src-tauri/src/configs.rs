//! The configs that the page may name: those of apps that Sayso knows, and files that the user has picked.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use sayso_chat::Error;
use sayso_mcp::{ImportError, MAX_CONFIG_BYTES, config_files};
use serde::Deserialize;
use tauri::AppHandle;
use ts_rs::TS;

static PICKED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A config to import: pasted text, or a path. A file is read here and never sent to the page, because it holds
/// keys.
#[derive(Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Config {
    Text(String),
    Path(PathBuf),
}

impl Config {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Text(_) => None,
            Self::Path(path) => Some(path),
        }
    }

    pub fn read(&self) -> Result<Vec<u8>, Error> {
        match self {
            Self::Text(text) => Ok(text.clone().into_bytes()),
            Self::Path(path) => sayso_chat::read_file(allowed(path)?, MAX_CONFIG_BYTES),
        }
    }
}

pub async fn choose(handle: &AppHandle) -> Option<PathBuf> {
    let path = crate::desktop::choose_file(handle).await?;
    PICKED
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .push(path.clone());
    Some(path)
}

pub fn allowed(path: &Path) -> Result<&Path, ImportError> {
    let is_picked = PICKED
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .iter()
        .any(|picked| picked == path);
    if is_picked || config_files().iter().any(|file| file.path == path) {
        Ok(path)
    } else {
        Err(ImportError::NoServers)
    }
}
