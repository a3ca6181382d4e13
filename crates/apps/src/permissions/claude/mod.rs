//! Reads Claude Code's `permissions`: three lists of `Tool` or `Tool(specifier)`. Deny wins over ask, and ask over allow.

use std::path::Path;

use sayso_policy::{Action, Condition, Rule, Selector};

use super::carried::{Carried, DEFAULT_PRIORITY};
use super::rules::{for_tools, is_words, many, with_condition, with_prefixes};
use crate::agent::Agent;
use crate::config::keys::members;
use crate::config::syntax::read_json;

const LISTS: [(&str, Action); 3] = [
    ("deny", Action::Deny),
    ("ask", Action::Ask),
    ("allow", Action::Allow),
];
const READ_TOOLS: [&str; 5] = ["Read", "NotebookRead", "Grep", "Glob", "LS"];
const EDIT_TOOLS: [&str; 4] = ["Edit", "MultiEdit", "Write", "NotebookEdit"];
const SHELL_TOOLS: [&str; 2] = ["Bash", "PowerShell"];
/// Claude Code asks before it writes these paths, whatever its lists allow.
const PROTECTED_PATHS: &str = "$project/**/{.git,.claude,.vscode,.idea,.husky,.mcp.json}";

/// Where a settings file is.
struct Origin {
    /// The folder that a path with one leading slash starts from.
    root: String,
    is_project: bool,
}

impl Origin {
    fn of(file: &Path) -> Self {
        let file = std::path::absolute(file).unwrap_or_default();
        let folder = file.parent().unwrap_or(Path::new(""));
        let is_users = Agent::ClaudeCode
            .hook_file()
            .is_some_and(|own| own.parent() == Some(folder));
        let project = if folder.ends_with(".claude") && !is_users {
            folder.parent()
        } else {
            None
        };
        Self {
            root: project.unwrap_or(folder).to_string_lossy().into_owned(),
            is_project: project.is_some(),
        }
    }
}

/// One entry of a list, such as `Bash(git *)` in `allow`.
struct Permission<'a> {
    action: Action,
    tool: &'a str,
    /// The text in parentheses, or `*` if there is none.
    specifier: &'a str,
}

pub(super) fn read(bytes: &[u8], path: &Path, carried: &mut Carried) -> Result<(), String> {
    let settings = read_json(bytes).map_err(|error| error.to_string())?;
    let permissions = settings
        .get("permissions")
        .ok_or("the file has no `permissions` to import")?;
    let origin = Origin::of(path);
    for (key, action) in LISTS {
        let Some(list) = permissions.get(key) else {
            continue;
        };
        let entries = list
            .as_array()
            .ok_or(format!("`permissions.{key}` is not a list"))?;
        for entry in entries {
            let text = entry
                .as_str()
                .ok_or(format!("`permissions.{key}` has an entry that is not text"))?
                .trim();
            let permission = Permission::parse(text, action);
            match permission.to_rule(&origin) {
                Some(rule) => add_rule(carried, &permission, rule),
                None => carried.add_fallback(
                    &format!("{key} {text}"),
                    DEFAULT_PRIORITY,
                    permission.unconditional(),
                ),
            }
        }
    }
    for (key, _) in members(permissions) {
        if LISTS.iter().all(|(list, _)| *list != key.as_str()) {
            carried.note_left_out(key);
        }
    }
    Ok(())
}

/// Adds a rule, together with the protections that Claude Code applies around such an entry.
fn add_rule(carried: &mut Carried, permission: &Permission<'_>, mut rule: Rule) {
    let is_about_edits = EDIT_TOOLS.contains(&permission.tool);
    if rule.action == Action::Allow && is_about_edits {
        rule.when.entry("$paths".to_owned()).or_default().not_under = Some(many([PROTECTED_PATHS]));
    }
    // Claude Code also applies a restriction on paths to shell commands such as `cat`.
    if rule.action != Action::Allow && rule.when.contains_key("$paths") {
        let mut in_shell = Rule {
            when: rule.when.clone(),
            ..for_tools(&SHELL_TOOLS, rule.action)
        };
        if is_about_edits {
            let is_false = Condition {
                equals: Some(false.into()),
                ..Condition::default()
            };
            in_shell = with_condition(in_shell, "$read_only", is_false);
        }
        carried.add(DEFAULT_PRIORITY, in_shell);
    }
    carried.add(DEFAULT_PRIORITY, rule);
}

