//! The patches that Codex writes, which begin with `*** Begin Patch`.

const HEADINGS: [&str; 4] = ["Add File:", "Update File:", "Delete File:", "Move to:"];

/// The files that a patch changes. Its reader lets a heading be indented.
pub fn patched_files(patch: &str) -> impl Iterator<Item = &str> {
    patch.lines().filter_map(|line| {
        let heading = line.trim().strip_prefix("*** ")?;
        Some(
            HEADINGS
                .iter()
                .find_map(|start| heading.strip_prefix(start))?
                .trim(),
        )
    })
}
