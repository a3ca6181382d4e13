//! Reads Claude Code's `permissions`: three lists of `Tool` or `Tool(specifier)`. Deny wins over ask, and ask over allow.

pub(crate) mod commands;
mod paths;

use sayso_policy::{Action, Condition, Rule};

use super::carried::{Carried, DEFAULT_PRIORITY, NO_EQUIVALENT};
use super::origin::Origin;
use super::rules::{for_mcp_tools, for_tools, many, matching, with_condition};
use crate::agent::Agent;
use crate::config::keys::members;
use crate::config::syntax::read_json;

const AGENT: Agent = Agent::ClaudeCode;
const LISTS: [(&str, Action); 3] = [
    ("deny", Action::Deny),
    ("ask", Action::Ask),
    ("allow", Action::Allow),
];
const READ_TOOLS: [&str; 5] = ["Read", "NotebookRead", "Grep", "Glob", "LS"];
const EDIT_TOOLS: [&str; 4] = ["Edit", "MultiEdit", "Write", "NotebookEdit"];
const SHELL_TOOLS: [&str; 3] = ["Bash", "PowerShell", "Monitor"];
/// The arguments of the shell tools that `Tool(name:value)` can test. Any other text before a colon is a command.
#[rustfmt::skip]
const SHELL_PARAMETERS: [&str; 4] = ["run_in_background", "dangerouslyDisableSandbox", "timeout", "description"];
/// Claude Code asks before it writes a file from which other programs run code, whatever its lists allow.
const PROTECTED_PATHS: [&str; 2] = [
    "$protected",
    "$project/**/{bunfig.toml,pyrightconfig.json,gradle-wrapper.properties,maven-wrapper.properties}",
];

/// Why an entry has no rule.
enum Omission {
    /// Claude Code does not obey the entry either.
    Ignored(&'static str),
    NoEquivalent,
}

/// One entry of a list, such as `Bash(git *)` in `allow`.
struct Permission<'a> {
    action: Action,
    tool: &'a str,
    /// The text in parentheses, or `*` if there is none.
    specifier: String,
}

pub(super) fn read(bytes: &[u8], origin: &Origin, carried: &mut Carried) -> Result<(), String> {
    let settings = read_json(bytes).map_err(|error| error.to_string())?;
    let permissions = settings
        .get("permissions")
        .filter(|permissions| permissions.is_object())
        .ok_or("the file has no `permissions` to import")?;
    for (key, action) in LISTS {
        let Some(list) = permissions.get(key) else {
            continue;
        };
        let texts: Vec<&str> = list
            .as_array()
            .ok_or(format!("`permissions.{key}` is not a list"))?
            .iter()
            .map(|entry| entry.as_str().map(str::trim))
            .collect::<Option<_>>()
            .ok_or(format!("`permissions.{key}` has an entry that is not text"))?;
        let list: Vec<_> = texts
            .iter()
            .map(|text| Permission::parse(text, action))
            .collect();
        for (at, (permission, text)) in list.iter().zip(&texts).enumerate() {
            let entry = format!("{key} {text}");
            let later = list.get(at + 1..).unwrap_or_default();
            match permission.to_rules(origin, later) {
                Ok(rules) => carried.add(&entry, DEFAULT_PRIORITY, rules),
                Err(Omission::Ignored(cause)) => carried.leave_out(&entry, cause),
                Err(Omission::NoEquivalent) => {
                    carried.leave_to_agent(&entry, action, NO_EQUIVALENT);
                }
            }
        }
    }
    for (key, _) in members(permissions) {
        if LISTS.iter().all(|(list, _)| *list != key.as_str()) {
            carried.leave_out(key, NO_EQUIVALENT);
        }
    }
    Ok(())
}

