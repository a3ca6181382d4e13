//! Finds text in names and in files.

use std::io;
use std::path::{Path, PathBuf};

use crate::folder::Folder;

const MAX_HITS: usize = 200;
const MAX_ENTRIES: usize = 20_000;
const MAX_LINE_CHARS: usize = 240;
const BULKY_FOLDERS: [&str; 3] = ["node_modules", "target", "__pycache__"];
const SECRET_ENDINGS: [&str; 8] = [
    ".pem",
    ".key",
    ".env",
    ".p12",
    ".pfx",
    ".ppk",
    "credentials",
    "credentials.json",
];

/// The gate sees only which folder is searched, so the search itself skips the files that the safeguards would not let a
/// tool read. It also skips bulky generated folders.
fn is_skipped(name: &str) -> bool {
    let name = name.to_lowercase();
    name.starts_with('.')
        || name.starts_with("id_")
        || BULKY_FOLDERS.contains(&name.as_str())
        || SECRET_ENDINGS.iter().any(|end| name.ends_with(end))
}

pub(crate) fn search(folder: &Folder, start: &Path, query: &str) -> io::Result<String> {
    let start = folder.dir.canonicalize(start)?;
    let mut search = Search {
        folder,
        query: query.to_lowercase(),
        pending: vec![start.strip_prefix(".").unwrap_or(&start).to_owned()],
        hits: Vec::new(),
        entries_seen: 0,
    };
    while !search.is_over_limit()
        && let Some(dir) = search.pending.pop()
    {
        search.visit_folder(&dir)?;
    }
    Ok(search.into_report())
}

struct Search<'a> {
    folder: &'a Folder,
    /// The text to find, in lower case.
    query: String,
    /// The folders that have not been visited yet.
    pending: Vec<PathBuf>,
    hits: Vec<String>,
    entries_seen: usize,
}

impl Search<'_> {
    fn is_over_limit(&self) -> bool {
        self.hits.len() > MAX_HITS || self.entries_seen > MAX_ENTRIES
    }

    fn visit_folder(&mut self, dir: &Path) -> io::Result<()> {
        let entries = match self.folder.entries(&Path::new(".").join(dir)) {
            Ok(entries) => entries,
            // Only the folder that the search starts in has to be readable.
            Err(_) if self.entries_seen > 0 => return Ok(()),
            Err(error) => return Err(error),
        };
        for entry in entries.iter().filter(|entry| !is_skipped(&entry.name)) {
            self.entries_seen += 1;
            if self.is_over_limit() {
                break;
            }
            let path = dir.join(&entry.name);
            if self.folder.is_off_limits(&path) {
                continue;
            }
            if entry.name.to_lowercase().contains(&self.query) {
                self.hits.push(path.display().to_string());
            }
            if entry.is_dir {
                self.pending.push(path);
            } else {
                self.visit_file(&path);
            }
        }
        Ok(())
    }

    /// Links, and files that cannot be read as text, are skipped.
    fn visit_file(&mut self, path: &Path) {
        let metadata = self.folder.dir.symlink_metadata(path);
        if !metadata.is_ok_and(|metadata| metadata.is_file()) {
            return;
        }
        let Ok(text) = self.folder.read(path) else {
            return;
        };
        for (index, line) in text.content.lines().enumerate() {
            if self.is_over_limit() {
                break;
            }
            if line.to_lowercase().contains(&self.query) {
                let excerpt: String = line.trim().chars().take(MAX_LINE_CHARS).collect();
                self.hits
                    .push(format!("{}:{}: {excerpt}", path.display(), index + 1));
            }
        }
    }

    fn into_report(mut self) -> String {
        if self.is_over_limit() {
            self.hits.truncate(MAX_HITS);
            self.hits.push(
                "[The search stopped early. Search a smaller folder or for longer text.]"
                    .to_owned(),
            );
        }
        if self.hits.is_empty() {
            return "Nothing was found.".to_owned();
        }
        self.hits.join("\n")
    }
}
