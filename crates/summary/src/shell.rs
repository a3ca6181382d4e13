//! Tools that run a command line. No sentence describes only a part of a line.

use sayso_core::Kind;
use sayso_policy::{Hazard, losses_in_script, sql_in_script};
use sayso_shell::{Access, Analysis, Command, Environment, UNKNOWN};
use serde_json::Value;

use crate::clause::{MAX_ITEMS, fits};
use crate::draft::{Argument, Draft};
use crate::{Clause, Loss, Phrase, Term, TermForm, Verb, git, patch, sql};

/// A longer line is not parsed.
pub(crate) const MAX_BYTES: usize = 32 << 10;
const MAX_QUOTED_CHARS: usize = 160;
const MAX_PROGRAMS: usize = 8;
const MAX_PROGRAM_CHARS: usize = 60;
#[rustfmt::skip]
const COMMAND: &[&str] = &["command", "cmd", "command_line", "argv", "commands", "script", "chars", "input"];
const WORKING_DIR: &[&str] = &[
    "cwd",
    "workdir",
    "working_dir",
    "working_directory",
    "dir_path",
    "directory",
];
/// A tool whose name has only these words runs its line here and now. `pods_exec` and `schedule_command` do not.
#[rustfmt::skip]
const RUNNING_WORDS: &[&str] = &[
    "run", "execute", "exec", "start", "command", "cmd", "process", "shell", "terminal", "bash", "sh", "zsh",
    "power", "powershell", "pwsh", "local", "in",
];
/// An argument with one of these words in its name does not change what runs.
#[rustfmt::skip]
const OPTIONS: &[&str] = &[
    "description", "justification", "explanation", "reason", "timeout", "timing", "background", "wait", "yield",
    "max", "login", "tty", "origin", "sandbox", "permissions", "prefix", "shell", "approval", "delay", "persistent",
    "access",
];
const REMOVERS: &[&str] = &[
    "rm",
    "unlink",
    "shred",
    "del",
    "erase",
    "remove-item",
    "rimraf",
];

pub(crate) fn write(draft: &mut Draft<'_>) -> Option<Vec<Clause>> {
    // Codex's `write_stdin` types into a running program, which is often a shell.
    if draft.kind != Kind::Command && draft.tool != "write_stdin" {
        return None;
    }
    let argument = draft.take(COMMAND)?;
    let is_only_command = draft.all(COMMAND).nth(1).is_none();
    let Some(line) = line_of(argument, draft).filter(|_| is_only_command) else {
        draft.add_loss(Some(Loss::Unchecked));
        return None;
    };
    let analysis = (line.len() <= MAX_BYTES)
        .then(|| Analysis::of(&line, Environment::new(None, false, &|_, _| None)));
    match &analysis {
        Some(analysis) => add_losses(&line, analysis, draft),
        None => draft.add_loss(Some(Loss::Unchecked)),
    }
    if draft.kind != Kind::Command
        || !(draft.tool_only_says(RUNNING_WORDS) || draft.tool == "Monitor")
    {
        return None;
    }
    draft.verb = Some(Verb::Command);
    draft.accept_words(OPTIONS);
    draft.show_place(WORKING_DIR);

    if let Some(clauses) = analysis
        .as_ref()
        .and_then(|analysis| single_command(&line, analysis))
    {
        return Some(clauses);
    }
    if let Some(file) = analysis.as_ref().and_then(file_from_here_document) {
        return Some(vec![Clause::new(Phrase::WriteTo, [file])]);
    }
    let line = line.trim_end_matches('\n');
    if fits(line, MAX_QUOTED_CHARS) && !line.contains('\n') {
        let term = draft.show(argument, Term::whole(TermForm::Text, line));
        return Some(vec![Clause::new(Phrase::Run, [term])]);
    }
    let by_length = || vec![Clause::new(Phrase::RunLong, [Term::length_of(line)])];
    Some(
        analysis
            .as_ref()
            .and_then(programs_and_files)
            .unwrap_or_else(by_length),
    )
}

