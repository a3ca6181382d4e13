//! Which files a command touches, and how.

mod access;

use std::collections::HashSet;

pub use access::Access;

use crate::git;
use crate::word::listed;
use crate::{Command, Script, Word, is_switch};

/// The names of files in which apps keep their servers or hooks.
const CONFIG_NAMES: &str = "settings.json settings.local.json hooks.json config.toml config.yaml mcp.json \
    .mcp.json .claude.json mcp_config.json claude_desktop_config.json opencode.json opencode.jsonc";
const NO_FILES: &str = "echo printf : true false which type whereis man help history alias basename dirname tr kill \
    pkill pgrep sleep seq expr read set shift return exit date hostname locate";
const LOOKS: &str = "ls ll dir stat test [ file du df tree cd pushd realpath readlink wc lsof ssh ssh-add ssh-keygen \
    ssh-copy-id lsattr getfacl get-childitem gci get-item test-path resolve-path set-location";
/// Their first operand is a pattern or a program, unless an option gave that.
const FILTERS: &str = "grep egrep fgrep zgrep rg ag ack sed gsed awk gawk mawk jq yq perl";
const EDITORS: &str = "tee truncate shred vi vim nvim nano emacs ed sudoedit patch sponge set-content add-content out-file";
/// Options whose value is not a file that gets read.
const NOT_FILES: &str =
    "--message --exclude --exclude-dir --include --ignore --glob --grep --title --body --regexp";
const FIND_SWITCHES: &str =
    "-delete -depth -xdev -mount -print -print0 -mindepth -maxdepth -type -exec -execdir";

/// The files that `command` names.
pub fn touches(command: &Command) -> Vec<(Word, Access)> {
    let mut touches = with(&command.writes, Access::Change);
    touches.extend(with(&command.reads, Access::Read));
    if command.wraps || command.words.is_empty() {
        return touches;
    }
    let program = command.program();
    let operands = |valued: &str, access: Access| with(command.operands(valued), access);
    touches.extend(match program.as_str() {
        name if listed(NO_FILES, name) => Vec::new(),
        name if listed(LOOKS, name) => operands("-I", Access::Look),
        name if listed(EDITORS, name) => operands("-s -n -c -i", Access::Change),
        name if listed(FILTERS, name) => filter(command, name),
        "rm" | "rmdir" | "unlink" | "rd" | "del" | "erase" | "remove-item" | "ri" | "rimraf"
        | "trash" => {
            let paths = command
                .operands("")
                .into_iter()
                .filter(|word| program == "rm" || !is_switch(&word.text));
            with(
                paths,
                if removes_recursively(command) {
                    Access::RemoveTree
                } else {
                    Access::Remove
                },
            )
        }
        "mkdir" | "mkfifo" => operands("-m", Access::Adjust),
        "touch" => operands("-r -d -t", Access::Adjust),
        "chmod" | "chown" | "chgrp" | "chattr" | "setfacl" => operands(
            "",
            if command.has_option("R", "recursive") {
                Access::AdjustTree
            } else {
                Access::Adjust
            },
        ),
        "mv" | "move" | "move-item" => transfer(command, "-t -S", Access::Move),
        "install" if command.has_option("d", "directory") => operands("-m -o -g", Access::Adjust),
        "cp" | "copy" | "copy-item" | "install" | "ln" => {
            transfer(command, "-t -S -m -o -g", Access::Read)
        }
        "scp" | "sftp" => transfer(command, "-i -P -o -F -J -l", Access::Read),
        "rsync" => transfer(
            command,
            "-e --rsh --exclude --include --filter",
            Access::Read,
        ),
        "dd" => [
            with(&command.values_of("if"), Access::Read),
            with(&command.values_of("of"), Access::Change),
        ]
        .concat(),
        "find" => {
            let access = if finds_everything(command) && removes_recursively(command) {
                Access::RemoveTree
            } else {
                Access::Look
            };
            let mut touches = with(find_roots(command), access);
            if removes_recursively(command) {
                touches.extend(
                    find_roots(command)
                        .map(|root| (root.with_text(format!("{}/…", root.text)), Access::Remove)),
                );
            }
            touches
        }
        "git" => of_git(command),
        "curl" | "sort" | "gcc" | "cc" | "clang" => outputs(command, "-o --output", Access::Change),
        "wget" => outputs(
            command,
            "-O -P --output-document --directory-prefix",
            Access::Change,
        ),
        "unzip" if !command.has_option("clptvZ", "") => unpacks(command, "-d"),
        "gzip" | "gunzip" | "bzip2" | "bunzip2" | "xz" | "unxz"
            if !command.has_option("clt", "stdout") =>
        {
            operands("", Access::Change)
        }
        "tar" => tar(command),
        "apply_patch" | "applypatch" => {
            let texts = command
                .input
                .iter()
                .chain(command.arguments().iter().map(|word| &word.text));
            texts
                .flat_map(|text| crate::patched_files(text))
                .map(|file| (Word::plain(file), Access::Change))
                .collect()
        }
        _ => mentioned(command, ""),
    });
    touches
}

