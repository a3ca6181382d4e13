//! The server's tools: their definitions, and what each does.
//!
//! The doc comments on the arguments become descriptions in the schemas that models read.

use std::io;
use std::path::Path;

use rmcp::model::{JsonObject, Tool, ToolAnnotations};
use sayso_core::TextFormat;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use crate::folder::Folder;
use crate::reader::{Lines, SURVEYED_BYTES, Survey};
use crate::search::search;
use crate::seen::Seen;
use crate::{arrange, change, document, lookalike};

const MAX_LISTED_ENTRIES: usize = 1_000;
const DEFAULT_LINES: usize = 2_000;
const MAX_READ_BYTES: usize = 8 << 20;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct List {
    /// The folder to list; `.` for the top.
    path: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Read {
    path: String,
    /// The first line to read, from 1.
    first_line: Option<usize>,
    /// How many lines to read; 2000 if absent.
    lines: Option<usize>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Search {
    /// The folder to search; `.` for all.
    path: String,
    /// Plain text, in any letter case.
    #[schemars(length(min = 1))]
    query: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Write {
    path: String,
    content: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Edit {
    path: String,
    /// Text that stands exactly once in the file.
    #[schemars(length(min = 1))]
    old_text: String,
    new_text: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Move {
    source: String,
    /// The new path, including the name.
    destination: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Delete {
    path: String,
}

pub(crate) fn definitions() -> Vec<Tool> {
    fn tool<T: JsonSchema + 'static>(
        name: &'static str,
        read_only: bool,
        description: &str,
    ) -> Tool {
        let description =
            format!("{description} Paths are relative to the folder that the user chose.");
        let hints = ToolAnnotations::new()
            .read_only(read_only)
            .open_world(false);
        Tool::new(name, description, JsonObject::new())
            .with_input_schema::<T>()
            .with_annotations(hints)
    }
    vec![
        tool::<List>(
            "list_directory",
            true,
            "Lists a folder. The names of folders end in a slash.",
        ),
        tool::<Read>(
            "read_file",
            true,
            "Reads a text file, or the text of a PDF, Word, Excel or PowerPoint file.",
        ),
        tool::<Search>(
            "search_files",
            true,
            "Finds text in file names and contents. Hidden files and key files are left out.",
        ),
        tool::<Write>(
            "write_file",
            false,
            "Creates a text file, and any folders it needs, or replaces one whole.",
        ),
        tool::<Edit>("edit_file", false, "Replaces one passage of a text file."),
        tool::<Move>(
            "move_file",
            false,
            "Moves or renames a file or a folder, and creates any folders it needs. It never replaces a file.",
        ),
        tool::<Delete>("delete_file", false, "Deletes a file or an empty folder."),
    ]
}

/// Runs a tool, and returns the texts of its result.
pub(crate) fn call(
    folder: &Folder,
    seen: &mut Seen,
    tool: &str,
    arguments: Value,
) -> io::Result<Vec<String>> {
    let path = (arguments["path"].as_str())
        .or(arguments["source"].as_str())
        .map(|path| folder.relative_path(path));
    run(folder, seen, tool, arguments).map_err(|error| {
        let missing = path
            .and_then(Result::ok)
            .filter(|_| error.kind() == io::ErrorKind::NotFound);
        match missing.and_then(|path| lookalike::hint(folder, &path)) {
            Some(hint) => io::Error::other(format!("{error}. {hint}")),
            None => error,
        }
    })
}

fn run(folder: &Folder, seen: &mut Seen, tool: &str, arguments: Value) -> io::Result<Vec<String>> {
    let (text, note) = match tool {
        "list_directory" => {
            let List { path } = serde_json::from_value(arguments)?;
            (list(folder, &folder.relative_path(&path)?)?, None)
        }
        "read_file" => read(folder, seen, serde_json::from_value(arguments)?)?,
        "search_files" => {
            let Search { path, query } = serde_json::from_value(arguments)?;
            let report = search(folder, &folder.relative_path(&path)?, &query)?;
            (report.found, report.left_out)
        }
        "write_file" => {
            let call: Write = serde_json::from_value(arguments)?;
            let (bytes, note) = change::write(
                folder,
                seen,
                &folder.relative_path(&call.path)?,
                &call.content,
            )?;
            (format!("Wrote {bytes} bytes to {}.", call.path), note)
        }
        "edit_file" => {
            let call: Edit = serde_json::from_value(arguments)?;
            change::edit(
                folder,
                seen,
                &folder.relative_path(&call.path)?,
                &call.old_text,
                &call.new_text,
            )?;
            (format!("Edited {}.", call.path), None)
        }
        "move_file" => {
            let Move {
                source,
                destination,
            } = serde_json::from_value(arguments)?;
            let from = folder.relative_path(&source)?;
            let names_a_folder = destination.ends_with(std::path::is_separator);
            if names_a_folder && !folder.dir.symlink_metadata(&from)?.is_dir() {
                return Err(io::Error::other(
                    "the destination has to include the file's name, so nothing was moved",
                ));
            }
            arrange::move_to(folder, &from, &folder.relative_path(&destination)?)?;
            (format!("Moved {source} to {destination}."), None)
        }
        "delete_file" => {
            let Delete { path } = serde_json::from_value(arguments)?;
            arrange::delete(folder, &folder.relative_path(&path)?)?;
            (format!("Deleted {path}."), None)
        }
        _ => return Err(io::Error::other("there is no such tool")),
    };
    Ok([text].into_iter().chain(note).collect())
}

fn list(folder: &Folder, path: &Path) -> io::Result<String> {
    let entries = folder.entries(path)?;
    if entries.is_empty() {
        return Ok("The folder is empty.".to_owned());
    }
    let mut lines = Vec::new();
    for entry in entries.iter().take(MAX_LISTED_ENTRIES) {
        let suffix = if entry.is_dir { "/" } else { "" };
        lines.push(format!("{}{suffix}", entry.name));
    }
    if entries.len() > MAX_LISTED_ENTRIES {
        lines.push(format!(
            "[{} more are not shown.]",
            entries.len() - MAX_LISTED_ENTRIES
        ));
    }
    Ok(lines.join("\n"))
}

/// Returns the lines, and a note if their encoding is a guess.
fn read(folder: &Folder, seen: &mut Seen, arguments: Read) -> io::Result<(String, Option<String>)> {
    let path = &folder.relative_path(&arguments.path)?;
    let file = folder.open_file(path)?;
    if document::is_document(&file)? {
        let lines = Lines::new(io::Cursor::new(document::text_of(file)?));
        return Ok((excerpt(lines, true, &arguments)?.0, None));
    }
    let survey = Survey::of(file)?;
    let (name, version) = (folder.real_name(path)?, survey.version.clone());
    let guess = survey.format.and_then(TextFormat::guessed_encoding);
    let counts_lines = survey.size <= SURVEYED_BYTES;
    let (text, is_whole) = excerpt(survey.into_lines()?, counts_lines, &arguments)?;
    // A part of a file that has changed may not be the part with the change.
    if is_whole || !seen.is_outdated(&name, &version) {
        seen.note(name, version);
    }
    Ok((
        text,
        guess.map(|name| {
            format!("[The file is not in UTF-8. It was read as {name}, which is a guess.]")
        }),
    ))
}

/// Returns the lines that were asked for, and whether they are all that the file has.
fn excerpt(mut lines: Lines, counts_lines: bool, arguments: &Read) -> io::Result<(String, bool)> {
    let first = arguments.first_line.unwrap_or(1).max(1);
    let next = first.saturating_add(arguments.lines.unwrap_or(DEFAULT_LINES));
    let mut text = String::new();
    let mut total = 0;
    while let Some((number, part)) = lines.next()? {
        total = number;
        if number >= next && !counts_lines {
            text += &format!("[The file has more lines. Read on from line {next}.]");
            return Ok((text, false));
        } else if !(first..next).contains(&number) {
            continue;
        } else if text.len() + part.len() > MAX_READ_BYTES {
            text += &format!("\n[One call reads at most 8 MiB, so this stops in line {number}.]");
            return Ok((text, false));
        }
        text += part;
    }
    if total >= next {
        text += &format!("[The file has {total} lines. Read on from line {next}.]");
    } else if total < first && first > 1 {
        text += &format!("[The file has only {total} lines.]");
    }
    Ok((text, first == 1 && total < next))
}
