//! Tells the model why a confined command may have failed, and how to ask for what it lacks.
//!
//! The kernel reports nothing but the command's own errors, so these are guesses from its text and its output.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;
use sayso_confine::{Cover, Host};
use sayso_policy::{CommandAccess, Restriction};

use crate::git::WOULD_CHANGE;
use crate::prepare::Prepared;

const MAX_NAMED_PATHS: usize = 8;
const READ_ONLY_ERRORS: [&str; 4] = ["read-only file system", "erofs", "resource busy", "ebusy"];
/// These programs copy a folder, and `mv` does so between mounts.
const COPYING: [&str; 5] = ["mv", "cp", "rsync", "tar", "zip"];
const OUTSIDE_ERRORS: [&str; 11] = [
    "docker.sock",
    "docker daemon",
    "docker api",
    "podman",
    "failed to sign",
    "gpg-agent",
    "ssh: ",
    "authentication agent",
    "could not read from remote repository",
    "could not read username",
    "listen eacces",
];
const NETWORK_ERRORS: [&str; 5] = [
    "network is unreachable",
    "enetunreach",
    "eai_again",
    "name resolution",
    "could not resolve host",
];
const ASK_WIDER: &str = "If the command needs that, call run_command again with \"access\": \"wider\", and the user will be asked.";
const ASK_UNCONFINED: &str = "To run this one command outside the sandbox, call run_command again with \"access\": \"unconfined\", and the user will be asked.";

pub(crate) fn notes(prepared: &Prepared, output: &str, has_failed: bool) -> Vec<String> {
    let lowered = output.to_lowercase();
    let has = |phrases: &[&str]| phrases.iter().any(|phrase| lowered.contains(phrase));
    let is_confined = prepared.job.fence.access == CommandAccess::Confined;
    let mut notes = Vec::new();
    let uses = |programs: &[&str]| words(&prepared.job.line).any(|word| programs.contains(&word));
    let is_git_line = prepared.git.is_some();
    let covers = prepared.sandbox.covers.iter();
    if output.starts_with(WOULD_CHANGE) {
        return vec![format!(
            "Those files are read-only or hidden to a confined command. {ASK_WIDER}"
        )];
    } else if is_git_line && lowered.contains("could not write config") {
        notes.push(format!(
            "Git's config is read-only, so the branch's settings, such as its upstream, were not saved. The rest was done. {ASK_WIDER}"
        ));
    } else if is_git_line && lowered.contains("unable to unlink") {
        notes.push("Git could not update those files, because they are protected, so they may now differ from HEAD. Do not commit them. Restore them with \"access\": \"wider\", and the user will be asked.".to_owned());
    } else if has(&READ_ONLY_ERRORS) {
        let read_only = covers.clone().filter(|one| one.cover == Cover::ReadOnly);
        let named = mentioned(prepared, output, read_only.map(|one| one.path.as_path()));
        let named = named
            .map(|paths| format!(" Here that includes {paths}."))
            .unwrap_or_default();
        notes.push(if is_confined {
            format!(
                "A confined command cannot change anything outside its folder, protected files such as dotfiles and CI, editor or agent settings, or files that undo cannot save. It can change .git only in a line that has nothing but plain git commands (not `git mv`, `git apply` or `git config`) and commands that read.{named} {ASK_WIDER}"
            )
        } else {
            format!("Even with wider access, a command cannot change anything outside its folder, or what the user's rules protect.{named}")
        });
    }
    let is_inner = |folder: &&Path| {
        prepared
            .writable
            .iter()
            .any(|root| folder.starts_with(root) && folder != root)
    };
    let holding = |hides: bool| {
        let wanted = covers
            .clone()
            .filter(move |one| one.is_pinned && (!hides || one.cover > Cover::ReadOnly));
        wanted
            .flat_map(|one| one.path.ancestors().skip(1))
            .filter(is_inner)
    };
    if (has(&["resource busy", "ebusy", "cross-device", "exdev"]) || (has_failed && uses(&["mv"])))
        && let Some(folders) = mentioned(prepared, output, holding(false))
    {
        notes.push(format!(
            "These folders hold protected or hidden files, so a command cannot rename or remove them, and has to copy to move a file in or out: {folders}. Check what was moved, and use move_file for the rest."
        ));
    }
    if uses(&COPYING)
        && let Some(folders) = mentioned(prepared, "", holding(true))
    {
        notes.push(format!(
            "These folders hold hidden files, which are empty in any copy or archive: {folders}."
        ));
    }
    // A listing shows the names of hidden paths too, which needs no remark.
    let mut searched = if has_failed { output } else { "" }.to_owned();
    if has_failed && uses(&["npm", "pnpm", "yarn"]) {
        searched += " .npmrc";
    }
    let hidden = |reasons: &[Restriction]| {
        let places = prepared.restricted.iter();
        let places = places.filter(|(_, why)| why.is_some_and(|why| reasons.contains(&why)));
        mentioned(prepared, &searched, places.map(|(path, _)| path.as_path()))
    };
    if let Some(paths) = hidden(&[Restriction::Secret]) {
        notes.push(format!(
            "These usually hold secrets and are hidden from the command, so they look empty or unreadable: {paths}. {ASK_WIDER}"
        ));
    }
    if let Some(paths) = hidden(&[Restriction::RuleHides, Restriction::Credential]) {
        notes.push(format!(
            "The user's rules keep these hidden from the command, so they look empty or unreadable: {paths}. Do not try to reach them another way."
        ));
    }
    if has_failed && (has(&OUTSIDE_ERRORS) || lowered.contains("' not allowed")) {
        notes.push(format!(
            "ssh, signing, Docker, the user's logins and Unix sockets are not available to a confined command. {ASK_UNCONFINED}"
        ));
    } else if has_failed && has(&NETWORK_ERRORS) {
        notes.push(format!(
            "A confined command has no network of its own. It reaches the hosts that the user allows only through the proxy in HTTPS_PROXY. {ASK_UNCONFINED}"
        ));
    }
    let mut above = prepared
        .writable
        .iter()
        .take(1)
        .flat_map(|folder| folder.ancestors());
    if lowered.contains("not a git repository") && above.any(|folder| folder.join(".git").exists())
    {
        notes.push(format!("The folder's git repository is outside it, where a confined command cannot see it. {ASK_UNCONFINED}"));
    }
    notes
}

