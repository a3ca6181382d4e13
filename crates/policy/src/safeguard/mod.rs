//! Checks that hold whatever the rules say. They are a second net, not a sandbox.

mod command;
mod loss;
mod own;
mod places;

use crate::tool::arguments::{Arguments, Item};
use crate::tool::kind::Claim;
use crate::words::Words;
use crate::{Action, Finding, Hazard, Kind, Role, Safeguard, Surroundings};
use places::Places;
use sayso_shell::Word;
use sayso_shell::paths::Access;

/// The first finding of each hazard.
#[derive(Default)]
pub(crate) struct Findings(Vec<Finding>);

impl Findings {
    pub fn add(&mut self, hazard: Hazard, subject: &str) {
        if self.0.iter().all(|finding| finding.hazard != hazard) {
            self.0.push(Finding {
                safeguard: hazard.safeguard(),
                hazard,
                subject: excerpt(subject),
            });
        }
    }

    /// Takes in what a line does only if a `cd` in it has no effect. A denial then only asks, unless the line would
    /// open the gate. A question counts only for a line that a preset would let run as `read_only`.
    fn add_doubtful(&mut self, doubtful: Self, read_only: impl Fn() -> bool) {
        for Finding {
            safeguard,
            hazard,
            subject,
        } in doubtful.0
        {
            let is_known = self.0.iter().any(|finding| finding.hazard == hazard);
            match safeguard.action() {
                _ if safeguard == Safeguard::OwnData => self.add(hazard, &subject),
                Action::Deny if !is_known => self.add(Hazard::WrongFolder, &subject),
                Action::Ask if read_only() => self.add(hazard, &subject),
                _ => {}
            }
        }
    }
}

/// Everything that the safeguards find in a call, whether or not they are switched on.
/// `exposed` names earlier calls after which sending data out deserves a question.
pub(crate) fn inspect(
    arguments: &Arguments<'_>,
    surroundings: Surroundings<'_>,
    exposed: Option<&str>,
) -> Vec<Finding> {
    let mut findings = Findings::default();
    let places = Places::new(arguments.resolver, surroundings, arguments.client);
    for item in arguments.items() {
        let Some(text) = item.value.as_str() else {
            continue;
        };
        match item.role {
            Role::Path => {
                let access = access(arguments, item);
                places.check(
                    &Word::plain(text),
                    access,
                    arguments.resolver.base,
                    &mut findings,
                );
            }
            Role::Command => command::check(text, arguments, &places, &mut findings),
            Role::Sql => check_sql(text, arguments, &mut findings),
            Role::Url | Role::None => {}
        }
    }
    if let Some(earlier) = exposed.filter(|_| can_send(arguments)) {
        findings.add(Hazard::SendsData, earlier);
    }
    findings.0.sort_by_key(|finding| finding.safeguard);
    findings.0
}

fn can_send(arguments: &Arguments<'_>) -> bool {
    let reaches_out = |item: &Item<'_>| match (item.role, item.value.as_str()) {
        (Role::Command, Some(line)) => command::can_send(&arguments.script(line)),
        (role, _) => role == Role::Url,
    };
    let (kind, name) = (arguments.tool.kind(), &arguments.tool.name);
    let sends = name.any_of(
        "send post publish upload share reply forward comment push email notify invite submit",
    ) || (name.any_of("create update add")
        && name.any_of("issue gist pull message webhook"));
    kind == Kind::Network
        || (kind != Kind::Read && sends)
        || arguments.items().iter().any(reaches_out)
}

/// What a tool does to the path in one of its arguments.
fn access(arguments: &Arguments<'_>, item: &Item<'_>) -> Access {
    let (tool, argument) = (&arguments.tool.name, Words::of(item.name));
    let is_destination = item.is_destination();
    let reads = arguments.tool.claim == Claim::Reads;
    match if reads {
        Kind::Read
    } else {
        arguments.tool.kind()
    } {
        _ if reads && arguments.tool.writes_to(item.name) => Access::Change,
        Kind::Read if tool.any_of("list ls tree info stat exists") => Access::Look,
        Kind::Read if tool.any_of("grep") => Access::Search,
        Kind::Read => Access::Read,
        Kind::Command => Access::Read,
        _ if tool.any_of("delete remove rm rmdir trash unlink erase purge wipe destroy") => {
            Access::RemoveTree
        }
        _ if is_destination => Access::Change,
        _ if tool.any_of("move mv rename") => Access::Move,
        _ if tool.any_of("copy cp upload send attach") || argument.any_of("url uri input") => {
            Access::Read
        }
        _ => Access::Change,
    }
}

fn check_sql(text: &str, arguments: &Arguments<'_>, findings: &mut Findings) {
    let sql = arguments.sql(text);
    if sql.statements().any(|statement| statement.always_true > 0) {
        findings.add(Hazard::AlwaysTrue, text);
    }
    if sql.is_stacked() {
        findings.add(Hazard::Stacked, text);
    }
    check_losses(text, arguments, findings);
}

fn check_losses(text: &str, arguments: &Arguments<'_>, findings: &mut Findings) {
    let sql = arguments.sql(text);
    let found = [
        (
            sql.statements().any(|statement| statement.drops),
            Hazard::Drops,
        ),
        (
            sql.statements().any(|statement| statement.every_row),
            Hazard::EveryRow,
        ),
        (sql.too_large(), Hazard::UnreadableSql),
    ];
    for (_, hazard) in found.into_iter().filter(|(is_found, _)| *is_found) {
        findings.add(hazard, text);
    }
}

/// The start of `text`, for quoting in a reason.
fn excerpt(text: &str) -> String {
    match text.char_indices().nth(200) {
        // Cutting at a space keeps half of a secret, which no mask would recognise, out of the quote.
        Some((end, _)) => format!(
            "{}…",
            text[..end]
                .rsplit_once(char::is_whitespace)
                .map_or("", |(start, _)| start)
        ),
        None => text.to_owned(),
    }
}
