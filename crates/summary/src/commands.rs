//! Lists the commands of a line, so that the user can make a rule about one of them.

use sayso_core::MASK;
use sayso_shell::{Analysis, Command, Environment, UNKNOWN};

use crate::shell::{MAX_BYTES, command_loss};

/// Each is analysed again by itself.
const MAX_COMMANDS: usize = 50;

/// The commands that `line` runs, each up to its first word that is not fixed text.
/// Those that destroy data come first, and those that only read come last.
pub fn commands_in(line: &str) -> Vec<String> {
    if line.len() > MAX_BYTES {
        return Vec::new();
    }
    let analyse = |text: &str| Analysis::of(text, Environment::new(None, false, &|_, _| None));
    let analysis = analyse(line);
    let mut ranked = Vec::new();
    for command in analysis.script.commands.iter().take(MAX_COMMANDS) {
        let words = fixed_words(command);
        if words.is_empty() || command.is_wrapper || command.dir_change().is_some() {
            continue;
        }
        let text = shell_words::join(words);
        let rank = if command_loss(command, false).is_some() {
            0
        } else if analyse(&text).is_read_only {
            2
        } else {
            1
        };
        ranked.push((rank, text));
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    let mut commands = Vec::new();
    for (_, command) in ranked {
        if !commands.contains(&command) {
            commands.push(command);
        }
    }
    commands
}

/// History's lists end a long line with an ellipsis, so a word that has one may be incomplete.
fn fixed_words(command: &Command) -> Vec<String> {
    let fixed = command.words.iter().take_while(|word| {
        !word.is_glob && !word.text.contains([UNKNOWN, '…', '\n']) && !word.text.contains(MASK)
    });
    fixed.map(|word| word.text.clone()).collect()
}