fn is_separator(c: char) -> bool {
    !(c.is_alphanumeric() || "._-".contains(c))
}

/// The parts of `text` that could each be the name of a file or a program.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_separator)
}

/// Those of `paths` whose names are in the command line or in `output`.
fn mentioned<'a>(
    prepared: &Prepared,
    output: &str,
    paths: impl Iterator<Item = &'a Path>,
) -> Option<String> {
    let texts = [prepared.job.line.as_str(), output];
    let words: BTreeSet<&str> = texts.iter().flat_map(|text| words(text)).collect();
    let is_mentioned = |path: &&Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        words.contains(name.as_ref())
            || (name.contains(is_separator) && texts.iter().any(|text| text.contains(&*name)))
    };
    let folder = prepared.writable.first()?;
    let paths: BTreeSet<String> = paths
        .filter(|path| path != folder)
        .filter(is_mentioned)
        .map(|path| format!("{:?}", path.strip_prefix(folder).unwrap_or(path)))
        .collect();
    let named: Vec<String> = paths.into_iter().take(MAX_NAMED_PATHS).collect();
    (!named.is_empty()).then(|| named.join(", "))
}

/// The ports of this computer to which `output` says that a connection failed, if something listens there. Inside the
/// sandbox such a connection goes to its own loopback, so the gateway never sees it.
pub(crate) fn ports_tried(output: &str, granted: &[Host]) -> Vec<String> {
    static ADDRESS: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r#"(?:localhost|127\.0\.0\.1|::1)[\]"'),]*(?::| port[ =]|, )(\d{4,5})\b"#).ok()
    });
    let lowered = output.to_lowercase();
    let Some(address) = ADDRESS.as_ref().filter(|_| lowered.contains("conn")) else {
        return Vec::new();
    };
    let ports = address.captures_iter(&lowered);
    let ports: BTreeSet<u16> = ports
        .filter_map(|found| found.get(1)?.as_str().parse().ok())
        .collect();
    let tables = ["/proc/net/tcp", "/proc/net/tcp6"]
        .map(|table| std::fs::read_to_string(table).unwrap_or_default());
    let is_listened_on = |port: &u16| {
        tables.iter().flat_map(|table| table.lines()).any(|row| {
            // The columns are a number, the local address, the remote one and the state, where 0A means listening.
            let columns: Vec<&str> = row.split_whitespace().take(4).collect();
            matches!(columns[..], [_, local, _, "0A"] if local.ends_with(&format!(":{port:04X}")))
        })
    };
    (ports.into_iter().filter(is_listened_on))
        .filter_map(|port| format!("localhost:{port}").parse::<Host>().ok())
        .filter(|host| !granted.iter().any(|one| one.covers(host)))
        .map(|host| host.to_string())
        .collect()
}
