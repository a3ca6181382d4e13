//! Which arguments of a program are paths, and what it does to them.

use std::collections::HashSet;

use sayso_core::app_files::config_names;

use super::access::Access;
use crate::command::Command;
use crate::git;
use crate::parse::is_cmd_switch;
use crate::patch::patched_files;
use crate::word::Word;

#[rustfmt::skip]
const TAKE_NO_PATHS: &[&str] = &[
    "echo", "printf", ":", "true", "false", "which", "type", "whereis", "man", "help", "history", "alias", "basename",
    "dirname", "tr", "kill", "pkill", "pgrep", "sleep", "seq", "expr", "read", "set", "shift", "return", "exit", "date",
    "hostname", "locate",
];
#[rustfmt::skip]
const INSPECTORS: &[&str] = &[
    "ls", "ll", "dir", "stat", "test", "[", "file", "du", "df", "tree", "cd", "pushd", "realpath", "readlink", "wc",
    "lsof", "ssh", "ssh-add", "ssh-keygen", "ssh-copy-id", "lsattr", "getfacl", "get-childitem", "gci", "get-item",
    "test-path", "resolve-path", "set-location",
];
/// Their first operand is a pattern or a script, unless an option gave that.
const FILTERS: &[&str] = &[
    "grep", "egrep", "fgrep", "zgrep", "rg", "ag", "ack", "sed", "gsed", "awk", "gawk", "mawk",
    "jq", "yq", "perl",
];
#[rustfmt::skip]
const EDITORS: &[&str] = &[
    "tee", "truncate", "shred", "vi", "vim", "nvim", "nano", "emacs", "ed", "sudoedit", "patch", "sponge",
    "set-content", "add-content", "out-file",
];
/// In any program, the value of one of these options is not a file that gets read.
#[rustfmt::skip]
const TEXT_OPTIONS: &[&str] = &[
    "--message", "--exclude", "--exclude-dir", "--include", "--ignore", "--glob", "--grep", "--title", "--body",
    "--regexp",
];
/// With no other option than these, find matches every file.
#[rustfmt::skip]
const FIND_NON_FILTERS: &[&str] = &[
    "-H", "-L", "-P", "-delete", "-depth", "-xdev", "-mount", "-print", "-print0", "-mindepth", "-maxdepth", "-type",
];

/// These work on the paths that they are given, and on nothing else.
#[rustfmt::skip]
const FILE_UTILITIES: &[&str] = &[
    "ls", "cat", "head", "tail", "wc", "grep", "rg", "find", "sort", "uniq", "cut", "tr", "diff", "echo",
    "printf", "pwd", "cd", "stat", "file", "du", "df", "tree", "mkdir", "touch", "cp", "mv", "rm", "basename",
    "dirname", "date", "which", "true", "false", "test", "[", "jq", "tee",
];

impl Command {
    /// Whether the program is a file utility that uses nothing but the paths that the analysis lists.
    /// Any other program may reach the network, or find files in its working folder by itself.
    pub fn only_uses_its_paths(&self) -> bool {
        FILE_UTILITIES.contains(&self.program().as_str())
    }
}

type Paths = Vec<(Word, Access)>;

