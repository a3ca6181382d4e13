//! The safeguards that judge a command line.

use sayso_core::app_files::CODEX;
use sayso_shell::{Command, Script, UNKNOWN};

use super::caches::removes_only_generated;
use super::findings::Findings;
use super::loss::{loss, sql_texts};
use super::places::PathChecker;
use super::system::is_disk;
use super::{own, sql};
use crate::Hazard;
use crate::tool::arguments::Arguments;

#[rustfmt::skip]
const DOWNLOADS: &[&str] = &[
    "curl", "wget", "fetch", "http", "https", "aria2c", "nc", "ncat", "iwr", "irm", "invoke-webrequest",
    "invoke-restmethod", "base64",
];
#[rustfmt::skip]
const INTERPRETERS: &[&str] = &[
    "python", "python2", "python3", "perl", "ruby", "node", "php", "pwsh", "powershell",
];
#[rustfmt::skip]
const PARTITIONERS: &[&str] = &[
    "fdisk", "sfdisk", "cfdisk", "gdisk", "sgdisk", "parted", "wipefs", "blkdiscard",
];
pub(super) fn check(
    line: &str,
    arguments: &Arguments<'_>,
    paths: &PathChecker<'_, '_>,
    exposure: Option<&str>,
    findings: &mut Findings<'_>,
) {
    let analysis = arguments.analysis(line);
    let script = &analysis.script;
    if script.is_fork_bomb {
        findings.add(Hazard::ForkBomb, line);
    }
    if script.has_errors && !is_reversible(arguments) {
        findings.add(Hazard::UnreadableCommand, line);
    }
    // With a granted host, even `git commit` can send: it may run the repository's hooks.
    let is_built_in = arguments.tool.site().commands().is_some();
    if let Some(earlier) = exposure
        && (script.has_errors || (is_built_in && !analysis.is_read_only))
    {
        findings.add(Hazard::SendsData, earlier);
    }
    let mut unlikely = findings.another();
    let mut remaining_paths = analysis.paths.iter().peekable();
    for (at, command) in script.commands.iter().enumerate() {
        findings.command = Some(at);
        unlikely.command = Some(at);
        for hazard in hazards(command, script, arguments) {
            findings.add(hazard, &command.text());
        }
        if has_unseen_input(arguments) && script.waits_for_commands(at) {
            findings.add(Hazard::InteractiveShell, &command.text());
        }
        if runs_download(command, script) {
            findings.add(Hazard::RunsDownload, line);
        }
        while let Some(path) = remaining_paths.next_if(|path| path.command == at) {
            for (rank, dir) in analysis.working_dirs[at].iter().enumerate() {
                let findings = if rank == 0 {
                    &mut *findings
                } else {
                    &mut unlikely
                };
                paths.check_in_command(&path.word, path.access, dir, findings);
            }
        }
        let piped = script.piped_into(command).last().and_then(Command::printed);
        for text in sql_texts(command, piped) {
            sql::check_losses(&text, arguments, findings);
        }
        if let Some(earlier) = exposure
            && can_send(command)
        {
            findings.add(Hazard::SendsData, earlier);
        }
    }
    findings.command = None;
    findings.add_unlikely(unlikely, arguments.only_reads());
    check_moved_settings(line, arguments, paths, findings);
}

/// Whether the command can change only files that undo restores, whatever it does.
fn is_reversible(arguments: &Arguments<'_>) -> bool {
    arguments.confined_command && arguments.undoable
}

/// Whether the caller can type into a running command without Sayso seeing it.
///
/// Codex can, because its `write_stdin` fires no hook. The other agents give a command no input, and an MCP server's
/// tool for typing is a call like any other.
fn has_unseen_input(arguments: &Arguments<'_>) -> bool {
    arguments.client == Some(CODEX.id)
        && matches!(arguments.tool.spec().name.as_str(), "Bash" | "exec_command")
}

/// Finds a change to the agent's settings in a line that names their folder by its variable, such as `$CODEX_HOME`.
fn check_moved_settings(
    line: &str,
    arguments: &Arguments<'_>,
    paths: &PathChecker<'_, '_>,
    findings: &mut Findings<'_>,
) {
    let variable = arguments
        .calling_agent()
        .and_then(|agent| agent.hooks.moved_by());
    let Some(name) = variable.filter(|name| line.contains(name)) else {
        return;
    };
    let Some(folder) = arguments.resolver.machine.variable(name) else {
        return;
    };
    let analysis = arguments.analysis(&format!("{name}={}\n{line}", shell_words::quote(&folder)));
    let mut found = findings.another();
    for path in &analysis.paths {
        for dir in analysis.working_dirs[path.command].iter() {
            paths.check_in_command(&path.word, path.access, dir, &mut found);
        }
    }
    for finding in found.into_sorted() {
        if finding.hazard == Hazard::GuardConfig {
            findings.add(finding.hazard, &finding.subject);
        }
    }
}

