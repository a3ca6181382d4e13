//! What the rules give a tool whatever the call, and the ordinary rules by which a person changes that.

use serde::Serialize;
use ts_rs::TS;

use crate::tool::kind::Claim;
use crate::{Action, Document, OneOrMany, Policy, PolicyError, Rule, Selector, Tool};

/// What a policy does with a tool's calls in general.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Stance {
    /// The tool's name.
    pub tool: String,
    /// What happens to a call that none of the exceptions matches.
    pub action: Action,
    /// The rule that gives the action, or `None` if it is the default.
    pub rule: Option<String>,
    /// The rules above that one which give another action to some calls.
    pub exceptions: Vec<String>,
}

impl Policy {
    /// What the rules do with the calls of this tool in general. Safeguards are not considered.
    pub fn stance(&self, server: &str, tool: &Tool) -> Stance {
        let (some, all) = self.deciding(server, tool);
        let rules = &self.document().rules;
        let action = all.map_or(self.document().default_action, |at| rules[at].action);
        let differing = some
            .iter()
            .map(|at| &rules[*at])
            .filter(|rule| rule.action != action);
        Stance {
            tool: tool.spec().name.clone(),
            action,
            rule: all.map(|at| rules[at].name.clone()),
            exceptions: differing.map(|rule| rule.name.clone()).collect(),
        }
    }

    /// The positions of the rules that decide some of a tool's calls, and of the one that decides the rest.
    fn deciding(&self, server: &str, tool: &Tool) -> (Vec<usize>, Option<usize>) {
        let mut some = Vec::new();
        for at in self.selecting(server, tool) {
            let rule = &self.document().rules[at];
            match (rule.when.len(), rule.is_for_reads()) {
                (0, _) => return (some, Some(at)),
                (1, true) if tool.only_reads() => return (some, Some(at)),
                (_, true) if tool.claim == Claim::Changes => {}
                _ if rule.when.keys().any(|key| tool.lacks(key)) => {}
                _ => some.push(at),
            }
        }
        (some, None)
    }

    /// The policy with `action` for each of `tools`. A new rule goes below any stricter rule, so it cannot override
    /// one.
    pub fn with_stance(
        &self,
        server: &str,
        tools: &[&Tool],
        action: Action,
    ) -> Result<Document, PolicyError> {
        let mut document = self.document().clone();
        for tool in tools {
            document.unlist(server, tool);
        }
        let policy = Self::new(document.clone())?;
        let mut placed: Vec<_> = tools
            .iter()
            .filter_map(|tool| Some((policy.place_for(server, tool, action)?, *tool)))
            .collect();
        // From the bottom up, so that the places above stay as they are.
        placed.sort_by_key(|(place, _)| std::cmp::Reverse(*place));
        for group in placed.chunk_by(|a, b| a.0 == b.0) {
            let names = group.iter().map(|(_, tool)| listed_name(tool));
            let (at, log_arguments) = group[0].0;
            document.list(
                at,
                Rule {
                    log_arguments,
                    ..listing(server, action, names.collect())
                },
            );
        }
        Ok(document)
    }

    /// Where a rule for this tool has to stand, and whether it may log arguments. `None` if it needs no rule.
    fn place_for(&self, server: &str, tool: &Tool, action: Action) -> Option<(usize, bool)> {
        let (rules, (some, all)) = (&self.document().rules, self.deciding(server, tool));
        let stance = self.stance(server, tool);
        if stance.action == action && stance.exceptions.is_empty() {
            return None;
        }
        let last = all
            .unwrap_or(rules.len())
            .min(self.document().end_of_own_rules());
        let stricter = some
            .iter()
            .rfind(|at| rules[**at].action.strictness() > action.strictness());
        let milder = some
            .iter()
            .find(|at| rules[**at].action.strictness() < action.strictness());
        let at = milder
            .map_or(last, |at| last.min(*at))
            .max(stricter.map_or(0, |at| at + 1));
        Some((
            at,
            some.iter().chain(&all).all(|at| rules[*at].log_arguments),
        ))
    }
}

fn listed_name(tool: &Tool) -> String {
    Selector::escaped(&tool.spec().name)
}

fn listing(server: &str, action: Action, tools: Vec<String>) -> Rule {
    Rule {
        server: Some(Selector::exactly(server)),
        tool: Some(Selector::Names(OneOrMany::Many(tools))),
        ..Rule::new(format!("{action}-{server}"), action)
    }
}

/// The tools of a rule that does no more than list some of a server's.
fn tools_in<'a>(rule: &'a mut Rule, server: &Option<Selector>) -> Option<&'a mut Vec<String>> {
    let bare = Rule {
        server: server.clone(),
        tool: rule.tool.clone(),
        ..Rule::new(rule.name.clone(), rule.action)
    };
    match (*rule == bare, &mut rule.tool) {
        (true, Some(Selector::Names(OneOrMany::Many(tools)))) => Some(tools),
        _ => None,
    }
}

impl Document {
    fn unlist(&mut self, server: &str, tool: &Tool) {
        let (server, name) = (Some(Selector::exactly(server)), listed_name(tool));
        self.rules.retain_mut(|rule| {
            tools_in(rule, &server).is_none_or(|tools| {
                tools.retain(|other| *other != name);
                !tools.is_empty()
            })
        });
    }

    /// Puts a rule at `at`, or its tools into the rule just above if that is its like.
    fn list(&mut self, at: usize, mut rule: Rule) {
        let server = rule.server.clone();
        let above = at
            .checked_sub(1)
            .and_then(|above| self.rules.get_mut(above));
        let like = above
            .filter(|above| above.action == rule.action)
            .and_then(|above| tools_in(above, &server));
        if let Some((like, tools)) = like.zip(tools_in(&mut rule, &server)) {
            return like.append(tools);
        }
        let numbered = (2..).map(|number| format!("{}-{number}", rule.name));
        let mut names = [rule.name.clone()].into_iter().chain(numbered);
        let name = names
            .find(|name| self.rules.iter().all(|other| other.name != *name))
            .unwrap_or_default();
        self.rules.insert(at, Rule { name, ..rule });
    }
}
