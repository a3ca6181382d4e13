//! `starts_with_command`: whether the commands of a line begin with given words.

use sayso_shell::{Command, Script, UNKNOWN, Word, is_cmdlet};

use crate::doubt::{Doubt, Truth, any};

/// For an allow rule: the line is not complex, and every command on it begins with one of `prefixes`.
pub(super) fn only_runs(script: &Script, prefixes: &[Vec<String>]) -> Truth {
    if script.has_errors {
        return Err(Doubt::Unparsable);
    }
    if script.is_complex || script.top_level().next().is_none() {
        return Ok(false);
    }
    Ok(script.top_level().all(|command| {
        let spellings = [
            command.words.iter().collect(),
            command.without_neutral_git_options(),
        ];
        let matches =
            |prefix: &Vec<String>| spellings.iter().any(|words| begins(command, words, prefix));
        prefixes.iter().any(matches)
    }))
}

/// The prefix has to include the command's assignments, and at least its program.
fn begins(command: &Command, words: &[&Word], prefix: &[String]) -> bool {
    let mut written = command
        .assignments
        .iter()
        .chain(words.iter().map(|word| &word.text));
    prefix.len() > command.assignments.len()
        && prefix.iter().enumerate().all(|(at, wanted)| {
            written.next().is_some_and(|word| {
                word == wanted || (at == 0 && is_cmdlet(word) && word.eq_ignore_ascii_case(wanted))
            })
        })
}

/// For an ask or deny rule: some command begins with one of `prefixes`, even behind a wrapper or
/// with the program's full path.
pub(crate) fn may_run(script: &Script, prefixes: &[Vec<String>]) -> Truth {
    let command_may_begin = |command: &Command| {
        let spellings = [
            command.words.iter().collect(),
            command.without_git_options(),
        ];
        any(prefixes.iter().map(|prefix| {
            let assignments = prefix
                .iter()
                .take_while(|word| command.assignments.contains(word));
            let prefix = &prefix[assignments.count()..];
            any(spellings
                .iter()
                .map(|words| may_begin(command, words, prefix)))
        }))
    };
    match any(script.commands.iter().map(command_may_begin)) {
        Ok(false) if script.has_errors && !prefixes.is_empty() => Err(Doubt::Unparsable),
        truth => truth,
    }
}

fn may_begin(command: &Command, words: &[&Word], prefix: &[String]) -> Truth {
    for (at, wanted) in prefix.iter().enumerate() {
        let Some(word) = words.get(at) else {
            return Ok(false);
        };
        if word.text == *wanted || (at == 0 && command.program().eq_ignore_ascii_case(wanted)) {
            continue;
        }
        let is_unknown = if at == 0 {
            command.program().contains(UNKNOWN)
        } else {
            word.text.contains(UNKNOWN)
        };
        // In `npm -C app test`, only npm knows whether `test` is the subcommand.
        let follows_options =
            at > 0 && word.is_option() && words[at..].iter().any(|later| later.text == *wanted);
        if is_unknown || follows_options || word.glob_matches(&word.text, wanted) {
            return Err(Doubt::Dynamic);
        }
        return Ok(false);
    }
    Ok(true)
}
