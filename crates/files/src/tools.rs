//! The server's tools: their definitions, and what each does.
//!
//! The doc comments on the arguments become descriptions in the schemas that models read.

use std::io;

use rmcp::model::{JsonObject, Tool, ToolAnnotations};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use crate::folder::Folder;
use crate::search::search;

const MAX_LISTED_ENTRIES: usize = 1_000;
const DEFAULT_LINES: usize = 2_000;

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
        tool::<Read>("read_file", true, "Reads a text file."),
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
    ]
}

pub(crate) fn call(folder: &Folder, tool: &str, arguments: Value) -> io::Result<String> {
    match tool {
        "list_directory" => list(folder, serde_json::from_value(arguments)?),
        "read_file" => read(folder, serde_json::from_value(arguments)?),
        "search_files" => {
            let Search { path, query } = serde_json::from_value(arguments)?;
            search(folder, &folder.relative_path(&path)?, &query)
        }
        "write_file" => {
            let Write { path, content } = serde_json::from_value(arguments)?;
            folder.write(&folder.relative_path(&path)?, content.as_bytes())?;
            Ok(format!("Wrote {} bytes to {path}.", content.len()))
        }
        "edit_file" => edit(folder, serde_json::from_value(arguments)?),
        _ => Err(io::Error::other("there is no such tool")),
    }
}

fn list(folder: &Folder, arguments: List) -> io::Result<String> {
    let entries = folder.entries(&folder.relative_path(&arguments.path)?)?;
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

fn read(folder: &Folder, arguments: Read) -> io::Result<String> {
    let text = folder
        .read(&folder.relative_path(&arguments.path)?)?
        .content;
    let skipped = arguments.first_line.unwrap_or(1).saturating_sub(1);
    let count = arguments.lines.unwrap_or(DEFAULT_LINES);
    let mut excerpt: String = text
        .split_inclusive('\n')
        .skip(skipped)
        .take(count)
        .collect();
    let last_line = skipped.saturating_add(count);
    let total = text.lines().count();
    if total > last_line {
        excerpt += &format!(
            "[The file has {total} lines. Read on from line {}.]",
            last_line + 1
        );
    }
    Ok(excerpt)
}

fn edit(folder: &Folder, arguments: Edit) -> io::Result<String> {
    let path = folder.relative_path(&arguments.path)?;
    let mut text = folder.read(&path)?;
    text.replace(&arguments.old_text, &arguments.new_text)
        .map_err(|count| match count {
            0 => io::Error::other("old_text is not in the file, so nothing was changed. Read the file, and copy the passage exactly"),
            _ => io::Error::other(format!(
                "old_text appears {count} times in the file, so nothing was changed. Include more of the text around it"
            )),
        })?;
    folder.write(&path, &text.encode())?;
    Ok(format!("Edited {}.", arguments.path))
}