/// The whole line, also where it comes as a list of words or as a program with `args`.
fn line_of(argument: Argument<'_>, draft: &mut Draft<'_>) -> Option<String> {
    let joined = |words: &[Value]| {
        let words: Option<Vec<&str>> = words.iter().map(Value::as_str).collect();
        words.map(shell_words::join)
    };
    let line = match argument.value {
        Value::String(line) => line.clone(),
        Value::Array(lines) if argument.name.ends_with('s') => {
            let lines: Option<Vec<&str>> = lines.iter().map(Value::as_str).collect();
            lines?.join("\n")
        }
        Value::Array(words) => joined(words)?,
        _ => return None,
    };
    match draft.take(&["args", "arguments"]).map(|rest| rest.value) {
        None => Some(line),
        Some(Value::Array(words)) if words.is_empty() => Some(line),
        Some(Value::Array(words)) => Some(format!("{line} {}", joined(words)?)),
        Some(Value::String(rest)) => Some(format!("{line} {rest}")),
        Some(_) => None,
    }
}

fn add_losses(line: &str, analysis: &Analysis, draft: &mut Draft<'_>) {
    let script = &analysis.script;
    for hazard in losses_in_script(script) {
        draft.add_loss(Some(match hazard {
            Hazard::Disk => Loss::ErasesDisk,
            Hazard::RecursiveRemoval => Loss::DeletesFiles,
            Hazard::HardReset => Loss::DiscardsChanges,
            Hazard::ForcePush | Hazard::DropsBranch => Loss::DiscardsHistory,
            Hazard::DropsCloud => Loss::DeletesRemote,
            _ => Loss::DropsData,
        }));
    }
    for text in sql_in_script(script) {
        draft.add_loss(sql::loss(&text));
    }
    // The analysis does not tell `>` from `>>`.
    let may_overwrite = line.replace(">>", "").contains('>');
    for command in &script.commands {
        draft.add_loss(command_loss(command, may_overwrite));
    }
    if analysis
        .paths
        .iter()
        .any(|path| matches!(path.access, Access::Remove | Access::RemoveTree))
    {
        draft.add_loss(Some(Loss::DeletesFiles));
    }
    let has_unknown_program = script
        .commands
        .iter()
        .any(|command| command.program().contains(UNKNOWN));
    if script.has_errors || has_unknown_program {
        draft.add_loss(Some(Loss::Unchecked));
    }
}

pub(crate) fn command_loss(command: &Command, may_overwrite: bool) -> Option<Loss> {
    let arguments = || command.arguments().iter().map(|word| word.text.as_str());
    let overwrites = may_overwrite
        && command
            .writes
            .iter()
            .any(|file| !file.text.starts_with("/dev/"));
    match command.program().as_str() {
        program if REMOVERS.contains(&program) => Some(Loss::DeletesFiles),
        "find" | "rsync"
            if arguments().any(|word| word == "-delete" || word.starts_with("--delete")) =>
        {
            Some(Loss::DeletesFiles)
        }
        "git" => {
            let git = command.git_subcommand()?;
            let removes = git.program() == "rm" && !git.has_option("", "cached");
            removes.then_some(Loss::DeletesFiles)
        }
        "truncate" => Some(Loss::EmptiesFile),
        "" | ":" | "true" if overwrites => Some(Loss::EmptiesFile),
        "cat" | "echo" | "printf" if overwrites => {
            let prints_nothing = arguments().all(|word| ["", "-n", "/dev/null"].contains(&word));
            let has_input = command.input.is_some()
                || !command.piped_from.is_empty()
                || !command.reads.is_empty();
            (prints_nothing && !has_input).then_some(Loss::EmptiesFile)
        }
        "curl" | "wget" | "http" | "https" | "gh" => {
            let is_delete = |word: &str| {
                let method = word
                    .trim_start_matches("-X")
                    .rsplit('=')
                    .next()
                    .unwrap_or(word);
                method.eq_ignore_ascii_case("delete")
            };
            arguments().any(is_delete).then_some(Loss::DeletesRemote)
        }
        "apply_patch" | "applypatch" => command
            .input
            .as_deref()
            .into_iter()
            .chain(arguments())
            .find_map(patch::loss),
        _ => None,
    }
}