impl<'a> Permission<'a> {
    fn parse(text: &'a str, action: Action) -> Self {
        let parts = text
            .strip_suffix(')')
            .and_then(|start| start.split_once('('));
        let (tool, specifier) = parts.unwrap_or((text, "*"));
        Self {
            action,
            tool,
            specifier: specifier.trim(),
        }
    }

    /// Returns a rule for every call of the tools that the entry names.
    fn unconditional(&self) -> Rule {
        if let Some(name) = self.tool.strip_prefix("mcp__") {
            let (server, tool) = name.split_once("__").unwrap_or((name, "*"));
            return Rule {
                server: Some(Selector::Names(many([server]))),
                ..for_tools(&[tool], self.action)
            };
        }
        match self.tool {
            "Read" => for_tools(&READ_TOOLS, self.action),
            "Edit" => for_tools(&EDIT_TOOLS, self.action),
            // An entry that lacks its closing parenthesis still names a tool.
            other => for_tools(&[other.split('(').next().unwrap_or(other)], self.action),
        }
    }

    /// Returns whether the entry is about paths inside `root` and nothing else.
    fn is_limited_to(&self, root: &str) -> bool {
        let is_inside = match self.specifier.strip_prefix('/') {
            Some(absolute) if absolute.starts_with('/') => Path::new(absolute).starts_with(root),
            Some(_) => true,
            None => false,
        };
        matches!(self.tool, "Read" | "Edit") && is_inside && !self.specifier.contains("..")
    }

    /// Returns `None` if no rule says the same as the entry, or something stricter.
    fn to_rule(&self, origin: &Origin) -> Option<Rule> {
        let Self {
            action,
            tool,
            specifier,
        } = *self;
        // An imported rule applies in every project, so what one project allows is kept only if its paths tie it there.
        let would_widen =
            action == Action::Allow && origin.is_project && !self.is_limited_to(&origin.root);
        if would_widen || tool.contains('(') {
            return None;
        }
        let rule = self.unconditional();
        if specifier == "*" || specifier.is_empty() {
            return Some(rule);
        }
        match tool {
            "Bash" | "PowerShell" => for_command(rule, specifier),
            // Claude Code may not edit what it may not read.
            "Read" if action == Action::Deny => {
                let tools = [READ_TOOLS.as_slice(), &EDIT_TOOLS].concat();
                for_paths(for_tools(&tools, action), specifier, &origin.root)
            }
            "Read" | "Edit" => for_paths(rule, specifier, &origin.root),
            // Claude Code ignores a path on these tools, so such an entry is carried over only if it restricts.
            "Write" | "MultiEdit" | "Glob" | "Grep" if action != Action::Allow => {
                for_paths(rule, specifier, &origin.root)
            }
            "WebFetch" => for_host(rule, specifier),
            _ => None,
        }
    }
}

/// Translates a pattern into a regular expression in which each `*` has become `wildcard`.
fn glob_to_regex(glob: &str, wildcard: &str) -> String {
    let literals: Vec<_> = glob.split('*').map(regex::escape).collect();
    literals.join(wildcard)
}

fn is_plain_command(text: &str) -> bool {
    !text.contains(['*', '|', '&', ';', '>', '<', '$', '`', '(']) && is_words(text)
}