fn with<'a>(words: impl IntoIterator<Item = &'a Word>, access: Access) -> Vec<(Word, Access)> {
    words
        .into_iter()
        .map(|word| (word.clone(), access))
        .collect()
}

/// For a program that is not known, every word that could be a file is taken as read.
fn mentioned(command: &Command, valued: &str) -> Vec<(Word, Access)> {
    let skipped = command.values_of(&format!("{NOT_FILES} {valued}"));
    let file = |word: &Word| {
        // `--key=FILE`, and curl's `@FILE` and `name=@FILE`.
        let value = word
            .text
            .split_once('=')
            .filter(|(name, _)| !name.contains('/'))
            .map(|(_, value)| value);
        let text = value.or((!word.is_option()).then_some(&word.text))?;
        let word = word.with_text(text.strip_prefix('@').unwrap_or(text));
        let is_address = word.text.contains("://") && !word.text.starts_with("file:");
        (!is_address && !skipped.contains(&word)).then_some((word, Access::Read))
    };
    command.arguments().iter().filter_map(file).collect()
}

fn outputs(command: &Command, options: &str, access: Access) -> Vec<(Word, Access)> {
    [
        mentioned(command, ""),
        with(&command.values_of(options), access),
    ]
    .concat()
}

/// Into the folder that one of `options` names, or else the working folder.
fn unpacks(command: &Command, options: &str) -> Vec<(Word, Access)> {
    let mut touches = outputs(command, options, Access::Fill);
    if command.values_of(options).is_empty() {
        touches.push((Word::plain("."), Access::Fill));
    }
    touches
}

fn filter(command: &Command, program: &str) -> Vec<(Word, Access)> {
    // Where every option is known, so is which words are files.
    let mut touches = match crate::read_only::files(&command.words) {
        Some(files) => with(&files, Access::Read),
        None => guessed_files(command, program),
    };
    add_wildcards(command, &mut touches);
    touches
}

/// A wildcard in a pattern's place is the shell's to fill in, and all its matches but the first become files.
fn add_wildcards(command: &Command, touches: &mut Vec<(Word, Access)>) {
    let named: HashSet<&str> = touches.iter().map(|(word, _)| word.text.as_str()).collect();
    let is_further =
        |word: &&Word| word.glob && !word.is_option() && !named.contains(word.text.as_str());
    let further = with(command.arguments().iter().filter(is_further), Access::Read);
    // With one match, it still works on the folder that it is in.
    if touches.is_empty() && !further.is_empty() {
        touches.push((Word::plain("."), Access::Read));
    }
    touches.extend(further);
}

fn guessed_files(command: &Command, program: &str) -> Vec<(Word, Access)> {
    let script_files = command.values_of("-f --file");
    let scripted =
        !script_files.is_empty() || !command.values_of("-e --regexp --expression").is_empty();
    let valued = match program {
        "awk" | "gawk" | "mawk" => "-f -v -F",
        "sed" | "gsed" | "perl" => "-e -f --expression",
        _ => "-e -f -g -m -A -B -C --regexp --glob --include --exclude --exclude-dir",
    };
    let files = command
        .operands(valued)
        .into_iter()
        // The `sed -i ''` of macOS.
        .filter(|word| !word.text.is_empty() || !listed("sed gsed", program))
        .skip(usize::from(!scripted));
    let in_place = listed("sed gsed perl yq", program) && command.has_option("i", "in-place");
    [
        with(
            files,
            if in_place {
                Access::Change
            } else {
                Access::Read
            },
        ),
        with(&script_files, Access::Read),
    ]
    .concat()
}

