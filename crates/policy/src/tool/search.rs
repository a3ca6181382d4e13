//! The trees that a coding agent's glob and search tools can reach.
//!
//! The agents differ on how deep `*` goes, and on letter case and hidden files. So a glob is taken to reach everything
//! below its last fixed folder, and only the names of the files narrow that.

use sayso_shell::{UNKNOWN, Word};

use super::agent::AgentTool;
use super::arguments::{Arguments, ReachedPath, fanned_out};
use crate::location::{Location, is_absolute};
use crate::{Machine, Role};

const WILDCARDS: [char; 6] = ['*', '?', '[', '{', '(', '\\'];
/// Syntax that the agents' glob libraries read differently from Sayso's.
const UNCERTAIN: [char; 4] = ['[', '{', '(', '\\'];

impl Arguments<'_> {
    /// Returns `None` unless the tool is an agent's own glob or search tool.
    pub(super) fn searched_trees(&self) -> Option<Vec<ReachedPath>> {
        let sort = self.tool.agent?;
        let (AgentTool::Glob(keys) | AgentTool::Grep(keys)) = sort else {
            return None;
        };
        let values = keys.iter().filter_map(|key| self.root.get(*key));
        let patterns: Vec<&str> = values
            .flat_map(fanned_out)
            .filter_map(|value| value.as_str())
            .collect();
        let mut folders: Vec<&str> = self
            .with_role(Role::Path)
            .filter(|item| !keys.contains(&item.name))
            .filter_map(|item| item.value.as_str())
            .collect();
        if folders.is_empty() {
            folders.push(".");
        }

        let is_grep = matches!(sort, AgentTool::Grep(_));
        let mut trees = Vec::new();
        for folder in folders {
            if is_grep {
                trees.push(tree(folder, extensions(&patterns)));
            }
            for pattern in &patterns {
                // The filter of a search only adds to its folder if it leads out of it.
                if !is_grep || pattern.contains("..") || is_absolute(pattern) {
                    trees.extend(self.glob_trees(folder, pattern));
                }
            }
        }
        Some(trees)
    }

    fn glob_trees(&self, folder: &str, pattern: &str) -> Vec<ReachedPath> {
        if pattern.starts_with('!') {
            return vec![tree(folder, Vec::new())];
        }
        let Some(globs) = Word::plain(pattern).expand_braces() else {
            return vec![anywhere()];
        };
        let trees = globs.iter().map(|glob| self.glob_tree(folder, &glob.text));
        trees.collect()
    }

    fn glob_tree(&self, folder: &str, glob: &str) -> ReachedPath {
        let from_folder = |path: &str| {
            if is_absolute(path) || folder.is_empty() {
                path.to_owned()
            } else {
                format!("{folder}/{path}")
            }
        };
        let Some(wildcard) = glob.find(WILDCARDS) else {
            let path = from_folder(glob);
            let place = self.resolver.written(&path);
            let is_file =
                place.is_ok_and(|place| self.resolver.machine.is_file(&place.to_string()));
            return ReachedPath {
                is_recursive: !is_file,
                ..tree(&path, Vec::new())
            };
        };
        let fixed = glob[..wildcard].rfind('/').map_or(0, |slash| slash + 1);
        let (start, rest) = glob.split_at(fixed);
        if rest.split(['/', '\\']).any(|part| part == "..") {
            return anywhere();
        }
        let name = rest.rsplit('/').next().unwrap_or(rest);
        let names = if name.is_empty() || name.contains("**") || name.contains(UNCERTAIN) {
            Vec::new()
        } else {
            Word::from_name_patterns([name])
        };
        tree(&from_folder(start), names)
    }
}

impl ReachedPath {
    /// Whether its names rule out the file at `place`. They never rule out a folder, which may hold any file.
    pub fn leaves_out(&self, place: &Location, machine: &dyn Machine) -> bool {
        // Gemini CLI ignores letter case.
        let name = place.name().to_lowercase();
        let matches = |glob: &Word| {
            let text = glob.text.to_lowercase();
            match glob.matcher(&text) {
                Some(matcher) => matcher.is_match(&name),
                None => text == name || text.contains(WILDCARDS),
            }
        };
        !self.names.is_empty()
            && !self.names.iter().any(matches)
            && !machine.is_folder(&place.to_string())
    }
}

fn tree(folder: &str, names: Vec<Word>) -> ReachedPath {
    ReachedPath {
        word: Word::plain(if folder.is_empty() { "." } else { folder }),
        is_recursive: true,
        names,
    }
}

fn anywhere() -> ReachedPath {
    tree(&UNKNOWN.to_string(), Vec::new())
}

/// The globs, such as `*.rs`, for the extensions that a search's filters end in. The list is empty if a filter has none.
///
/// The rest of a filter says nothing for certain, because git's `*` also matches a `/`.
fn extensions(filters: &[&str]) -> Vec<Word> {
    let extension = |glob: &Word| {
        let (stem, extension) = glob.text.rsplit_once('.')?;
        // A name such as `.config` may be a folder's.
        let is_hidden_name = stem.is_empty() || stem.ends_with('/');
        let is_fixed = !extension.is_empty() && extension.chars().all(char::is_alphanumeric);
        (is_fixed && !is_hidden_name).then(|| glob.with_text(format!("*.{extension}")))
    };
    let globs = Word::from_name_patterns(filters.iter().copied().flat_map(split_patterns));
    let extensions: Option<Vec<Word>> = globs.iter().map(extension).collect();
    extensions.unwrap_or_default()
}

/// One text can hold several patterns, separated by spaces or by commas outside braces.
pub(crate) fn split_patterns(text: &str) -> impl Iterator<Item = &str> {
    text.split_whitespace().flat_map(|pattern| {
        let mut depth = 0_usize;
        pattern.split(move |c| {
            match c {
                '{' => depth += 1,
                '}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            c == ',' && depth == 0
        })
    })
}
