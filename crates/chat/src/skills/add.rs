//! Finds skills on the disk, and adds them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use sayso_mcp::expand_home;
use sayso_skills::{Contents, agents_folders, real_folder, skills_in};
use sayso_store::Collection;
use serde::Serialize;
use ts_rs::TS;

use super::{Accepted, Skills};
use crate::blocking;
use crate::error::{Error, Result};
use crate::event::Topic;

/// A skill on the disk, which the user may want to add.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct FoundSkill {
    /// The name that it gives itself, or else its folder's.
    pub name: String,
    /// When to use it. This is empty if it is unreadable.
    pub description: String,
    /// Where its files are.
    pub folder: PathBuf,
    /// Whether it can be added.
    pub state: FoundState,
    /// Why it is unreadable.
    pub error: Option<sayso_skills::Error>,
}

/// Whether a skill on the disk can be added.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FoundState {
    /// It can be added, or has just been.
    New,
    /// It was added earlier, from this folder or from a copy.
    Known,
    /// A different skill has its name.
    NameTaken,
    /// It cannot be read.
    Unreadable,
}

impl Skills {
    /// The skills in `folder`. Without one, those of coding agents, for the user and in `projects`.
    pub async fn find_skills(
        &self,
        folder: Option<&Path>,
        projects: Vec<PathBuf>,
    ) -> Result<Vec<FoundSkill>> {
        let folders = match folder {
            Some(folder) => skill_folders(folder).await?,
            None => {
                blocking::run(move || {
                    let folders = agents_folders(&projects);
                    folders
                        .iter()
                        .flat_map(|folder| skills_in(folder))
                        .collect()
                })
                .await?
            }
        };
        self.examine(folders, false).await
    }

    /// Adds each new skill in `folders`, and accepts its present contents. One that cannot be added stops no other.
    pub async fn add_skills(&self, folders: &[PathBuf]) -> Result<Vec<FoundSkill>> {
        let mut all = Vec::new();
        for folder in folders {
            all.extend(skill_folders(folder).await?);
        }
        let found = self.examine(all, true).await;
        self.bus.changed(Topic::Settings).await;
        found
    }

    async fn examine(&self, folders: Vec<PathBuf>, adds: bool) -> Result<Vec<FoundSkill>> {
        let known = self.store.records::<Accepted>(Collection::Skills).await?;
        let mut names: HashSet<String> = known.iter().map(|(name, _)| name.clone()).collect();
        let digests: HashSet<String> = known
            .iter()
            .map(|(_, skill)| skill.digest.clone())
            .collect();
        let real_folders: HashSet<PathBuf> = blocking::run(move || {
            known
                .iter()
                .filter_map(|(_, skill)| real_folder(&skill.folder).ok())
                .collect()
        })
        .await?;
        let mut found = Vec::new();
        let mut seen = HashSet::new();
        for folder in folders {
            let path = folder.clone();
            let contents = match blocking::run(move || Contents::read(&path)).await? {
                Ok(contents) => contents,
                Err(cause) => {
                    found.push(FoundSkill {
                        name: folder
                            .file_name()
                            .unwrap_or_default()
                            .to_string_lossy()
                            .into_owned(),
                        description: String::new(),
                        folder,
                        state: FoundState::Unreadable,
                        error: Some(cause),
                    });
                    continue;
                }
            };
            // Agents often share a skill, through links or copies.
            if !seen.insert(contents.digest.clone()) {
                continue;
            }
            let name = contents.manifest.name.clone();
            // Adding a skill again must not accept its changes unseen.
            let state =
                if digests.contains(&contents.digest) || real_folders.contains(&contents.folder) {
                    FoundState::Known
                } else if names.insert(name.clone()) {
                    FoundState::New
                } else {
                    FoundState::NameTaken
                };
            if adds && state == FoundState::New {
                self.pin(&name, &Accepted::new(folder.clone(), &contents), &contents)
                    .await?;
            }
            found.push(FoundSkill {
                name,
                description: contents.manifest.description,
                folder,
                state,
                error: None,
            });
        }
        Ok(found)
    }
}

/// The skills in a folder that the user has named. If it has none, it is returned itself, so that the cause is reported.
async fn skill_folders(named: &Path) -> Result<Vec<PathBuf>> {
    let path = expand_home(named.to_string_lossy().trim());
    let mut folder = std::path::absolute(&path).map_err(Error::at(&path))?;
    if folder.is_file()
        && folder
            .file_name()
            .is_some_and(|name| name.eq_ignore_ascii_case(sayso_skills::MANIFEST))
    {
        folder.pop();
    }
    blocking::run(move || {
        let found = skills_in(&folder);
        if found.is_empty() {
            vec![folder]
        } else {
            found
        }
    })
    .await
}
