//! What a call would do to the files as they are on disk now, and what would be lost by it.

use std::path::Path;

use sayso_core::{Text, TextFormat};
use sayso_policy::{Effect, decode_text, local_path};
use serde::Serialize;
use serde_json::{Map, Value};
use ts_rs::TS;

use crate::diff::{Diff, text_diff};
use crate::file::read_file;

const MAX_FILE_BYTES: usize = 1 << 20;
/// A change that removes no more than this is small enough to read, even if it is most of a short file.
const SMALL_CHANGE_LINES: usize = 4;
const SMALL_CHANGE_BYTES: usize = 200;
/// The names that writing tools give to a file's new content.
const CONTENT_NAMES: [&str; 4] = ["content", "contents", "text", "file_text"];
/// The names that editing tools give to the text to find and the text to put in its place.
const REPLACEMENTS: [(&str, &str); 4] = [
    ("old_text", "new_text"),
    ("oldText", "newText"),
    ("old_string", "new_string"),
    ("old_str", "new_str"),
];

/// What a call does to the one file that it writes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FileChange {
    /// The file does not exist yet.
    Create,
    /// The file exists, and all of its content is replaced.
    Overwrite,
    /// The file has content now, and nothing but white space would be left.
    Empty,
    /// Part of the file is replaced, or text is added to its end.
    Edit,
}

/// A way in which a call would lose what is in a file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, TS)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FileLoss {
    /// The file would be left empty.
    Emptied {
        /// The file.
        path: String,
    },
    /// More than half of the file's text would be removed or replaced.
    MostlyRemoved {
        /// The file.
        path: String,
    },
    /// The file may be replaced, and Sayso cannot show what would change.
    ReplacedUnseen {
        /// The file.
        path: String,
    },
    /// Something would be moved, copied or created where a file is already.
    DestinationExists {
        /// The destination.
        path: String,
    },
    /// A file may be replaced. Its path is relative, and the server has no base folder to look in.
    NoBaseFolder {
        /// The path as it is written.
        path: String,
    },
    /// A file may be replaced, in a place that Sayso cannot look at, such as another computer.
    NotChecked {
        /// The path as it is written.
        path: String,
    },
    /// An earlier call that is also waiting changes this file, and this call would replace that call's work.
    ReplacesEarlierCall {
        /// The file.
        path: String,
    },
}

impl FileLoss {
    pub(super) fn path_mut(&mut self) -> &mut String {
        match self {
            Self::Emptied { path }
            | Self::MostlyRemoved { path }
            | Self::ReplacedUnseen { path }
            | Self::DestinationExists { path }
            | Self::NoBaseFolder { path }
            | Self::NotChecked { path }
            | Self::ReplacesEarlierCall { path } => path,
        }
    }
}

/// What can be told about a call that writes one file.
#[derive(Default)]
pub(super) struct Write {
    pub change: Option<FileChange>,
    pub diff: Option<Diff>,
    pub loss: Option<FileLoss>,
}

/// A call that writes one file, with its real arguments.
pub(super) struct WritingCall<'a> {
    pub tool: &'a str,
    pub file: &'a Effect,
    pub arguments: &'a Map<String, Value>,
    /// Whether the user is shown the arguments with a secret masked. A diff would give it away.
    pub masked: bool,
    /// Whether the tool keeps the file's encoding and line endings, as the built-in server does.
    pub keeps_format: bool,
}

