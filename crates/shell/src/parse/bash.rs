//! Walks tree-sitter's syntax tree of a command line and fills in a [`Script`].

use std::collections::HashMap;
use std::ops::Range;

use tree_sitter::Node;

use super::syntax::{MAX_COMMANDS, MAX_DEPTH, children, syntax_tree};
use super::wrapper::Inner;
use crate::word::listed;
use crate::word::{ansi_c, unescape};
use crate::{Command, Script, UNKNOWN, Word};

/// Text to parse, summed over a line and the lines inside it.
const MAX_BYTES: usize = 1 << 20;
const MAX_VARIABLE_BYTES: usize = 4096;
/// How much of the depth a wrapper uses up, since it copies its words.
const WRAPPER_DEPTH: usize = 10;
const WORDS: &str = "word number string raw_string ansi_c_string translated_string concatenation simple_expansion \
    expansion command_substitution process_substitution arithmetic_expansion brace_expression";

#[derive(Default)]
pub(super) struct Reader {
    pub script: Script,
    /// Variables that the line itself sets.
    variables: HashMap<String, String>,
    bytes_left: usize,
}

/// Where in the line a node stands.
#[derive(Default, Clone)]
pub(super) struct Place<'a> {
    source: &'a str,
    depth: usize,
    pub wrapped: bool,
    piped_from: Range<usize>,
}

impl<'a> Place<'a> {
    fn text(&self, node: Node<'_>) -> &'a str {
        self.source.get(node.byte_range()).unwrap_or("")
    }

    fn deeper(&self, by: usize) -> Self {
        Self {
            depth: self.depth + by,
            ..self.clone()
        }
    }
}

/// A command that is still being read.
#[derive(Default)]
struct Draft<'t> {
    command: Command,
    input: Option<String>,
    /// Where the last word ended.
    end: Option<usize>,
    /// What the grammar hangs under a here-document although it follows the command.
    following: Vec<Node<'t>>,
}

impl Reader {
    pub fn new() -> Self {
        Self {
            bytes_left: MAX_BYTES,
            ..Self::default()
        }
    }

    /// Whether there is still room to parse this much.
    pub fn affords(&mut self, line: &str) -> bool {
        let left = self.bytes_left.checked_sub(line.len());
        self.bytes_left = left.unwrap_or(self.bytes_left);
        self.script.broken |= left.is_none();
        left.is_some()
    }

    pub fn line(&mut self, line: &str, place: Place<'_>) {
        let source = format!("{line}\n");
        let Some(tree) = self
            .affords(line)
            .then_some(())
            .and_then(|()| syntax_tree(&source, &tree_sitter_bash::LANGUAGE.into()))
        else {
            self.script.broken = true;
            return;
        };
        self.script.broken |= tree.root_node().has_error();
        self.visit(
            tree.root_node(),
            &Place {
                source: &source,
                ..place
            },
        );
    }

    fn has_room(&mut self, place: &Place<'_>) -> bool {
        let room = place.depth < MAX_DEPTH && self.script.commands.len() < MAX_COMMANDS;
        self.script.broken |= !room;
        room
    }

    fn visit(&mut self, node: Node<'_>, place: &Place<'_>) {
        if !self.has_room(place) {
            return;
        }
        let place = &place.deeper(1);
        match node.kind() {
            "command" | "redirected_statement" | "file_redirect" => {
                self.statement(node, Vec::new(), place)
            }
            "pipeline" => self.pipeline(node, Vec::new(), place),
            "list" => self.list(node, Vec::new(), place),
            "function_definition" => self.function(node, place),
            "variable_assignment" => self.assignment(node, place),
            "comment" => {}
            kind if listed(WORDS, kind) => drop(self.word(node, place)),
            kind => {
                self.script.elaborate |= listed(
                    "for_statement c_style_for_statement declaration_command unset_command",
                    kind,
                );
                let arithmetic = kind == "compound_statement" && place.text(node).starts_with("((");
                if arithmetic || listed("test_command declaration_command unset_command", kind) {
                    let words = place
                        .text(node)
                        .split_whitespace()
                        .take(8)
                        .map(Word::plain)
                        .collect();
                    // These stand for themselves in a rule; their words are not files.
                    self.script.commands.push(Command {
                        words,
                        wrapped: place.wrapped,
                        wraps: true,
                        ..Command::default()
                    });
                }
                children(node)
                    .into_iter()
                    .for_each(|child| self.visit(child, place));
            }
        }
    }

