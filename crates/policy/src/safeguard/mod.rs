//! Checks that hold whatever the rules say. They are a second line of defence, not a sandbox.

mod caches;
mod command;
mod findings;
mod hidden;
mod loss;
mod named;
pub(crate) mod own;
mod places;
pub(crate) mod script;
pub(crate) mod secrets;
mod sql;
mod system;

use sayso_shell::{Access, Word};

use crate::tool::arguments::{Arguments, Item, fanned_out};
use crate::tool::kind::Claim;
use crate::tool::search::split_patterns;
use crate::words::Words;
use crate::{Finding, Hazard, Kind, Role, Surroundings};
use findings::{Applies, Findings};
use places::PathChecker;

/// What the safeguards that apply find in a call. `exposure` names the earlier calls after which
/// sending data out deserves a question.
pub(crate) fn inspect(
    arguments: &Arguments<'_>,
    surroundings: Surroundings<'_>,
    exposure: Option<&str>,
    applies: Applies<'_>,
) -> Vec<Finding> {
    // The kernel keeps such a command from sending anything.
    let exposure = exposure.filter(|_| !(arguments.confined_command && arguments.confined));
    let mut findings = Findings::new(applies);
    let paths = PathChecker::new(arguments, surroundings);
    for item in arguments.items() {
        let Some(text) = item.value.as_str() else {
            continue;
        };
        match item.role {
            Role::Path => {
                paths.check_argument(&Word::plain(text), access(arguments, item), &mut findings)
            }
            Role::Command => command::check(text, arguments, &paths, exposure, &mut findings),
            Role::Sql => sql::check(text, arguments, &mut findings),
            Role::Url | Role::None => {}
        }
    }
    for pattern in name_patterns(arguments) {
        paths.check_argument(&pattern, Access::Read, &mut findings);
    }
    if let Some(earlier) = exposure
        && tool_can_send(arguments)
    {
        findings.add(Hazard::SendsData, earlier);
    }
    findings.into_sorted()
}

/// The globs by which a tool that searches or reads many files chooses them.
fn name_patterns(arguments: &Arguments<'_>) -> Vec<Word> {
    let members = arguments.root.as_object().into_iter().flatten();
    let is_pattern = |name: &str| {
        let words = Words::of(name);
        words.any_of(&["glob", "globs", "include"]) || words.iter().eq(["file", "pattern"])
    };
    let name = &arguments.tool.name;
    let reads_files = name.any_of(&["grep", "ripgrep", "rg"])
        || (name.any_of(&["search", "read"]) && name.any_of(&["file", "files", "code", "content"]));
    if !reads_files {
        return Vec::new();
    }
    let values = members
        .filter(|(name, _)| is_pattern(name))
        .flat_map(|(_, value)| fanned_out(value));
    let texts = values.filter_map(|value| value.as_str());
    Word::from_name_patterns(texts.flat_map(split_patterns))
}

/// Whether the tool itself may send data to another machine. Its command lines are judged separately.
fn tool_can_send(arguments: &Arguments<'_>) -> bool {
    #[rustfmt::skip]
    const SENDING_VERBS: &[&str] = &[
        "send", "post", "publish", "upload", "share", "reply", "forward", "comment", "push", "email", "notify",
        "invite", "submit",
    ];
    let name = &arguments.tool.name;
    let publishes = name.any_of(&["create", "update", "add"])
        && name.any_of(&["issue", "gist", "pull", "message", "webhook"]);
    let has_url = arguments.with_role(Role::Url).next().is_some();
    match arguments.tool.kind() {
        Kind::Network => true,
        Kind::Read => has_url,
        _ => has_url || publishes || name.any_of(SENDING_VERBS),
    }
}

/// What a tool does to the path in one of its arguments, going by their names.
fn access(arguments: &Arguments<'_>, item: &Item<'_>) -> Access {
    #[rustfmt::skip]
    const REMOVING_VERBS: &[&str] = &[
        "delete", "remove", "rm", "rmdir", "trash", "unlink", "erase", "purge", "wipe", "destroy",
    ];
    let tool = &arguments.tool.name;
    let claims_to_read = arguments.tool.claim == Claim::Reads;
    if claims_to_read && arguments.tool.writes_to(item.name) {
        return Access::Write;
    }
    if claims_to_read || arguments.tool.kind() == Kind::Read {
        return if tool.any_of(&["list", "ls", "tree", "info", "stat", "exists"]) {
            Access::Inspect
        } else if tool.any_of(&["grep"]) {
            Access::Search
        } else {
            Access::Read
        };
    }
    let argument = Words::of(item.name);
    if arguments.tool.kind() == Kind::Command {
        Access::Read
    } else if tool.any_of(REMOVING_VERBS) {
        Access::RemoveTree
    } else if item.is_destination() {
        Access::Write
    } else if tool.any_of(&["move", "mv", "rename"]) {
        Access::Move
    } else if tool.any_of(&["copy", "cp", "upload", "send", "attach"])
        || argument.any_of(&["url", "uri", "input"])
    {
        Access::Read
    } else {
        Access::Write
    }
}
