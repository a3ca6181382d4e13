//! Finds the file that was meant when a path names none. A model cannot see a no-break space or a decomposed accent.

use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::folder::Folder;

/// A name without the differences that are hard to see or to type.
fn outline(name: &str) -> String {
    let plain = |c: char| match c {
        '‘' | '’' | 'ʼ' => '\'',
        '“' | '”' => '"',
        '‐'..='―' | '−' => '-',
        _ => c,
    };
    let visible = name.nfkc().filter(|c| !sayso_core::is_hidden(*c));
    let text: String = visible.map(plain).flat_map(char::to_lowercase).collect();
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Writes a name as JSON does, with every character outside ASCII as an escape, so that it can be copied exactly.
fn escaped(name: &str) -> String {
    let json = serde_json::Value::from(name).to_string();
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(ascii @ ..0x7F) => char::from(ascii).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    json.encode_utf16().map(escape).collect()
}

/// A sentence that gives the real path, if the first missing part of `path` looks like a name in its folder.
///
/// The parts after that one are not looked up, because the gate has not decided about the folder that they are in.
pub(crate) fn hint(folder: &Folder, path: &Path) -> Option<String> {
    let mut existing = PathBuf::new();
    let mut parts = path.components();
    let missing = parts.by_ref().find(|part| {
        let exists = folder.dir.symlink_metadata(existing.join(part)).is_ok();
        if exists {
            existing.push(part);
        }
        !exists
    })?;
    let wanted = outline(&missing.as_os_str().to_string_lossy());
    let entries = folder.entries(&Path::new(".").join(&existing)).ok()?;
    let found = entries
        .iter()
        .find(|entry| outline(&entry.name) == wanted)?;
    existing.push(&found.name);
    existing.extend(parts);
    let real = existing.to_string_lossy();
    Some(format!(
        "There is a name that differs only in spaces, letter case or similar characters: {real} (as a JSON string, {})",
        escaped(&real)
    ))
}
