//! Folders that a tool fills by itself and makes again when they are gone. Removing one loses no work.

use sayso_shell::{Command, Script, UNKNOWN, Word};

/// `build`, `dist` and `target` are not here, because some projects keep sources under those names.
#[rustfmt::skip]
const GENERATED: &[&str] = &[
    "__pycache__", ".pytest_cache", ".mypy_cache", ".ruff_cache", "_build", ".parcel-cache", ".turbo", ".sass-cache",
];

/// Whether the command is an `rm` of nothing but such folders, below its working folder.
pub(super) fn removes_only_generated(command: &Command, script: &Script) -> bool {
    // With a slash at its end, a link's name stands for the folder that it leads to, so that form does not count.
    let is_generated = |word: &&Word| {
        let name = word.text.rsplit('/').next().unwrap_or_default();
        GENERATED.contains(&name)
            && !word.text.starts_with(['/', '~'])
            && !word.text.contains("..")
            && !word.text.contains([UNKNOWN, ':', '\\'])
    };
    let operands = command.operands(&[]);
    // The line may first move something of value to such a name.
    let moves = |other: &Command| other.words.iter().any(|word| word.text == "mv");
    command.program() == "rm"
        && !operands.is_empty()
        && operands.iter().all(is_generated)
        && !script.commands.iter().any(moves)
}