impl WritingCall<'_> {
    /// Reads the file and works out the change. With `reveal`, secrets in the diff are not masked.
    pub fn inspect(&self, reveal: bool) -> Write {
        let Some(path) = local_path(&self.file.text) else {
            return Write::default();
        };
        let Ok(exists) = path.try_exists() else {
            return Write::default();
        };
        let write = self.compare(path, exists, reveal);
        write.unwrap_or_else(|| self.without_diff(path, exists))
    }

    /// The file's text now, and after the call.
    fn texts(&self, path: &Path, exists: bool) -> Option<(String, String)> {
        let arguments = self.other_arguments();
        if exists && self.keeps_format {
            return texts_in_own_format(&read_small_file(path)?, &arguments);
        }
        let before = if exists {
            read_text(path)?
        } else {
            String::new()
        };
        let after = content_after(&self.tool.to_lowercase(), &before, &arguments)?;
        Some((before, after))
    }

    fn compare(&self, path: &Path, exists: bool, reveal: bool) -> Option<Write> {
        if self.masked && replaces_content(self.tool, self.arguments) {
            return None;
        }
        let (before, after) = self.texts(path, exists)?;
        let before = before.as_str();
        if after.len() > MAX_FILE_BYTES {
            return None;
        }
        let diff = text_diff(exists.then_some(before), &after, reveal);
        let path = self.file.text.clone();
        let is_emptied = after.trim().is_empty() && !before.trim().is_empty();
        let change = if !exists {
            FileChange::Create
        } else if is_emptied {
            FileChange::Empty
        } else if replaces_content(self.tool, self.arguments) {
            FileChange::Overwrite
        } else {
            FileChange::Edit
        };
        let loss = if is_emptied {
            Some(FileLoss::Emptied { path })
        } else if removes_most(before, &after, &diff) {
            Some(FileLoss::MostlyRemoved { path })
        } else {
            None
        };
        Some(Write {
            change: Some(change),
            diff: (!self.masked).then_some(diff),
            loss,
        })
    }

    /// The file is binary or too large, or the arguments are masked or not all understood.
    fn without_diff(&self, path: &Path, exists: bool) -> Write {
        if !replaces_content(self.tool, self.arguments) {
            return Write::default();
        }
        // Another argument, such as a mode, may turn the write into something else.
        let is_plain_write = self.other_arguments().len() == 1;
        let mut write = Write::default();
        if !exists {
            write.change = is_plain_write.then_some(FileChange::Create);
        } else if has_content(path) {
            write.change = is_plain_write.then_some(FileChange::Overwrite);
            write.loss = Some(FileLoss::ReplacedUnseen {
                path: self.file.text.clone(),
            });
        }
        write
    }

    /// The arguments, apart from the path, that can affect what is written.
    fn other_arguments(&self) -> Map<String, Value> {
        let mut others = self.arguments.clone();
        // Gemini CLI's `instruction` argument explains the edit, and does not affect it.
        others.retain(|name, value| {
            *name != self.file.argument
                && name != "instruction"
                && !matches!(value, Value::Null | Value::Bool(false))
        });
        others
    }
}

/// Whether a call gives a whole new content for its file, rather than an edit or an addition.
pub(super) fn replaces_content(tool: &str, arguments: &Map<String, Value>) -> bool {
    let has_content = CONTENT_NAMES
        .iter()
        .any(|name| arguments.contains_key(*name));
    has_content && writes_whole_file(&tool.to_lowercase())
}

/// The loss if a patch removes this many lines from the file at `path`.
pub(super) fn loss_if_lines_removed(path: &str, removed: usize) -> Option<FileLoss> {
    if removed <= SMALL_CHANGE_LINES {
        return None;
    }
    let lines = read_text(local_path(path)?)?.lines().count();
    (removed * 2 > lines).then(|| FileLoss::MostlyRemoved {
        path: path.to_owned(),
    })
}

/// The loss if something is moved or copied to `destination`. A folder takes the source under its own name.
pub(super) fn loss_at_destination(destination: &Effect, sources: &[&Effect]) -> Option<FileLoss> {
    let path = local_path(&destination.text)?;
    let mut landing_places = vec![path.to_owned()];
    for source in sources {
        let source = Path::new(&source.text);
        let inside = source.file_name().map(|name| path.join(name));
        landing_places.extend(inside.filter(|inside| inside != source));
    }
    let taken = landing_places.iter().find(|place| has_content(place))?;
    Some(FileLoss::DestinationExists {
        path: taken.to_string_lossy().into_owned(),
    })
}

