//! The paths that a call's command lines name, and the trees that it reaches, for conditions on `$paths`.

use crate::Role;
use crate::location::{Resolver, Root};
use crate::tool::arguments::Arguments;
use crate::whereabouts::Whereabouts;
use crate::words::listed;
use sayso_shell::git;
use sayso_shell::paths::Access;
use sayso_shell::paths::{goes_below, touches};
use sayso_shell::{Command, Script, UNKNOWN, Word};

/// With no path, these work on the folder that they are in.
const HERE: &str = "ls tree du find rg get-childitem";
/// A tool with one of these in its name reads or moves what is inside the folder that it is given.
const GO_BELOW: &str = "grep ripgrep rg search move rename";

pub(crate) struct Mention {
    /// In full, where the working folder is known.
    pub word: Word,
    /// What is inside it is reached too.
    pub goes_below: bool,
}

pub(crate) fn mentions(arguments: &Arguments<'_>) -> Vec<Mention> {
    let mut found = Vec::new();
    for line in arguments
        .with_role(Role::Command)
        .filter_map(|item| item.value.as_str())
    {
        let script = arguments.script(line);
        let mut whereabouts = Whereabouts::at_start(line, &script, arguments);
        for (at, command) in script.commands.iter().enumerate() {
            for base in whereabouts.folders() {
                found.extend(of_command(
                    command,
                    &script,
                    Resolver {
                        base,
                        ..arguments.resolver
                    },
                ));
            }
            whereabouts.pass(at);
        }
        let is_unknown = script.broken || whereabouts.is_lost || whereabouts.went_back;
        found.extend(is_unknown.then(Mention::unknown));
    }
    found
}

/// The paths of a call that works on whole trees.
pub(crate) fn trees<'a>(arguments: &'a Arguments<'_>) -> impl Iterator<Item = Mention> + 'a {
    let goes_below = arguments.tool.name.any_of(GO_BELOW)
        || arguments
            .root
            .get("recursive")
            .is_some_and(|flag| flag == true);
    let paths = arguments.with_role(Role::Path).filter(move |_| goes_below);
    paths
        .filter_map(|item| item.value.as_str())
        .map(|path| Mention {
            word: Word::plain(path),
            goes_below: true,
        })
}

impl Mention {
    fn unknown() -> Self {
        Self {
            word: Word::plain(UNKNOWN),
            goes_below: false,
        }
    }
}

fn of_command(command: &Command, script: &Script, resolver: Resolver<'_>) -> Vec<Mention> {
    let (program, goes_below) = (command.program(), goes_below(command, script));
    let is_known = sayso_shell::read_only::files(&command.words).is_some();
    // Of a program that is not known, `test` and `$NAME` are as likely something else.
    let is_path = |(word, access): &(Word, Access)| {
        is_known
            || access.changes()
            || word.text.contains(['/', '\\'])
            || word.text.starts_with(['~', '.'])
            || (resolver.base.is_some() && !word.text.contains(UNKNOWN))
    };
    let mut words: Vec<Word> = touches(command)
        .into_iter()
        .filter(is_path)
        .map(|(word, _)| word)
        .collect();
    // A volume's `/data:/mnt`.
    let volumes = command.arguments().iter().filter_map(|word| {
        let (path, _) = word.text.split_once(':')?;
        (listed("docker podman", &program) && path.starts_with(['/', '.', '~']))
            .then(|| word.with_text(path))
    });
    words.extend(volumes.chain(command.values_of(if program == "env" {
        "-C --chdir"
    } else {
        ""
    })));
    let goes_below = goes_below
        || (program == "git" && listed("grep diff", &git::subcommand(command).program()));
    if program == "git" {
        words.push(git::folder(command).unwrap_or_else(|| Word::plain(".")));
    } else if words.is_empty() && (listed(HERE, &program) || goes_below) {
        words.push(Word::plain("."));
    }
    let in_full = |word: Word| match resolver.written(&word.text) {
        Ok(place) if place.root != Root::Unknown => word.with_text(place.to_string()),
        _ if word.text.starts_with('~') => Word::plain(UNKNOWN),
        _ => word,
    };
    let words = words.into_iter().filter(|word| {
        !word.text.is_empty()
            && !listed("- /dev/null /dev/stdin /dev/stdout /dev/stderr", &word.text)
    });
    words
        .map(|word| Mention {
            word: in_full(word),
            goes_below,
        })
        .collect()
}