/// The paths among the arguments of `command`. `known_files` are its files if it is known to only read.
pub(super) fn argument_paths(command: &Command, known_files: Option<&[Word]>) -> Paths {
    if command.is_wrapper {
        return wrapper_paths(command);
    }
    let operands = |valued: &[&str], access: Access| with(command.operands(valued), access);
    match command.program().as_str() {
        name if TAKE_NO_PATHS.contains(&name) => Vec::new(),
        name if INSPECTORS.contains(&name) => match known_files {
            Some(files) => with(files, Access::Inspect),
            None => operands(&["-I"], Access::Inspect),
        },
        name if EDITORS.contains(&name) => operands(&["-s", "-n", "-c", "-i"], Access::Write),
        name if FILTERS.contains(&name) => {
            let mut paths = match known_files {
                Some(files) => with(files, Access::Read),
                None => filter_paths(command, name),
            };
            add_wildcards(command, &mut paths);
            paths
        }
        "rm" | "rmdir" | "unlink" | "rd" | "del" | "erase" | "remove-item" | "ri" | "rimraf"
        | "trash" => removed_paths(command),
        "mkdir" | "mkfifo" => operands(&["-m"], Access::SetAttributes),
        "touch" => operands(&["-r", "-d", "-t"], Access::SetAttributes),
        "chmod" | "chown" | "chgrp" | "chattr" | "setfacl" => {
            if command.has_option("R", "recursive") {
                operands(&[], Access::SetTreeAttributes)
            } else {
                operands(&[], Access::SetAttributes)
            }
        }
        "mv" | "move" | "move-item" => transfer_paths(command, &["-t", "-S"], Access::Move),
        "install" if command.has_option("d", "directory") => {
            operands(&["-m", "-o", "-g"], Access::SetAttributes)
        }
        "cp" | "copy" | "copy-item" | "install" | "ln" => {
            transfer_paths(command, &["-t", "-S", "-m", "-o", "-g"], Access::Read)
        }
        "scp" | "sftp" => {
            transfer_paths(command, &["-i", "-P", "-o", "-F", "-J", "-l"], Access::Read)
        }
        "rsync" => transfer_paths(
            command,
            &["-e", "--rsh", "--exclude", "--include", "--filter"],
            Access::Read,
        ),
        "dd" => {
            let mut paths = with(&command.values_of(&["if"]), Access::Read);
            paths.extend(with(&command.values_of(&["of"]), Access::Write));
            paths
        }
        "find" => find_paths(command),
        "git" => git_paths(command, known_files),
        "curl" | "sort" | "gcc" | "cc" | "clang" => {
            with_outputs(command, &["-o", "--output"], Access::Write)
        }
        "wget" => with_outputs(
            command,
            &["-O", "-P", "--output-document", "--directory-prefix"],
            Access::Write,
        ),
        "unzip" if !command.has_option("clptvZ", "") => unpacked_paths(command, &["-d"]),
        "gzip" | "gunzip" | "bzip2" | "bunzip2" | "xz" | "unxz"
            if !command.has_option("clt", "stdout") =>
        {
            operands(&[], Access::Write)
        }
        "tar" => tar_paths(command),
        "apply_patch" | "applypatch" => {
            let arguments = command.arguments().iter().map(|word| &word.text);
            let patches = command.input.iter().chain(arguments);
            let files = patches.flat_map(|patch| patched_files(patch));
            files
                .map(|file| (Word::plain(file), Access::Write))
                .collect()
        }
        // `command -v NAME` looks a program up.
        "command" => Vec::new(),
        _ => possible_paths(command, &[]),
    }
}

fn with<'a>(words: impl IntoIterator<Item = &'a Word>, access: Access) -> Paths {
    words
        .into_iter()
        .map(|word| (word.clone(), access))
        .collect()
}

/// The paths that a wrapper uses itself, such as the folder of `env -C` and the file of `xargs -a`.
fn wrapper_paths(command: &Command) -> Paths {
    let own = command.wrapper_arguments().unwrap_or_default();
    let mut paths = with(&own.working_dir, Access::Inspect);
    paths.extend(with(&own.values, Access::Read));
    paths
}

/// For a program that is not known, every word that could be a file is taken as read.
fn possible_paths(command: &Command, text_options: &[&str]) -> Paths {
    let texts = command.values_of(&[TEXT_OPTIONS, text_options].concat());
    let texts: HashSet<&Word> = texts.iter().collect();
    let mut paths = Vec::new();
    for word in command.arguments() {
        let text = match word.text.split_once('=') {
            Some((name, value)) if !name.contains('/') => value,
            _ if word.is_option() => continue,
            _ => &word.text,
        };
        // curl reads a file that is given as `@FILE`.
        let path = word.with_text(text.strip_prefix('@').unwrap_or(text));
        let is_url = path.text.contains("://") && !path.text.starts_with("file:");
        if !is_url && !texts.contains(&path) {
            paths.push((path, Access::Read));
        }
    }
    paths
}

