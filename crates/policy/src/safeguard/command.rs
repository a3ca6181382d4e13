//! The safeguards that read a command line.

use super::loss::{loss, sql_texts};
use super::places::{Places, is_disk};
use super::{Findings, Hazard};
use crate::tool::arguments::Arguments;
use crate::whereabouts::Whereabouts;
use crate::words::listed;
use sayso_shell::git;
use sayso_shell::paths::Access;
use sayso_shell::paths::{
    goes_below, hands_names_on, removes_a_listing, removes_recursively, touches,
};
use sayso_shell::{Command, Script, UNKNOWN, Word};

const DOWNLOADS: &str =
    "curl wget fetch http https aria2c nc ncat iwr irm invoke-webrequest invoke-restmethod base64";
const INTERPRETERS: &str = "python python2 python3 perl ruby node php pwsh powershell";
const PARTITIONERS: &str = "fdisk sfdisk cfdisk gdisk sgdisk parted wipefs blkdiscard";
const SEARCHERS: &str = "grep egrep fgrep rg ag ack diff";
/// Programs that only work on local files. Anything else might reach the network.
const LOCAL: &str = "ls cat head tail wc grep rg find sort uniq cut tr diff echo printf pwd cd stat file du df tree \
    mkdir touch cp mv rm basename dirname date which true false test [ jq tee";

pub(super) fn check(
    line: &str,
    arguments: &Arguments<'_>,
    places: &Places<'_>,
    findings: &mut Findings,
) {
    let script = arguments.script(line);
    if script.fork_bomb {
        findings.add(Hazard::ForkBomb, line);
    }
    if script.broken {
        findings.add(Hazard::UnreadableCommand, line);
    }
    let mut whereabouts = Whereabouts::at_start(line, &script, arguments);
    let mut doubtful = Findings::default();
    for (at, command) in script.commands.iter().enumerate() {
        for hazard in hazards(command, &script) {
            findings.add(
                hazard,
                if hazard == Hazard::RunsDownload {
                    line.to_owned()
                } else {
                    command.text()
                }
                .as_str(),
            );
        }
        if super::own::configures_agent(command, arguments.client, arguments.resolver.machine) {
            findings.add(Hazard::GuardConfig, &command.text());
        }
        for (word, access) in reached(command, &script) {
            for (rank, folder) in whereabouts.folders().enumerate() {
                let findings = if rank == 0 {
                    &mut *findings
                } else {
                    &mut doubtful
                };
                places.check_in_command(&word, access, folder, findings);
            }
        }
        let source = script
            .commands
            .get(command.piped_from.clone())
            .and_then(<[Command]>::last);
        for text in sql_texts(command, source.and_then(Command::printed)) {
            super::check_losses(&text, arguments, findings);
        }
        whereabouts.pass(at);
    }
    findings.add_doubtful(doubtful, || crate::tool::read_only::only_reads(arguments));
}

/// The files that a command names, and of a search, the folders that it reads through and the names that it looks for.
fn reached(command: &Command, script: &Script) -> Vec<(Word, Access)> {
    let (mut touched, feeds) = (touches(command), hands_names_on(command, script));
    if !(feeds || (listed(SEARCHERS, &command.program()) && goes_below(command, script))) {
        return touched;
    }
    // `grep -r` takes no notice of a pipe.
    let reads_pipe = !command.piped_from.is_empty() && !command.program().ends_with("grep");
    if touched.is_empty() && !reads_pipe {
        touched.push((Word::plain("."), Access::Read));
    }
    let names = if feeds {
        sought_names(command)
    } else {
        command.values_of("-g --glob --iglob --include")
    };
    let names = names.into_iter().filter(|name| !name.text.starts_with('!'));
    touched.extend(names.map(|name| (name, Access::Read)));
    for (_, access) in touched.iter_mut().filter(|(_, access)| !access.changes()) {
        *access = Access::Search;
    }
    touched
}

/// The names in find's tests, but for those that a plain `-not` rules out.
fn sought_names(find: &Command) -> Vec<Word> {
    let is_not = |word: &Word| listed("-not !", &word.text);
    let is_plain = !find
        .words
        .iter()
        .any(|word| listed("-o -or ( ,", &word.text))
        && !find
            .words
            .windows(2)
            .any(|pair| is_not(&pair[1]) && is_not(&pair[0]));
    let is_sought = |three: &&[Word]| {
        listed("-name -iname", &three[1].text) && !(is_plain && is_not(&three[0]))
    };
    find.words
        .windows(3)
        .filter(is_sought)
        .map(|three| three[2].clone())
        .collect()
}

