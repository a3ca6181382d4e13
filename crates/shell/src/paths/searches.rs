//! Commands that read many files: searches, and listings whose names go to another program.

use crate::command::{Command, Script, split_cluster};
use crate::word::Word;

const SEARCH_PROGRAMS: &[&str] = &["grep", "egrep", "fgrep", "rg", "ag", "ack", "diff"];
const FIND_NAME_TESTS: &[&str] = &["-name", "-iname", "-path", "-ipath", "-wholename"];

pub(super) fn is_search_program(program: &str) -> bool {
    SEARCH_PROGRAMS.contains(&program)
}

/// For each command of the script, whether its output, or that of a wrapper around it, reaches `xargs`.
pub(super) fn feeding_xargs(script: &Script) -> Vec<bool> {
    let mut feeds = vec![false; script.commands.len()];
    for command in &script.commands {
        if !command.piped_from.is_empty()
            && command.program() == "xargs"
            && let Some(sources) = feeds.get_mut(command.piped_from.clone())
        {
            sources.fill(true);
        }
    }
    feeds
}

/// Whether the command lists files and gives their names to another program, which may read them.
pub(super) fn passes_names_on(command: &Command, feeds_xargs: bool) -> bool {
    match command.program().as_str() {
        "find" => {
            let mut arguments = command.arguments().iter();
            feeds_xargs || arguments.any(|word| word.text.starts_with("-exec"))
        }
        "ls" => feeds_xargs,
        "git" if feeds_xargs => command
            .git_subcommand()
            .is_some_and(|git| git.program() == "ls-files"),
        _ => false,
    }
}

/// The patterns by which a search chooses files, apart from those that only exclude files.
pub(super) fn name_patterns(command: &Command) -> Vec<Word> {
    let patterns = match command.git_subcommand() {
        Some(git) => pathspecs(&git),
        None if command.program() == "find" => find_patterns(command),
        None => glob_options(command),
    };
    Word::from_name_patterns(patterns.iter().map(|pattern| pattern.text.as_str()))
}

fn glob_options(command: &Command) -> Vec<Word> {
    let mut patterns = command.values_of(&["-g", "--glob", "--iglob", "--include"]);
    for word in command.arguments() {
        if let Some((_, attached)) = split_cluster(&word.text, &["-g"]) {
            patterns.push(word.with_text(attached));
        }
    }
    patterns
}

/// git expands the wildcards in its operands itself, even if they are quoted.
fn pathspecs(git: &Command) -> Vec<Word> {
    let search_texts = usize::from(git.program() == "grep" && !git.has_option("ef", ""));
    let operands = git.operands(&["-e"]).into_iter().skip(search_texts);
    let patterns = operands.filter(|word| {
        let is_exclusion = [":!", ":^", ":(exclude"]
            .iter()
            .any(|magic| word.text.starts_with(magic));
        word.text.contains(['*', '?', '[']) && !is_exclusion
    });
    let mut patterns: Vec<Word> = patterns.cloned().collect();
    // Projects keep their secrets among the files that git ignores.
    let lists_ignored = git.program() == "ls-files"
        && git.has_option("o", "others")
        && (git.has_option("i", "ignored") || !git.has_option("", "exclude-standard"));
    if lists_ignored && patterns.is_empty() {
        patterns.push(Word::plain(".*"));
    }
    patterns
}

/// The patterns in find's tests, apart from those that a simple `-not` or `-prune` rules out.
fn find_patterns(find: &Command) -> Vec<Word> {
    let is_not = |word: &Word| word.is_one_of(&["-not", "!"]);
    let has_alternatives = find
        .words
        .iter()
        .any(|word| word.is_one_of(&["-o", "-or", "(", ","]));
    let has_double_not = find.words.windows(2).any(|pair| pair.iter().all(is_not));
    let has_not = find.words.iter().any(is_not);
    let is_simple = !has_alternatives && !has_double_not;
    let mut patterns = Vec::new();
    let has_action = find
        .words
        .iter()
        .any(|word| word.is_one_of(&["-print", "-print0", "-exec"]));
    for (at, window) in find.words.windows(3).enumerate() {
        let [before, test, pattern] = window else {
            continue;
        };
        let is_pruned = has_action
            && matches!(&find.words[at + 3..], [prune, or, ..] if prune.text == "-prune" && or.text == "-o");
        if (is_simple && is_not(before)) || (is_pruned && !has_not) {
            continue;
        }
        if test.is_one_of(FIND_NAME_TESTS) {
            patterns.push(pattern.clone());
        } else if test.is_one_of(&["-regex", "-iregex"]) {
            // This is near enough to a glob to show which names it is after.
            let glob = pattern
                .text
                .replace(".*", "*")
                .replace(['\\', '^', '$', '(', ')'], "");
            patterns.extend(glob.split('|').map(Word::plain));
        }
    }
    patterns
}
