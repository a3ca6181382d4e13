//! The skills that the user has added, and whether each is still as it was accepted.

pub(crate) mod add;
pub(crate) mod changes;
pub(crate) mod tool;

use std::path::PathBuf;

use sayso_skills::{Contents, real_folder, stamp};
use sayso_store::{Collection, Store};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::blocking;
use crate::bus::Bus;
use crate::error::{Error, Result};
use crate::event::Topic;

/// A skill that the user has added.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Skill {
    /// The name under which it was added.
    pub name: String,
    /// When to use it, in the words that the user accepted.
    pub description: String,
    /// Where its files are.
    pub folder: PathBuf,
    /// Whether only the user may load it.
    pub is_manual: bool,
    /// Whether the model can use it.
    pub state: SkillState,
    /// Why it is unreadable.
    pub error: Option<sayso_skills::Error>,
}

/// Whether a skill can be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SkillState {
    /// Its files are as the user accepted them.
    Ready,
    /// It is withheld until the user accepts its changes.
    Changed,
    /// It is withheld until it can be read again.
    Unreadable,
}

/// A skill as the user accepted it. The names of the fields are part of the stored format.
#[derive(Clone, Serialize, Deserialize)]
struct Accepted {
    /// As the user gave it, so that a link is followed anew each time.
    folder: PathBuf,
    description: String,
    is_manual: bool,
    digest: String,
    stamp: String,
}

impl Accepted {
    fn new(folder: PathBuf, contents: &Contents) -> Self {
        Self {
            folder,
            description: contents.manifest.description.clone(),
            is_manual: contents.manifest.is_manual,
            digest: contents.digest.clone(),
            stamp: contents.stamp.clone(),
        }
    }

    /// This blocks. It reads the files only if their sizes or times have changed.
    fn view(self, name: String) -> Skill {
        let is_unchanged = stamp(&self.folder).and_then(|stamp| {
            Ok(stamp == self.stamp || Contents::read(&self.folder)?.digest == self.digest)
        });
        Skill {
            name,
            description: self.description,
            folder: self.folder,
            is_manual: self.is_manual,
            state: match is_unchanged {
                Ok(true) => SkillState::Ready,
                Ok(false) => SkillState::Changed,
                Err(_) => SkillState::Unreadable,
            },
            error: is_unchanged.err(),
        }
    }
}

/// Reads and changes the stored skills.
#[derive(Clone)]
pub(crate) struct Skills {
    pub store: Store,
    pub bus: Bus,
}

impl Skills {
    pub async fn skills(&self) -> Result<Vec<Skill>> {
        let mut all = self.store.records::<Accepted>(Collection::Skills).await?;
        all.sort_by(|(a, _), (b, _)| a.cmp(b));
        blocking::run(|| {
            all.into_iter()
                .map(|(name, skill)| skill.view(name))
                .collect()
        })
        .await
    }

    pub async fn remove_skill(&self, name: &str) -> Result<()> {
        if !self.store.remove_record(Collection::Skills, name).await? {
            return Err(Error::NoSuchSkill(name.to_owned()));
        }
        self.forget_files(name, None).await?;
        self.bus.changed(Topic::Settings).await;
        Ok(())
    }

    /// Whether a skill has been added under this name.
    pub async fn has(&self, name: &str) -> Result<bool> {
        let accepted = self.store.record::<Accepted>(Collection::Skills, name);
        Ok(accepted.await?.is_some())
    }

    async fn accepted(&self, name: &str) -> Result<Accepted> {
        let accepted = self.store.record(Collection::Skills, name).await?;
        accepted.ok_or_else(|| Error::NoSuchSkill(name.to_owned()))
    }

    /// The skill as it was accepted, and as it is now.
    async fn read(&self, name: &str) -> Result<(Accepted, Contents)> {
        let accepted = self.accepted(name).await?;
        let folder = accepted.folder.clone();
        let contents = blocking::run(move || Contents::read(&folder)).await?;
        let contents = contents.map_err(|cause| Error::Skill {
            name: name.to_owned(),
            cause,
        })?;
        Ok((accepted, contents))
    }

    /// The folders of the skills that a chat has loaded, apart from those that are withheld now.
    pub async fn loaded_folders(&self, chat_id: &str) -> Result<Vec<String>> {
        let mut folders = Vec::new();
        for (name, ()) in self
            .store
            .records_in(Collection::LoadedSkills, chat_id)
            .await?
        {
            let Some(accepted) = self
                .store
                .record::<Accepted>(Collection::Skills, &name)
                .await?
            else {
                continue;
            };
            let folder = blocking::run(|| {
                let skill = accepted.view(name);
                real_folder(&skill.folder)
                    .ok()
                    .filter(|_| skill.state == SkillState::Ready)
            });
            folders.extend(
                folder
                    .await?
                    .map(|folder| folder.to_string_lossy().into_owned()),
            );
        }
        Ok(folders)
    }
}
