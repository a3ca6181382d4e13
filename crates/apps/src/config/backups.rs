//! Replaces another app's config, and keeps a backup of the old content.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

/// The backups of one config.
pub(crate) struct Backups {
    config: PathBuf,
    /// The start of each backup's path. The time and `.bak` follow it.
    prefix: String,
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
        }
    }

    fn folder(&self) -> &Path {
        Path::new(&self.prefix).parent().unwrap_or(Path::new("."))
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

    /// Replaces the config with `new` in one rename, and returns the backup's path. Fails, and leaves nothing behind,
    /// if the config no longer holds `original`.
    pub fn replace(&self, original: &[u8], new: &[u8]) -> Result<PathBuf> {
        let (backup, draft) = self.unused_paths();
        let replace = || {
            let failed = |cause| Error::File(self.config.clone(), cause);
            self.create_folder().map_err(failed)?;
            self.write_like_config(&backup, original).map_err(failed)?;
            self.write_like_config(&draft, new).map_err(failed)?;
            if std::fs::read(&self.config).map_err(failed)? != original {
                return Err(Error::ChangedAgain);
            }
            std::fs::rename(&draft, &self.config).map_err(failed)
        };
        if let Err(error) = replace() {
            let _ = std::fs::remove_file(&backup);
            let _ = std::fs::remove_file(&draft);
            return Err(error);
        }
        Ok(backup)
    }

    /// Returns the paths for a new backup and for the draft of the new config. One file can change twice within a
    /// millisecond, as when it holds both servers and hooks, and the second backup must not overwrite the first.
    fn unused_paths(&self) -> (PathBuf, PathBuf) {
        let backup_at = |time: i64| PathBuf::from(format!("{}{time}.bak", self.prefix));
        let mut time = sayso_core::now();
        while backup_at(time).exists() {
            time += 1;
        }
        let draft = format!("{}.sayso-{time}.tmp", self.config.display());
        (backup_at(time), draft.into())
    }

    fn create_folder(&self) -> std::io::Result<()> {
        let mut builder = std::fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(self.folder())
    }

    /// Writes a file with the config's permissions, because it may hold keys. It also gets the config's owner if the
    /// system allows that.
    fn write_like_config(&self, path: &Path, content: &[u8]) -> std::io::Result<()> {
        std::fs::copy(&self.config, path)?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, chown};
            let metadata = self.config.metadata()?;
            let _ = chown(path, Some(metadata.uid()), Some(metadata.gid()));
        }
        std::fs::write(path, content)
    }
}
