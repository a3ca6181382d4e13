//! The configs that exist on this machine.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use crate::app::{APPS, App, Base};
use crate::config::syntax::{Syntax, read_text};

#[derive(Debug, Clone, PartialEq, Serialize, TS)]
pub struct ConfigFile {
    pub app: String,
    pub path: PathBuf,
}

impl Base {
    pub(crate) fn folder(self) -> Option<PathBuf> {
        match self {
            Self::Home => dirs::home_dir(),
            Self::Config => dirs::config_dir(),
            Self::LocalData => dirs::data_local_dir(),
            Self::Moved(variable, usual) => {
                let moved = std::env::var_os(variable).filter(|folder| !folder.is_empty());
                moved
                    .map(PathBuf::from)
                    .or_else(|| Some(dirs::home_dir()?.join(usual)))
            }
        }
    }
}

impl App {
    fn own_files(&self) -> impl Iterator<Item = PathBuf> {
        self.files
            .iter()
            .filter_map(|(base, file)| Some(base.folder()?.join(file)))
    }

    /// The app whose config has this path, and the project's folder if it is a project's.
    pub(crate) fn of(path: &Path) -> Option<(&'static Self, Option<PathBuf>)> {
        let path = std::path::absolute(path).ok()?;
        let in_project = |app: &'static Self| {
            let file = app
                .project_files
                .iter()
                .rfind(|file| path.ends_with(file))?;
            let folder = path.ancestors().nth(Path::new(file).components().count());
            Some((app, folder.map(Path::to_owned)))
        };
        let own = APPS
            .iter()
            .find(|app| app.own_files().any(|own| own == path));
        own.map(|app| (app, None))
            .or_else(|| APPS.iter().find_map(in_project))
    }
}

/// Every app's own configs, and those of the working folder and of the projects that Claude Code and Codex know.
pub fn config_files() -> Vec<ConfigFile> {
    let projects_in = |path: PathBuf| {
        let text = read_text(&path).ok()?.content;
        match Syntax::of(&path)
            .value(&text)
            .ok()?
            .get_mut("projects")?
            .take()
        {
            Value::Object(projects) => Some(
                projects
                    .into_iter()
                    .map(|(folder, _)| PathBuf::from(folder)),
            ),
            _ => None,
        }
    };
    let knowing = APPS
        .iter()
        .filter(|app| ["claude-code", "codex"].contains(&app.id));
    let known = knowing
        .flat_map(App::own_files)
        .filter_map(projects_in)
        .flatten();
    let projects: Vec<PathBuf> = std::env::current_dir().into_iter().chain(known).collect();
    existing(&APPS, &projects)
}

/// One app's own configs, and those of the working folder.
pub fn config_files_of(app: &App) -> Vec<ConfigFile> {
    existing(
        std::slice::from_ref(app),
        &Vec::from_iter(std::env::current_dir()),
    )
}

pub(crate) fn existing(apps: &[App], projects: &[PathBuf]) -> Vec<ConfigFile> {
    let (mut seen, mut found) = (HashSet::new(), Vec::new());
    for app in apps {
        let in_projects = projects
            .iter()
            .flat_map(|folder| app.project_files.iter().map(|file| folder.join(file)));
        for path in app.own_files().chain(in_projects) {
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
