//! Walks tree-sitter's syntax tree of a bash line and fills in a [`Script`].

mod heredoc;
mod words;

use std::collections::HashMap;
use std::ops::Range;

use tree_sitter::Node;

use super::syntax::{MAX_COMMANDS, MAX_DEPTH, children, syntax_tree};
use super::{cmd, powershell};
use crate::command::{Command, Script};
use crate::word::{UNKNOWN, Word};
use crate::wrapper::Wrapped;

/// The most text that is parsed, summed over a line and the lines inside it.
const MAX_BYTES: usize = 1 << 20;
const MAX_VARIABLE_BYTES: usize = 4096;
const MAX_KEYWORD_WORDS: usize = 8;
/// How much of the depth a wrapper uses up, since it copies its words.
const WRAPPER_DEPTH: usize = 10;
#[rustfmt::skip]
const WORD_NODES: &[&str] = &[
    "word", "number", "string", "raw_string", "ansi_c_string", "translated_string", "concatenation",
    "simple_expansion", "expansion", "command_substitution", "process_substitution", "arithmetic_expansion",
    "brace_expression",
];

#[derive(Default)]
pub(super) struct BashParser {
    pub script: Script,
    /// Variables that the line itself sets.
    variables: HashMap<String, String>,
    bytes_left: usize,
}

/// Where a node stands: in which text, how deep, and after which pipe.
#[derive(Default, Clone)]
pub(super) struct Context<'a> {
    source: &'a str,
    depth: usize,
    is_nested: bool,
    /// Whether `source` is the whole line, rather than a script inside it.
    is_whole_line: bool,
    piped_from: Range<usize>,
}

impl<'a> Context<'a> {
    /// For commands that are not written directly on the line.
    pub fn nested() -> Self {
        Self {
            is_nested: true,
            ..Self::default()
        }
    }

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

/// A command whose words and redirections are still being collected.
#[derive(Default)]
struct PartialCommand<'t> {
    command: Command,
    input: Option<String>,
    /// Where the last word ended.
    end: Option<usize>,
    /// The statements after the command, which the grammar puts inside its here-document.
    following: Vec<Node<'t>>,
}

impl BashParser {
    pub fn new() -> Self {
        Self {
            bytes_left: MAX_BYTES,
            ..Self::default()
        }
    }

    /// Counts `line` against the limit on parsed text. Returns false, and marks an error, if it does not fit.
    pub fn take_budget(&mut self, line: &str) -> bool {
        let left = self.bytes_left.checked_sub(line.len());
        self.bytes_left = left.unwrap_or(self.bytes_left);
        self.script.has_errors |= left.is_none();
        left.is_some()
    }

    pub fn bash(&mut self, line: &str, context: Context<'_>) {
        if !self.take_budget(line) {
            return;
        }
        let source = format!("{line}\n");
        let Some(tree) = syntax_tree(&source, &tree_sitter_bash::LANGUAGE.into()) else {
            self.script.has_errors = true;
            return;
        };
        self.script.has_errors |= tree.root_node().has_error();
        self.visit(
            tree.root_node(),
            &Context {
                source: &source,
                is_whole_line: context.depth == 0 && !context.is_nested,
                ..context
            },
        );
    }

    fn has_room(&mut self, context: &Context<'_>) -> bool {
        let room = context.depth < MAX_DEPTH && self.script.commands.len() < MAX_COMMANDS;
        self.script.has_errors |= !room;
        room
    }

    fn visit(&mut self, node: Node<'_>, context: &Context<'_>) {
        if !self.has_room(context) {
            return;
        }
        let context = &context.deeper(1);
        match node.kind() {
            "command" | "redirected_statement" | "file_redirect" => {
                self.statement(node, Vec::new(), context)
            }
            "pipeline" => self.pipeline(node, Vec::new(), context),
            "list" => self.list(node, Vec::new(), context),
            "function_definition" => self.function(node, context),
            "variable_assignment" => self.assignment(node, context),
            "comment" => {}
            kind if WORD_NODES.contains(&kind) => drop(self.word(node, context)),
            kind => {
                self.script.is_complex |= matches!(
                    kind,
                    "for_statement"
                        | "c_style_for_statement"
                        | "declaration_command"
                        | "unset_command"
                );
                let is_arithmetic =
                    kind == "compound_statement" && context.text(node).starts_with("((");
                if is_arithmetic
                    || matches!(
                        kind,
                        "test_command" | "declaration_command" | "unset_command"
                    )
                {
                    self.keyword_command(node, context);
                }
                for child in children(node) {
                    self.visit(child, context);
                }
            }
        }
    }