impl<'a> Permission<'a> {
    fn parse(text: &'a str, action: Action) -> Self {
        let parts = text
            .strip_suffix(')')
            .and_then(|start| start.split_once('('));
        let (tool, specifier) = parts.unwrap_or((text, "*"));
        let specifier = match specifier.trim() {
            "" => "*".to_owned(),
            // Claude Code escapes parentheses and backslashes when it saves an entry.
            written => written
                .replace(r"\(", "(")
                .replace(r"\)", ")")
                .replace(r"\\", r"\"),
        };
        Self {
            action,
            tool,
            specifier,
        }
    }

    fn restricts(&self) -> bool {
        self.action != Action::Allow
    }

    /// `later` are the entries that follow it in its list.
    fn to_rules(&self, origin: &Origin, later: &[Self]) -> Result<Vec<Rule>, Omission> {
        let rule = self.unconditional()?;
        let specifier = self.specifier.as_str();
        let rule = match self.tool {
            _ if specifier == "*" => Some(rule),
            "Bash" | "PowerShell" | "Monitor" => match self.parameter() {
                Some((name, value)) if SHELL_PARAMETERS.contains(&name) && value != "*" => {
                    Some(with_argument(rule, name, value))
                }
                _ => Some(commands::for_command(
                    rule,
                    specifier,
                    self.tool == "PowerShell",
                )),
            },
            "Read" | "Edit" => return self.for_paths(rule, origin, later),
            // Claude Code ignores a path on these tools, so such an entry is carried over only if it restricts.
            "Write" | "MultiEdit" | "NotebookEdit" | "Glob" | "Grep" if self.restricts() => {
                return self.for_paths(rule, origin, later);
            }
            "WebFetch" if specifier.starts_with("domain:") => for_host(rule, specifier),
            "Skill" if self.restricts() => {
                let name = specifier.trim_start_matches('/').trim_end_matches(" *");
                Some(with_argument(rule, "skill", &name.replace(":*", "*")))
            }
            tool => match (self.parameter(), tool) {
                (Some((name, value)), _) => Some(with_argument(rule, name, value)),
                (None, "Agent" | "Task") => Some(with_argument(rule, "subagent_type", specifier)),
                (None, "Skill") => Some(with_argument(rule, "skill", specifier)),
                _ => None,
            },
        };
        let rule = rule.ok_or(Omission::NoEquivalent)?;
        Ok(vec![self.without_protected_paths(rule)])
    }

    /// Returns a rule for every call of the tools that the entry names.
    fn unconditional(&self) -> Result<Rule, Omission> {
        const WILDCARD: &str =
            "Claude Code ignores a wildcard in an allow entry, unless it follows mcp__SERVER__";
        if self.tool.is_empty() || self.tool.contains(['(', ')', ' ']) {
            return Err(Omission::Ignored(
                "it is not written as Tool or Tool(pattern)",
            ));
        }
        if let Some(name) = self.tool.strip_prefix("mcp__") {
            let (server, tool) = name.split_once("__").unwrap_or((name, "*"));
            if self.specifier != "*" {
                return Err(Omission::Ignored(
                    "Claude Code ignores an entry for an MCP tool that has parentheses",
                ));
            }
            if server.contains('*') && !self.restricts() {
                return Err(Omission::Ignored(WILDCARD));
            }
            return Ok(for_mcp_tools(AGENT, &[server], &[tool], self.action));
        }
        let tools: &[&str] = match self.tool {
            tool if tool.contains('*') && !self.restricts() => {
                return Err(Omission::Ignored(WILDCARD));
            }
            "*" => return Ok(Rule::new("", self.action)),
            "Read" => &READ_TOOLS,
            "Edit" => &EDIT_TOOLS,
            "Bash" if self.restricts() => &["Bash", "Monitor"],
            "Agent" | "Task" => &["Agent", "Task"],
            _ => std::slice::from_ref(&self.tool),
        };
        Ok(for_tools(AGENT, tools, self.action))
    }

    /// The name and the value in `Tool(name:value)`, a form that only ask and deny entries have.
    fn parameter(&self) -> Option<(&str, &str)> {
        let (name, value) = self.specifier.split_once(':')?;
        let name = name.trim();
        let is_name = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphabetic() || c == '_');
        (is_name && self.restricts()).then_some((name, value.trim()))
    }

