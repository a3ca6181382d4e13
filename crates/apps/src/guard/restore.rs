//! Finds guarded entries in a config's backups as they were before guarding.

use std::collections::HashMap;
use std::path::Path;

use super::rewrite::{ProxySetup, Rewritten, add_proxy, revert};
use crate::config::backups::Backups;
use crate::config::command::EntryCommand;
use crate::config::entries::{ConfigEntry, find_entries};
use crate::config::layout::Node;
use crate::config::patch::{Patch, apply_edits, apply_most, holds_only, patch_all};
use crate::config::proxy_line::ProxyLine;
use crate::config::syntax::{Syntax, read_text};

const MAX_BACKUPS_READ: usize = 50;

/// How to take back what guarding did to one entry.
pub(super) struct Original {
    key_path: Vec<String>,
    /// The entry without what guarding changed, and with every change that was made since.
    pub reverted: Rewritten,
    /// The start of the entry's text as guarding wrote it, and as it was before.
    texts: Option<(String, String)>,
}

/// Looks in the backups for each guarded entry, the newest backup first. The result is by the entries' key paths.
pub(super) fn find_originals(
    path: &Path,
    backups: &Backups,
    entries: &[&ConfigEntry<'_>],
) -> HashMap<Vec<String>, Original> {
    let mut wanted = entries.to_vec();
    wanted.retain(|entry| ProxyLine::parse(&EntryCommand::of(entry).words()).is_some());
    let mut originals = HashMap::new();
    for backup in backups.newest_first().iter().take(MAX_BACKUPS_READ) {
        if wanted.is_empty() {
            break;
        }
        let found = originals_in(path, backup, &wanted).unwrap_or_default();
        originals.extend(found.into_iter().map(|one| (one.key_path.clone(), one)));
        wanted.retain(|entry| !originals.contains_key(&entry.key_path));
    }
    originals
}

/// Guards the backup's entries again, which shows what guarding changed.
fn originals_in(path: &Path, backup: &Path, entries: &[&ConfigEntry<'_>]) -> Option<Vec<Original>> {
    let syntax = Syntax::of(path);
    let old_text = read_text(backup).ok()?.content;
    let old_root = syntax.parse(&old_text).ok()?;
    let old_entries = find_entries(&old_root, Some(path));
    let old_entries: HashMap<_, _> = old_entries.iter().map(|old| (&old.key_path, old)).collect();
    let original_of = |entry: &&ConfigEntry<'_>| {
        let old_entry = old_entries.get(&entry.key_path)?;
        let old_command = EntryCommand::of(old_entry);
        if ProxyLine::parse(&old_command.words()).is_some() {
            return None;
        }
        let words = EntryCommand::of(entry).words();
        let line = ProxyLine::parse(&words)?;
        let setup = ProxySetup {
            program: line.program,
            data_folder: line.value("--data-folder")?,
            confined: line.grants(),
        };
        let guarded = add_proxy(EntryCommand::of(old_entry), &setup).ok()?;
        let original = Original {
            key_path: entry.key_path.clone(),
            reverted: revert(EntryCommand::of(entry), &guarded, &old_command)?,
            texts: None,
        };
        Some((original, guarded))
    };
    let (mut originals, guarded): (Vec<_>, Vec<_>) = entries.iter().filter_map(original_of).unzip();
    let patches: Vec<Patch<'_>> = guarded.iter().map(Rewritten::as_patch).collect();
    let mut guarded_text = old_text.clone();
    apply_most(&mut guarded_text, &patches, &|text, some| {
        patch_all(syntax, text, some)
    });
    add_texts(syntax, &old_text, &guarded_text, &mut originals);
    Some(originals)
}

/// Compares the two texts from the start of each entry up to the start of the next.
fn add_texts(syntax: Syntax, old: &str, guarded: &str, originals: &mut [Original]) -> Option<()> {
    let (old_root, guarded_root) = (syntax.layout(old)?, syntax.layout(guarded)?);
    let mut starts = Vec::new();
    for original in originals {
        let [old_entry, guarded_entry] =
            [&old_root, &guarded_root].map(|root| root.at(&original.key_path));
        starts.push((old_entry?.whole.start, guarded_entry?.whole.start, original));
    }
    starts.sort_by_key(|(start, ..)| *start);
    let (mut old, mut guarded) = (old, guarded);
    for (old_start, guarded_start, original) in starts.into_iter().rev() {
        let (old_part, guarded_part);
        (old, old_part) = old.split_at_checked(old_start)?;
        (guarded, guarded_part) = guarded.split_at_checked(guarded_start)?;
        let (guarded_part, old_part) = strip_common_suffix(guarded_part, old_part);
        original.texts = Some((guarded_part.to_owned(), old_part.to_owned()));
    }
    Some(())
}

/// Restores byte for byte the entries whose text is still exactly what guarding made of it, and returns their key paths.
/// If the app has reformatted an entry since, only its values can be restored.
pub(super) fn restore_texts<'a>(
    syntax: Syntax,
    text: &mut String,
    originals: impl Iterator<Item = &'a Original>,
) -> Vec<&'a [String]> {
    let edit = |text: &str, root: &Node, original: &Original| {
        let (guarded, old) = original.texts.as_ref()?;
        let start = root.at(&original.key_path)?.whole.start;
        let is_unchanged = text.get(start..)?.starts_with(guarded);
        is_unchanged.then(|| (start..start + guarded.len(), old.clone()))
    };
    let Some(root) = syntax.layout(text) else {
        return Vec::new();
    };
    let unchanged: Vec<&Original> = originals
        .filter(|one| edit(text, &root, one).is_some())
        .collect();
    let restored = apply_most(text, &unchanged, &|text, some| {
        let root = syntax.layout(text)?;
        let edits = some.iter().map(|original| edit(text, &root, original));
        let restored = apply_edits(text, edits.collect::<Option<_>>()?)?;
        let patches: Vec<Patch<'_>> = some.iter().map(|one| one.reverted.as_patch()).collect();
        holds_only(syntax, text, &restored, &patches)?.then_some(restored)
    });
    let outcomes = unchanged.into_iter().zip(restored);
    let restored = outcomes.filter(|(_, is_restored)| *is_restored);
    restored.map(|(one, _)| one.key_path.as_slice()).collect()
}

fn strip_common_suffix<'a>(a: &'a str, b: &'a str) -> (&'a str, &'a str) {
    let from_end = a.chars().rev().zip(b.chars().rev());
    let length: usize = from_end
        .take_while(|(a, b)| a == b)
        .map(|(c, _)| c.len_utf8())
        .sum();
    (
        a.split_at(a.len() - length).0,
        b.split_at(b.len() - length).0,
    )
}