fn with_outputs(command: &Command, output_options: &[&str], access: Access) -> Paths {
    let mut paths = possible_paths(command, &[]);
    paths.extend(with(&command.values_of(output_options), access));
    paths
}

/// An archive is unpacked into the folder that one of `dir_options` names, or else into the working folder.
fn unpacked_paths(command: &Command, dir_options: &[&str]) -> Paths {
    let mut paths = with_outputs(command, dir_options, Access::WriteInside);
    if command.values_of(dir_options).is_empty() {
        paths.push((Word::plain("."), Access::WriteInside));
    }
    paths
}

fn removed_paths(command: &Command) -> Paths {
    let mut operands = command.operands(&[]);
    if command.program() != "rm" {
        operands.retain(|word| !is_cmd_switch(&word.text));
    }
    if command.removes_recursively() {
        with(operands, Access::RemoveTree)
    } else {
        with(operands, Access::Remove)
    }
}

/// The shell expands a wildcard even where a pattern is expected, and every match after the first becomes a file.
fn add_wildcards(command: &Command, paths: &mut Paths) {
    let known: HashSet<&str> = paths.iter().map(|(word, _)| word.text.as_str()).collect();
    let is_new =
        |word: &&Word| word.is_glob && !word.is_option() && !known.contains(word.text.as_str());
    let wildcards = with(command.arguments().iter().filter(is_new), Access::Read);
    // If there is only one match, the program still works on the folder that it runs in.
    if paths.is_empty() && !wildcards.is_empty() {
        paths.push((Word::plain("."), Access::Read));
    }
    paths.extend(wildcards);
}

/// The files of grep, sed and the like, when they have an option that the read-only table does not know.
fn filter_paths(command: &Command, program: &str) -> Paths {
    let is_sed = matches!(program, "sed" | "gsed");
    let valued: &[&str] = match program {
        "awk" | "gawk" | "mawk" => &["-f", "-v", "-F"],
        "sed" | "gsed" | "perl" => &["-e", "-f", "--expression"],
        #[rustfmt::skip]
        _ => &["-e", "-f", "-g", "-m", "-A", "-B", "-C", "--regexp", "--glob", "--include", "--exclude", "--exclude-dir"],
    };
    let script_files = command.values_of(&["-f", "--file"]);
    let has_script_option = !script_files.is_empty()
        || !command
            .values_of(&["-e", "--regexp", "--expression"])
            .is_empty();
    let mut operands = command.operands(valued);
    if is_sed {
        // On macOS, `sed -i ''` has an empty word for the backup's suffix.
        operands.retain(|word| !word.text.is_empty());
    }
    let files = operands.into_iter().skip(usize::from(!has_script_option));
    let is_in_place =
        (is_sed || matches!(program, "perl" | "yq")) && command.has_option("i", "in-place");
    let mut paths = with(
        files,
        if is_in_place {
            Access::Write
        } else {
            Access::Read
        },
    );
    paths.extend(with(&script_files, Access::Read));
    paths
}

/// The paths of `cp`, `mv` and the like. The destination may be a folder, so the name of each source
/// inside it is written too.
fn transfer_paths(command: &Command, valued: &[&str], source_access: Access) -> Paths {
    let mut sources = command.operands(valued);
    let mut destination = None;
    if valued.contains(&"-t") {
        destination = command.values_of(&["-t", "--target-directory"]).pop();
    }
    if destination.is_none() && sources.len() > 1 {
        destination = sources.pop().cloned();
    }
    let mut paths = with(sources.iter().copied(), source_access);
    let Some(destination) = destination else {
        return paths;
    };
    let is_rsync = command.program() == "rsync";
    let takes_folders = source_access == Access::Move
        || command.has_option("rRa", "recursive")
        || command.has_option("", "archive");
    let access = |has_unknown_names: bool| {
        if has_unknown_names {
            Access::WriteInside
        } else {
            Access::Write
        }
    };
    // Whether files land directly in the destination under names that the line does not give.
    let mut fills_destination = !is_rsync && command.has_option("T", "no-target-directory");
    for source in sources {
        let name = source
            .text
            .trim_end_matches('/')
            .rsplit('/')
            .next()
            .unwrap_or("");
        let inside = destination.with_text(format!("{}/{name}", destination.text));
        paths.push((inside, access(takes_folders)));
        fills_destination |= matches!(name, "." | "..")
            || (is_rsync && source.text.ends_with('/'))
            || source.glob_matches_any(name, config_names().iter().copied());
    }
    paths.push((destination, access(fills_destination)));
    paths
}

