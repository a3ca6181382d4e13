//! Compares the calls that two rules match, without any call at hand.

use std::cell::OnceCell;
use std::sync::LazyLock;

use serde_json::Value;

use super::neighbours::Mark;
use super::values::Values;
use crate::document::ESCALATED;
use crate::eval::policy::Compiled;
use crate::eval::selector::{Anchor, Matcher};
use crate::location::Resolver;
use crate::tool::kind::{Claim, mentions_running, says_change};
use crate::words::Words;
use crate::{Action, Kind, Machine, Policy, Role, Rule, Tool};

/// An argument with one of these words in its name usually has a counterpart with the same role.
#[rustfmt::skip]
const ONE_OF_A_PAIR: &[&str] = &[
    "source", "src", "from", "old", "input", "destination", "dest", "dst", "to", "new", "output", "out", "target",
];

/// The role of the values that a condition with this key tests, in most tools.
pub(super) fn usual_role(key: &str) -> Role {
    static ANY_TOOL: LazyLock<Tool> = LazyLock::new(|| Tool::from_call("", &Value::Null));
    Role::from_key(key).unwrap_or_else(|| ANY_TOOL.guess(key).usual())
}

/// A rule, prepared for comparing it with many others.
pub(super) struct Reach<'a> {
    pub rule: &'a Rule,
    compiled: &'a Compiled,
    conditions: Vec<Requirement<'a>>,
    is_for_reads: bool,
    /// Whether it matches only calls inside an agent's sandbox, without saying so.
    needs_sandbox: bool,
    /// Which of `$commands`, `$urls` and `$sql` it tests, if any.
    input: Option<Role>,
    /// Whether its kinds and the names of its tools allow for a tool that runs commands.
    may_run_commands: bool,
    /// The known tools that its server, tool and kind fit, each with its server's name.
    pub tools: Vec<(&'a str, &'a Tool)>,
    /// Those of them that have a call which could meet its conditions.
    suited: Vec<(&'a str, &'a Tool)>,
    /// Whether it can only match calls that change something.
    excludes_reads: OnceCell<bool>,
}

struct Requirement<'a> {
    values: Values<'a>,
    /// The role of the values that it tests, if it is likely to test every value of that role in a call.
    role: Option<Role>,
}

impl Requirement<'_> {
    fn tests_the_same_as(&self, other: &Self) -> bool {
        let keys = [&self.values.test.key, &other.values.test.key];
        let has_role_key = keys.iter().any(|key| key.starts_with('$'));
        keys[0] == keys[1] || (has_role_key && self.role.is_some() && self.role == other.role)
    }
}

impl Policy {
    /// The reach of each rule, in order. `tools` are the known tools, each with its server's name.
    pub(super) fn reaches<'a>(
        &'a self,
        tools: &[(&'a str, &'a Tool)],
        machine: &dyn Machine,
    ) -> Vec<Reach<'a>> {
        let resolver = Resolver {
            machine,
            base: None,
        };
        let role_of = |key: &str| {
            let role = usual_role(key);
            (role != Role::None && !Words::of(key).any_of(ONE_OF_A_PAIR)).then_some(role)
        };
        let reach = |(rule, compiled): (&'a Rule, &'a Compiled)| {
            let tests = compiled.tests.iter().zip(rule.when.values());
            let conditions = tests.map(|(test, condition)| Requirement {
                values: Values::new(test, condition, resolver),
                role: role_of(&test.key),
            });
            let mut roles = rule.when.keys().filter_map(|key| Role::from_key(key));
            let has_command_kind =
                (rule.kind.as_ref()).is_none_or(|kinds| kinds.as_slice().contains(&Kind::Command));
            let has_command_name = (compiled.tool.exact_names())
                .is_none_or(|names| names.iter().any(|name| mentions_running(&Words::of(name))));
            Reach {
                input: roles.find(|role| *role != Role::Path),
                may_run_commands: has_command_kind && has_command_name,
                rule,
                compiled,
                conditions: conditions.collect(),
                is_for_reads: rule.is_for_reads(),
                needs_sandbox: self.needs_sandbox(rule),
                tools: Vec::new(),
                suited: Vec::new(),
                excludes_reads: OnceCell::new(),
            }
        };
        let rules = self.document().rules.iter().zip(&self.compiled);
        let mut reaches: Vec<Reach<'a>> = rules.map(reach).collect();
        for &(server, tool) in tools {
            for position in self.selecting(server, tool) {
                let reach = &mut reaches[position];
                reach.tools.push((server, tool));
                if reach.suits(tool) {
                    reach.suited.push((server, tool));
                }
            }
        }
        reaches
    }
}

