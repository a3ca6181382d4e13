//! Replaces another app's config, and keeps a copy of it as it was.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::{Error, Result};

pub(crate) struct Backups {
    config: PathBuf,
    /// What the path of each copy starts with.
    start: String,
}

impl Backups {
    /// They stand beside the config, unless it is in a repository, where a copy with keys in it could be committed.
    pub fn of(config: &Path, data_folder: &Path) -> Self {
        let config = dunce::canonicalize(config).unwrap_or_else(|_| config.to_owned());
        let named = if config
            .ancestors()
            .any(|folder| folder.join(".git").exists())
        {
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
            start: format!("{}.sayso-", named.display()),
        }
    }

    fn folder(&self) -> &Path {
        Path::new(&self.start).parent().unwrap_or(Path::new("."))
    }

    pub fn newest_first(&self) -> Vec<PathBuf> {
        let is_backup = |path: &PathBuf| {
            path.to_str()
                .is_some_and(|path| path.starts_with(&self.start) && path.ends_with(".bak"))
        };
        let entries = self.folder().read_dir().into_iter().flatten().flatten();
        let mut backups: Vec<PathBuf> = entries
            .map(|entry| entry.path())
            .filter(is_backup)
            .collect();
        backups.sort_by(|a, b| b.cmp(a));
        backups
    }

    /// Returns the copy's path. Fails if the config is no longer `original`.
    pub fn replace(&self, original: &[u8], new: &[u8]) -> Result<PathBuf> {
        let (config, now) = (&self.config, sayso_store::now());
        let failed = |cause| Error::File(config.clone(), cause);
        let backup = PathBuf::from(format!("{}{now}.bak", self.start));
        let draft = PathBuf::from(format!("{}.sayso-{now}.tmp", config.display()));
        let write = || {
            let mut folders = std::fs::DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut folders, 0o700);
            folders
                .recursive(true)
                .create(self.folder())
                .map_err(failed)?;
            for (path, content) in [(&backup, original), (&draft, new)] {
                self.write_like_config(path, content).map_err(failed)?;
            }
            if std::fs::read(config).map_err(failed)? != original {
                return Err(Error::ChangedAgain);
            }
            std::fs::rename(&draft, config).map_err(failed)
        };
        write().inspect_err(|_| {
            [&backup, &draft]
                .into_iter()
                .for_each(|copy| drop(std::fs::remove_file(copy)))
        })?;
        Ok(backup)
    }

    /// With the permissions of a file that may hold keys, and where that is allowed with its owner.
    fn write_like_config(&self, path: &Path, content: &[u8]) -> std::io::Result<()> {
        std::fs::copy(&self.config, path)?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, chown};
            let was = self.config.metadata()?;
            let _ = chown(path, Some(was.uid()), Some(was.gid()));
        }
        std::fs::write(path, content)
    }
}
