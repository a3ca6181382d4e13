//! A policy that has been checked and is ready to decide.

use crate::document::READ_ONLY;
use crate::document::error::unknown_value;
use crate::doubt::all;
use crate::eval::condition::{Needs, Test};
use crate::eval::enforced::{Enforcement, is_about_paths};
use crate::eval::index::RuleIndex;
use crate::eval::operator::Operator;
use crate::eval::pattern::Pattern;
use crate::eval::reach;
use crate::eval::selector::Matcher;
use crate::tool::arguments::Arguments;
use crate::{
    Action, AgentTool, Document, Doubt, Fault, PolicyError, Reason, Rule, Safeguard, Tool,
};

/// A policy whose rules have been checked and compiled. The default one asks about every call.
#[derive(Default)]
pub struct Policy {
    document: Document,
    pub(crate) compiled: Vec<Compiled>,
    pub(crate) index: RuleIndex,
    /// Whether it is part of a managed policy.
    pub(crate) is_managed: bool,
}

pub(crate) struct Compiled {
    pub server: Matcher,
    pub tool: Matcher,
    pub tests: Vec<Test>,
}

impl Compiled {
    fn check_regexes(&self) -> Result<(), PolicyError> {
        let check = |pattern: &Pattern, key: &str| {
            pattern
                .check()
                .map_err(|fault| PolicyError::new(fault).inside(key))
        };
        for (key, matcher) in [("server", &self.server), ("tool", &self.tool)] {
            if let Matcher::Regex(pattern, _) = matcher {
                check(pattern, key)?;
            }
        }
        for test in &self.tests {
            for operator in &test.operators {
                if let Operator::Regex { pattern, wanted } = operator {
                    let key = if *wanted { "matches" } else { "not_matches" };
                    check(pattern, key).map_err(|error| error.inside(&test.key).inside("when"))?;
                }
            }
        }
        Ok(())
    }
}