impl<'a> Reach<'a> {
    /// What it requires of a call's server, tool and arguments.
    pub fn marks(&self) -> Vec<Mark<'a>> {
        let of_name = |key: &'static str, matcher: &Matcher| {
            let start = |anchor: Anchor| match anchor {
                Anchor::Exact(name) => Some(name + "\0"),
                Anchor::Prefix(prefix) if !prefix.is_empty() => Some(prefix),
                _ => None,
            };
            let texts = matcher.anchors().into_iter().map(start);
            Some(Mark {
                sort: (key, "name"),
                texts: texts.collect::<Option<_>>()?,
            })
        };
        let names = [
            of_name("server", &self.compiled.server),
            of_name("tool", &self.compiled.tool),
        ];
        let values = self.conditions.iter().map(|one| one.values.mark());
        names.into_iter().chain(values).flatten().collect()
    }

    fn kinds(&self) -> Option<&[Kind]> {
        self.rule.kind.as_ref().map(|kinds| kinds.as_slice())
    }

    /// Whether it can only match calls that an agent asks to run outside its sandbox.
    fn needs_escalation(&self) -> bool {
        let mut conditions = self.conditions.iter().map(|one| &one.values);
        conditions.any(|values| values.test.key == ESCALATED && values.rejects(&false.into()))
    }

    /// Whether it has a condition on `$escalated` that such calls meet.
    fn asks_for_escalation(&self) -> bool {
        let mut conditions = self.conditions.iter().map(|one| &one.values);
        conditions.any(|values| values.test.key == ESCALATED && !values.rejects(&true.into()))
    }

    /// Whether both rules are switched on, and some server and tool may fit both. Kinds and conditions are ignored.
    pub fn may_share_a_tool(&self, other: &Self) -> bool {
        self.rule.enabled
            && other.rule.enabled
            && self.compiled.server.may_overlap(&other.compiled.server)
            && self.compiled.tool.may_overlap(&other.compiled.tool)
    }

    /// Whether a call with one value for each argument may match both rules.
    pub fn may_overlap(&self, other: &Self) -> bool {
        let shares_a_kind = match (self.kinds(), other.kinds()) {
            (Some(own), Some(others)) => own.iter().any(|kind| others.contains(kind)),
            _ => true,
        };
        let contradicts = |own: &Requirement<'_>| {
            let mut others = other.conditions.iter();
            others.any(|other| {
                own.tests_the_same_as(other) && own.values.is_apart_from(&other.values)
            })
        };
        shares_a_kind
            && self.may_share_a_tool(other)
            && !self.conditions.iter().any(contradicts)
            && !(self.needs_sandbox && other.needs_escalation())
            && !(other.needs_sandbox && self.needs_escalation())
            && !(self.is_for_reads && other.excludes_reads())
            && !(other.is_for_reads && self.excludes_reads())
    }

    /// Whether there is likely to be a tool with a call that matches both rules. This is for warnings alone, because
    /// it goes by the tools that are known and by what tools are usually like.
    pub fn is_likely_to_share_a_tool(&self, other: &Self) -> bool {
        if self.is_about_other_tools_than(other) || other.is_about_other_tools_than(self) {
            return self.shares_a_known_tool(other);
        }
        // Any other rule is also for tools that are not known, such as an agent's.
        let is_listed = self.names_only_known_tools() || other.names_only_known_tools();
        !is_listed || self.shares_a_known_tool(other)
    }

    fn shares_a_known_tool(&self, other: &Self) -> bool {
        let (few, many) = if self.suited.len() <= other.suited.len() {
            (self, other)
        } else {
            (other, self)
        };
        let mut tools = few.suited.iter();
        tools.any(|(server, tool)| many.selects(server, tool) && many.suits(tool))
    }

    /// A tool usually takes only one of command lines, URLs and SQL, and its kind and name say if it runs commands.
    fn is_about_other_tools_than(&self, other: &Self) -> bool {
        match (self.input, other.input) {
            (Some(own), Some(others)) => own != others,
            (Some(Role::Command), None) => !other.may_run_commands,
            _ => false,
        }
    }

    fn names_only_known_tools(&self) -> bool {
        let is_known_server = |name: &&str| self.tools.iter().any(|(server, _)| server == name);
        let is_known_tool =
            |name: &&str| self.tools.iter().any(|(_, tool)| tool.spec().name == *name);
        let Compiled { server, tool, .. } = self.compiled;
        !self.tools.is_empty()
            && (server
                .exact_names()
                .is_some_and(|names| names.iter().all(is_known_server))
                || tool
                    .exact_names()
                    .is_some_and(|names| names.iter().all(is_known_tool)))
    }

    fn selects(&self, server: &str, tool: &Tool) -> bool {
        self.compiled.server.matches(server) != Ok(false)
            && self.compiled.tool.matches(&tool.spec().name) != Ok(false)
            && self
                .kinds()
                .is_none_or(|kinds| tool.is_among(kinds, self.rule.action))
    }

    /// Whether some call of the tool could meet the rule's conditions.
    fn suits(&self, tool: &Tool) -> bool {
        // A tool that lists no arguments may take any.
        let has_schema = tool.arguments().next().is_some();
        let lacks_an_argument = has_schema && self.rule.when.keys().any(|key| tool.lacks(key));
        let is_not_a_read = self.is_for_reads && tool.claim == Claim::Changes;
        !lacks_an_argument && !is_not_a_read
    }

    fn excludes_reads(&self) -> bool {
        *self.excludes_reads.get_or_init(|| {
            let changes = |name: &&str| says_change(&Words::of(name));
            let never_reads = |start: &Vec<String>| !sayso_shell::may_start_a_read(start);
            let mut commands = self
                .conditions
                .iter()
                .filter_map(|one| one.values.commands());
            self.kinds() == Some(&[Kind::Write])
                || commands.any(|starts| starts.iter().all(never_reads))
                || (self.tools.is_empty()
                    && self
                        .compiled
                        .tool
                        .exact_names()
                        .is_some_and(|names| names.iter().all(changes)))
        })
    }

    /// Whether this rule is certain to match every call that `narrow` does, if each argument has one value.
    pub fn includes(&self, narrow: &Self) -> bool {
        self.covers_kinds(narrow)
            && self.includes_by(narrow, |wide, narrow| wide.tests_the_same_as(narrow))
    }

    /// Whether this rule, if it stands above `below`, leaves no call for it.
    pub fn shadows(&self, below: &Self) -> bool {
        // An allow rule needs every value of a role, so a call with one value outside it still reaches a deny below.
        let escapes = self.rule.action == Action::Allow && below.rule.action != Action::Allow;
        // Nearly every tool that takes a command line is of the kind `command`.
        let takes_its_commands = below.kinds().is_none()
            && below.rule.when.contains_key("$commands")
            && below.rule.action == Action::Allow
            && self.rule.action != Action::Allow
            && self
                .kinds()
                .is_some_and(|kinds| kinds.contains(&Kind::Command));
        (takes_its_commands || self.covers_kinds(below))
            && self.includes_by(below, |wide, narrow| {
                let key = &wide.values.test.key;
                *key == narrow.values.test.key && !(escapes && key.starts_with('$'))
            })
    }

    fn covers_kinds(&self, narrow: &Self) -> bool {
        match (self.kinds(), narrow.kinds()) {
            (Some(wide), Some(narrow)) => narrow.iter().all(|kind| wide.contains(kind)),
            (wide, _) => wide.is_none(),
        }
    }

    /// Compares everything but the kinds.
    fn includes_by(
        &self,
        narrow: &Self,
        is_comparable: impl Fn(&Requirement<'_>, &Requirement<'_>) -> bool,
    ) -> bool {
        let is_implied = |wide: &Requirement<'_>| {
            let mut conditions = narrow.conditions.iter();
            conditions.any(|one| is_comparable(wide, one) && wide.values.includes(&one.values))
        };
        self.conditions.iter().all(is_implied)
            && !(self.needs_sandbox && narrow.asks_for_escalation())
            && (self.rule.server == narrow.rule.server
                || self.compiled.server.covers(&narrow.compiled.server))
            && (self.rule.tool == narrow.rule.tool
                || self.compiled.tool.covers(&narrow.compiled.tool))
    }
}
