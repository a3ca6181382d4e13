//! Reads a policy file into a [`Document`].
//!
//! The YAML tree is walked by hand, so that every error has a line and a suggestion. Nothing unknown is skipped.

pub(crate) mod node;

use indexmap::IndexMap;
use node::{Keys, Node, Read};
use serde_json::{Number, Value};

use crate::{
    Action, Condition, Document, Expected, Fault, Limit, Logging, OneOrMany, Period, PolicyError,
    Rule, Safeguard, Selector, as_pasted, decode_text,
};

const MAX_FILE_MIB: u32 = 8;
/// The largest policy file that is read.
pub const MAX_FILE_BYTES: usize = (MAX_FILE_MIB as usize) << 20;

const KINDS: [&str; 6] = ["read", "write", "command", "database", "network", "other"];
#[rustfmt::skip]
const RULE: Keys = Keys {
    always: &["name", "tool", "when", "action", "message"],
    since_version_2: &[
        "server", "kind", "limit", "remember", "sensitive", "enabled", "validate", "log_arguments", "waive",
    ],
};
#[rustfmt::skip]
const OPERATORS: Keys = Keys {
    always: &["matches", "not_matches"],
    since_version_2: &[
        "equals", "one_of", "gt", "gte", "lt", "lte", "under", "not_under", "host", "not_host",
        "starts_with_command", "sql",
    ],
};

/// What differs between a user's policy file and a managed one.
pub(crate) struct Format {
    /// The keys at the top of the file.
    pub keys: Keys,
    /// The version of a file that does not state one.
    pub default_version: u8,
}

/// Reads a policy file, and hands its document to `compile`, with the tree that knows its lines.
///
/// If that fails, the text is tried again without what pasting may have added to it.
pub(crate) fn read_file<T>(
    bytes: &[u8],
    format: &Format,
    compile: impl Fn(Document, &Node) -> Read<T>,
) -> Read<T> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Fault::TooLarge {
            mebibytes: MAX_FILE_MIB,
        }
        .into());
    }
    let text = decode_text(bytes).map_err(|line| PolicyError {
        line: Some(line),
        ..Fault::NotText.into()
    })?;
    let read = |text: &str| {
        let (document, root) = read_document(text, format)?;
        compile(document, &root)
    };
    read(&text).or_else(|error| {
        let cleaned = as_pasted(&text);
        if cleaned == text {
            Err(error)
        } else {
            read(&cleaned)
        }
    })
}

fn read_document(text: &str, format: &Format) -> Read<(Document, Node)> {
    if text
        .split(['\n', '\r'])
        .map(str::trim)
        .all(|line| line.is_empty() || line.starts_with('#') || line == "---")
    {
        return Err(Fault::Empty.into());
    }
    let root = Node::parse(text)?;
    let reader = DocumentReader {
        version: root
            .optional("version", version)?
            .unwrap_or(format.default_version),
        lines: text.lines().collect(),
    };
    root.check_keys(&format.keys, reader.version)?;
    Ok((reader.document(&root)?, root))
}

struct DocumentReader<'a> {
    version: u8,
    lines: Vec<&'a str>,
}

