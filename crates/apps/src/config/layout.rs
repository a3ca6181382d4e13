//! Finds where each value of a config is in its text, so that one entry can be edited in place.

use std::collections::HashMap;
use std::ops::Range;

use granit_parser::{Event, Parser, StructureStyle};
use jsonc_parser::ast;
use jsonc_parser::common::Ranged;
use toml::de::{DeTable, DeValue};

/// The position of one value in the text, in bytes.
pub(crate) struct Node {
    /// The value with its key, if it has one, and everything nested in it.
    pub whole: Range<usize>,
    /// The value alone.
    pub value: Range<usize>,
    pub key: Option<String>,
    /// Whether the children are written between brackets and separated by commas.
    pub is_bracketed: bool,
    /// The members or items, in the order of the text.
    pub children: Vec<Node>,
    /// The position of each key among the children.
    positions: HashMap<String, usize>,
}

fn covering(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.min(b.start)..a.end.max(b.end)
}

impl Node {
    fn new(value: Range<usize>, is_bracketed: bool, mut children: Vec<Self>) -> Self {
        children.sort_by_key(|child| child.whole.start);
        let whole = children
            .iter()
            .fold(value.clone(), |all, child| covering(&all, &child.whole));
        let keys = children.iter().enumerate();
        let positions = keys.filter_map(|(at, child)| Some((child.key.clone()?, at)));
        Self {
            positions: positions.collect(),
            whole,
            value,
            key: None,
            is_bracketed,
            children,
        }
    }

    fn leaf(value: Range<usize>) -> Self {
        Self::new(value, false, Vec::new())
    }

    fn with_key(self, key: &str, key_range: &Range<usize>) -> Self {
        Self {
            whole: covering(&self.whole, key_range),
            key: Some(key.to_owned()),
            ..self
        }
    }

    /// Returns the member named `key`. If the key is repeated, the last one counts, as it does for the parser.
    pub fn member(&self, key: &str) -> Option<&Self> {
        self.children.get(*self.positions.get(key)?)
    }

    pub fn at(&self, key_path: &[String]) -> Option<&Self> {
        key_path.iter().try_fold(self, |node, key| node.member(key))
    }
}

pub(super) fn of_json(text: &str) -> Option<Node> {
    let parsed = jsonc_parser::parse_to_ast(text, &Default::default(), &Default::default()).ok()?;
    Some(json_node(&parsed.value?))
}

fn json_node(value: &ast::Value<'_>) -> Node {
    let member = |member: &ast::ObjectProp<'_>| {
        json_node(&member.value).with_key(member.name.as_str(), &(member.start()..member.end()))
    };
    let children = match value {
        ast::Value::Object(object) => object.properties.iter().map(member).collect(),
        ast::Value::Array(array) => array.elements.iter().map(json_node).collect(),
        _ => Vec::new(),
    };
    Node::new(value.start()..value.end(), true, children)
}

pub(super) fn of_toml(text: &str) -> Option<Node> {
    let root = DeTable::parse(text).ok()?.into_inner();
    Some(toml_node(text, 0..0, &DeValue::Table(root)))
}

fn toml_node(text: &str, span: Range<usize>, value: &DeValue<'_>) -> Node {
    let child = |value: &toml::Spanned<DeValue<'_>>| toml_node(text, value.span(), value.get_ref());
    match value {
        DeValue::Table(table) => {
            let is_inline = text
                .get(span.clone())
                .is_some_and(|text| text.starts_with('{'));
            let members = table
                .iter()
                .map(|(key, value)| child(value).with_key(key.get_ref(), &key.span()));
            Node::new(span, is_inline, members.collect())
        }
        DeValue::Array(items) => Node::new(span, true, items.iter().map(child).collect()),
        _ => Node::leaf(span),
    }
}

/// A YAML mapping or sequence whose end the parser has not reached yet.
struct OpenCollection {
    start: usize,
    is_bracketed: bool,
    is_mapping: bool,
    /// In a mapping, keys and values alternate.
    nodes: Vec<Node>,
}

impl OpenCollection {
    fn close(self, closing_bracket: usize) -> Node {
        let end = if self.is_bracketed {
            closing_bracket + 1
        } else {
            self.start
        };
        let children = if self.is_mapping {
            pair_up(self.nodes)
        } else {
            self.nodes
        };
        Node::new(self.start..end, self.is_bracketed, children)
    }
}

fn pair_up(keys_and_values: Vec<Node>) -> Vec<Node> {
    let mut members = Vec::new();
    let mut nodes = keys_and_values.into_iter();
    while let Some(key) = nodes.next()
        && let Some(value) = nodes.next()
    {
        members.push(value.with_key(&key.key.unwrap_or_default(), &key.whole));
    }
    members
}

pub(super) fn of_yaml(text: &str) -> Option<Node> {
    let mut open: Vec<OpenCollection> = Vec::new();
    for event in Parser::new_from_str(text) {
        let (event, span) = event.ok()?;
        let span = span.byte_range()?;
        let finished = match event {
            Event::MappingStart { style, .. } | Event::SequenceStart { style, .. } => {
                open.push(OpenCollection {
                    start: span.start,
                    is_bracketed: style == StructureStyle::Flow,
                    is_mapping: matches!(event, Event::MappingStart { .. }),
                    nodes: Vec::new(),
                });
                continue;
            }
            Event::MappingEnd { .. } | Event::SequenceEnd { .. } => open.pop()?.close(span.start),
            // A scalar keeps its text as its key, in case it turns out to be a key of a mapping.
            Event::Scalar { value, .. } => Node::leaf(span.clone()).with_key(&value, &span),
            Event::Alias { .. } => Node::leaf(span),
            _ => continue,
        };
        match open.last_mut() {
            Some(parent) => parent.nodes.push(finished),
            None => return Some(finished),
        }
    }
    None
}
