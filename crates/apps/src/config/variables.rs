//! Each app's way of naming a variable, put into Sayso's.

use std::path::{MAIN_SEPARATOR_STR, Path};

use crate::EntryFault;
use crate::config::entries::Found;

/// Only the other app knows what these stand for.
const UNKNOWABLE: [&str; 6] = [
    "${input:",
    "${workspaceFolder",
    "${config:",
    "${command:",
    "${file:",
    "{file:",
];

pub(crate) fn respelt(text: &str, found: &Found<'_>) -> Result<String, EntryFault> {
    let mut text = with_braces(text, found.spelling.bare_variables);
    if let Some(project) = &found.project {
        let name = Path::new(project)
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        text = text
            .replace("${workspaceFolder}", project)
            .replace("${workspaceFolderBasename}", &name);
    }
    // opencode's `{env:NAME}` lacks the dollar that others write.
    text = text.replace("${env:", "{env:").replace("{env:", "${env:");
    text = text
        .replace("${pathSeparator}", MAIN_SEPARATOR_STR)
        .replace("${/}", MAIN_SEPARATOR_STR);
    let unknowable = UNKNOWABLE
        .iter()
        .find_map(|mark| text.get(text.find(mark)?..)?.split_inclusive('}').next());
    match unknowable {
        Some(found) => Err(EntryFault::Unsupported {
            found: found.to_owned(),
        }),
        None => Ok(text),
    }
}

/// Writes `$NAME` as `${NAME}`. Unless the app is known to take that `anywhere`, a dollar may be part of a password or
/// a script, and only a whole value such as `$API_KEY` or `Bearer $TOKEN` counts.
pub(crate) fn with_braces(text: &str, anywhere: bool) -> String {
    let is_in_name = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_';
    let mut pieces = text.split('$');
    let mut out = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_at(piece.find(|c| !is_in_name(c)).unwrap_or(piece.len()));
        let is_name = name.starts_with(|c: char| !c.is_ascii_digit())
            && !rest.starts_with(|c: char| c.is_ascii_lowercase());
        let is_whole = ["", "Bearer "]
            .iter()
            .any(|lead| text == format!("{lead}${name}"));
        out += &if is_name && (anywhere || is_whole) {
            format!("${{{name}}}{rest}")
        } else {
            format!("${piece}")
        };
    }
    out
}