fn for_command(rule: Rule, specifier: &str) -> Option<Rule> {
    let prefix = specifier
        .strip_suffix(":*")
        .or(specifier.strip_suffix(" *"));
    if let Some(prefix) = prefix
        && is_plain_command(prefix)
    {
        return Some(with_prefixes(rule, [prefix]));
    }
    if rule.action == Action::Allow {
        if specifier.contains('*') {
            return None;
        }
        let exactly = Condition {
            equals: Some(specifier.into()),
            ..Condition::default()
        };
        return Some(with_condition(rule, "$commands", exactly));
    }
    // An entry that asks or denies may match more than it did in Claude Code.
    if is_plain_command(specifier) {
        return Some(with_prefixes(rule, [specifier]));
    }
    let pattern = glob_to_regex(prefix.unwrap_or(specifier), ".*");
    let anywhere = Condition {
        matches: Some(format!(r"(?s)(^|[\s;&|(`]){pattern}")),
        ..Condition::default()
    };
    Some(with_condition(rule, "$commands", anywhere))
}

/// Returns the folders that a path pattern stands for.
///
/// `//a` is absolute, `/a` starts from `root`, and anything else starts from the project. For an entry that restricts,
/// `/a` also means that path in the project, and a bare name means that name at any depth.
fn folders_of(pattern: &str, root: &str, restricts: bool) -> Vec<String> {
    if pattern == "~" || pattern.starts_with("~/") {
        return vec![pattern.to_owned()];
    }
    if let Some(rest) = pattern.strip_prefix('/') {
        return if rest.starts_with('/') {
            vec![rest.to_owned()]
        } else if restricts {
            vec![format!("{root}/{rest}"), format!("$project/{rest}")]
        } else {
            vec![format!("{root}/{rest}")]
        };
    }
    let relative = pattern.strip_prefix("./").unwrap_or(pattern);
    if relative == "**" || relative == "." {
        vec!["$project".to_owned()]
    } else if restricts && !relative.contains(['/', '*', '~']) {
        vec![format!("$project/**/{relative}")]
    } else {
        vec![format!("$project/{relative}")]
    }
}

/// Returns whether `under` can express a folder: it has no wildcard, except for `/**/` before its last name.
fn is_plain_folder(folder: &str) -> bool {
    const SPECIAL: [char; 6] = ['*', '?', '[', '{', ',', '!'];
    let (start, name) = folder.split_once("/**/").unwrap_or((folder, ""));
    !start.contains(SPECIAL) && !name.contains(SPECIAL) && !name.contains('/')
}

fn for_paths(rule: Rule, specifier: &str, root: &str) -> Option<Rule> {
    let restricts = rule.action != Action::Allow;
    let pattern = specifier.trim_end_matches("/**").trim_end_matches('/');
    let folders = folders_of(pattern, root, restricts);
    if !pattern.is_empty() && folders.iter().all(|folder| is_plain_folder(folder)) {
        let under = Condition {
            under: Some(many(folders)),
            ..Condition::default()
        };
        return Some(with_condition(rule, "$paths", under));
    }
    if !restricts || pattern.contains(['[', '{', '!']) {
        return None;
    }
    // Match the pattern's last name in any folder. That is stricter than the entry, and also works for a relative path.
    let name = pattern
        .rsplit('/')
        .find(|name| !name.trim_matches('*').is_empty())?;
    let name = glob_to_regex(name, "[^/]*").replace(r"\?", ".");
    let anywhere = Condition {
        matches: Some(format!("(^|/){name}(/|$)")),
        ..Condition::default()
    };
    Some(with_condition(rule, "$paths", anywhere))
}

fn for_host(rule: Rule, specifier: &str) -> Option<Rule> {
    let host = specifier.strip_prefix("domain:")?;
    let name = host.strip_prefix("*.").unwrap_or(host);
    if name.is_empty()
        || !name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '.' || c == '-')
    {
        return None;
    }
    let condition = Condition {
        host: Some(many([host])),
        ..Condition::default()
    };
    Some(with_condition(rule, "$urls", condition))
}