/// `cp`, `mv` and their kin. The destination may be a folder, so each source's name inside it counts too.
fn transfer(command: &Command, valued: &str, source_access: Access) -> Vec<(Word, Access)> {
    let mut sources = command.operands(valued);
    let named = valued
        .contains("-t")
        .then(|| command.values_of("-t --target-directory").pop())
        .flatten();
    let destination = named.or_else(|| (sources.len() > 1).then(|| sources.pop().cloned())?);
    let mut touches = with(sources.iter().copied(), source_access);
    if let Some(destination) = destination {
        let name = |source: &&Word| {
            source
                .text
                .trim_end_matches('/')
                .rsplit('/')
                .next()
                .unwrap_or("")
                .to_owned()
        };
        let inside = sources
            .iter()
            .map(|source| destination.with_text(format!("{}/{}", destination.text, name(source))));
        let takes_folders = source_access == Access::Move
            || command.has_option("rRa", "recursive")
            || command.has_option("", "archive");
        let access = |fills: bool| if fills { Access::Fill } else { Access::Change };
        touches.extend(inside.map(|word| (word, access(takes_folders))));
        // Here the sources' contents go in, and not a folder of their name.
        let is_rsync = command.program() == "rsync";
        let spills = |source: &&Word| {
            let name = name(source);
            listed(". ..", &name)
                || (is_rsync && source.text.ends_with('/'))
                || CONFIG_NAMES
                    .split_whitespace()
                    .any(|config| source.fits(&name, config))
        };
        let fills = sources.iter().any(spills)
            || (!is_rsync && command.has_option("T", "no-target-directory"));
        touches.push((destination, access(fills)));
    }
    touches
}

fn tar(command: &Command) -> Vec<(Word, Access)> {
    let mode = command
        .arguments()
        .first()
        .map_or("", |word| word.text.as_str());
    let is = |letter: &str, long: &str| {
        command.has_option(letter, long) || (!mode.starts_with('-') && mode.contains(letter))
    };
    let mut touches = if is("x", "extract") {
        unpacks(command, "-C --directory")
    } else if is("c", "create") {
        outputs(command, "-f --file", Access::Change)
    } else {
        mentioned(command, "")
    };
    if !mode.starts_with('-') && mode.contains('c') && mode.contains('f') {
        touches.extend(with(command.arguments().get(1), Access::Change));
    }
    touches
}

fn of_git(command: &Command) -> Vec<(Word, Access)> {
    let subcommand = git::subcommand(command);
    let name = subcommand.program();
    let access = match name.as_str() {
        "status" | "ls-files" | "ls-tree" => Access::Look,
        // Outside a repository, `git diff` compares whole folders.
        "diff" | "grep" => Access::Search,
        _ => Access::Read,
    };
    let mut touches = match (crate::read_only::files(&command.words), name.as_str()) {
        (Some(files), _) => with(&files, access),
        (
            None,
            "check-ignore" | "ls-files" | "status" | "config" | "branch" | "grep" | "rm"
            | "update-index",
        ) => Vec::new(),
        (None, "clone" | "init") => with(
            subcommand.operands("-b --depth").last().copied(),
            Access::Adjust,
        ),
        (None, _) => mentioned(command, "-m -S -G"),
    };
    if name == "grep" {
        add_wildcards(&subcommand, &mut touches);
        touches.push((Word::plain("."), Access::Read));
    }
    touches.extend(with(&git::after_colons(&subcommand), access));
    if let Some(folder) = git::folder(command) {
        for (word, _) in &mut touches {
            *word = git::within(&folder, word);
        }
        touches.push((
            folder,
            if access == Access::Look {
                access
            } else {
                Access::Read
            },
        ));
    }
    touches
}