fn hazards(command: &Command, script: &Script) -> impl Iterator<Item = Hazard> {
    let program = command.program();
    let git = if program == "git" {
        git::subcommand(command)
    } else {
        Command::default()
    };
    let forces = git.has_option("f", "force-with-lease")
        || git.has_option("", "mirror")
        || git
            .operands("")
            .iter()
            .any(|refspec| refspec.text.starts_with('+'));
    let found = [
        (super::own::opens_the_gate(command), Hazard::OwnCommand),
        (wrecks_disk(command, &program), Hazard::Disk),
        (
            removes_recursively(command) || removes_a_listing(command, script),
            Hazard::RecursiveRemoval,
        ),
        (
            runs_download(command, &program, script),
            Hazard::RunsDownload,
        ),
        (git.program() == "push" && forces, Hazard::ForcePush),
        (
            listed("sudo sudoedit doas su pkexec run0 runas", &program),
            Hazard::Elevated,
        ),
    ];
    found
        .into_iter()
        .filter_map(|(is_found, hazard)| is_found.then_some(hazard))
        .chain(loss(command))
}

fn wrecks_disk(command: &Command, program: &str) -> bool {
    let texts = || command.arguments().iter().map(|word| word.text.as_str());
    let names_disk = || texts().any(is_disk);
    match program {
        _ if program.starts_with("mkfs")
            || program.starts_with("newfs")
            || listed("mke2fs mkswap mkdosfs mkntfs", program) =>
        {
            texts().any(|text| text.starts_with("/dev/") || text.starts_with(UNKNOWN))
        }
        "wipefs" => names_disk() && command.has_option("ao", "all"),
        _ if listed(PARTITIONERS, program) => {
            names_disk()
                && !texts().any(|text| listed("-l --list -p --print print -d --dump", text))
        }
        "cryptsetup" => texts().any(|text| listed("luksFormat erase luksErase", text)),
        "diskutil" => texts().any(|text| {
            listed(
                "erasedisk erasevolume zerodisk secureerase partitiondisk",
                &text.to_lowercase(),
            )
        }),
        "format" | "format.com" => {
            texts().any(|text| text.get(1..).is_some_and(|rest| listed(": :/", rest)))
        }
        "format-volume" | "clear-disk" => true,
        _ => false,
    }
}

fn runs_download(command: &Command, program: &str, script: &Script) -> bool {
    let downloads = |range: &std::ops::Range<usize>| {
        script
            .commands
            .get(range.clone())
            .unwrap_or(&[])
            .iter()
            .any(|source| listed(DOWNLOADS, &source.program()))
    };
    if !(command.is_shell()
        || listed(INTERPRETERS, program)
        || listed("eval source . iex invoke-expression", program))
    {
        return false;
    }
    // `curl ... | python -m json.tool` and `curl ... | sh parse.sh` take the download as data.
    let script_operand = command.operands("").first().map(|word| word.text.as_str());
    let reads_script = script_operand.is_none_or(|name| listed("- /dev/stdin", name))
        || (command.is_shell() && command.has_option("s", ""));
    let substitutes_script = script_operand.is_none_or(|script| script.starts_with(UNKNOWN));
    (reads_script && downloads(&command.piped_from))
        || (substitutes_script && downloads(&command.substituted))
}

/// Whether a line might send data to another machine.
pub(super) fn can_send(script: &Script) -> bool {
    let is_local = |command: &Command| {
        sayso_shell::read_only::files(&command.words).is_some()
            || match command.program().as_str() {
                "git" => listed(
                    "status diff log show add commit branch",
                    &git::subcommand(command).program(),
                ),
                program => listed(LOCAL, program),
            }
    };
    let opens_socket = |command: &Command| {
        command
            .writes
            .iter()
            .chain(&command.reads)
            .any(|word| word.text.starts_with("/dev/"))
    };
    script.broken
        || script
            .commands
            .iter()
            .any(|command| !is_local(command) || opens_socket(command))
}
