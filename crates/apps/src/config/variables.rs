//! Translates each app's syntax for variables into Sayso's.

use std::path::{MAIN_SEPARATOR_STR, Path};

use super::entries::ConfigEntry;
use crate::error::EntryFault;

/// The starts of the variables whose values only the other app knows.
const APP_ONLY_VARIABLES: [&str; 6] = [
    "${input:",
    "${workspaceFolder",
    "${config:",
    "${command:",
    "${file:",
    "{file:",
];

/// Rewrites the variables in a value of `entry`. Fails if one of them has no equivalent in Sayso.
pub(crate) fn translate(text: &str, entry: &ConfigEntry<'_>) -> Result<String, EntryFault> {
    let mut text = add_braces(text, entry.dialect.bare_variables);
    if let Some(project) = &entry.project {
        let name = Path::new(project)
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        text = text
            .replace("${workspaceFolder}", project)
            .replace("${workspaceFolderBasename}", &name);
    }
    // opencode's `{env:NAME}` lacks the dollar sign that other apps write.
    text = text.replace("${env:", "{env:").replace("{env:", "${env:");
    text = text
        .replace("${pathSeparator}", MAIN_SEPARATOR_STR)
        .replace("${/}", MAIN_SEPARATOR_STR);
    for start in APP_ONLY_VARIABLES {
        if let Some((_, rest)) = text.split_once(start) {
            let rest_of_variable = rest.split_inclusive('}').next().unwrap_or_default();
            return Err(EntryFault::Unsupported {
                found: format!("{start}{rest_of_variable}"),
            });
        }
    }
    Ok(text)
}

/// Rewrites `$NAME` as `${NAME}`.
///
/// A dollar sign may be part of a password or a script. So unless the app is known to expand `$NAME` `anywhere`, only
/// a whole value such as `$API_KEY` or `Bearer $TOKEN` is rewritten.
pub(crate) fn add_braces(text: &str, anywhere: bool) -> String {
    let is_name_char = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_';
    let without_scheme = text.strip_prefix("Bearer ").unwrap_or(text);
    let mut pieces = text.split('$');
    let mut rewritten = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_at(piece.find(|c| !is_name_char(c)).unwrap_or(piece.len()));
        let is_variable = name.starts_with(|c: char| !c.is_ascii_digit())
            && !rest.starts_with(|c: char| c.is_ascii_lowercase());
        let is_whole_value = without_scheme.strip_prefix('$') == Some(name);
        if is_variable && (anywhere || is_whole_value) {
            rewritten += &format!("${{{name}}}{rest}");
        } else {
            rewritten += &format!("${piece}");
        }
    }
    rewritten
}
