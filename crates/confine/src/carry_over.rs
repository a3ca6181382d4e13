//! Copies the data that a package kept in its own folder while it ran unconfined, as the memory server does.

use std::io;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha512};
use walkdir::WalkDir;

use crate::paths::expand_home;
use crate::program::Program;

/// The folder in which `npx` installed a package for the user.
pub(crate) struct Installation {
    user_cache: PathBuf,
    /// Its path inside a cache, which is the same in every cache.
    relative: PathBuf,
    /// The package's name, without a version.
    name: String,
}

impl Installation {
    /// Returns `None` if `npx` has not installed `package`, which is written as on its command line.
    pub fn of(package: &str, program: &Program) -> Option<Self> {
        let user_cache = (program.variable("npm_config_cache"))
            .or(program.variable("NPM_CONFIG_CACHE"))
            .map_or_else(|| expand_home("~/.npm"), PathBuf::from);
        let hash = hex::encode(Sha512::digest(package).get(..8)?);
        let relative = Path::new("_npx").join(hash);
        let name = match package.rsplit_once('@') {
            Some((name, _)) if !name.is_empty() => name,
            _ => package,
        };
        user_cache.join(&relative).is_dir().then(|| Self {
            user_cache,
            relative,
            name: name.to_owned(),
        })
    }

    /// Copies what `cache` lacks of it. If the package is in `cache` already, perhaps in another version, only files in
    /// the package's own folder are added.
    pub fn copy_into(&self, cache: &Path) -> io::Result<()> {
        let is_installed = cache.join(&self.relative).exists();
        let mut relative = self.relative.clone();
        if is_installed {
            relative = relative.join("node_modules").join(&self.name);
        }
        let source = self.user_cache.join(&relative);
        let entries = WalkDir::new(&source)
            .into_iter()
            .filter_entry(|entry| !is_installed || entry.file_name() != "node_modules");
        let cache = cache.canonicalize()?;
        for entry in entries.flatten() {
            let inner = entry.path().strip_prefix(&source).unwrap_or(Path::new(""));
            let copy: PathBuf = cache.join(&relative).join(inner).components().collect();
            // A package's install script may have left a link that leads out of the cache.
            let existing = copy
                .ancestors()
                .find(|path| path.symlink_metadata().is_ok());
            if existing.is_none_or(|path| {
                path == copy || path.canonicalize().ok().as_deref() != Some(path)
            }) {
                continue;
            }
            if entry.file_type().is_dir() {
                std::fs::create_dir_all(&copy)?;
            } else if entry.file_type().is_file() {
                std::fs::copy(entry.path(), &copy)?;
            } else if entry.file_type().is_symlink() {
                #[cfg(unix)]
                std::os::unix::fs::symlink(entry.path().read_link()?, &copy)?;
            }
        }
        Ok(())
    }
}
