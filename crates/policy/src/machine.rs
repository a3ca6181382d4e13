//! The questions that a decision asks of the file system.

use std::fs::FileType;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

const MAX_CONFIG_BYTES: u64 = 16 << 20;
const MAX_FOLDER_ENTRIES: usize = 100_000;

/// Path look-ups, passed in so that deciding stays a pure function.
pub trait Machine {
    /// The user's home folder.
    fn home(&self) -> Option<&str>;
    /// Whether this machine's own paths have drive letters and backslashes.
    fn is_windows(&self) -> bool;
    /// Where the symbolic link at `path` points, if it is one.
    fn read_link(&self, path: &str) -> Option<String>;
    /// Whether two paths that differ only in letter case or Unicode form name the same thing.
    fn same_place(&self, a: &str, b: &str) -> bool;
    /// Whether there is a file at `path`.
    fn is_file(&self, _path: &str) -> bool {
        false
    }
    /// Whether there is a folder at `path`.
    fn is_folder(&self, _path: &str) -> bool {
        false
    }
    /// The name and type of everything in the folder at `path`. The list is empty if no folder can be read there, and
    /// `None` if the content cannot be known.
    fn entries(&self, _path: &str) -> Option<Vec<(String, FileType)>> {
        None
    }
    /// The value of an environment variable. A hook has the environment of its agent.
    fn variable(&self, _name: &str) -> Option<String> {
        None
    }
    /// Whether the config at `path` runs `sayso hook` or `sayso proxy`.
    fn runs_sayso(&self, _path: &str) -> bool {
        false
    }
}

/// The machine that Sayso runs on.
#[derive(Debug, Clone)]
pub struct ThisMachine {
    home: Option<String>,
}

impl Default for ThisMachine {
    fn default() -> Self {
        Self {
            home: std::env::home_dir().and_then(|home| home.into_os_string().into_string().ok()),
        }
    }
}

impl ThisMachine {
    /// This machine, with another folder as the user's home.
    pub fn with_home(home: impl Into<String>) -> Self {
        Self {
            home: Some(home.into()),
        }
    }
}

/// The path, unless it is relative or on the network. Looking at a network path would contact its host.
pub fn local_path(text: &str) -> Option<&Path> {
    let path = Path::new(text);
    (path.is_absolute() && !text.starts_with("//")).then_some(path)
}

impl Machine for ThisMachine {
    fn home(&self) -> Option<&str> {
        self.home.as_deref()
    }

    fn is_windows(&self) -> bool {
        cfg!(windows)
    }

    fn read_link(&self, path: &str) -> Option<String> {
        let short_name = cfg!(windows)
            && path
                .rsplit('/')
                .next()
                .is_some_and(|name| name.contains('~'));
        let target = match std::fs::read_link(path) {
            // `PROGRA~1` is a second name for a folder, so it is followed like a link.
            Err(_) if short_name => dunce::canonicalize(path)
                .ok()
                .filter(|long| long != Path::new(path))?,
            link => link.ok()?,
        };
        Some(target.to_string_lossy().into_owned())
    }

    fn is_file(&self, path: &str) -> bool {
        local_path(path).is_some_and(Path::is_file)
    }

    fn is_folder(&self, path: &str) -> bool {
        local_path(path).is_some_and(Path::is_dir)
    }

    fn entries(&self, path: &str) -> Option<Vec<(String, FileType)>> {
        let Ok(found) = local_path(path)?.read_dir() else {
            return Some(Vec::new());
        };
        let mut entries = Vec::new();
        for entry in found.flatten() {
            if entries.len() == MAX_FOLDER_ENTRIES {
                return None;
            }
            let name = entry.file_name().to_string_lossy().into_owned();
            entries.extend(entry.file_type().ok().map(|kind| (name, kind)));
        }
        Some(entries)
    }

    fn variable(&self, name: &str) -> Option<String> {
        std::env::var(name).ok()
    }

    fn runs_sayso(&self, path: &str) -> bool {
        static GUARD: LazyLock<Option<Regex>> = LazyLock::new(|| {
            Regex::new(r#"sayso(\.exe)?(\\?["'])?\s+hook\b|sayso(\.exe)?["'\s][^/]{0,200}?["'\s]proxy["'\s,]"#).ok()
        });
        let is_small = || {
            Path::new(path)
                .metadata()
                .is_ok_and(|file| file.len() <= MAX_CONFIG_BYTES)
        };
        if !self.is_file(path) || !is_small() {
            return false;
        }
        let bytes = std::fs::read(path).unwrap_or_default();
        crate::decode_text(&bytes).is_ok_and(|text| {
            text.contains("sayso") && GUARD.as_ref().is_none_or(|guard| guard.is_match(&text))
        })
    }

    fn same_place(&self, a: &str, b: &str) -> bool {
        match (Path::new(a).metadata(), Path::new(b).metadata()) {
            // Comparing opens both, which would block on a named pipe.
            (Ok(one), Ok(other))
                if [&one, &other]
                    .iter()
                    .all(|found| found.is_dir() || found.is_file()) =>
            {
                same_file::is_same_file(a, b).unwrap_or(false)
            }
            (Err(_), Err(_)) => cfg!(any(windows, target_os = "macos")),
            _ => false,
        }
    }
}
