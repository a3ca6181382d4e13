//! Turns a version 1 policy into version 2, and says what that changes.

use serde::Serialize;
use ts_rs::TS;

use crate::{Action, Document, OneOrMany, Policy, Role, Selector, Tool, javascript};

/// A way in which the upgraded policy decides differently from the file it came from.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Difference {
    /// Version 2 checks arguments against the tool's schema.
    #[error("Arguments are now checked against each tool's schema, and unknown tools are denied.")]
    Validation,
    /// Version 2 has safeguards.
    #[error("The safeguards are now on. `safeguards: false` switches them off.")]
    Safeguards,
    /// The default stays deny, although a new policy's default is to ask.
    #[error("Calls that no rule matches are still denied. `default_action: ask` asks instead.")]
    DefaultDeny,
    /// Version 2 tests each element of a list, where version 1 joined them into one text.
    #[error(
        "A list is now tested element by element and never joined by commas, and an object is undecidable."
    )]
    Lists,
    /// Version 2 also reads a key with a dot as a path into nested arguments.
    #[error("Rule \"{rule}\": `{key}` now also reaches into nested arguments.")]
    DottedKey {
        /// The rule's name.
        rule: String,
        /// The key of the condition.
        key: String,
    },
    /// A JavaScript regex had to be rewritten to keep its meaning.
    #[error(
        "Rule \"{rule}\": the regex is now written `{regex}`, which keeps its JavaScript meaning."
    )]
    Rewritten {
        /// The rule's name.
        rule: String,
        /// The regex as it is now written.
        regex: String,
    },
    /// In version 2, a `.` in a regex also matches a carriage return.
    #[error("A `.` in a regex now also matches a carriage return.")]
    Dot,
    /// Version 2 compares the paths in a deny rule by where they lead.
    #[error(
        "A deny rule now also matches a path that is written another way but leads to the same place."
    )]
    Paths,
}

impl Policy {
    /// The policy as version 2. A policy that already is comes back as it was, with no differences.
    pub fn upgraded(&self) -> (Document, Vec<Difference>) {
        let mut document = self.document().clone();
        if document.version > 1 {
            return (document, Vec::new());
        }
        document.version = 2;
        document.safeguards = true;
        let mut differences = vec![Difference::Validation, Difference::Safeguards];
        if document.default_action == Action::Deny {
            differences.push(Difference::DefaultDeny);
        }
        if document.rules.iter().any(|rule| !rule.when.is_empty()) {
            differences.push(Difference::Lists);
        }
        let any_tool = Tool::from_call("", &serde_json::Value::Null);
        let strict = document
            .rules
            .iter()
            .filter(|rule| rule.action != Action::Allow);
        let mut keys = strict.flat_map(|rule| rule.when.keys());
        if keys.any(|key| any_tool.guess(key).usual() == Role::Path) {
            differences.push(Difference::Paths);
        }
        let mut has_dot = false;
        for rule in &mut document.rules {
            let dotted = rule.when.keys().filter(|key| key.contains('.'));
            differences.extend(dotted.map(|key| Difference::DottedKey {
                rule: rule.name.clone(),
                key: key.clone(),
            }));
            let operands = rule
                .when
                .values_mut()
                .flat_map(|test| [&mut test.matches, &mut test.not_matches]);
            let mut regexes: Vec<&mut String> = operands.flatten().collect();
            if let Some(Selector::Names(OneOrMany::One(name))) = &rule.tool {
                rule.tool = Some(Selector::exactly(name));
            }
            if let Some(Selector::Regex { matches }) = &mut rule.tool {
                regexes.push(matches);
            }
            for regex in regexes {
                let Ok(rewritten) = javascript::regex(regex, false) else {
                    continue;
                };
                has_dot |= javascript::regex(regex, true).as_ref() != Ok(&rewritten);
                if rewritten != *regex {
                    differences.push(Difference::Rewritten {
                        rule: rule.name.clone(),
                        regex: rewritten.clone(),
                    });
                    *regex = rewritten;
                }
            }
        }
        if has_dot {
            differences.push(Difference::Dot);
        }
        (document, differences)
    }
}
