//! Finds the configs that exist on this machine.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use sayso_core::app_files::{AppFiles, UserPath};
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use crate::app::{APPS, App};
use crate::config::syntax::read_value;
use crate::error::{Error, Result};

/// A config file of another app.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
pub struct ConfigFile {
    /// The app's name for display. It is empty for a file that the user named.
    pub app: String,
    /// Where the file is.
    pub path: PathBuf,
}

/// Returns every app's user configs, and the configs in the working folder and in the projects that an app lists.
pub fn config_files() -> Vec<ConfigFile> {
    let mut projects = Vec::from_iter(std::env::current_dir());
    for app in APPS.iter().filter(|app| app.files.lists_projects) {
        for config in app.files.user_configs.iter().filter_map(UserPath::resolve) {
            projects.extend(projects_listed_in(&config));
        }
    }
    existing_configs(APPS.iter().map(|app| app.files), &projects)
}

/// Returns one app's user configs, and its configs in the working folder.
pub fn config_files_of(app: &App) -> Vec<ConfigFile> {
    existing_configs([app.files], &Vec::from_iter(std::env::current_dir()))
}

/// Like [`config_files_of`], but fails if the app has no config.
pub fn required_config_files(app: &App) -> Result<Vec<ConfigFile>> {
    let files = config_files_of(app);
    if files.is_empty() {
        return Err(Error::NoConfig(app.name));
    }
    Ok(files)
}

fn projects_listed_in(config: &Path) -> Vec<PathBuf> {
    let root = read_value(config).unwrap_or_default();
    match root.get("projects") {
        Some(Value::Object(projects)) => projects.keys().map(PathBuf::from).collect(),
        _ => Vec::new(),
    }
}

/// Returns the user and project configs of `apps` that exist. A file that several paths lead to is listed once.
pub(crate) fn existing_configs(
    apps: impl IntoIterator<Item = &'static AppFiles>,
    projects: &[PathBuf],
) -> Vec<ConfigFile> {
    let mut seen = HashSet::new();
    let mut found = Vec::new();
    for app in apps {
        let of_user = app.user_configs.iter().filter_map(UserPath::resolve);
        let of_projects = projects
            .iter()
            .flat_map(|folder| app.project_configs.iter().map(|file| folder.join(file)));
        for path in of_user.chain(of_projects) {
            if path.is_file() && dunce::canonicalize(&path).is_ok_and(|real| seen.insert(real)) {
                found.push(ConfigFile {
                    app: app.name.to_owned(),
                    path,
                });
            }
        }
    }
    found
}
