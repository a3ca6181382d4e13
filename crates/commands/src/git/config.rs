//! Reads a repository's config, to tell whether plain git commands could run another program.

use std::path::{Path, PathBuf};

/// No setting in these sections makes a plain command run a program.
#[rustfmt::skip]
const PLAIN_SECTIONS: [&str; 26] = [
    "advice", "alias", "blame", "branch", "color", "commit", "extensions", "feature", "fetch", "gc", "github", "gui", "index",
    "init", "lfs", "log", "maintenance", "pull", "push", "rebase", "remote", "rerere", "status", "submodule", "tag", "user",
];
/// The same for single settings. The last four are overridden or have no effect here.
#[rustfmt::skip]
const PLAIN_SETTINGS: [&str; 26] = [
    "core.autocrlf", "core.bare", "core.commentchar", "core.eol", "core.filemode", "core.ignorecase",
    "core.logallrefupdates", "core.longpaths", "core.precomposeunicode", "core.quotepath", "core.repositoryformatversion",
    "core.safecrlf", "core.sparsecheckout", "core.sparsecheckoutcone", "core.symlinks", "core.untrackedcache",
    "core.whitespace", "diff.algorithm", "diff.colormoved", "diff.renames", "merge.conflictstyle", "merge.ff",
    "core.editor", "core.fsmonitor", "core.pager", "core.sshcommand",
];
const MAX_BYTES: u64 = 1 << 20;
const MAX_NAME_CHARS: usize = 60;

pub(super) fn read_small(file: &Path) -> Option<String> {
    let is_small = file
        .metadata()
        .is_ok_and(|found| found.is_file() && found.len() <= MAX_BYTES);
    is_small.then(|| std::fs::read_to_string(file).ok())?
}

/// The name of each setting in these git folders that is not known to be plain. So is anything that cannot be read.
pub(super) fn other_settings(git_folders: &[PathBuf]) -> Vec<String> {
    let files = git_folders
        .iter()
        .flat_map(|folder| ["config", "config.worktree"].map(|name| folder.join(name)));
    let existing = files.filter(|file| file.symlink_metadata().is_ok());
    let settings_in = |file: PathBuf| {
        read_small(&file).map_or_else(
            || vec!["include".to_owned()],
            |text| other_settings_in(&text),
        )
    };
    existing.flat_map(settings_in).collect()
}

fn other_settings_in(config: &str) -> Vec<String> {
    let name = |text: &str| {
        let letters = text
            .chars()
            .take_while(|c| c.is_ascii_alphanumeric() || *c == '-');
        letters
            .take(MAX_NAME_CHARS)
            .collect::<String>()
            .to_lowercase()
    };
    let mut section = String::new();
    let mut others = Vec::new();
    for line in config.lines().map(str::trim) {
        if let Some(header) = line.strip_prefix('[') {
            section = name(header);
            // A setting may follow on the same line.
            others.extend((line.find(']') != Some(line.len() - 1)).then(|| section.clone()));
        } else if !line.is_empty() && !line.starts_with(['#', ';']) {
            let setting = format!("{section}.{}", name(line));
            let is_plain = PLAIN_SECTIONS.contains(&section.as_str())
                || PLAIN_SETTINGS.contains(&setting.as_str());
            // After a backslash, the next line is part of the value, whatever it looks like.
            others.extend((!is_plain || line.ends_with('\\')).then_some(setting));
        }
    }
    others
}
