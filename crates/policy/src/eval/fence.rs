//! What the kernel has to keep from one command of the built-in server, so that the rules bind whatever it runs.

use sayso_core::app_files::config_names;
use sayso_shell::GitUse;

use super::combine::only_line;
use super::enforced::{Enforcement, RuledOut};
use super::folder::FolderPart;
use super::policy::Policy;
use super::protected::is_protected_name;
use super::quoted_message::with_plain_message;
use crate::location::{Location, same_name};
use crate::safeguard::own::is_guarded_config;
use crate::safeguard::secrets::{Secrecy, secrecy};
use crate::tool::arguments::Arguments;
use crate::{Action, Call, CommandAccess, CommandSite, Facts, Machine, Safeguard, Surroundings};

/// Why a command is kept from a path. They are in the order of their strictness.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Restriction {
    /// It may not be changed, because other programs may run code or take instructions from it.
    Protected,
    /// It may not be changed, because it is a policy file or the config of a guarded app.
    OwnData,
    /// It may not be changed, because of a rule.
    RuleKeepsUnchanged,
    /// It is hidden, because it usually holds secrets.
    Secret,
    /// It is hidden, because it holds a private key or a login.
    Credential,
    /// It is hidden, because of a rule.
    RuleHides,
}

impl Restriction {
    /// Whether the path cannot even be read.
    pub fn hides(self) -> bool {
        self >= Self::Secret
    }
}

/// The limits on one command of the built-in server.
#[derive(Clone)]
#[non_exhaustive]
pub struct Fence {
    /// What the server's commands are granted.
    pub site: CommandSite,
    /// How much of that this one gets.
    pub access: CommandAccess,
    /// Whether it was judged as only reading. Nothing is saved for such a command, so it must not be able to write.
    pub only_reads: bool,
    /// How it uses git, if it has only plain git commands and ones that read.
    pub git: Option<GitUse>,
    rules: Vec<RuledOut>,
    hides_secrets: bool,
    hides_credentials: bool,
    policy_files: Vec<String>,
}

impl Fence {
    /// Returns `None` unless the call is a command of the built-in server. `policies` are all that are in force, each
    /// with its file.
    pub(crate) fn of<'a>(
        policies: impl Iterator<Item = (&'a Policy, Option<&'a str>)>,
        facts: Facts<'_>,
        call: Call<'_>,
        surroundings: Surroundings<'_>,
    ) -> Option<Self> {
        let site = call.command_site()?;
        call.read_from(facts, surroundings.machine, |arguments| {
            let mut fence = Self {
                site: site.clone(),
                access: site.access(call.arguments),
                only_reads: arguments.only_reads(),
                git: git_use(arguments),
                rules: Vec::new(),
                hides_secrets: false,
                hides_credentials: false,
                policy_files: Vec::new(),
            };
            for (policy, file) in policies {
                fence.add_policy(policy, call, arguments);
                fence.policy_files.extend(file.map(str::to_owned));
            }
            Some(fence)
        })
    }

    fn add_policy(&mut self, policy: &Policy, call: Call<'_>, arguments: &Arguments<'_>) {
        let found = policy.first_match(call.server, call.tool, arguments);
        let is_wider = self.access != CommandAccess::Confined;
        let applies = |safeguard| policy.applies(safeguard, found.waives(safeguard));
        self.hides_secrets |= applies(Safeguard::SecretFiles) && !is_wider;
        self.hides_credentials |= applies(Safeguard::Credentials);
        let matched = found.rule.map_or(usize::MAX, |(position, _)| position);
        for (position, rule) in policy.document().rules.iter().enumerate() {
            // An ask rule has had its answer if it is the one that matched, or if the user approved wider access.
            let binds = rule.action == Action::Deny || (position < matched && !is_wider);
            if binds
                && let Enforcement::Covers(paths) =
                    policy.enforcement(position, call.server, arguments)
            {
                self.rules.push(paths);
            }
        }
    }

    /// The paths that are restricted wherever they are, also outside the granted folders. They need not exist.
    pub fn named_places(&self) -> Vec<(String, Restriction)> {
        let files = self.policy_files.iter();
        let mut places: Vec<_> = files
            .map(|file| (file.clone(), Restriction::OwnData))
            .collect();
        for rule in &self.rules {
            let whole = rule
                .inside
                .iter()
                .filter(|place| place.part == FolderPart::All);
            places.extend(whole.map(|place| (place.start.to_string(), restriction_by(rule))));
        }
        places
    }

    /// The strictest restriction on the file or folder at `path`, which is a full path with no link above it. Its being
    /// inside a protected folder does not count.
    pub fn restriction(&self, path: &str, machine: &dyn Machine) -> Option<Restriction> {
        let place = Location::split(path, false);
        let rules = self
            .rules
            .iter()
            .filter(|rule| rule.contains(&place, machine));
        let by_safeguard = match secrecy(&place, machine) {
            Some(Secrecy::Credential) if self.hides_credentials => Some(Restriction::Credential),
            Some(_) if self.hides_secrets => Some(Restriction::Secret),
            _ => None,
        };
        let name = place.name();
        let is_config = config_names().iter().any(|config| same_name(config, name));
        let by_name = if is_config && is_guarded_config(path, None, machine) {
            Some(Restriction::OwnData)
        } else {
            let is_protected = is_protected_name(name) || name == "HEAD";
            (is_protected && self.access == CommandAccess::Confined)
                .then_some(Restriction::Protected)
        };
        rules
            .map(restriction_by)
            .chain(by_safeguard)
            .chain(by_name)
            .max()
    }
}

fn restriction_by(rule: &RuledOut) -> Restriction {
    if rule.is_readable {
        Restriction::RuleKeepsUnchanged
    } else {
        Restriction::RuleHides
    }
}

fn git_use(arguments: &Arguments<'_>) -> Option<GitUse> {
    let (_, line) = only_line(arguments)?;
    let plain = with_plain_message(line);
    let line = plain.as_deref().unwrap_or(line);
    arguments.analysis(line).git_use(line)
}
