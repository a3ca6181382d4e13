//! The patches that Codex writes, which begin with `*** Begin Patch`.

/// What a heading in a patch does to the file that it names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatchAction {
    /// Writes the file, even if it exists.
    Add,
    /// Changes lines of the file.
    Update,
    /// Deletes the file.
    Delete,
    /// Gives this name to the file of the `Update` before it, even if the name is taken.
    MoveTo,
    /// A heading that Sayso does not know. Its text may not be a path.
    Unknown,
}

/// A heading in a patch, with the lines that are changed under it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct PatchSection<'a> {
    /// What happens to the file.
    pub action: PatchAction,
    /// The file, as the patch writes it.
    pub path: &'a str,
    /// How many lines are added.
    pub added: usize,
    /// How many lines are removed.
    pub removed: usize,
}

/// The headings of a patch, in order. The lines under `Move to` count for the heading before it.
pub fn patch_sections(patch: &str) -> Vec<PatchSection<'_>> {
    let mut sections: Vec<PatchSection<'_>> = Vec::new();
    let mut current = 0;
    for line in patch.lines() {
        if let Some(section) = heading(line) {
            if section.action != PatchAction::MoveTo {
                current = sections.len();
            }
            sections.push(section);
        } else if let Some(section) = sections.get_mut(current) {
            section.added += usize::from(line.starts_with('+'));
            section.removed += usize::from(line.starts_with('-'));
        }
    }
    sections
}

/// The files that a patch changes.
pub fn patched_files(patch: &str) -> impl Iterator<Item = &str> {
    patch
        .lines()
        .filter_map(heading)
        .filter(|section| section.action != PatchAction::Unknown)
        .map(|section| section.path)
}

/// Codex lets a heading be indented.
fn heading(line: &str) -> Option<PatchSection<'_>> {
    let (name, path) = line.trim().strip_prefix("*** ")?.split_once(':')?;
    let action = match name {
        "Add File" => PatchAction::Add,
        "Update File" => PatchAction::Update,
        "Delete File" => PatchAction::Delete,
        "Move to" => PatchAction::MoveTo,
        _ => PatchAction::Unknown,
    };
    Some(PatchSection {
        action,
        path: path.trim(),
        added: 0,
        removed: 0,
    })
}