    fn for_paths(
        &self,
        rule: Rule,
        origin: &Origin,
        later: &[Self],
    ) -> Result<Vec<Rule>, Omission> {
        if self.specifier.starts_with('!') {
            // The entries above it have taken it as an exception.
            return Ok(Vec::new());
        }
        let root = origin.project.as_ref().unwrap_or(&origin.folder);
        let folders = paths::folders_of(&self.specifier, root, self.restricts());
        // As in a .gitignore, an exception does not reach inside a folder that is denied as a whole.
        let has_exceptions = !self.restricts() || paths::is_for_files(&self.specifier);
        let exceptions: Vec<String> = later
            .iter()
            .filter(|other| has_exceptions && other.tool == self.tool)
            .filter_map(|other| other.specifier.strip_prefix('!'))
            .filter(|pattern| !pattern.starts_with(['/', '~']) && !pattern.ends_with('/'))
            .filter_map(|pattern| paths::folders_of(pattern, root, true))
            .flatten()
            .collect();
        let condition = Condition {
            under: Some(many(folders.ok_or(Omission::NoEquivalent)?)),
            not_under: (!exceptions.is_empty()).then(|| many(exceptions)),
            ..Condition::default()
        };
        let mut rule = with_condition(rule, "$paths", condition);
        if !self.restricts() {
            return Ok(vec![self.without_protected_paths(rule)]);
        }
        // Claude Code also applies a restriction on paths to shell commands such as `cat`.
        let mut in_shell = Rule {
            when: rule.when.clone(),
            ..for_tools(AGENT, &SHELL_TOOLS, self.action)
        };
        if EDIT_TOOLS.contains(&self.tool) {
            let is_false = Condition {
                equals: Some(false.into()),
                ..Condition::default()
            };
            in_shell = with_condition(in_shell, "$read_only", is_false);
        }
        // Claude Code may not edit what it may not read.
        if self.tool == "Read" && self.action == Action::Deny {
            let tools = [READ_TOOLS.as_slice(), &EDIT_TOOLS].concat();
            rule.tool = for_tools(AGENT, &tools, self.action).tool;
        }
        Ok(vec![in_shell, rule])
    }

    fn without_protected_paths(&self, mut rule: Rule) -> Rule {
        if !self.restricts() && EDIT_TOOLS.contains(&self.tool) {
            let paths = rule.when.entry("$paths".to_owned()).or_default();
            let earlier = paths.not_under.iter().flat_map(|list| list.as_slice());
            paths.not_under = Some(many(earlier.map(String::as_str).chain(PROTECTED_PATHS)));
        }
        rule
    }
}

/// Translates a pattern into a regular expression in which each `*` has become `wildcard`.
fn glob_to_regex(glob: &str, wildcard: &str) -> String {
    let literals: Vec<_> = glob.split('*').map(regex::escape).collect();
    literals.join(wildcard)
}

/// Narrows a rule to the calls that give this argument, with a value that fits `pattern`.
fn with_argument(rule: Rule, name: &str, pattern: &str) -> Rule {
    // To a regex, a missing argument is empty text.
    let value = match pattern {
        "*" => ".+".to_owned(),
        _ => glob_to_regex(pattern, ".*"),
    };
    with_condition(rule, name, matching(format!("(?s)^{value}$")))
}

fn for_host(rule: Rule, specifier: &str) -> Option<Rule> {
    let host = specifier.strip_prefix("domain:")?.trim_end_matches('.');
    if host == "*" {
        return Some(rule);
    }
    let name = host.strip_prefix("*.").unwrap_or(host);
    let is_plain = |c: char| c.is_alphanumeric() || matches!(c, '.' | '-' | '*');
    if name.is_empty() || !name.chars().all(is_plain) {
        return None;
    }
    if !name.contains('*') {
        let condition = Condition {
            host: Some(many([host])),
            ..Condition::default()
        };
        return Some(with_condition(rule, "$urls", condition));
    }
    // Any other wildcard stands for the text between two dots.
    let user = if rule.action == Action::Allow {
        ""
    } else {
        "([^/]*@)?"
    };
    let subdomains = if name == host { "" } else { r"([\w-]+\.)+" };
    let name = glob_to_regex(name, r"[\w-]*");
    let url = format!(r"(?i)^https?://{user}{subdomains}{name}\.?(:\d+)?([/?#]|$)");
    Some(with_condition(rule, "$urls", matching(url)))
}
