//! Walks tree-sitter's syntax tree of a PowerShell line.

use tree_sitter::Node;

use super::cmd;
use super::syntax::{MAX_COMMANDS, MAX_DEPTH, children, syntax_tree};
use crate::command::{Command, Script};
use crate::word::{UNKNOWN, Word};

#[rustfmt::skip]
const VERBS: &[&str] = &[
    "get", "set", "new", "remove", "test", "select", "where", "foreach", "write", "out", "format", "invoke",
    "start", "stop", "copy", "move", "rename", "clear", "add", "measure", "sort", "resolve", "join", "split",
    "convertto", "convertfrom", "import", "export",
];
/// A line with any other node than these, commands and operators is complex.
#[rustfmt::skip]
const SIMPLE_NODES: &[&str] = &[
    "program", "statement_list", "pipeline", "pipeline_chain", "pipeline_chain_tail", "empty_statement",
    "if_statement", "elseif_clauses", "elseif_clause", "else_clause", "statement_block",
    "parenthesized_expression", "member_access", "member_name", "simple_name", "comparison_operator",
    "expression_with_unary_operator", "integer_literal", "decimal_integer_literal", "logical_expression",
    "bitwise_expression", "comparison_expression", "additive_expression", "multiplicative_expression",
    "format_expression", "range_expression", "array_literal_expression", "unary_expression", "string_literal",
    "verbatim_string_characters", "expandable_string_literal", "comment",
];

/// Whether a word has the form of a PowerShell cmdlet's name, such as `Get-Item`.
pub fn is_cmdlet(word: &str) -> bool {
    word.split_once('-').is_some_and(|(verb, noun)| {
        !noun.is_empty()
            && noun.bytes().all(|byte| byte.is_ascii_alphabetic())
            && VERBS.iter().any(|known| verb.eq_ignore_ascii_case(known))
    })
}

/// Whether PowerShell might be the shell that a line was written for.
pub(super) fn is_likely(line: &str) -> bool {
    let mut starts = line
        .split(['\n', ';', '|', '(', '{', '=', '&'])
        .filter_map(|part| part.split([' ', ')', '}']).find(|word| !word.is_empty()));
    starts.any(is_cmdlet)
        || line.contains("$env:")
        || line.starts_with("& ")
        || line.starts_with("foreach ($")
}

/// Commands that run others are left as they are, for the caller to look into.
pub(super) fn parse(line: &str) -> Script {
    let source = format!("{line}\n");
    let mut parser = PowerShellParser {
        source: &source,
        script: Script::default(),
    };
    match syntax_tree(&source, &tree_sitter_powershell::LANGUAGE.into()) {
        Some(tree) => {
            parser.script.has_errors = tree.root_node().has_error();
            parser.visit(tree.root_node(), 0);
        }
        None => parser.script.has_errors = true,
    }
    parser.script
}

struct PowerShellParser<'a> {
    source: &'a str,
    script: Script,
}

impl<'a> PowerShellParser<'a> {
    fn text(&self, node: Node<'_>) -> &'a str {
        self.source.get(node.byte_range()).unwrap_or("")
    }

    fn visit(&mut self, node: Node<'_>, depth: usize) {
        if depth > MAX_DEPTH || self.script.commands.len() > MAX_COMMANDS {
            self.script.has_errors = true;
            return;
        }
        let start = self.script.commands.len();
        self.script.is_complex |= !SIMPLE_NODES.contains(&node.kind());
        // .NET's methods can do whatever a command can.
        let text = self.text(node);
        self.script.has_errors |= node.kind() == "invokation_expression"
            && (text.contains("::") || text.to_lowercase().contains(".delete("));
        for child in children(node) {
            if child.kind() == "command" {
                self.command(child, start, depth + 1);
            } else {
                self.visit(child, depth + 1);
            }
        }
    }

    fn command(&mut self, node: Node<'_>, pipe_start: usize, depth: usize) {
        let before = self.script.commands.len();
        let mut command = Command::default();
        let mut end = None;
        let parts = children(node)
            .into_iter()
            .flat_map(|part| match part.kind() {
                "command_elements" => children(part),
                _ => vec![part],
            });
        for part in parts {
            match part.kind() {
                "command_argument_sep" | "command_invokation_operator" | "comment" => {}
                "redirection" => self.redirect(part, &mut command, depth),
                // The grammar takes `2>$null` for a word.
                _ if self
                    .text(part)
                    .trim_start_matches(['*', '1', '2', '3', '4', '5', '6'])
                    .starts_with('>') =>
                {
                    let target = self.text(part).rsplit('>').next().unwrap_or_default();
                    if !["$null", "&1", "/dev/null"].contains(&target.to_lowercase().as_str()) {
                        self.script.is_complex = true;
                        command.writes.push(Word::plain(target.replace('\\', "/")));
                    }
                }
                _ => {
                    let mut words = self.words(part, depth);
                    let is_joined = end.replace(part.end_byte()) == Some(part.start_byte());
                    if is_joined
                        && let Some(last) = command.words.last_mut()
                        && let Some(first) = words.first()
                    {
                        last.text += &first.text;
                        last.is_glob |= first.is_glob;
                        words.remove(0);
                    }
                    command.words.extend(words);
                }
            }
        }
        command.piped_from = pipe_start..before;
        command.substituted = before..self.script.commands.len();
        self.script.commands.push(command);
    }

    fn redirect(&mut self, node: Node<'_>, command: &mut Command, depth: usize) {
        let target = children(node)
            .into_iter()
            .find(|child| child.kind() == "redirected_file_name");
        if let Some(target) = target.filter(|target| {
            !["$null", "/dev/null"].contains(&self.text(*target).trim().to_lowercase().as_str())
        }) {
            self.script.is_complex = true;
            command.writes.extend(self.words(target, depth));
        }
    }

    /// One argument, or the members of a list.
    fn words(&mut self, node: Node<'_>, depth: usize) -> Vec<Word> {
        let text = self.text(node).trim();
        let is_quoted = |quote: char| {
            text.len() > 1
                && text.starts_with(quote)
                && text.ends_with(quote)
                && text.matches(quote).count() == 2
        };
        let has_code = text.contains(['(', '{'])
            && !is_quoted('\'')
            && (!is_quoted('"') || text.contains("$("));
        if has_code {
            self.script.is_complex = true;
            self.visit(node, depth + 1);
            return vec![Word::plain(UNKNOWN)];
        }
        let mut words = vec![Word::default()];
        let mut quote = None;
        let mut chars = text.chars().peekable();
        while let Some(c) = chars.next() {
            let Some(word) = words.last_mut() else { break };
            match c {
                '\'' | '"' if quote.is_none() => quote = Some(c),
                _ if quote == Some(c) => quote = None,
                '\\' => word.text.push('/'),
                _ if quote == Some('\'') => word.text.push(c),
                '`' => word.text.extend(chars.next()),
                '$' | '@'
                    if chars
                        .peek()
                        .is_some_and(|next| next.is_alphabetic() || *next == '_')
                        && (c == '$' || word.text.is_empty()) =>
                {
                    self.script.is_complex = true;
                    let name: String = std::iter::from_fn(|| {
                        chars.next_if(|c| c.is_alphanumeric() || "_:".contains(*c))
                    })
                    .collect();
                    word.text += &cmd::variable(name.to_lowercase().trim_start_matches("env:"));
                }
                ',' if quote.is_none() => words.push(Word::default()),
                ' ' if quote.is_none() => {}
                _ => word.text.push(c),
            }
            if let Some(word) = words.last_mut() {
                word.is_glob |= matches!(c, '*' | '?');
            }
        }
        words
    }
}