/// The loss if a command or a patch writes a whole new file at `path`.
pub(super) fn loss_if_replaced(path: &str) -> Option<FileLoss> {
    let is_taken = local_path(path).is_some_and(has_content);
    is_taken.then(|| FileLoss::DestinationExists {
        path: path.to_owned(),
    })
}

fn has_content(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|file| file.is_file() && file.len() > 0)
}

fn removes_most(before: &str, after: &str, diff: &Diff) -> bool {
    let loses_most_lines =
        diff.removed > SMALL_CHANGE_LINES && diff.removed * 2 > before.lines().count();
    let lost_bytes = before.len().saturating_sub(after.len());
    let loses_most_bytes = lost_bytes > SMALL_CHANGE_BYTES && lost_bytes * 2 > before.len();
    loses_most_lines || loses_most_bytes
}

fn writes_whole_file(tool: &str) -> bool {
    !tool.contains("append")
        && ["write", "create", "save"]
            .iter()
            .any(|verb| tool.contains(verb))
}

/// The content of a regular file that is small enough to compare.
fn read_small_file(path: &Path) -> Option<Vec<u8>> {
    if !path.is_file() {
        return None;
    }
    let bytes = read_file(path, MAX_FILE_BYTES).ok()?;
    (bytes.len() <= MAX_FILE_BYTES).then_some(bytes)
}

fn read_text(path: &Path) -> Option<String> {
    Some(decode_text(&read_small_file(path)?).ok()?.into_owned())
}

/// A file's text before and after a call of the built-in server, worked out as that server does it.
fn texts_in_own_format(bytes: &[u8], arguments: &Map<String, Value>) -> Option<(String, String)> {
    let format = TextFormat::of(bytes)?;
    let mut text = Text::decode_as(bytes, format)?;
    let before = text.content.clone();
    let argument = |name: &str| arguments.get(name)?.as_str();
    match argument("content") {
        Some(content) => text.content = format.adapt(content).into_owned(),
        None => text
            .replace(argument("old_text")?, argument("new_text")?)
            .ok()?,
    }
    Some((before, text.content))
}

/// The file after the call. A wrong diff is worse than none, so every argument has to be understood.
fn content_after(tool: &str, before: &str, arguments: &Map<String, Value>) -> Option<String> {
    let only = |name: &str| match arguments.len() {
        1 => arguments.get(name),
        _ => None,
    };
    if let Some(content) = CONTENT_NAMES.into_iter().find_map(only) {
        let kept = if tool.contains("append") {
            before
        } else if writes_whole_file(tool) {
            ""
        } else {
            return None;
        };
        return Some(format!("{kept}{}", content.as_str()?));
    }
    match only("edits") {
        Some(edits) => edits
            .as_array()?
            .iter()
            .try_fold(before.to_owned(), |text, edit| {
                replaced(&text, edit.as_object()?)
            }),
        None => replaced(before, arguments),
    }
}

fn replaced(text: &str, edit: &Map<String, Value>) -> Option<String> {
    let (old, new) = REPLACEMENTS
        .iter()
        .find_map(|(old, new)| edit.get(*old)?.as_str().zip(edit.get(*new)?.as_str()))?;
    let all_flag = ["replace_all", "allow_multiple"]
        .iter()
        .find_map(|name| edit.get(*name)?.as_bool());
    let is_understood = edit.len() == 2 + usize::from(all_flag.is_some());
    if !is_understood || old.is_empty() {
        return None;
    }
    let matches = text.matches(old).count();
    let is_unambiguous = matches == 1 || (matches > 1 && all_flag == Some(true));
    if !is_unambiguous || matches.saturating_mul(new.len()) > MAX_FILE_BYTES {
        return None;
    }
    Some(text.replace(old, new))
}
