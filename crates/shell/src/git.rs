//! What is particular to git's command line: options before the subcommand, and files named by a revision.

use crate::word::listed;
use crate::{Command, UNKNOWN, Word};

/// In their words a colon is part of a message, an address or a pair of branches.
const OTHER_COLONS: &str = "commit merge tag notes stash push pull fetch clone remote";
/// More `-C`s than this are not followed.
pub const MOST_MOVES: usize = 8;

/// `git -C app push -f` as `push -f`.
pub fn subcommand(command: &Command) -> Command {
    let first = command
        .operands("-C -c --git-dir --work-tree --namespace")
        .first()
        .copied();
    let words = command
        .words
        .iter()
        .skip_while(|word| !first.is_some_and(|first| std::ptr::eq(*word, first)));
    Command {
        words: words.cloned().collect(),
        ..Command::default()
    }
}

/// Where `-C` has it work.
pub fn folder(command: &Command) -> Option<Word> {
    let own = command.words.len() - subcommand(command).words.len();
    let mut moves = command.words[..own]
        .windows(2)
        .filter(|pair| pair[0].text == "-C" && !pair[1].text.is_empty());
    if moves.clone().count() > MOST_MOVES {
        return Some(Word::plain(UNKNOWN));
    }
    let first = moves.next()?[1].clone();
    Some(moves.fold(first, |folder, pair| within(&folder, &pair[1])))
}

pub fn within(folder: &Word, path: &Word) -> Word {
    if path.is_rooted() {
        return path.clone();
    }
    Word {
        text: format!("{}/{}", folder.text, path.text),
        glob: folder.glob || path.glob,
    }
}

/// The paths in `HEAD:src/a.rs`, `:0:a.rs` and `-L1,9:a.rs`.
pub fn after_colons(subcommand: &Command) -> Vec<Word> {
    let mut paths = Vec::new();
    if listed(OTHER_COLONS, &subcommand.program()) {
        return paths;
    }
    let is_grep = subcommand.program() == "grep";
    let operands = subcommand.operands(if is_grep { "-e" } else { "--grep" });
    let patterns = usize::from(is_grep && !subcommand.has_option("ef", ""));
    let is_range = |word: &&Word| word.text.starts_with("-L") || word.text.starts_with("--blob=");
    let ranges = subcommand.arguments().iter().filter(is_range);
    for word in operands.into_iter().skip(patterns).chain(ranges) {
        let splits = [word.text.split_once(':'), word.text.rsplit_once(':')];
        let ends = splits.into_iter().flatten().map(|(_, path)| path);
        paths.extend(
            ends.filter(|path| !path.is_empty() && !path.starts_with("//"))
                .map(|path| word.with_text(path)),
        );
    }
    paths.dedup();
    paths
}
