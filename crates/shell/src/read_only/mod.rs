//! Whether a command line only reads.

mod plain;
mod scripts;
mod table;

use crate::word::listed;
use crate::{Script, Word};
use plain::{Step, steps};

const SETTINGS: &str = "LC_ALL=C LANG=C NO_COLOR=1 PAGER=cat GIT_PAGER=cat";
/// cmd or PowerShell may act on these even where bash takes them for text.
const LIVE_ON_WINDOWS: &str = "&|;<>%^$@(){}!`\"'\n‘’‚‛“”„–—―";

pub fn only_reads(line: &str, script: &Script, windows: bool) -> bool {
    let Some(steps) =
        steps(line).filter(|steps| !steps.is_empty() && !script.broken && !script.elaborate)
    else {
        return false;
    };
    let parsed = script.commands.iter().filter(|command| !command.wrapped);
    let parsed = parsed.map(|command| command.written().collect::<Vec<_>>());
    let plain = steps.iter().map(|step| {
        step.words
            .iter()
            .map(|word| word.text.as_str())
            .collect::<Vec<_>>()
    });
    let is_live = |word: &Word| {
        // There `sort` and `find` are other programs, whose options start with a slash.
        word.text.contains(|c| LIVE_ON_WINDOWS.contains(c)) || word.text.starts_with('/')
    };
    let differs =
        windows && (line.contains('#') || steps.iter().flat_map(|step| &step.words).any(is_live));
    parsed.eq(plain)
        && !differs
        && (0..steps.len()).all(|at| step_only_reads(&steps[..=at], windows))
}

/// For the last of `steps`.
fn step_only_reads(steps: &[Step], windows: bool) -> bool {
    let Some((step, before)) = steps.split_last() else {
        return false;
    };
    let settings = step
        .words
        .iter()
        .take_while(|word| listed(SETTINGS, &word.text));
    match &step.words[settings.count()..] {
        [shell, option, inner] if listed("bash sh zsh /bin/bash /bin/sh /bin/zsh", &shell.text) => {
            listed("-c -lc", &option.text)
                && !inner.glob
                && !inner.text.starts_with(['-', '+'])
                && only_reads(&inner.text, &Script::parse(&inner.text), windows)
        }
        [xargs, rest @ ..] if xargs.text == "xargs" => {
            let options = rest
                .iter()
                .take_while(|word| listed("-0 -r -n1 -L1", &word.text));
            step.piped && lists_names(before) && takes_any_word(&rest[options.count()..])
        }
        words => files(words).is_some(),
    }
}

/// What xargs gets has to be names that were found, and not a file's text or text that the line has put together.
fn lists_names(steps: &[Step]) -> bool {
    let mut feeding = steps.iter().rev();
    let first = feeding.find(|step| !(step.piped && only_sieves(&step.words)));
    first.is_some_and(|first| !first.piped && prints_names(&first.words))
}

fn only_sieves(words: &[Word]) -> bool {
    table::find(words).is_some_and(|(program, arguments)| {
        let is_grep = words[0].text == "grep";
        (is_grep || listed("sort head tail uniq", &words[0].text))
            && program
                .files(arguments)
                .is_some_and(|files| files.is_empty())
            && !arguments.iter().any(|word| word.glob)
            && !(is_grep && program.is_given("-r -R --recursive -o --only-matching", arguments))
    })
}

fn prints_names(words: &[Word]) -> bool {
    let Some((program, arguments)) = table::find(words) else {
        return false;
    };
    let has = |options: &str| program.is_given(options, arguments);
    // Its name, or git's subcommand.
    match words[words.len() - arguments.len() - 1].text.as_str() {
        "find" => !arguments.iter().any(|word| listed("-exec -ls", &word.text)),
        "ls" => !has("-l -g -n -o --full-time"),
        "grep" | "rg" => {
            has("-l -L --files --files-with-matches --files-without-match") && !has("--json")
        }
        "ls-files" => true,
        "diff" => has("--name-only"),
        _ => false,
    }
}

fn takes_any_word(words: &[Word]) -> bool {
    table::find(words)
        .is_some_and(|(program, arguments)| program.harmless && program.files(arguments).is_some())
}

/// The files that one command names, if it only reads.
pub fn files(words: &[Word]) -> Option<Vec<Word>> {
    let (program, arguments) = table::find(words)?;
    let is_find = words.first()?.text.ends_with("find");
    let Some(at) = arguments
        .iter()
        .position(|word| is_find && word.text == "-exec")
    else {
        return Some(program.files(arguments)?.into_iter().cloned().collect());
    };
    // One `-exec`, as the last thing. Its only `;` or `+` ends it, so nothing in it can be taken for find's own.
    let (end, inner) = arguments[at + 1..].split_last()?;
    let ends = |word: &Word| listed("; +", &word.text);
    let is_sound = ends(end)
        && inner.last()?.text == "{}"
        && !inner.iter().any(|word| ends(word) || word.glob)
        && takes_any_word(inner);
    Some(
        program
            .files(&arguments[..at])
            .filter(|_| is_sound)?
            .into_iter()
            .cloned()
            .collect(),
    )
}