/// Words a line that is one well-known command and nothing else. The line itself is displayed under the sentence.
fn single_command(line: &str, analysis: &Analysis) -> Option<Vec<Clause>> {
    let script = &analysis.script;
    let [command] = script.commands.as_slice() else {
        return None;
    };
    let is_plain = !script.has_errors
        && !script.is_complex
        && command.assignments.is_empty()
        && command.reads.is_empty()
        && command.input.is_none();
    if !is_plain {
        return None;
    }
    // A second, simpler reading has to agree. It sees any `&`, `!` or keyword around the command as a further word.
    let words: Vec<&str> = command
        .words
        .iter()
        .map(|word| word.text.as_str())
        .collect();
    if shell_words::split(line).ok()? != words || line.contains(['{', '#']) {
        return None;
    }
    // Every path has to fit in the sentence.
    let paths = |operands: &[&str]| {
        let are_paths = operands.iter().all(|word| !word.starts_with('-'));
        let term = Term::list(TermForm::Path, operands.iter().copied());
        (are_paths && (1..=MAX_ITEMS).contains(&operands.len()) && term.is_whole).then_some(term)
    };
    let clause = match *words.as_slice() {
        ["git", ref rest @ ..] => return git::command_clauses(rest),
        ["rm", "-r" | "-R" | "-rf" | "-fr", ref rest @ ..] => {
            Clause::new(Phrase::DeleteTree, [paths(rest)?])
        }
        ["rm", "-f", ref rest @ ..] | ["rm", ref rest @ ..] => {
            Clause::new(Phrase::Delete, [paths(rest)?])
        }
        ["mkdir", "-p", path] | ["mkdir", path] => {
            Clause::new(Phrase::CreateFolder, [paths(&[path])?])
        }
        ["mv", from, to] => Clause::new(Phrase::Move, [paths(&[from])?, paths(&[to])?]),
        ["cp", from, to] => Clause::new(Phrase::Copy, [paths(&[from])?, paths(&[to])?]),
        ["cat", ref rest @ ..] => Clause::new(Phrase::Read, [paths(rest)?]),
        _ => return None,
    };
    Some(vec![clause])
}

/// The file that `cat <<EOF > file` writes, if the line has nothing else. Agents create most of their files this way.
fn file_from_here_document(analysis: &Analysis) -> Option<Term> {
    let [command] = analysis.script.commands.as_slice() else {
        return None;
    };
    let ([program], [file]) = (command.words.as_slice(), command.writes.as_slice()) else {
        return None;
    };
    let is_plain = !analysis.script.has_errors
        && program.text == "cat"
        && command.input.is_some()
        && command.assignments.is_empty()
        && command.reads.is_empty()
        && !file.text.contains(UNKNOWN);
    is_plain.then(|| Term::path(&file.text))
}

/// Names every program of a line that is too long to quote, and the files that it is known to change.
fn programs_and_files(analysis: &Analysis) -> Option<Vec<Clause>> {
    if analysis.script.has_errors {
        return None;
    }
    let mut programs: Vec<String> = Vec::new();
    for program in analysis
        .script
        .commands
        .iter()
        .filter_map(|command| command.words.first())
    {
        if program.text.contains(UNKNOWN) || !fits(&program.text, MAX_PROGRAM_CHARS) {
            return None;
        }
        if !programs.contains(&program.text) {
            programs.push(program.text.clone());
        }
    }
    if !(1..=MAX_PROGRAMS).contains(&programs.len()) {
        return None;
    }
    let mut clauses = vec![Clause::new(
        Phrase::RunPrograms,
        [Term::whole_list(TermForm::Name, programs)],
    )];
    // After a `cd`, a relative path would seem to lead somewhere else.
    if analysis
        .script
        .commands
        .iter()
        .any(|command| command.dir_change().is_some())
    {
        return Some(clauses);
    }
    let mut written: Vec<String> = Vec::new();
    let mut deleted: Vec<String> = Vec::new();
    for path in &analysis.paths {
        let command = analysis.script.commands.get(path.command)?;
        // For other programs, such as `cp` and `find`, the analysis also lists paths that only might change.
        let files = match (path.access, command.program().as_str()) {
            (Access::Write, _) if command.writes.contains(&path.word) => &mut written,
            (Access::Write, "sed" | "tee") => &mut written,
            (Access::Remove | Access::RemoveTree, "rm") => &mut deleted,
            _ => continue,
        };
        let file = path.word.text.replace(UNKNOWN, "…");
        if !files.contains(&file) {
            files.push(file);
        }
    }
    for (phrase, files) in [(Phrase::WriteTo, written), (Phrase::Delete, deleted)] {
        if !files.is_empty() {
            clauses.push(Clause::new(
                phrase,
                [Term::list(TermForm::Path, files.iter().map(String::as_str))],
            ));
        }
    }
    Some(clauses)
}