/// Whether the command erases a disk, removes a tree or force-pushes.
pub(super) fn destructive_hazards(command: &Command, script: &Script) -> Vec<Hazard> {
    let mut hazards = Vec::new();
    if wrecks_disk(command, &command.program()) {
        hazards.push(Hazard::Disk);
    }
    if command.removes_recursively() || script.removes_piped_tree(command) {
        hazards.push(Hazard::RecursiveRemoval);
    }
    if command
        .git_subcommand()
        .is_some_and(|git| is_force_push(&git))
    {
        hazards.push(Hazard::ForcePush);
    }
    hazards
}

/// What is dangerous about the command itself, whatever its paths.
fn hazards(command: &Command, script: &Script, arguments: &Arguments<'_>) -> Vec<Hazard> {
    let program = command.program();
    let mut hazards = Vec::new();
    if own::opens_the_gate(command) {
        hazards.push(Hazard::OwnCommand);
    }
    if !removes_only_generated(command, script) {
        hazards.extend(destructive_hazards(command, script));
    }
    if is_reversible(arguments) {
        hazards.retain(|hazard| *hazard != Hazard::RecursiveRemoval);
    }
    if matches!(
        program.as_str(),
        "sudo" | "sudoedit" | "doas" | "su" | "pkexec" | "run0" | "runas"
    ) {
        hazards.push(Hazard::Elevated);
    }
    hazards.extend(loss(command));
    if own::configures_agent(command, arguments.client, arguments.resolver.machine) {
        hazards.push(Hazard::GuardConfig);
    }
    hazards
}

fn is_force_push(git: &Command) -> bool {
    git.program() == "push"
        && (git.has_option("f", "force-with-lease")
            || git.has_option("", "mirror")
            || git
                .operands(&[])
                .iter()
                .any(|refspec| refspec.text.starts_with('+')))
}

fn wrecks_disk(command: &Command, program: &str) -> bool {
    let texts = || command.arguments().iter().map(|word| word.text.as_str());
    let names_disk = || texts().any(is_disk);
    match program {
        _ if program.starts_with("mkfs")
            || program.starts_with("newfs")
            || ["mke2fs", "mkswap", "mkdosfs", "mkntfs"].contains(&program) =>
        {
            texts().any(|text| text.starts_with("/dev/") || text.starts_with(UNKNOWN))
        }
        "wipefs" => names_disk() && command.has_option("ao", "all"),
        _ if PARTITIONERS.contains(&program) => {
            names_disk()
                && !texts().any(|text| {
                    ["-l", "--list", "-p", "--print", "print", "-d", "--dump"].contains(&text)
                })
        }
        "cryptsetup" => texts().any(|text| ["luksFormat", "erase", "luksErase"].contains(&text)),
        "diskutil" => texts().any(|text| {
            [
                "erasedisk",
                "erasevolume",
                "zerodisk",
                "secureerase",
                "partitiondisk",
            ]
            .contains(&text.to_lowercase().as_str())
        }),
        "format" | "format.com" => texts().any(|text| {
            text.get(1..)
                .is_some_and(|rest| [":", ":/"].contains(&rest))
        }),
        "format-volume" | "clear-disk" => true,
        _ => false,
    }
}

fn runs_download(command: &Command, script: &Script) -> bool {
    let program = command.program();
    let program = program.as_str();
    let downloads = |sources: &[Command]| {
        sources
            .iter()
            .any(|source| DOWNLOADS.contains(&source.program().as_str()))
    };
    if !(command.is_shell()
        || INTERPRETERS.contains(&program)
        || ["eval", "source", ".", "iex", "invoke-expression"].contains(&program))
    {
        return false;
    }
    // `curl ... | python -m json.tool` and `curl ... | sh parse.sh` take the download as data.
    let script_operand = command.operands(&[]).first().map(|word| word.text.as_str());
    let reads_script = script_operand.is_none_or(|name| ["-", "/dev/stdin"].contains(&name))
        || (command.is_shell() && command.has_option("s", ""));
    let substitutes_script = script_operand.is_none_or(|script| script.starts_with(UNKNOWN));
    (reads_script && downloads(script.piped_into(command)))
        || (substitutes_script && downloads(script.substituted_into(command)))
}

/// Whether a command might send data to another machine.
fn can_send(command: &Command) -> bool {
    let is_local = match command.git_subcommand() {
        Some(git) => matches!(
            git.program().as_str(),
            "status" | "diff" | "log" | "show" | "add" | "commit" | "branch"
        ),
        None => command.only_uses_its_paths(),
    };
    let mut redirections = command.writes.iter().chain(&command.reads);
    let opens_socket = redirections.any(|word| word.text.starts_with("/dev/"));
    opens_socket || !(is_local || command.is_read_only())
}
