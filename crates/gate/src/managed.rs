//! Finds the managed policies, and reads one again whenever its file changes.

use std::fs::Metadata;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex};

use sayso_core::locked;
use sayso_policy::{Forbidden, MAX_FILE_BYTES, Managed, ManagedFile, ManagedPolicy};

use crate::{Context, Gate};

impl Gate {
    /// What a chat has taken in, as the `data-flow` safeguard of a managed policy is told it.
    pub(crate) async fn managed_exposure(
        &self,
        managed: &Managed,
        context: &Context,
    ) -> crate::Result<Option<String>> {
        match &context.chat_id {
            Some(chat_id) if !managed.0.is_empty() => {
                let exposure = self.store.exposure_as_listed(chat_id).await?;
                Ok(exposure.map(|(outside, private)| format!("{outside}; {private}")))
            }
            _ => Ok(None),
        }
    }
}

/// A path at which a managed policy may be, with what was last read there.
struct PolicyLocation {
    path: PathBuf,
    is_machine_wide: bool,
    last_read: Mutex<Option<(FileVersion, Arc<ManagedFile>)>>,
}

/// A file's size, modification time and change time. It differs once the file is written or replaced.
type FileVersion = (u64, Option<std::time::SystemTime>, [i64; 2]);

static LOCATIONS: LazyLock<Vec<PolicyLocation>> = LazyLock::new(|| {
    let location = |path, is_machine_wide| PolicyLocation {
        path,
        is_machine_wide,
        last_read: Mutex::default(),
    };
    let mut locations = vec![location(machine_folder().join("policy.yaml"), true)];
    if let Some(named) = std::env::var_os("SAYSO_MANAGED_POLICY")
        && !named.is_empty()
    {
        let path = std::path::absolute(&named).unwrap_or_else(|_| named.into());
        locations.push(location(path, false));
    }
    locations
});

/// The managed policies as they are now: the machine's, and the one that `SAYSO_MANAGED_POLICY` names.
pub fn managed() -> Managed {
    Managed(
        LOCATIONS
            .iter()
            .filter_map(PolicyLocation::current)
            .collect(),
    )
}

/// Whether the managed policies are still those in `was`. A file that could not be read is not compared, because it
/// has denied the call anyway.
pub(crate) fn is_current(was: &Managed) -> bool {
    let now = managed();
    let is_same = |(was, now): (&Arc<ManagedFile>, _)| was.terms.is_err() || Arc::ptr_eq(was, now);
    was.0.len() == now.0.len() && was.0.iter().zip(&now.0).all(is_same)
}

fn machine_folder() -> PathBuf {
    if cfg!(windows) {
        PathBuf::from(std::env::var_os("ProgramData").unwrap_or(r"C:\ProgramData".into()))
            .join("Sayso")
    } else if cfg!(target_os = "macos") {
        "/Library/Application Support/Sayso".into()
    } else {
        "/etc/sayso".into()
    }
}

impl PolicyLocation {
    /// Returns the policy or the reason why it cannot be used. Only the machine-wide file may be absent.
    fn current(&self) -> Option<Arc<ManagedFile>> {
        let is_absent = || {
            self.path
                .symlink_metadata()
                .is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
        };
        if self.is_machine_wide && is_absent() {
            return None;
        }
        Some(self.read().unwrap_or_else(|cause| self.file(Err(cause))))
    }

    fn file(&self, terms: Result<ManagedPolicy, Forbidden>) -> Arc<ManagedFile> {
        Arc::new(ManagedFile {
            path: self.path.to_string_lossy().into_owned(),
            terms,
        })
    }

    fn unreadable(&self, detail: impl ToString) -> Forbidden {
        Forbidden::Unreadable {
            file: self.path.display().to_string(),
            // A parse error may quote a mistyped header, and with it a token.
            detail: sayso_policy::Redactor::default()
                .text(&detail.to_string())
                .to_string(),
        }
    }

    fn read(&self) -> Result<Arc<ManagedFile>, Forbidden> {
        let found = self
            .path
            .metadata()
            .map_err(|error| self.unreadable(error))?;
        if !found.is_file() {
            return Err(self.unreadable("it is not a file"));
        }
        if self.is_machine_wide
            && let Some(path) =
                writable_by_users(&self.path).map_err(|error| self.unreadable(error))?
        {
            return Err(Forbidden::Writable {
                path: path.display().to_string(),
            });
        }
        let version = version_of(&found);
        let mut last_read = locked(&self.last_read);
        if let Some((last, file)) = &*last_read
            && *last == version
        {
            return Ok(Arc::clone(file));
        }
        let mut bytes = Vec::new();
        std::fs::File::open(&self.path)
            .and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| self.unreadable(error))?;
        let file = self.file(ManagedPolicy::parse(&bytes).map_err(|error| self.unreadable(error)));
        *last_read = Some((version, Arc::clone(&file)));
        Ok(file)
    }
}

fn version_of(file: &Metadata) -> FileVersion {
    // Device management often preserves a file's modification time, so the inode's change time counts too.
    #[cfg(unix)]
    let changed = {
        use std::os::unix::fs::MetadataExt;
        [file.ctime(), file.ctime_nsec()]
    };
    #[cfg(not(unix))]
    let changed = [0; 2];
    (file.len(), file.modified().ok(), changed)
}

/// Returns the file, or a folder on the way to it, if someone other than root can change it.
#[cfg(unix)]
fn writable_by_users(file: &Path) -> io::Result<Option<PathBuf>> {
    use std::os::unix::fs::MetadataExt;
    let real = file.canonicalize()?;
    for path in file
        .ancestors()
        .chain(real.ancestors())
        .filter(|path| path.parent().is_some())
    {
        let found = path.metadata()?;
        if found.uid() != 0 || found.mode() & 0o022 != 0 {
            return Ok(Some(path.to_owned()));
        }
    }
    Ok(None)
}

/// Returns the file if this process could change it.
#[cfg(not(unix))]
fn writable_by_users(file: &Path) -> io::Result<Option<PathBuf>> {
    let opened = std::fs::OpenOptions::new().append(true).open(file);
    Ok(opened.ok().map(|_| file.to_owned()))
}
