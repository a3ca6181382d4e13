//! The paths that `$paths` covers beyond a call's path arguments: those in its command lines, and
//! the trees that it works on.

use sayso_shell::{Origin, PathUse, UNKNOWN, Word};

use super::arguments::{Arguments, ReachedPath};
use crate::Role;
use crate::location::{Resolver, Root};

/// A tool with one of these words in its name reads or moves what is inside the folder that it is given.
const RECURSIVE_TOOLS: &[&str] = &["grep", "ripgrep", "rg", "search", "move", "rename"];

impl Arguments<'_> {
    /// The paths in the call's command lines, once for each folder that they may start from.
    pub fn command_paths(&self) -> &[ReachedPath] {
        self.cache.command_paths.get_or_init(|| {
            let mut found = Vec::new();
            for line in self.command_lines() {
                let analysis = self.analysis(line);
                for path in &analysis.paths {
                    for dir in analysis.working_dirs[path.command].iter() {
                        found.extend(resolve(path, self.resolver.with_base(dir)));
                    }
                }
                if analysis.has_unknown_paths {
                    found.push(ReachedPath {
                        word: Word::plain(UNKNOWN),
                        is_recursive: false,
                        names: Vec::new(),
                    });
                }
            }
            found
        })
    }

    /// The places where the call's command lines would replace a file, as far as they are known.
    pub fn replaced_by_commands(&self) -> Vec<String> {
        let mut places = Vec::new();
        for line in self.command_lines() {
            let analysis = self.analysis(line);
            for path in &analysis.paths {
                let command = analysis.script.commands.get(path.command);
                if !command.is_some_and(|command| path.is_replaced_by(command)) {
                    continue;
                }
                for dir in analysis.working_dirs[path.command].iter() {
                    let place = resolve(path, self.resolver.with_base(dir));
                    places.extend(place.map(|place| place.word.text));
                }
            }
        }
        places.retain(|place| !place.contains(UNKNOWN));
        places.dedup();
        places
    }

    /// The path arguments of a tool that works on whole trees.
    pub fn trees(&self) -> &[ReachedPath] {
        self.cache.trees.get_or_init(|| {
            if let Some(trees) = self.searched_trees() {
                return trees;
            }
            let has_recursive_flag = self.root.get("recursive").is_some_and(|flag| flag == true);
            if !self.tool.name.any_of(RECURSIVE_TOOLS) && !has_recursive_flag {
                return Vec::new();
            }
            let paths = self
                .with_role(Role::Path)
                .filter_map(|item| item.value.as_str());
            let tree = |path| ReachedPath {
                word: Word::plain(path),
                is_recursive: true,
                names: Vec::new(),
            };
            paths.map(tree).collect()
        })
    }
}

/// Returns `None` for a word that rules should not take for a path.
fn resolve(path: &PathUse, resolver: Resolver<'_>) -> Option<ReachedPath> {
    let text = &path.word.text;
    let counts = match path.origin {
        // A pattern only narrows a search whose folder is among the paths already.
        Origin::NamePattern => false,
        // A guess that cannot be resolved would put nearly every line in doubt.
        Origin::Guessed => resolver.base.is_some() && !text.contains(UNKNOWN),
        _ => true,
    };
    if !counts {
        return None;
    }
    let word = match resolver.written(text) {
        Ok(place) if place.root != Root::Unknown => path.word.with_text(place.to_string()),
        _ if text.starts_with('~') => Word::plain(UNKNOWN),
        _ => path.word.clone(),
    };
    Some(ReachedPath {
        word,
        is_recursive: path.is_recursive,
        names: Vec::new(),
    })
}