    /// Lists syntax such as `[[ … ]]` and `export …` as a command, so that a rule has to allow it too.
    fn keyword_command(&mut self, node: Node<'_>, context: &Context<'_>) {
        let text = context.text(node);
        // `[ -f a ]` is an ordinary program with ordinary words, although the grammar treats it as syntax.
        if text.starts_with("[ ")
            && !text.contains([
                '$', '`', '*', '?', '{', '(', '<', '>', '&', '|', ';', '\n', '#',
            ])
            && let Ok(words) = shell_words::split(text)
        {
            let command = Command {
                span: Some(node.byte_range()),
                ..Command::of_words(words.into_iter().map(Word::plain).collect())
            };
            return self.push(command, None, context);
        }
        let words = text.split_whitespace().take(MAX_KEYWORD_WORDS);
        self.script.commands.push(Command {
            is_nested: context.is_nested,
            is_wrapper: true,
            ..Command::of_words(words.map(Word::plain).collect())
        });
    }

    /// `a && b && c` nests to the left. It is unrolled, so that a long one does not count as deep.
    fn list<'t>(&mut self, mut node: Node<'t>, redirects: Vec<Node<'t>>, context: &Context<'_>) {
        let mut members = Vec::new();
        while let ("list", [first, rest @ ..]) = (node.kind(), &children(node)[..]) {
            members.extend(rest.iter().rev());
            node = *first;
        }
        members.push(node);
        members[1..]
            .iter()
            .rev()
            .for_each(|member| self.visit(*member, context));
        self.statement(members[0], redirects, context);
    }

    fn pipeline<'t>(
        &mut self,
        node: Node<'t>,
        mut redirects: Vec<Node<'t>>,
        context: &Context<'_>,
    ) {
        let start = if context.piped_from.is_empty() {
            self.script.commands.len()
        } else {
            context.piped_from.start
        };
        let members = children(node);
        for (at, member) in members.iter().enumerate() {
            let context = Context {
                piped_from: start..self.script.commands.len(),
                ..context.clone()
            };
            let own = if at + 1 == members.len() {
                std::mem::take(&mut redirects)
            } else {
                Vec::new()
            };
            self.statement(*member, own, &context);
        }
    }

    fn function(&mut self, node: Node<'_>, context: &Context<'_>) {
        self.script.is_complex = true;
        let name = node
            .child_by_field_name("name")
            .map_or("", |name| context.text(name));
        let start = self.script.commands.len();
        children(node)
            .into_iter()
            .for_each(|child| self.visit(child, context));
        let calls_itself =
            |command: &&Command| matches!(&command.words[..], [only] if only.text == name);
        let calls: Vec<&Command> = self.script.commands[start..]
            .iter()
            .filter(calls_itself)
            .collect();
        let in_background = context
            .text(node)
            .replace("&&", "")
            .replace(">&", "")
            .contains('&');
        self.script.is_fork_bomb |= calls.len() > 1
            && (in_background || calls.iter().any(|call| !call.piped_from.is_empty()));
    }

    fn assignment(&mut self, node: Node<'_>, context: &Context<'_>) {
        self.script.is_complex = true;
        self.assign(node, context);
    }

    /// Records the variable, and returns the assignment as `NAME=value`.
    fn assign(&mut self, node: Node<'_>, context: &Context<'_>) -> String {
        let Some(name) = node.child_by_field_name("name") else {
            return UNKNOWN.to_string();
        };
        self.visit(name, context);
        let value = node
            .child_by_field_name("value")
            .map(|value| self.word(value, context).text)
            .unwrap_or_default();
        let known = value.len() < MAX_VARIABLE_BYTES && !context.text(node).contains("+=");
        let name = context.text(name);
        let value = if known { value } else { UNKNOWN.to_string() };
        let written = format!("{name}={value}");
        self.variables.insert(name.to_owned(), value);
        written
    }

    /// The grammar attaches a redirection to a whole list or pipeline, but it belongs to the last command.
    fn statement<'t>(
        &mut self,
        node: Node<'t>,
        mut redirects: Vec<Node<'t>>,
        context: &Context<'_>,
    ) {
        if !self.has_room(context) {
            return;
        }
        let context = &context.deeper(1);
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
                    Some(body) => return self.statement(body, redirects, context),
                    None => Vec::new(),
                }
            }
            "list" => return self.list(node, redirects, context),
            "pipeline" => return self.pipeline(node, redirects, context),
            "command" => children(node),
            "file_redirect" => vec![node],
            _ => {
                self.visit(node, context);
                Vec::new()
            }
        };
        let start = self.script.commands.len();
        let mut draft = PartialCommand::default();
        for part in parts.into_iter().chain(redirects) {
            let span = draft.command.span.get_or_insert(part.byte_range());
            *span = span.start.min(part.start_byte())..span.end.max(part.end_byte());
            self.part(part, &mut draft, context);
        }
        let PartialCommand {
            mut command,
            input,
            following,
            ..
        } = draft;
        command.piped_from = context.piped_from.clone();
        command.substituted = start..self.script.commands.len();
        self.script.is_complex |= command.words.is_empty() && !command.assignments.is_empty();
        command.input.clone_from(&input);
        let piped = self
            .script
            .commands
            .get(context.piped_from.clone())
            .and_then(<[Command]>::last)
            .and_then(Command::printed);
        if !(command.words.is_empty() && command.writes.is_empty() && command.reads.is_empty()) {
            self.push(command, input.clone().or(piped).as_deref(), context);
        }
        for node in following {
            let mut piped_from = 0..0;
            if node.kind() == "pipeline" {
                // The here-document's text may pass through the command, so it counts as printed into the pipe.
                let words = vec![
                    Word::plain("echo"),
                    Word::plain(input.clone().unwrap_or_default()),
                ];
                self.script.commands.push(Command {
                    words,
                    is_nested: true,
                    ..Command::default()
                });
                piped_from = start..self.script.commands.len();
            }
            self.visit(
                node,
                &Context {
                    piped_from,
                    ..context.clone()
                },
            );
        }
    }

    fn part<'t>(&mut self, node: Node<'t>, draft: &mut PartialCommand<'t>, context: &Context<'_>) {
        match node.kind() {
            "file_redirect" => self.redirect(node, draft, context),
            "herestring_redirect" => {
                draft.input = children(node)
                    .last()
                    .map(|text| self.word(*text, context).text)
            }
            "heredoc_redirect" => children(node)
                .into_iter()
                .for_each(|child| self.part(child, draft, context)),
            "heredoc_body" => draft.input = Some(self.heredoc(node, context)),
            "heredoc_start" | "heredoc_end" | "file_descriptor" | "comment" => {}
            "variable_assignment" => draft.command.assignments.push(self.assign(node, context)),
            "subshell" => self.visit(node, context),
            "command_name" | "regex" => self.argument(node, draft, context),
            kind if WORD_NODES.contains(&kind) => self.argument(node, draft, context),
            _ => draft.following.push(node),
        }
    }

    fn redirect(&mut self, node: Node<'_>, draft: &mut PartialCommand<'_>, context: &Context<'_>) {
        let operator = node
            .children(&mut node.walk())
            .find(|child| !child.is_named())
            .map_or("", |child| child.kind());
        let mut destinations = children(node)
            .into_iter()
            .filter(|child| child.kind() != "file_descriptor");
        let closes_descriptor = operator.ends_with('-');
        // `$null` is PowerShell's `/dev/null`. To bash it is an error, unless the line sets it.
        let is_null = |target: Node<'_>| {
            context.text(target) == "$null" && !self.variables.contains_key("null")
        };
        if !closes_descriptor
            && let Some(target) = destinations.next()
            && !is_null(target)
        {
            let target = self.word(target, context);
            let descriptor = operator.ends_with('&')
                && target.text.chars().all(|c| c.is_ascii_digit() || c == '-');
            if operator == "<" {
                self.script.is_complex |=
                    target.text.starts_with("/dev/") && target.text != "/dev/null";
                draft.command.reads.push(target);
            } else if !descriptor && target.text != "/dev/null" {
                self.script.is_complex = true;
                if operator.ends_with(">>") {
                    draft.command.appends.push(target.clone());
                }
                draft.command.writes.push(target);
            }
        }
        // In `git >log push`, the grammar takes `push` for a second destination.
        destinations.for_each(|word| self.argument(word, draft, context));
    }

    /// Adds a command, followed by those that it runs. `input` is its standard input, where that is known.
    fn push(&mut self, mut command: Command, input: Option<&str>, context: &Context<'_>) {
        if !self.has_room(context) {
            return;
        }
        let wrapped = command.wrapped(input);
        command.is_nested = context.is_nested;
        // The arguments of find before its actions are paths of its own.
        command.is_wrapper = !wrapped.is_empty() && command.program() != "find";
        let same_inputs = Command {
            piped_from: command.piped_from.clone(),
            substituted: command.substituted.clone(),
            ..Command::default()
        };
        let at = self.script.commands.len();
        self.script.commands.push(command);
        let inside = Context {
            is_nested: true,
            ..context.deeper(WRAPPER_DEPTH)
        };
        for inner in wrapped {
            match inner {
                Wrapped::Words(words) => {
                    let command = Command {
                        words,
                        ..same_inputs.clone()
                    };
                    self.push(command, input, &inside);
                }
                Wrapped::Bash(line) => self.bash(&line, inside.clone()),
                Wrapped::PowerShell(line) => self.powershell(&line, &inside),
                Wrapped::Cmd(line) => self.cmd(&line, &inside),
            }
        }
        self.script.commands[at].runs = at + 1..self.script.commands.len();
    }

    fn powershell(&mut self, line: &str, context: &Context<'_>) {
        if self.take_budget(line) {
            self.append(powershell::parse(line), context);
        }
    }

    pub fn cmd(&mut self, line: &str, context: &Context<'_>) {
        if self.take_budget(line) {
            for command in cmd::commands(line) {
                self.push(command, None, context);
            }
        }
    }

    /// Adds the commands that another shell's parser found, with those that they run.
    pub fn append(&mut self, other: Script, context: &Context<'_>) {
        self.script.has_errors |= other.has_errors;
        self.script.is_complex |= other.is_complex;
        let mut positions = Vec::new();
        for mut command in other.commands {
            positions.push(self.script.commands.len());
            for range in [&mut command.piped_from, &mut command.substituted] {
                *range = positions[range.start]..positions[range.end];
            }
            self.push(command, None, context);
        }
    }
}
