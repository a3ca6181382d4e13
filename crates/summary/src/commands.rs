//! Lists the commands of a line, so that the user can make a rule about one of them.

use sayso_core::MASK;
use sayso_shell::{Analysis, Command, Environment, UNKNOWN, may_start_a_read};

use crate::shell::{MAX_BYTES, command_loss};

/// The commands that `line` runs, each up to its first word that is not fixed text.
/// Those that destroy data come first, and those that may only read come last.
pub fn commands_in(line: &str) -> Vec<String> {
    if line.len() > MAX_BYTES {
        return Vec::new();
    }
    let analysis = Analysis::of(line, Environment::new(None, false, &|_, _| None));
    let mut ranked = Vec::new();
    for command in &analysis.script.commands {
        let words = fixed_words(command);
        if words.is_empty() || command.is_wrapper || command.dir_change().is_some() {
            continue;
        }
        let rank = if command_loss(command, false).is_some() {
            0
        } else if may_start_a_read(&words) {
            2
        } else {
            1
        };
        ranked.push((rank, shell_words::join(words)));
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