    /// `a && b && c` nests to the left. It is unrolled, so that a long one does not count as deep.
    fn list<'t>(&mut self, mut node: Node<'t>, redirects: Vec<Node<'t>>, place: &Place<'_>) {
        let mut members = Vec::new();
        while let ("list", [first, rest @ ..]) = (node.kind(), &children(node)[..]) {
            members.extend(rest.iter().rev());
            node = *first;
        }
        members.push(node);
        members[1..]
            .iter()
            .rev()
            .for_each(|member| self.visit(*member, place));
        self.statement(members[0], redirects, place);
    }

    fn pipeline<'t>(&mut self, node: Node<'t>, mut redirects: Vec<Node<'t>>, place: &Place<'_>) {
        let start = if place.piped_from.is_empty() {
            self.script.commands.len()
        } else {
            place.piped_from.start
        };
        let members = children(node);
        for (at, member) in members.iter().enumerate() {
            let place = Place {
                piped_from: start..self.script.commands.len(),
                ..place.clone()
            };
            let own = if at + 1 == members.len() {
                std::mem::take(&mut redirects)
            } else {
                Vec::new()
            };
            self.statement(*member, own, &place);
        }
    }

    fn function(&mut self, node: Node<'_>, place: &Place<'_>) {
        self.script.elaborate = true;
        let name = node
            .child_by_field_name("name")
            .map_or("", |name| place.text(name));
        let start = self.script.commands.len();
        children(node)
            .into_iter()
            .for_each(|child| self.visit(child, place));
        let calls_itself =
            |command: &&Command| matches!(&command.words[..], [only] if only.text == name);
        let calls: Vec<&Command> = self.script.commands[start..]
            .iter()
            .filter(calls_itself)
            .collect();
        let in_background = place
            .text(node)
            .replace("&&", "")
            .replace(">&", "")
            .contains('&');
        self.script.fork_bomb |= calls.len() > 1
            && (in_background || calls.iter().any(|call| !call.piped_from.is_empty()));
    }

    fn assignment(&mut self, node: Node<'_>, place: &Place<'_>) {
        self.script.elaborate = true;
        self.assign(node, place);
    }

    /// Returns it as `NAME=value`.
    fn assign(&mut self, node: Node<'_>, place: &Place<'_>) -> String {
        let Some(name) = node.child_by_field_name("name") else {
            return UNKNOWN.to_string();
        };
        self.visit(name, place);
        let value = node
            .child_by_field_name("value")
            .map(|value| self.word(value, place).text)
            .unwrap_or_default();
        let known = value.len() < MAX_VARIABLE_BYTES && !place.text(node).contains("+=");
        let (name, value) = (
            place.text(name),
            if known { value } else { UNKNOWN.to_string() },
        );
        let written = format!("{name}={value}");
        self.variables.insert(name.to_owned(), value);
        written
    }

    /// The grammar hangs a redirection on a whole list or pipeline; it belongs to the last command.
    fn statement<'t>(&mut self, node: Node<'t>, mut redirects: Vec<Node<'t>>, place: &Place<'_>) {
        if !self.has_room(place) {
            return;
        }
        let place = &place.deeper(1);
        let parts = match node.kind() {
            "redirected_statement" => {
                let body = node.child_by_field_name("body");
                redirects.splice(
                    ..0,
                    children(node)
                        .into_iter()
                        .filter(|child| Some(*child) != body),
                );
                match body {
                    Some(body) => return self.statement(body, redirects, place),
                    None => Vec::new(),
                }
            }
            "list" => return self.list(node, redirects, place),
            "pipeline" => return self.pipeline(node, redirects, place),
            "command" => children(node),
            "file_redirect" => vec![node],
            _ => {
                self.visit(node, place);
                Vec::new()
            }
        };
        let start = self.script.commands.len();
        let mut draft = Draft::default();
        parts
            .into_iter()
            .chain(redirects)
            .for_each(|part| self.part(part, &mut draft, place));
        let Draft {
            mut command,
            input,
            following,
            ..
        } = draft;
        (command.piped_from, command.substituted) =
            (place.piped_from.clone(), start..self.script.commands.len());
        self.script.elaborate |= command.words.is_empty() && !command.assignments.is_empty();
        command.input.clone_from(&input);
        let piped = self
            .script
            .commands
            .get(place.piped_from.clone())
            .and_then(<[Command]>::last)
            .and_then(Command::printed);
        if !(command.words.is_empty() && command.writes.is_empty() && command.reads.is_empty()) {
            self.push(command, input.clone().or(piped).as_deref(), place);
        }
        for node in following {
            if node.kind() == "pipeline" {
                let words = vec![
                    Word::plain("echo"),
                    Word::plain(input.clone().unwrap_or_default()),
                ];
                self.script.commands.push(Command {
                    words,
                    wrapped: true,
                    ..Command::default()
                });
            }
            let piped_from = if node.kind() == "pipeline" {
                start..self.script.commands.len()
            } else {
                0..0
            };
            self.visit(
                node,
                &Place {
                    piped_from,
                    ..place.clone()
                },
            );
        }
    }

    fn part<'t>(&mut self, node: Node<'t>, draft: &mut Draft<'t>, place: &Place<'_>) {
        match node.kind() {
            "file_redirect" => self.redirect(node, draft, place),
            "herestring_redirect" => {
                draft.input = children(node)
                    .last()
                    .map(|text| self.word(*text, place).text)
            }
            "heredoc_redirect" => children(node)
                .into_iter()
                .for_each(|child| self.part(child, draft, place)),
            "heredoc_body" => draft.input = Some(self.heredoc(node, place)),
            "heredoc_start" | "heredoc_end" | "file_descriptor" | "comment" => {}
            "variable_assignment" => draft.command.assignments.push(self.assign(node, place)),
            "subshell" => self.visit(node, place),
            kind if listed(WORDS, kind) || listed("command_name regex", kind) => {
                self.argument(node, draft, place)
            }
            _ => draft.following.push(node),
        }
    }

    fn argument(&mut self, node: Node<'_>, draft: &mut Draft<'_>, place: &Place<'_>) {
        let mut word = self.word(node, place);
        let words = &mut draft.command.words;
        // The grammar takes a backslash and a line break for a space; a shell joins the two halves.
        let gap = draft
            .end
            .replace(node.end_byte())
            .and_then(|end| place.source.get(end..node.start_byte()));
        if let Some(start) =
            words.pop_if(|_| gap.is_some_and(|gap| gap.replace("\\\n", "").is_empty()))
        {
            word = Word {
                text: start.text + &word.text,
                glob: start.glob || word.glob,
            };
        }
        let written = place.text(node);
        if written.contains(['"', '\'']) && !written.contains('{') {
            words.push(word);
        } else if written.starts_with(['$', '`']) && word.text.contains(' ') {
            words.extend(
                word.text
                    .split_whitespace()
                    .map(|text| word.with_text(text)),
            );
        } else if has_bare_brace(node, place) {
            let alternatives = word.clone().alternatives();
            self.script.broken |= alternatives.is_none();
            self.script.elaborate |= alternatives.as_ref().is_none_or(|words| words.len() > 1);
            words.extend(alternatives.unwrap_or_else(|| vec![word]));
        } else {
            words.push(word);
        }
    }

    fn redirect(&mut self, node: Node<'_>, draft: &mut Draft<'_>, place: &Place<'_>) {
        let operator = node
            .children(&mut node.walk())
            .find(|child| !child.is_named())
            .map_or("", |child| child.kind());
        let mut destinations = children(node)
            .into_iter()
            .filter(|child| child.kind() != "file_descriptor");
        if let Some(target) = (!operator.ends_with('-'))
            .then(|| destinations.next())
            .flatten()
            // PowerShell's `/dev/null`. To bash it is an error, unless the line sets it.
            .filter(|target| place.text(*target) != "$null" || self.variables.contains_key("null"))
        {
            let target = self.word(target, place);
            let descriptor = operator.ends_with('&')
                && target.text.chars().all(|c| c.is_ascii_digit() || c == '-');
            if operator == "<" {
                self.script.elaborate |=
                    target.text.starts_with("/dev/") && target.text != "/dev/null";
                draft.command.reads.push(target);
            } else if !descriptor && target.text != "/dev/null" {
                self.script.elaborate = true;
                draft.command.writes.push(target);
            }
        }
        // In `git >log push`, the grammar takes `push` for a second destination.
        destinations.for_each(|word| self.argument(word, draft, place));
    }

    fn heredoc(&mut self, body: Node<'_>, place: &Place<'_>) -> String {
        let start = body.parent().and_then(|parent| {
            children(parent)
                .into_iter()
                .find(|n| n.kind() == "heredoc_start")
        });
        let text = place.text(body);
        if !start.is_some_and(|start| place.text(start).contains(['\'', '"', '\\']))
            && text.contains(['$', '`'])
        {
            self.script.elaborate = true;
            children(body)
                .into_iter()
                .for_each(|child| self.visit(child, place));
            // The grammar does not look for backquotes in a here-document.
            for inside in text.replace("\\`", "").split('`').skip(1).step_by(2) {
                self.line(inside, place.deeper(WRAPPER_DEPTH));
            }
        }
        text.to_owned()
    }

    pub fn push(&mut self, mut command: Command, input: Option<&str>, place: &Place<'_>) {
        if !self.has_room(place) {
            return;
        }
        let inner = command.inner(input);
        command.wrapped = place.wrapped;
        command.wraps = !inner.is_empty() && command.program() != "find";
        let fed = Command {
            piped_from: command.piped_from.clone(),
            substituted: command.substituted.clone(),
            ..Command::default()
        };
        self.script.commands.push(command);
        let inside = Place {
            wrapped: true,
            ..place.deeper(WRAPPER_DEPTH)
        };
        for inner in inner {
            match inner {
                Inner::Words(words) => self.push(
                    Command {
                        words,
                        ..fed.clone()
                    },
                    input,
                    &inside,
                ),
                Inner::Line(line) => self.line(&line, inside.clone()),
                Inner::PowerShell(line) => self.powershell(&line, &inside),
                Inner::Cmd(line) => self.cmd(&line, &inside),
            }
        }
    }

    fn word(&mut self, node: Node<'_>, place: &Place<'_>) -> Word {
        let text = place.text(node);
        if !self.has_room(place) {
            return Word::plain(UNKNOWN);
        }
        let place = &place.deeper(1);
        let inside = |skip: usize| text.get(skip..text.len().saturating_sub(1)).unwrap_or("");
        match node.kind() {
            "raw_string" => Word::plain(inside(1)),
            "ansi_c_string" => Word::plain(ansi_c(inside(2))),
            "string" => self.pieces(
                node,
                node.start_byte() + 1..node.end_byte().saturating_sub(1),
                true,
                place,
            ),
            "concatenation" | "command_name" => self.pieces(node, node.byte_range(), false, place),
            "translated_string" => {
                self.pieces(node, node.start_byte() + 1..node.end_byte(), false, place)
            }
            "simple_expansion" | "expansion" => Word::plain(self.variable(node, place)),
            "command_substitution" => Word::plain(self.substitution(node, place)),
            _ if node.named_child_count() == 0 => {
                // Such text means that the grammar missed an expansion which a shell would perform.
                let bare = text
                    .replace("\\\\", "")
                    .replace("\\`", "")
                    .replace("\\$", "");
                self.script.broken |= bare.contains('`') || bare.contains("$(");
                Word {
                    text: unescape(text, false),
                    glob: text.contains(['*', '?', '[']),
                }
            }
            _ => {
                self.script.elaborate = true;
                children(node)
                    .into_iter()
                    .for_each(|child| self.visit(child, place));
                Word::plain(UNKNOWN)
            }
        }
    }

    /// Joins the parts of a word, with whatever text lies between them.
    fn pieces(
        &mut self,
        node: Node<'_>,
        range: Range<usize>,
        quoted: bool,
        place: &Place<'_>,
    ) -> Word {
        let between = |range: Range<usize>| unescape(place.source.get(range).unwrap_or(""), quoted);
        let (mut word, mut at) = (Word::default(), range.start);
        for child in children(node)
            .into_iter()
            .filter(|child| child.kind() != "string_content")
        {
            let piece = self.word(child, place);
            // In a string, the grammar counts the spaces before an expansion as part of it.
            let spaces = place.text(child).len() - place.text(child).trim_start().len();
            word.text += &(between(at..child.start_byte() + spaces) + &piece.text);
            word.glob |= piece.glob && !quoted;
            at = child.end_byte();
        }
        word.text += &between(at..range.end);
        word
    }

    fn variable(&mut self, node: Node<'_>, place: &Place<'_>) -> String {
        self.script.elaborate = true;
        children(node)
            .into_iter()
            .for_each(|child| self.visit(child, place));
        let inside = place
            .text(node)
            .trim()
            .trim_start_matches(['$', '{'])
            .trim_end_matches('}');
        let name = inside
            .split_once(":?")
            .or(inside.split_once(":-"))
            .map_or(inside, |(name, _)| name);
        match (self.variables.get(name), name) {
            (Some(value), _) => value.clone(),
            (None, "HOME" | "USERPROFILE") => "~".to_owned(),
            (None, "PWD") => ".".to_owned(),
            (None, "IFS") => " ".to_owned(),
            (None, _) => UNKNOWN.to_string(),
        }
    }

    fn substitution(&mut self, node: Node<'_>, place: &Place<'_>) -> String {
        if let Some(text) = quoted_document(place.text(node)).filter(|_| {
            node.parent()
                .is_some_and(|parent| parent.kind() == "string")
        }) {
            return text.to_owned();
        }
        self.script.elaborate = true;
        let start = self.script.commands.len();
        let place = &Place {
            piped_from: 0..0,
            ..place.clone()
        };
        children(node)
            .into_iter()
            .for_each(|child| self.visit(child, place));
        let output = match &self.script.commands[start..] {
            [only] if only.program() == "which" => only.words.last().map(|word| word.text.clone()),
            [only] => only.printed(),
            _ => None,
        };
        output.unwrap_or_else(|| UNKNOWN.to_string())
    }
}

fn has_bare_brace(node: Node<'_>, place: &Place<'_>) -> bool {
    match node.kind() {
        "word" => place.text(node).contains('{'),
        "concatenation" | "command_name" => children(node)
            .into_iter()
            .any(|child| has_bare_brace(child, place)),
        _ => false,
    }
}

/// The text of `$(cat <<'EOF' … EOF)`, which is how agents quote a message of several lines.
fn quoted_document(substitution: &str) -> Option<&str> {
    let (mark, rest) = substitution
        .trim_start()
        .strip_prefix("$(cat <<'")?
        .split_once("'\n")?;
    let (text, end) = rest.split_once(&format!("\n{mark}"))?;
    // The bash of macOS ends the substitution at a stray bracket, and takes the rest for part of the line.
    let can_break_out = text.contains(')') && text.contains(['"', '`', '$']);
    let is_sound = !mark.is_empty()
        && mark
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && !text.starts_with(mark)
        && end.strip_prefix('\n')?.trim_start() == ")";
    (is_sound && !can_break_out).then_some(text)
}
