//! The action that the rules give a tool in general, and the edits to the rules that change it.

use serde::Serialize;
use ts_rs::TS;

use super::placement::free_name;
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

/// The rules that decide a tool's calls, by their positions.
struct DecidingRules {
    /// Those that decide some of the calls, depending on the arguments.
    conditional: Vec<usize>,
    /// The one that decides all the other calls, or `None` if the default does.
    unconditional: Option<usize>,
}

/// Where a new rule has to stand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Placement {
    position: usize,
    /// False if a rule that it takes calls from keeps their arguments out of history.
    log_arguments: bool,
}

impl Policy {
    /// What the rules do with the calls of this tool in general. Safeguards are not considered.
    pub fn stance(&self, server: &str, tool: &Tool) -> Stance {
        let DecidingRules {
            conditional,
            unconditional,
        } = self.deciding(server, tool);
        let rules = &self.document().rules;
        let action = unconditional.map_or(self.document().default_action, |at| rules[at].action);
        let differing = conditional
            .iter()
            .map(|at| &rules[*at])
            .filter(|rule| rule.action != action);
        Stance {
            tool: tool.spec().name.clone(),
            action,
            rule: unconditional.map(|at| rules[at].name.clone()),
            exceptions: differing.map(|rule| rule.name.clone()).collect(),
        }
    }

    fn deciding(&self, server: &str, tool: &Tool) -> DecidingRules {
        let mut conditional = Vec::new();
        let mut unconditional = None;
        for at in self.selecting(server, tool) {
            let rule = &self.document().rules[at];
            let is_only_for_reads = rule.when.len() == 1 && rule.is_for_reads();
            if rule.when.is_empty() || (is_only_for_reads && tool.only_reads()) {
                unconditional = Some(at);
                break;
            }
            let never_matches = (rule.is_for_reads() && tool.claim == Claim::Changes)
                || rule.when.keys().any(|key| tool.lacks(key));
            if !never_matches {
                conditional.push(at);
            }
        }
        DecidingRules {
            conditional,
            unconditional,
        }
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
            document.remove_from_tool_lists(server, tool);
        }
        let policy = Self::new(document.clone())?;
        let mut placed: Vec<_> = tools
            .iter()
            .filter_map(|tool| Some((policy.place_for(server, tool, action)?, *tool)))
            .collect();
        // Rules are inserted from the bottom up, so that the positions above stay valid.
        placed.sort_by_key(|(place, _)| std::cmp::Reverse(*place));
        for group in placed.chunk_by(|a, b| a.0 == b.0) {
            let names = group.iter().map(|(_, tool)| listed_name(tool));
            let Placement {
                position,
                log_arguments,
            } = group[0].0;
            document.insert_tool_list(
                position,
                Rule {
                    log_arguments,
                    ..tool_list_rule(server, action, names.collect())
                },
            );
        }
        Ok(document)
    }

    /// Where a rule for this tool has to stand. Returns `None` if the tool needs no rule.
    fn place_for(&self, server: &str, tool: &Tool, action: Action) -> Option<Placement> {
        let rules = &self.document().rules;
        let DecidingRules {
            conditional,
            unconditional,
        } = self.deciding(server, tool);
        let stance = self.stance(server, tool);
        if stance.action == action && stance.exceptions.is_empty() {
            return None;
        }
        let last = unconditional
            .unwrap_or(rules.len())
            .min(self.document().end_of_own_rules());
        let stricter = conditional
            .iter()
            .rfind(|at| rules[**at].action.strictness() > action.strictness());
        let milder = conditional
            .iter()
            .find(|at| rules[**at].action.strictness() < action.strictness());
        // The rule goes above the milder rules, but below every stricter one.
        let position = milder
            .map_or(last, |at| last.min(*at))
            .max(stricter.map_or(0, |at| at + 1));
        let mut deciding = conditional.iter().chain(&unconditional);
        Some(Placement {
            position,
            log_arguments: deciding.all(|at| rules[*at].log_arguments),
        })
    }
}

fn listed_name(tool: &Tool) -> String {
    Selector::escaped(&tool.spec().name)
}

fn tool_list_rule(server: &str, action: Action, tools: Vec<String>) -> Rule {
    Rule {
        server: Some(Selector::exactly(server)),
        tool: Some(Selector::Names(OneOrMany::Many(tools))),
        ..Rule::new(format!("{action}-{server}"), action)
    }
}

/// The rule's list of tools, if the rule has nothing but this server, that list and an action.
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
    /// Takes the tool out of the rules that only list tools, and removes any that become empty.
    fn remove_from_tool_lists(&mut self, server: &str, tool: &Tool) {
        let server = Some(Selector::exactly(server));
        let name = listed_name(tool);
        self.rules.retain_mut(|rule| {
            tools_in(rule, &server).is_none_or(|tools| {
                tools.retain(|other| *other != name);
                !tools.is_empty()
            })
        });
    }

    /// Inserts a rule at `at`, or adds its tools to the rule just above if the two differ in nothing else.
    fn insert_tool_list(&mut self, at: usize, mut rule: Rule) {
        let server = rule.server.clone();
        let above = at
            .checked_sub(1)
            .and_then(|above| self.rules.get_mut(above));
        let tools_above = above
            .filter(|above| above.action == rule.action)
            .and_then(|above| tools_in(above, &server));
        if let Some((tools_above, tools)) = tools_above.zip(tools_in(&mut rule, &server)) {
            return tools_above.append(tools);
        }
        let is_taken = |name: &str| self.rules.iter().any(|other| other.name == name);
        let name = free_name(&rule.name, is_taken);
        self.rules.insert(at, Rule { name, ..rule });
    }
}
