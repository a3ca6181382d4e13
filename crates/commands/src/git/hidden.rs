//! Keeps git from taking a hidden file for one that has been emptied, which it would then show in a diff or commit.

use std::path::{Path, PathBuf};

use sayso_confine::{GitSettings, Worktree};

use super::config::other_settings;

/// Through this filter, git gets the content that the index has for a file instead of the file's own.
pub(super) const FILTER: [(&str, &str); 3] = [
    ("filter.sayso-hidden.clean", "git cat-file blob :%f"),
    ("filter.sayso-hidden.smudge", "cat"),
    ("filter.sayso-hidden.required", "true"),
];

/// The repository whose hidden files git should leave alone.
pub(crate) struct HiddenFiles {
    top: PathBuf,
    /// Whether the repository's own settings could take the place of the filter.
    is_overridden: bool,
}

impl HiddenFiles {
    pub fn of(top: &Path) -> Self {
        let git_folders = match Worktree::at(top) {
            Some(worktree) => vec![worktree.shared, worktree.own],
            None => vec![top.join(".git")],
        };
        let overrides = |setting: &String| {
            ["filter", "include", "core.attributesfile"]
                .iter()
                .any(|start| setting.starts_with(start))
        };
        Self {
            top: top.to_owned(),
            is_overridden: other_settings(&git_folders).iter().any(overrides),
        }
    }

    /// Makes git leave `file` as it is in the index, or ignore it if it is not there. Returns false if that is not
    /// possible.
    pub fn skip(&self, file: &Path, settings: &mut GitSettings) -> bool {
        let is_simple = |name: &&str| {
            name.chars()
                .all(|c| c.is_alphanumeric() || "/._-".contains(c))
        };
        let name = file.strip_prefix(&self.top).ok().and_then(Path::to_str);
        let Some(name) = name
            .filter(is_simple)
            .filter(|_| !self.is_overridden && file.is_file())
        else {
            return false;
        };
        settings.ignore += &format!("\n/{name}\n");
        settings.attributes += &format!("/{name} filter=sayso-hidden\n");
        true
    }
}