fn tar_paths(command: &Command) -> Paths {
    // tar also takes its options as a first word with no dash, as in `tar czf out.tgz`.
    let letters = match command.arguments().first() {
        Some(word) if !word.text.starts_with('-') => word.text.as_str(),
        _ => "",
    };
    let has =
        |letter: &str, long: &str| command.has_option(letter, long) || letters.contains(letter);
    let mut paths = if has("x", "extract") {
        unpacked_paths(command, &["-C", "--directory"])
    } else if has("c", "create") {
        with_outputs(command, &["-f", "--file"], Access::Write)
    } else {
        possible_paths(command, &[])
    };
    if letters.contains('c') && letters.contains('f') {
        paths.extend(with(command.arguments().get(1), Access::Write));
    }
    paths
}

fn git_paths(command: &Command, known_files: Option<&[Word]>) -> Paths {
    let subcommand = command.git_subcommand().unwrap_or_default();
    let name = subcommand.program();
    let access = match name.as_str() {
        "status" | "ls-files" | "ls-tree" => Access::Inspect,
        // Outside a repository, `git diff` compares whole folders.
        "diff" | "grep" => Access::Search,
        _ => Access::Read,
    };
    let mut paths = match (known_files, name.as_str()) {
        (Some(files), _) => with(files, access),
        (None, "ls-files") => with(subcommand.operands(&["-x", "--exclude"]), access),
        (
            None,
            "check-ignore" | "status" | "config" | "branch" | "grep" | "rm" | "update-index",
        ) => Vec::new(),
        (None, "clone" | "init") => {
            let operands = subcommand.operands(&["-b", "--depth"]);
            with(operands.last().copied(), Access::SetAttributes)
        }
        (None, _) => possible_paths(command, &["-m", "-S", "-G"]),
    };
    if name == "grep" {
        add_wildcards(&subcommand, &mut paths);
        paths.push((Word::plain("."), Access::Read));
    }
    paths.extend(with(&git::revision_paths(&subcommand), access));
    match git::working_dir(command) {
        Some(folder) => {
            for (path, _) in &mut paths {
                *path = folder.join(path);
            }
            let access = if access == Access::Inspect {
                access
            } else {
                Access::Read
            };
            paths.push((folder, access));
        }
        None => paths.push((Word::plain("."), Access::Inspect)),
    }
    paths
}

fn find_paths(find: &Command) -> Paths {
    let arguments = find.arguments().iter();
    let roots: Vec<&Word> = arguments
        .skip_while(|word| word.is_one_of(&["-H", "-L", "-P"]))
        .take_while(|word| !word.is_option() && !word.is_one_of(&["(", "!"]))
        .collect();
    if !find.removes_recursively() {
        return with(roots, Access::Inspect);
    }
    let access = if matches_everything(find) {
        Access::RemoveTree
    } else {
        Access::Inspect
    };
    let mut paths = with(roots.iter().copied(), access);
    for root in roots {
        paths.push((root.with_text(format!("{}/…", root.text)), Access::Remove));
    }
    paths
}

fn matches_everything(find: &Command) -> bool {
    let mut tests = find
        .arguments()
        .iter()
        .take_while(|word| !word.text.starts_with("-exec"));
    let only_links = find
        .values_of(&["-type"])
        .iter()
        .any(|kind| kind.text == "l");
    !only_links && tests.all(|word| !word.is_option() || word.is_one_of(FIND_NON_FILTERS))
}
