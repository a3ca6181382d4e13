//! `starts_with_command`: whether the commands of a line begin with given words.

use sayso_shell::{Command, Script, UNKNOWN, Word, is_cmdlet};

use crate::Doubt;
use crate::doubt::{Truth, any};

/// For an allow rule: the line is plain, and every command on it begins as one of `starts` does.
pub(crate) fn only_runs(script: &Script, starts: &[Vec<String>]) -> Truth {
    if script.broken {
        return Err(Doubt::Unparsable);
    }
    let begins = |command: &Command, start: &Vec<String>| {
        let past_options = command.past_git_options(true);
        let starts_so = |words: Vec<&Word>| {
            let assignments = command.assignments.iter();
            let mut words = assignments.chain(words.into_iter().map(|word| &word.text));
            start.len() > command.assignments.len()
                && start.iter().enumerate().all(|(at, wanted)| {
                    words.next().is_some_and(|word| {
                        word == wanted
                            || (at == 0 && is_cmdlet(word) && word.eq_ignore_ascii_case(wanted))
                    })
                })
        };
        starts_so(command.words.iter().collect()) || starts_so(past_options)
    };
    let mut written = script
        .commands
        .iter()
        .filter(|command| !command.wrapped)
        .peekable();
    let any_written = written.peek().is_some();
    Ok(!script.elaborate
        && any_written
        && written.all(|command| starts.iter().any(|start| begins(command, start))))
}

/// For an ask or deny rule: some command, also behind a wrapper or a full path, begins so.
pub(crate) fn may_run(script: &Script, starts: &[Vec<String>]) -> Truth {
    let found = script.commands.iter().flat_map(|command| {
        starts.iter().map(|start| {
            let set = start
                .iter()
                .take_while(|word| command.assignments.contains(word));
            let start = &start[set.count()..];
            let spellings = [
                command.words.iter().collect(),
                command.past_git_options(false),
            ];
            any(spellings
                .iter()
                .map(|words| may_begin(command, words, start)))
        })
    });
    any(found.chain((script.broken && !starts.is_empty()).then_some(Err(Doubt::Unparsable))))
}

fn may_begin(command: &Command, words: &[&Word], start: &[String]) -> Truth {
    for (at, wanted) in start.iter().enumerate() {
        let Some(word) = words.get(at) else {
            return Ok(false);
        };
        if word.text == *wanted || (at == 0 && command.program().eq_ignore_ascii_case(wanted)) {
            continue;
        }
        let unknown = if at == 0 {
            command.program().contains(UNKNOWN)
        } else {
            word.text.contains(UNKNOWN)
        };
        // In `npm -C app test`, only npm knows whether `test` is the subcommand.
        let behind_options =
            at > 0 && word.is_option() && words[at..].iter().any(|later| later.text == *wanted);
        return if unknown || behind_options || word.fits(&word.text, wanted) {
            Err(Doubt::Dynamic)
        } else {
            Ok(false)
        };
    }
    Ok(true)
}
