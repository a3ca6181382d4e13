//! Replaces another app's config, and keeps a backup of the old content.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use sayso_save::{Draft, create_private_folder, open_folder};
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

/// What the backup of a config holds if there was no config yet. No person would write exactly this, so undoing can
/// tell that the file is Sayso's and remove it.
pub(crate) const NO_FILE: &str = "{\n}\n\n";

/// The backups of one config.
pub(crate) struct Backups {
    config: PathBuf,
    /// The start of each backup's path. The time and `.bak` follow it.
    prefix: String,
    /// Where the new config has a name for an instant, before it takes the old one's place.
    staging: PathBuf,
}

impl Backups {
    /// Backups go beside the config. If the config is in a repository, they go in the data folder instead, because a
    /// copy that holds keys could be committed.
    pub fn of(config: &Path, data_folder: &Path) -> Self {
        let config = super::real_path(config);
        let is_in_repository = config
            .ancestors()
            .any(|folder| folder.join(".git").exists());
        let stem = if is_in_repository {
            let digest = hex::encode(Sha256::digest(config.as_os_str().as_encoded_bytes()));
            let name = config.file_name().unwrap_or_default().to_string_lossy();
            data_folder
                .join("config-backups")
                .join(format!("{digest:.16}-{name}"))
        } else {
            config.clone()
        };
        Self {
            config,
            prefix: format!("{}.sayso-", stem.display()),
            staging: data_folder.join("run"),
        }
    }

    fn folder(&self) -> &Path {
        parent(Path::new(&self.prefix))
    }

    pub fn newest_first(&self) -> Vec<PathBuf> {
        let Ok(entries) = self.folder().read_dir() else {
            return Vec::new();
        };
        let is_backup = |path: &PathBuf| {
            path.to_str()
                .is_some_and(|path| path.starts_with(&self.prefix) && path.ends_with(".bak"))
        };
        let mut backups: Vec<PathBuf> = entries
            .flatten()
            .map(|entry| entry.path())
            .filter(is_backup)
            .collect();
        backups.sort_by(|a, b| b.cmp(a));
        backups
    }

    /// Replaces the config with `new`, or removes it if that is `None`, and returns the backup's path. `original` is what
    /// the config held, or `None` if it did not exist. This is the only function that writes another app's file.
    ///
    /// It fails if the config has changed since. After a failure or a kill, the config is either as it was or whole, and
    /// nothing but a whole backup is left.
    pub fn replace(&self, original: Option<&[u8]>, new: Option<&[u8]>) -> Result<PathBuf> {
        let backup = self.unused_path();
        let folders = [self.folder(), parent(&self.config)];
        let missing =
            folders.map(|folder| folder.ancestors().take_while(|one| !one.exists()).count());
        let written = self.write(&backup, original, new);
        if written.is_err() {
            let _ = std::fs::remove_file(&backup);
            for (folder, missing) in folders.into_iter().zip(missing) {
                let added = folder.ancestors().take(missing);
                added.for_each(|folder| drop(std::fs::remove_dir(folder)));
            }
        }
        written.map(|()| backup)
    }

    fn write(&self, backup: &Path, original: Option<&[u8]>, new: Option<&[u8]>) -> Result<()> {
        let failed = |cause| Error::File(self.config.clone(), cause);
        let old_file = match original {
            // A rename would replace even a config that the user has made read-only.
            Some(_)
                if self
                    .config
                    .metadata()
                    .is_ok_and(|file| file.permissions().readonly()) =>
            {
                Some(
                    File::options()
                        .read(true)
                        .write(true)
                        .open(&self.config)
                        .map_err(failed)?,
                )
            }
            Some(_) => Some(File::open(&self.config).map_err(failed)?),
            None => None,
        };
        // Either file may hold keys, so both get the config's permissions, and its owner if the system allows that.
        let draft = |path: &Path, content: &[u8]| {
            create_private_folder(parent(path))?;
            let mut draft = Draft::private(open_folder(parent(path))?)?;
            draft.write_all(content)?;
            if let Some(old_file) = &old_file {
                draft.copy_attributes(old_file)?;
            }
            draft.sync().map(|()| draft)
        };
        let copy = draft(backup, original.unwrap_or(NO_FILE.as_bytes())).map_err(failed)?;
        let replacement = new
            .map(|new| draft(&self.config, new))
            .transpose()
            .map_err(failed)?;
        drop(old_file);
        let staging =
            create_private_folder(&self.staging).and_then(|()| open_folder(&self.staging));
        copy.create(name(backup)).map_err(failed)?;
        self.remove_old_drafts();

        if std::fs::read(&self.config).ok().as_deref() != original {
            return Err(Error::ChangedAgain);
        }
        match (replacement, original) {
            (Some(draft), Some(_)) => draft.replace(name(&self.config), staging.ok().as_ref()),
            (Some(draft), None) => draft.create(name(&self.config)),
            (None, _) => std::fs::remove_file(&self.config),
        }
        .map_err(failed)
    }

    /// One file can change twice within a millisecond, as when it holds both servers and hooks, and the second backup
    /// must not overwrite the first.
    fn unused_path(&self) -> PathBuf {
        let backup_at = |time: i64| PathBuf::from(format!("{}{time}.bak", self.prefix));
        let mut time = sayso_core::now();
        while backup_at(time).exists() {
            time += 1;
        }
        backup_at(time)
    }

    /// Removes the copies of the config that release 0.1.1 left beside it when it was killed.
    fn remove_old_drafts(&self) {
        let prefix = format!("{}.sayso-", name(&self.config).display());
        for entry in parent(&self.config)
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
        {
            let name = entry.file_name().to_string_lossy().into_owned();
            let time = name
                .strip_prefix(&prefix)
                .and_then(|rest| rest.strip_suffix(".tmp"));
            if time.is_some_and(|time| time.parse::<i64>().is_ok()) {
                let _ = std::fs::remove_file(entry.path());
            }
        }
    }
}

fn parent(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

fn name(path: &Path) -> &OsStr {
    path.file_name().unwrap_or_default()
}