/// Why a rule does not match a call.
pub(super) enum Miss<'a> {
    Server,
    Tool,
    Kind,
    Condition(&'a Test),
    /// The condition with this key has no answer.
    Undecidable(&'a str, Doubt),
    /// It would allow the call, if the agent did not ask to leave its sandbox.
    Escalated,
}

/// What reading the rules from the top found.
pub(crate) struct RuleMatch<'a> {
    /// The first rule that matches, with its position.
    pub rule: Option<(usize, &'a Rule)>,
    /// The first rule above it that would have allowed the call inside the agent's sandbox. Its limit still applies.
    pub passed_over: Option<(usize, &'a Rule)>,
    /// Ask and deny rules above it that could not be decided.
    pub doubts: Vec<Reason>,
    /// Arguments that any rule for this server and tool calls sensitive.
    pub sensitive: Vec<String>,
    /// A rule above it that could not be decided, or was passed over, keeps arguments out of history.
    may_withhold: bool,
    /// An allow rule above it left the call out because one of its paths is protected.
    pub is_protected: bool,
}

impl RuleMatch<'_> {
    pub fn waives(&self, safeguard: Safeguard) -> bool {
        self.rule
            .is_some_and(|(_, rule)| rule.waive.contains(&safeguard))
    }

    pub fn withholds_arguments(&self) -> bool {
        self.may_withhold || self.rule.is_some_and(|(_, rule)| !rule.log_arguments)
    }
}

impl Policy {
    /// Checks every rule, also those that are switched off.
    pub fn new(document: Document) -> Result<Self, PolicyError> {
        Self::build(document, Compiled::check_regexes)
    }

    /// Like [`Self::new`], for a document that has passed it before, such as the stored policy. A regex is compiled only
    /// when a call needs it. If that fails after all, its rule is undecidable, which never allows a call.
    pub fn already_checked(document: Document) -> Result<Self, PolicyError> {
        Self::build(document, |_| Ok(()))
    }

    fn build(
        document: Document,
        check: fn(&Compiled) -> Result<(), PolicyError>,
    ) -> Result<Self, PolicyError> {
        if !matches!(document.version, 1 | 2) {
            return Err(
                PolicyError::new(unknown_value(document.version.to_string(), &["1", "2"]))
                    .inside("version"),
            );
        }
        let mut index = RuleIndex::default();
        let mut compiled = Vec::with_capacity(document.rules.len());
        for (position, rule) in document.rules.iter().enumerate() {
            let rule = rule.with_import_repaired();
            let one = compile(&rule.with_current_protection(), document.version)
                .and_then(|one| check(&one).map(|()| one))
                .map_err(|error| error.inside(position).inside("rules"))?;
            if rule.enabled {
                index.insert(position, &one.server, &one.tool);
            }
            compiled.push(one);
        }
        Ok(Self {
            document,
            compiled,
            index,
            is_managed: false,
        })
    }

    /// The policy as data, which can be edited or written to a file.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// Whether every call of this tool would be denied, whatever its arguments.
    pub fn always_denies(&self, server: &str, tool: &Tool) -> bool {
        for position in self.selecting(server, tool) {
            let rule = &self.document.rules[position];
            if rule.action != Action::Deny || rule.when.is_empty() {
                return rule.action == Action::Deny;
            }
        }
        self.document.default_action == Action::Deny
    }

    /// The positions of the rules whose server, tool and kind fit, whatever their conditions.
    pub(crate) fn selecting<'a>(
        &'a self,
        server: &'a str,
        tool: &'a Tool,
    ) -> impl Iterator<Item = usize> {
        let name = &tool.spec().name;
        self.index
            .candidates(server, name)
            .into_iter()
            .filter(move |at| {
                let compiled = &self.compiled[*at];
                let rule = &self.document.rules[*at];
                all([compiled.server.matches(server), compiled.tool.matches(name)]) == Ok(true)
                    && rule
                        .kind
                        .as_ref()
                        .is_none_or(|kinds| tool.is_among(kinds.as_slice(), rule.action))
            })
    }

    /// Whether a safeguard is in force.
    pub(crate) fn applies(&self, safeguard: Safeguard, is_waived: bool) -> bool {
        safeguard.is_mandatory()
            || (self.document.safeguards && self.document.version > 1 && !is_waived)
    }

    /// Whether some rule for this server and tool keeps arguments out of history, whatever its conditions.
    pub(crate) fn may_withhold_arguments(&self, server: &str, tool: &str) -> bool {
        self.index
            .candidates(server, tool)
            .into_iter()
            .any(|position| {
                let compiled = &self.compiled[position];
                !self.document.rules[position].log_arguments
                    && all([compiled.server.matches(server), compiled.tool.matches(tool)])
                        != Ok(false)
            })
    }

    pub(crate) fn first_match(
        &self,
        server: &str,
        tool: &str,
        arguments: &Arguments<'_>,
    ) -> RuleMatch<'_> {
        let mut found = RuleMatch {
            rule: None,
            passed_over: None,
            doubts: Vec::new(),
            sensitive: Vec::new(),
            may_withhold: false,
            is_protected: false,
        };
        for position in self.index.candidates(server, tool) {
            let rule = &self.document.rules[position];
            if found.rule.is_some() && rule.sensitive.is_empty() {
                continue;
            }
            let selected = self.check_selectors(position, server, tool, arguments);
            if matches!(selected, Err(Miss::Server | Miss::Tool | Miss::Kind)) {
                continue;
            }
            found.sensitive.extend(rule.sensitive.iter().cloned());
            if found.rule.is_some() {
                continue;
            }
            match self.check_conditions(position, selected, arguments) {
                Ok(()) => found.rule = Some((position, rule)),
                Err(Miss::Undecidable(key, doubt)) => {
                    found.may_withhold |= !rule.log_arguments;
                    // Wherever the command turns out to go, the kernel keeps it from the rule's paths.
                    let is_enforced = arguments.confined_command
                        && is_about_paths(key, arguments)
                        && matches!(
                            self.enforcement(position, server, arguments),
                            Enforcement::Covers(_)
                        );
                    if rule.action != Action::Allow && !is_enforced {
                        found.doubts.push(Reason::Undecidable {
                            rule: rule.name.clone(),
                            key: key.to_owned(),
                            doubt,
                        });
                    }
                }
                Err(Miss::Escalated) => {
                    found.may_withhold |= !rule.log_arguments;
                    found.passed_over.get_or_insert((position, rule));
                }
                Err(Miss::Condition(test)) if rule.action == Action::Allow => {
                    found.is_protected =
                        found.is_protected || test.leaves_out_a_protected_path(arguments);
                }
                Err(_) => {}
            }
        }
        found
    }

    /// Whether a call fits the server, tool and kind of the rule at `position`.
    pub(super) fn check_selectors(
        &self,
        position: usize,
        server: &str,
        tool: &str,
        arguments: &Arguments<'_>,
    ) -> Result<(), Miss<'_>> {
        let rule = &self.document.rules[position];
        let compiled = &self.compiled[position];
        let kinds = rule.kind.as_ref();
        let kind_fits = kinds
            .is_none_or(|kinds| arguments.tool.is_among(kinds.as_slice(), rule.action))
            || (rule.allows_housekeeping() && arguments.is_housekeeping());
        let is_unknown_to_preset = arguments.tool.agent == Some(AgentTool::Unknown)
            && rule.action == Action::Allow
            && rule.is_of_preset();
        match (compiled.server.matches(server), compiled.tool.matches(tool)) {
            (Ok(false), _) => Err(Miss::Server),
            (_, Ok(false)) => Err(Miss::Tool),
            _ if is_unknown_to_preset => Err(Miss::Tool),
            _ if !kind_fits => Err(Miss::Kind),
            (Err(doubt), _) => Err(Miss::Undecidable("server", doubt)),
            (_, Err(doubt)) => Err(Miss::Undecidable("tool", doubt)),
            _ => Ok(()),
        }
    }

    /// Whether the rule at `position` matches, given what [`Self::check_selectors`] found. A no outweighs a doubt.
    pub(super) fn check_conditions<'a>(
        &'a self,
        position: usize,
        selected: Result<(), Miss<'a>>,
        arguments: &Arguments<'_>,
    ) -> Result<(), Miss<'a>> {
        if !matches!(selected, Ok(()) | Err(Miss::Undecidable(..))) {
            return selected;
        }
        let rule = &self.document.rules[position];
        let needs = rule.needs();
        let mut outcome = selected;
        for test in &self.compiled[position].tests {
            match test.holds(arguments, needs) {
                Ok(true) => {}
                Ok(false)
                    if test.key == READ_ONLY
                        && rule.allows_housekeeping()
                        && arguments.is_housekeeping() => {}
                Ok(false) => return Err(Miss::Condition(test)),
                Err(doubt) => outcome = outcome.and(Err(Miss::Undecidable(&test.key, doubt))),
            }
        }
        if outcome.is_ok() && arguments.escalated && self.needs_sandbox(rule) {
            return Err(Miss::Escalated);
        }
        outcome
    }
}

