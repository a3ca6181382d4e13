//! Lists the commands of a line, so that the user can make a rule about one of them.

use sayso_core::MASK;
use sayso_shell::{Analysis, Command, Environment, Prefix, UNKNOWN};

use crate::shell::{MAX_BYTES, command_loss};

/// Each is analysed again by itself.
const MAX_COMMANDS: usize = 50;

/// How much a command matters to someone who writes a rule about its line, most first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Destroys,
    Acts,
    Routine,
    /// It only saves the output of another command.
    Saves,
    Reads,
}

/// The commands that `line` runs, each up to its first word that is not fixed text.
/// Those that destroy data come first, and those that only test, build or read come last.
pub fn commands_in(line: &str) -> Vec<String> {
    let mut commands = Vec::new();
    for (text, _) in ranked(line) {
        if !commands.contains(&text) {
            commands.push(text);
        }
    }
    commands
}

/// The first words of the command that matters most in `line`, for a rule that denies it or asks about it.
pub fn prefix_to_deny(line: &str) -> Option<String> {
    let (_, prefix) = ranked(line).into_iter().next()?;
    Some(prefix?.to_deny)
}

fn ranked(line: &str) -> Vec<(String, Option<Prefix>)> {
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
        let prefix = command.prefix();
        let rank = if command_loss(command, false).is_some() {
            Rank::Destroys
        } else if analyse(&text).is_read_only {
            Rank::Reads
        } else if prefix.as_ref().is_some_and(|prefix| prefix.is_routine) {
            Rank::Routine
        } else if command.program() == "tee" && !command.piped_from.is_empty() {
            Rank::Saves
        } else {
            Rank::Acts
        };
        ranked.push((rank, text, prefix));
    }
    // The earlier commands of a chain usually prepare for the last one.
    ranked.reverse();
    ranked.sort_by(|(one, ..), (other, ..)| one.cmp(other));
    let commands = ranked.into_iter();
    commands.map(|(_, text, prefix)| (text, prefix)).collect()
}

/// History's lists end a long line with an ellipsis, so a word that has one may be incomplete.
fn fixed_words(command: &Command) -> Vec<String> {
    let fixed = command.words.iter().take_while(|word| {
        !word.is_glob && !word.text.contains([UNKNOWN, '…', '\n']) && !word.text.contains(MASK)
    });
    fixed.map(|word| word.text.clone()).collect()
}
