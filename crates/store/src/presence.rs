//! How Sayso processes know of each other.
//!
//! Each holds a lock on a file in `run/`, which the system releases however the process ends.
//! Those that care about changes also listen on a local socket. A connection carries no data: it
//! only says "look at the database".

use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use interprocess::local_socket::tokio::{Listener, Stream, prelude::*};
use interprocess::local_socket::{GenericFilePath, GenericNamespaced, ListenerOptions, Name};

use crate::files::private_file;
use crate::{Error, Result, RunningProxy};

/// How often a process looks for changes when it has no socket, as under a very long folder name.
const POLL: Duration = Duration::from_millis(400);
const WAKE_TIMEOUT: Duration = Duration::from_millis(200);
const SUMMONS_TIMEOUT: Duration = Duration::from_secs(5);

/// This process's entry in `run/`.
pub(crate) struct Presence {
    folder: PathBuf,
    id: String,
    _held: File,
}

impl Presence {
    /// Registers this process, and removes the files of dead ones. The caller holds the start lock, so no other
    /// process is between creating its file and locking it.
    pub fn enter(folder: PathBuf) -> Result<Self> {
        for id in ids(&folder).filter(|id| !is_alive(&folder, id)) {
            leave(&folder, &id);
        }
        let id = uuid::Uuid::new_v4().simple().to_string()[..12].to_owned();
        let path = folder.join(format!("{id}.lock"));
        let held = private_file()
            .open(&path)
            .and_then(|file| file.lock().map(|()| file))
            .map_err(Error::at(path))?;
        Ok(Self {
            folder,
            id,
            _held: held,
        })
    }

    pub fn id(&self) -> &str {
        &self.id
    }

    pub fn is_alive(&self, process: &str) -> bool {
        process == self.id || is_alive(&self.folder, process)
    }

    fn others(&self) -> impl Iterator<Item = String> {
        ids(&self.folder).filter(|id| *id != self.id)
    }

    pub fn is_alone(&self) -> bool {
        self.others().next().is_none()
    }

    pub fn show_window(&self) {
        let _ = private_file().open(self.folder.join(format!("{}.window", self.id)));
    }

    pub fn has_window(&self) -> bool {
        ids(&self.folder).any(|id| is_window(&self.folder, &id))
    }

    pub fn show_proxy(&self, server: &str) {
        let file = private_file().open(self.folder.join(format!("{}.proxy", self.id)));
        let note = format!("{} {server}", parent_of("self").unwrap_or_default());
        let _ = file.and_then(|mut file| io::Write::write_all(&mut file, note.as_bytes()));
        // A proxy of release 0.1 has no such file, so a hook knows not to count on it.
        let _ = private_file().open(self.folder.join(format!("{}.reads-notes", self.id)));
    }

    pub fn proxies_beside(&self) -> Vec<RunningProxy> {
        let ancestors: Vec<String> =
            std::iter::successors(parent_of("self"), |process| parent_of(process))
                .take(32)
                .collect();
        let server = |id: String| {
            let note = std::fs::read_to_string(self.folder.join(format!("{id}.proxy"))).ok()?;
            let (parent, server) = note.split_once(' ')?;
            let is_beside =
                parent.is_empty() || ancestors.iter().any(|ancestor| ancestor == parent);
            if is_beside && self.is_alive(&id) {
                Some(RunningProxy {
                    server: server.to_owned(),
                    is_surely_ours: !parent.is_empty(),
                    reads_notes: self.folder.join(format!("{id}.reads-notes")).exists(),
                    process: id,
                })
            } else {
                None
            }
        };
        self.others().filter_map(server).collect()
    }

    pub fn take_summons(&self) -> bool {
        std::fs::remove_file(self.folder.join(format!("{}.summons", self.id))).is_ok()
    }

    pub fn listen(&self) -> Changes {
        let listener = socket(&self.folder, &self.id)
            .and_then(|name| ListenerOptions::new().name(name).create_tokio());
        Changes(
            listener
                .inspect_err(|error| tracing::info!(%error, "no local socket; polling for changes"))
                .ok(),
        )
    }

    pub async fn announce(&self) {
        for name in self
            .others()
            .filter_map(|id| socket(&self.folder, &id).ok())
        {
            let _ = tokio::time::timeout(WAKE_TIMEOUT, Stream::connect(name)).await;
        }
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        leave(&self.folder, &self.id);
    }
}

fn is_window(folder: &Path, id: &str) -> bool {
    folder.join(format!("{id}.window")).exists() && is_alive(folder, id)
}

/// Asks the window that is open on this data to come forward. Returns false if none takes notice.
pub async fn summon_window(data_folder: &Path) -> bool {
    let folder = data_folder.join("run");
    let Some(id) = ids(&folder).find(|id| is_window(&folder, id)) else {
        return false;
    };
    let summons = folder.join(format!("{id}.summons"));
    if private_file().open(&summons).is_err() {
        return false;
    }
    let heard = async {
        if let Ok(name) = socket(&folder, &id) {
            let _ = Stream::connect(name).await;
        }
        while summons.exists() && is_alive(&folder, &id) {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    tokio::time::timeout(SUMMONS_TIMEOUT, heard).await.is_ok() && is_window(&folder, &id)
}

/// Returns the id of a process's parent. It is only known on Linux.
fn parent_of(process: &str) -> Option<String> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(
        status
            .lines()
            .find_map(|line| line.strip_prefix("PPid:"))?
            .trim()
            .to_owned(),
    )
}

fn leave(folder: &Path, id: &str) {
    for extension in ["sock", "window", "summons", "proxy", "reads-notes", "lock"] {
        let _ = std::fs::remove_file(folder.join(format!("{id}.{extension}")));
    }
}

fn ids(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.filter_map(|entry| {
        Some(
            entry
                .file_name()
                .to_str()?
                .strip_suffix(".lock")?
                .to_owned(),
        )
    })
}

/// Whether a process still holds its lock. If that cannot be told it counts as alive, so that its work is not taken
/// from it.
fn is_alive(folder: &Path, id: &str) -> bool {
    match File::open(folder.join(format!("{id}.lock"))) {
        Ok(file) => matches!(
            file.try_lock_shared(),
            Err(TryLockError::WouldBlock | TryLockError::Error(_))
        ),
        Err(error) => error.kind() != io::ErrorKind::NotFound,
    }
}

fn socket(folder: &Path, id: &str) -> io::Result<Name<'static>> {
    if cfg!(windows) {
        format!("sayso-{id}").to_ns_name::<GenericNamespaced>()
    } else {
        folder
            .join(format!("{id}.sock"))
            .to_fs_name::<GenericFilePath>()
    }
}

/// Notifies this process of changes that other processes make.
pub struct Changes(Option<Listener>);

impl Changes {
    /// Returns when there may be something new.
    pub async fn next(&mut self) {
        match &self.0 {
            Some(listener) if listener.accept().await.is_ok() => {}
            _ => tokio::time::sleep(POLL).await,
        }
    }
}