fn find_roots(command: &Command) -> impl Iterator<Item = &Word> {
    let words = command
        .arguments()
        .iter()
        .skip_while(|word| listed("-H -L -P", &word.text));
    words.take_while(|word| !word.is_option() && !listed("( !", &word.text))
}

fn finds_everything(command: &Command) -> bool {
    let tests = command
        .arguments()
        .iter()
        .take_while(|word| !word.text.starts_with("-exec"));
    let mut tests = tests.filter(|word| word.is_option() && !listed("-H -L -P", &word.text));
    tests.all(|word| listed(FIND_SWITCHES, &word.text))
        && command
            .values_of("-type")
            .iter()
            .all(|kind| kind.text != "l")
}

pub fn removes_recursively(command: &Command) -> bool {
    let given = |names: &str| {
        command
            .arguments()
            .iter()
            .any(|word| listed(names, &word.text.to_lowercase()))
    };
    match command.program().as_str() {
        "rm" => command.has_option("rR", "recursive"),
        "rd" | "rmdir" | "del" | "erase" | "remove-item" | "ri" => is_told_to_recurse(command),
        "robocopy" => given("/mir /purge"),
        "rimraf" => true,
        "rsync" => {
            command
                .arguments()
                .iter()
                .any(|word| word.text.starts_with("--del"))
                && !command.has_option("n", "dry-run")
        }
        "find" => {
            let removes = |pair: &[Word]| {
                pair[0].text.starts_with("-exec")
                    && listed(
                        "rm shred unlink",
                        pair[1].text.rsplit('/').next().unwrap_or(""),
                    )
            };
            given("-delete") || command.words.windows(2).any(removes)
        }
        "git" => {
            let clean = git::subcommand(command);
            clean.program() == "clean"
                && clean.has_option("f", "force")
                && !clean.has_option("n", "dry-run")
        }
        _ => false,
    }
}

/// In cmd's or PowerShell's way.
fn is_told_to_recurse(command: &Command) -> bool {
    command.arguments().iter().any(|word| {
        let text = word.text.to_lowercase();
        let name = text.split(':').next().unwrap_or_default();
        (is_switch(&text) && text.contains('s')) || (name.len() > 1 && "-recurse".starts_with(name))
    })
}

/// Whether it removes each thing that a listing of a whole tree pipes into it.
pub fn removes_a_listing(command: &Command, script: &Script) -> bool {
    let lists_tree = |source: &Command| {
        listed("get-childitem gci dir ls", &source.program()) && is_told_to_recurse(source)
    };
    listed("remove-item ri del erase rm rd rmdir", &command.program())
        && script
            .commands
            .get(command.piped_from.clone())
            .is_some_and(|sources| sources.iter().any(lists_tree))
}

/// Whether it reaches what is inside the folders that it names.
pub fn goes_below(command: &Command, script: &Script) -> bool {
    match command.program().as_str() {
        "grep" | "egrep" | "fgrep" | "cp" | "scp" | "zip" | "chmod" | "chown" => {
            command.has_option("rR", "recursive")
                || (command.program() == "cp" && command.has_option("a", "archive"))
        }
        // Given two folders, it compares the files in them without being told to.
        "diff" => true,
        "ls" => command.has_option("R", "recursive") || hands_names_on(command, script),
        "get-childitem" | "gci" | "dir" => is_told_to_recurse(command),
        program => {
            listed("rg ag ack find tree du tar rsync mv", program) || removes_recursively(command)
        }
    }
}

/// Whether the names that it finds are given to another program.
pub fn hands_names_on(command: &Command, script: &Script) -> bool {
    let runs = command
        .arguments()
        .iter()
        .any(|word| word.text.starts_with("-exec"));
    let feeds = |later: &Command| {
        let sources = script
            .commands
            .get(later.piped_from.clone())
            .unwrap_or_default();
        sources.iter().any(|source| std::ptr::eq(source, command))
    };
    listed("find ls", &command.program())
        && (runs
            || script.commands.iter().any(|later| {
                !later.piped_from.is_empty() && later.program() == "xargs" && feeds(later)
            }))
}
