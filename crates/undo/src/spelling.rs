//! Finds the files that a path may stand for although it is not spelt as they are.
//!
//! A name with accents or kana has several forms in Unicode. Where a path does not exist, some servers take an entry whose
//! name is another form of it.

use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::snapshots::real_path;

/// No folder has many forms of one name, unless it was made to.
const MAX_SPELLINGS: usize = 16;

/// Returns the other paths that `place` may stand for. It is empty if `place` exists.
pub(crate) fn other_spellings(place: &Path) -> Vec<PathBuf> {
    let exists = |path: &Path| path.symlink_metadata().is_ok();
    let Some(start) = place.ancestors().find(|path| exists(path)) else {
        return Vec::new();
    };
    let mut spellings = vec![start.to_owned()];
    for name in place.strip_prefix(start).into_iter().flatten() {
        let forms_in = |folder: &PathBuf| {
            let mut forms = vec![folder.join(name)];
            if let Some(name) = name.to_str().filter(|name| !exists(&folder.join(name))) {
                let entries = folder.read_dir().into_iter().flatten().flatten();
                let is_form = |other: &str| {
                    !(other.is_ascii() && name.is_ascii()) && other.nfc().eq(name.nfc())
                };
                let others =
                    entries.filter(|entry| entry.file_name().to_str().is_some_and(is_form));
                forms.extend(others.map(|entry| entry.path()));
            }
            forms
        };
        spellings = spellings
            .iter()
            .flat_map(forms_in)
            .take(MAX_SPELLINGS)
            .collect();
    }
    spellings.retain(|spelling| spelling != place);
    let targets: Vec<PathBuf> = spellings.iter().map(|path| real_path(path)).collect();
    [spellings, targets].concat()
}
