//! Turns the nodes of a word into its text: removes quotes, and fills in what the line itself defines.

use std::ops::Range;

use tree_sitter::Node;

use super::heredoc::quoted_heredoc_text;
use super::{BashParser, Context, PartialCommand};
use crate::parse::syntax::children;
use crate::word::{UNKNOWN, Word, unescape, unescape_ansi_c};

impl BashParser {
    /// Adds the words that one argument becomes to the command.
    pub(super) fn argument(
        &mut self,
        node: Node<'_>,
        draft: &mut PartialCommand<'_>,
        context: &Context<'_>,
    ) {
        let mut word = self.word(node, context);
        let words = &mut draft.command.words;
        // The grammar takes a backslash and a line break for a space; a shell joins the two halves.
        let gap = draft
            .end
            .replace(node.end_byte())
            .and_then(|end| context.source.get(end..node.start_byte()));
        let continues_word = gap.is_some_and(|gap| gap.replace("\\\n", "").is_empty());
        if continues_word && let Some(start) = words.pop() {
            word = Word {
                text: start.text + &word.text,
                is_glob: start.is_glob || word.is_glob,
            };
        }
        if context.is_whole_line {
            let spans = &mut draft.command.word_spans;
            match spans.last_mut() {
                Some(span) if continues_word => span.end = node.end_byte(),
                _ => spans.push(node.byte_range()),
            }
        }
        let written = context.text(node);
        if written.contains(['"', '\'']) && !written.contains('{') {
            words.push(word);
        } else if written.starts_with(['$', '`']) && word.text.contains(' ') {
            words.extend(
                word.text
                    .split_whitespace()
                    .map(|text| word.with_text(text)),
            );
        } else if has_bare_brace(node, context) {
            let alternatives = word.clone().expand_braces();
            self.script.has_errors |= alternatives.is_none();
            self.script.is_complex |= alternatives.as_ref().is_none_or(|words| words.len() > 1);
            words.extend(alternatives.unwrap_or_else(|| vec![word]));
        } else {
            words.push(word);
        }
    }

    pub(super) fn word(&mut self, node: Node<'_>, context: &Context<'_>) -> Word {
        let text = context.text(node);
        if !self.has_room(context) {
            return Word::plain(UNKNOWN);
        }
        let context = &context.deeper(1);
        let inside = |skip: usize| text.get(skip..text.len().saturating_sub(1)).unwrap_or("");
        match node.kind() {
            "raw_string" => Word::plain(inside(1)),
            "ansi_c_string" => Word::plain(unescape_ansi_c(inside(2))),
            "string" => self.pieces(
                node,
                node.start_byte() + 1..node.end_byte().saturating_sub(1),
                true,
                context,
            ),
            "concatenation" | "command_name" => {
                self.pieces(node, node.byte_range(), false, context)
            }
            "translated_string" => {
                self.pieces(node, node.start_byte() + 1..node.end_byte(), false, context)
            }
            "simple_expansion" | "expansion" => Word::plain(self.variable(node, context)),
            "command_substitution" => Word::plain(self.substitution(node, context)),
            _ if node.named_child_count() == 0 => {
                // Such text means that the grammar missed an expansion which a shell would perform.
                let bare = text
                    .replace("\\\\", "")
                    .replace("\\`", "")
                    .replace("\\$", "");
                self.script.has_errors |= bare.contains('`') || bare.contains("$(");
                Word {
                    text: unescape(text, false),
                    is_glob: text.contains(['*', '?', '[']),
                }
            }
            _ => {
                self.script.is_complex = true;
                children(node)
                    .into_iter()
                    .for_each(|child| self.visit(child, context));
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
        context: &Context<'_>,
    ) -> Word {
        let between =
            |range: Range<usize>| unescape(context.source.get(range).unwrap_or(""), quoted);
        let mut word = Word::default();
        let mut at = range.start;
        for child in children(node)
            .into_iter()
            .filter(|child| child.kind() != "string_content")
        {
            let piece = self.word(child, context);
            // In a string, the grammar counts the spaces before an expansion as part of it.
            let spaces = context.text(child).len() - context.text(child).trim_start().len();
            word.text += &(between(at..child.start_byte() + spaces) + &piece.text);
            word.is_glob |= piece.is_glob && !quoted;
            at = child.end_byte();
        }
        word.text += &between(at..range.end);
        word
    }

    fn variable(&mut self, node: Node<'_>, context: &Context<'_>) -> String {
        self.script.is_complex = true;
        children(node)
            .into_iter()
            .for_each(|child| self.visit(child, context));
        let inside = context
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

    fn substitution(&mut self, node: Node<'_>, context: &Context<'_>) -> String {
        let is_quoted = node
            .parent()
            .is_some_and(|parent| parent.kind() == "string");
        if is_quoted && let Some(text) = quoted_heredoc_text(context.text(node)) {
            return text.to_owned();
        }
        self.script.is_complex = true;
        let start = self.script.commands.len();
        let context = &Context {
            piped_from: 0..0,
            ..context.clone()
        };
        children(node)
            .into_iter()
            .for_each(|child| self.visit(child, context));
        let output = match &self.script.commands[start..] {
            [only] if only.program() == "which" => only.words.last().map(|word| word.text.clone()),
            [only] => only.printed(),
            _ => None,
        };
        output.unwrap_or_else(|| UNKNOWN.to_string())
    }
}

fn has_bare_brace(node: Node<'_>, context: &Context<'_>) -> bool {
    match node.kind() {
        "word" => context.text(node).contains('{'),
        "concatenation" | "command_name" => children(node)
            .into_iter()
            .any(|child| has_bare_brace(child, context)),
        _ => false,
    }
}