impl DocumentReader<'_> {
    /// Whether a null was written as `~`. The tree does not tell, so this looks at the node's line.
    fn is_tilde(&self, node: &Node) -> bool {
        if !node.is_null() {
            return false;
        }
        let Some(line) = self.lines.get(node.line_at(&[]) as usize - 1) else {
            return false;
        };
        let without_comment = line.split(" #").next().unwrap_or(line);
        without_comment
            .split([' ', ',', '[', ']', '{', '}'])
            .any(|word| word == "~")
    }

    fn document(&self, root: &Node) -> Read<Document> {
        let rules = match root.get("rules").filter(|node| !node.is_null()) {
            Some(rules) => rules
                .list()?
                .iter()
                .enumerate()
                .map(|(at, node)| self.rule(at, node))
                .collect::<Read<_>>()?,
            None => Vec::new(),
        };
        let fallback = if self.version == 1 {
            Action::Deny
        } else {
            Action::Ask
        };
        Ok(Document {
            version: self.version,
            default_action: root.optional("default_action", action)?.unwrap_or(fallback),
            safeguards: root
                .optional("safeguards", Node::flag)?
                .unwrap_or(self.version > 1),
            logging: root
                .get("logging")
                .filter(|node| !node.is_null())
                .map(logging)
                .transpose()?,
            rules,
        })
    }

    fn rule(&self, position: usize, node: &Node) -> Read<Rule> {
        node.check_keys(&RULE, self.version)?;
        if self.version == 1 {
            node.required("tool")?;
        }
        let flag =
            |key: &str| Ok::<_, PolicyError>(node.optional(key, Node::flag)?.unwrap_or(true));
        let waive = node.optional("waive", |node| {
            list_of(node, |item| item.word(&Safeguard::NAMES))
        })?;
        Ok(Rule {
            name: node
                .optional("name", Node::text)?
                .unwrap_or_else(|| format!("rule-{}", position + 1)),
            enabled: flag("enabled")?,
            server: node.optional("server", |node| self.selector(node))?,
            tool: node.optional("tool", |node| self.selector(node))?,
            kind: node.optional("kind", |node| one_or_many(node, |item| item.word(&KINDS)))?,
            when: node
                .optional("when", |node| self.conditions(node))?
                .unwrap_or_default(),
            action: action(node.required("action")?)?,
            limit: node.optional("limit", limit)?,
            remember: flag("remember")?,
            message: node
                .get("message")
                .filter(|node| !node.is_null())
                .map(Node::text)
                .transpose()?,
            sensitive: node
                .optional("sensitive", |node| list_of(node, Node::text))?
                .unwrap_or_default(),
            validate: flag("validate")?,
            log_arguments: flag("log_arguments")?,
            waive: waive.unwrap_or_default(),
        })
    }

    fn selector(&self, node: &Node) -> Read<Selector> {
        if node.entries().is_ok() {
            node.only_keys(&["matches"])?;
            return Ok(Selector::Regex {
                matches: node.required("matches")?.text()?,
            });
        }
        if self.version == 1 && node.list().is_ok() {
            return Err(node.fail(Fault::NeedsVersion2 {
                found: "tool: [...]".to_owned(),
            }));
        }
        one_or_many(node, Node::text).map(Selector::Names)
    }

    fn conditions(&self, node: &Node) -> Read<IndexMap<String, Condition>> {
        // In version 2 a bare `when:` is refused: it is usually an indentation slip that would widen the rule.
        if self.version == 1 && node.is_null() {
            return Ok(IndexMap::new());
        }
        node.entries()?
            .iter()
            .map(|(key, node)| Ok((key.clone(), self.condition(node)?)))
            .collect()
    }

    fn condition(&self, node: &Node) -> Read<Condition> {
        node.entries().map_err(|_| node.wrong(Expected::Operator))?;
        node.check_keys(&OPERATORS, self.version)?;
        let texts = |key: &str| node.optional(key, |node| one_or_many(node, Node::text));
        // YAML reads a lone `~` as null, but under a path operator it means the home folder.
        let folder = |node: &Node| {
            if self.is_tilde(node) {
                Ok("~".to_owned())
            } else {
                node.text()
            }
        };
        let folders = |key: &str| node.optional(key, |node| one_or_many(node, folder));
        Ok(Condition {
            equals: node.get("equals").map(Node::to_json),
            one_of: node.optional("one_of", |node| {
                Ok(node.list()?.iter().map(Node::to_json).collect())
            })?,
            matches: node.optional("matches", Node::text)?,
            not_matches: node.optional("not_matches", Node::text)?,
            gt: node.optional("gt", number)?,
            gte: node.optional("gte", number)?,
            lt: node.optional("lt", number)?,
            lte: node.optional("lte", number)?,
            under: folders("under")?,
            not_under: folders("not_under")?,
            host: texts("host")?,
            not_host: texts("not_host")?,
            starts_with_command: texts("starts_with_command")?,
            sql: node.optional("sql", |node| node.word(&["read_only"]))?,
        })
    }
}

fn version(node: &Node) -> Read<u8> {
    match node.text()?.trim() {
        "1" | "1.0" => Ok(1),
        "2" | "2.0" => Ok(2),
        other => Err(node.unknown_value(other.to_owned(), &["1", "2"])),
    }
}

fn action(node: &Node) -> Read<Action> {
    node.word(&["allow", "ask", "deny", "block"])
}

fn logging(node: &Node) -> Read<Logging> {
    node.only_keys(&["level", "file"])?;
    let level = node.optional("level", |node| node.word(&["debug", "info", "warn"]))?;
    Ok(Logging {
        level,
        file: node.optional("file", Node::text)?,
    })
}

fn limit(node: &Node) -> Read<Limit> {
    node.only_keys(&["calls", "per", "then"])?;
    let calls = node.required("calls")?;
    let per = node.required("per")?;
    let count = calls
        .scalar()
        .and_then(Value::as_u64)
        .and_then(|count| u32::try_from(count).ok());
    Ok(Limit {
        calls: count.ok_or_else(|| calls.wrong(Expected::Count))?,
        per: Period::try_from(per.text()?).map_err(|_| per.wrong(Expected::Period))?,
        then: node.optional("then", |node| node.word(&["ask", "deny", "block"]))?,
    })
}

fn number(node: &Node) -> Read<Number> {
    node.scalar()
        .and_then(Value::as_number)
        .cloned()
        .ok_or_else(|| node.wrong(Expected::Number))
}

fn one_or_many<T>(node: &Node, read: impl Fn(&Node) -> Read<T>) -> Read<OneOrMany<T>> {
    match node.list() {
        Ok(_) => list_of(node, read).map(OneOrMany::Many),
        Err(_) => read(node).map(OneOrMany::One),
    }
}

/// Reads each item of a list. A single value counts as a list of one.
pub(crate) fn list_of<T>(node: &Node, read: impl Fn(&Node) -> Read<T>) -> Read<Vec<T>> {
    node.list()
        .unwrap_or(std::slice::from_ref(node))
        .iter()
        .map(read)
        .collect()
}