impl Rule {
    /// How many of a call's values have to meet each of its conditions.
    pub(super) fn needs(&self) -> Needs {
        match self.action {
            Action::Allow if self.is_for_reads() => Needs::EveryRead,
            Action::Allow => Needs::Every,
            _ => Needs::One,
        }
    }

    /// Whether it has `$read_only: {equals: true}`.
    pub(crate) fn is_for_reads(&self) -> bool {
        self.when
            .get(READ_ONLY)
            .is_some_and(|test| test.equals == Some(true.into()))
    }
}

fn compile(rule: &Rule, version: u8) -> Result<Compiled, PolicyError> {
    if rule.name.trim().is_empty() {
        return Err(PolicyError::new(Fault::Missing {
            key: "name".to_owned(),
        })
        .inside("name"));
    }
    if rule
        .limit
        .as_ref()
        .is_some_and(|limit| limit.then == Some(Action::Allow))
    {
        return Err(
            PolicyError::new(unknown_value("allow".to_owned(), &["ask", "deny"])).inside("limit"),
        );
    }
    let matcher = |key: &str, selector| {
        Matcher::new(selector, version).map_err(|f| PolicyError::new(f).inside(key))
    };
    let test = |(key, condition): (&String, _)| {
        Test::new(key, condition, version)
            .map(|test| reach::adapt(test, rule))
            .map_err(|e| e.inside(key).inside("when"))
    };
    Ok(Compiled {
        server: matcher("server", rule.server.as_ref())?,
        tool: matcher("tool", rule.tool.as_ref())?,
        tests: rule.when.iter().map(test).collect::<Result<_, _>>()?,
    })
}
