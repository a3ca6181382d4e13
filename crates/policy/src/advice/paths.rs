//! Finds paths in a rule that were probably meant to stand for other paths.

use std::sync::LazyLock;

use regex::Regex;
use serde_json::Value;

use super::lint::WarningKind;
use super::overlap::usual_role;
use crate::document::PROJECT;
use crate::eval::folder::Folder;
use crate::location::Resolver;
use crate::words::Words;
use crate::{Machine, Role, Rule};

/// A key with one of these words stands for a folder, so it is no mistake to compare it with one.
#[rustfmt::skip]
const FOLDER_WORDS: &[&str] = &["project", "repo", "repository", "root", "cwd", "workdir", "dir", "directory", "folder"];

/// Checks the paths in `equals` and `one_of`.
pub(super) fn exact_path(rule: &Rule, machine: &dyn Machine) -> Option<WarningKind> {
    let mut paths = rule
        .when
        .iter()
        .filter(|(_, condition)| condition.equals.is_some() || condition.one_of.is_some())
        .filter(|(key, _)| usual_role(key) == Role::Path)
        .flat_map(|(key, condition)| {
            condition
                .equals
                .iter()
                .chain(condition.one_of.iter().flatten())
                .filter_map(Value::as_str)
                .map(move |text| (key, text))
        });
    paths.find_map(|(key, text)| {
        let path = text.to_owned();
        if is_pattern(text, machine) {
            return Some(WarningKind::PathNotExpanded { path });
        }
        let is_folder = text.ends_with('/')
            || place(text, machine).is_some_and(|place| machine.is_folder(&place));
        let expects_folder = Words::of(key).any_of(FOLDER_WORDS);
        (is_folder && !expects_folder).then_some(WarningKind::FolderItself { path })
    })
}

/// Checks the folders in `under` and `not_under`.
pub(super) fn folder_pattern(rule: &Rule, machine: &dyn Machine) -> Option<WarningKind> {
    let is_mistaken = |text: &&String| {
        Folder::new(text).is_ok_and(|Folder { start, .. }| {
            is_pattern(start.strip_prefix(PROJECT).unwrap_or(&start), machine)
        })
    };
    rule.when
        .values()
        .flat_map(|condition| condition.under.iter().chain(&condition.not_under))
        .flat_map(|folders| folders.as_slice())
        .find(is_mistaken)
        .map(|path| WarningKind::FolderNotExpanded { path: path.clone() })
}

/// Whether a shell would expand `text`, and nothing really has that name. Square brackets do not count, since they are
/// common in the names of source files.
fn is_pattern(text: &str, machine: &dyn Machine) -> bool {
    static EXPANDS: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"[*?]|\{[^/]*,[^/]*\}|^[$%]|\$(\{|[A-Z_]+\b)|%[A-Z_]{3,}%").ok()
    });
    let exists = |place: String| machine.is_file(&place) || machine.is_folder(&place);
    EXPANDS.as_ref().is_some_and(|regex| regex.is_match(text))
        && !place(text, machine).is_some_and(exists)
}

fn place(text: &str, machine: &dyn Machine) -> Option<String> {
    let resolver = Resolver {
        machine,
        base: None,
    };
    resolver.folder(text).ok().map(|place| place.to_string())
}
