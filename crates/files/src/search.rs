//! Finds text in names and in files, and says what it did not search.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use crate::folder::Folder;
use crate::reader::Survey;

const MAX_HITS: usize = 200;
const MAX_ENTRIES: usize = 20_000;
const MAX_BYTES: u64 = 2 << 30;
const MAX_LINE_CHARS: usize = 240;
/// How many of the entries that were skipped for one reason are named.
const MAX_NAMED: usize = 10;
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

/// Why an entry was not searched.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Skip {
    NotText,
    Unreadable,
    Bulky,
    /// The gate sees only which folder is searched, so the search itself skips the files that the safeguards would not
    /// let a tool read.
    Private,
    Link,
}

impl Skip {
    fn of_name(name: &str, is_dir: bool) -> Option<Self> {
        let name = name.to_lowercase();
        let is_private = name.starts_with('.')
            || name.starts_with("id_")
            || SECRET_ENDINGS.iter().any(|end| name.ends_with(end));
        if is_private {
            return Some(Self::Private);
        }
        (is_dir && BULKY_FOLDERS.contains(&name.as_str())).then_some(Self::Bulky)
    }

    fn heading(self) -> &'static str {
        match self {
            Self::NotText => "Not searched, because they are not text",
            Self::Unreadable => "Not searched, because they could not be read",
            Self::Bulky => "Generated folders, which are searched only if one is given as the path",
            Self::Private => "Hidden files and key files, which are never searched",
            Self::Link => "Links, which are not followed",
        }
    }
}

/// What a search found.
pub(crate) struct Report {
    /// The hits, and the files that might have had more.
    pub found: String,
    /// What no search looks at.
    pub left_out: Option<String>,
}

pub(crate) fn search(folder: &Folder, start: &Path, query: &str) -> io::Result<Report> {
    let start = folder.dir.canonicalize(start)?;
    let mut search = Search {
        folder,
        query: query.to_lowercase(),
        pending: vec![start.strip_prefix(".").unwrap_or(&start).to_owned()],
        hits: Vec::new(),
        skipped: BTreeMap::new(),
        entries_seen: 0,
        bytes_seen: 0,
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
    skipped: BTreeMap<Skip, Vec<String>>,
    entries_seen: usize,
    bytes_seen: u64,
}

impl Search<'_> {
    fn is_over_limit(&self) -> bool {
        self.hits.len() > MAX_HITS || self.entries_seen > MAX_ENTRIES || self.bytes_seen > MAX_BYTES
    }

    fn skip(&mut self, why: Skip, path: &Path) {
        let paths = self.skipped.entry(why).or_default();
        paths.push(path.display().to_string());
    }

    fn visit_folder(&mut self, dir: &Path) -> io::Result<()> {
        let entries = match self.folder.entries(&Path::new(".").join(dir)) {
            Ok(entries) => entries,
            // Only the folder that the search starts in has to be readable.
            Err(_) if self.entries_seen > 0 => {
                self.skip(Skip::Unreadable, dir);
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        for entry in &entries {
            let path = dir.join(&entry.name);
            let is_off_limits = self.folder.is_off_limits(&path);
            let skip = Skip::of_name(&entry.name, entry.is_dir);
            if let Some(why) = is_off_limits.then_some(Skip::Private).or(skip) {
                self.skip(why, &path);
                continue;
            }
            self.entries_seen += 1;
            if self.is_over_limit() {
                break;
            }
            if entry.name.to_lowercase().contains(&self.query) {
                self.hits.push(path.display().to_string());
            }
            if entry.is_dir {
                self.pending.push(path);
            } else if let Some(why) = self.visit_file(&path).unwrap_or(Some(Skip::Unreadable)) {
                self.skip(why, &path);
            }
        }
        Ok(())
    }

    /// Returns why the file was not searched, if it was not.
    fn visit_file(&mut self, path: &Path) -> io::Result<Option<Skip>> {
        if self.folder.dir.symlink_metadata(path)?.is_symlink() {
            return Ok(Some(Skip::Link));
        }
        let file = self.folder.open_file(path)?;
        if !Survey::starts_as_text(&file)? {
            return Ok(Some(Skip::NotText));
        }
        let survey = Survey::of(file)?;
        if survey.format.is_none() {
            return Ok(Some(Skip::NotText));
        }
        let mut lines = survey.into_lines()?;
        let mut last_hit = 0;
        // It keeps the end of the previous part of a long line, in which a match may start.
        let mut lower = String::new();
        while !self.is_over_limit()
            && let Some((number, part)) = lines.next()?
        {
            self.bytes_seen += part.len() as u64;
            lower.push_str(&part.to_lowercase());
            if number > last_hit && lower.trim_end_matches(['\r', '\n']).contains(&self.query) {
                last_hit = number;
                let excerpt: String = part.trim().chars().take(MAX_LINE_CHARS).collect();
                self.hits
                    .push(format!("{}:{number}: {excerpt}", path.display()));
            }
            let kept = if part.ends_with('\n') {
                0
            } else {
                self.query.len()
            };
            lower.drain(..lower.floor_char_boundary(lower.len().saturating_sub(kept)));
        }
        Ok(None)
    }

    fn into_report(mut self) -> Report {
        if self.is_over_limit() {
            self.hits.truncate(MAX_HITS);
            self.hits.push(
                "[The search stopped early. Search a smaller folder or for longer text.]"
                    .to_owned(),
            );
        }
        if self.hits.is_empty() {
            self.hits.push("Nothing was found.".to_owned());
        }
        let mut left_out = Vec::new();
        for (why, mut paths) in self.skipped {
            if paths.len() > MAX_NAMED {
                let others = paths.drain(MAX_NAMED..).len();
                paths.push(format!("and {others} more"));
            }
            let line = format!("[{}: {}]", why.heading(), paths.join(", "));
            match why {
                Skip::Private | Skip::Link => left_out.push(line),
                _ => self.hits.push(line),
            }
        }
        Report {
            found: self.hits.join("\n"),
            left_out: (!left_out.is_empty()).then(|| left_out.join("\n")),
        }
    }
}
