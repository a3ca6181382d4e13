//! Here-documents.

use tree_sitter::Node;

use super::{BashParser, Context, WRAPPER_DEPTH};
use crate::parse::syntax::children;

impl BashParser {
    /// Returns the text of a here-document, and lists the commands that expanding it would run.
    pub(super) fn heredoc(&mut self, body: Node<'_>, context: &Context<'_>) -> String {
        let start = body.parent().and_then(|parent| {
            children(parent)
                .into_iter()
                .find(|n| n.kind() == "heredoc_start")
        });
        let text = context.text(body);
        if !start.is_some_and(|start| context.text(start).contains(['\'', '"', '\\']))
            && text.contains(['$', '`'])
        {
            self.script.is_complex = true;
            children(body)
                .into_iter()
                .for_each(|child| self.visit(child, context));
            // The grammar does not look for backquotes in a here-document.
            for inside in text.replace("\\`", "").split('`').skip(1).step_by(2) {
                self.bash(inside, context.deeper(WRAPPER_DEPTH));
            }
        }
        text.to_owned()
    }
}

/// The text of `$(cat <<'EOF' … EOF)`, which is how agents quote a message of several lines.
/// The shell expands nothing in it.
pub(super) fn quoted_heredoc_text(substitution: &str) -> Option<&str> {
    let after_operator = substitution.trim_start().strip_prefix("$(cat <<")?;
    let (quoted_delimiter, rest) = after_operator.trim_start_matches(' ').split_once('\n')?;
    let delimiter = ['\'', '"']
        .into_iter()
        .find_map(|quote| quoted_delimiter.strip_prefix(quote)?.strip_suffix(quote))?;
    let is_name = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    if delimiter.is_empty() || !delimiter.bytes().all(is_name) || rest.starts_with(delimiter) {
        return None;
    }
    let (text, end) = rest.split_once(&format!("\n{delimiter}"))?;
    let ends_there = end.strip_prefix('\n')?.trim_start() == ")";
    (ends_there && !can_escape_in_old_bash(text)).then_some(text)
}

/// Bash 3.2, which macOS has, ends the substitution at the first unmatched `)` even inside a
/// here-document, and reads the rest as part of the quoted word around it. That does harm only if
/// the rest can close the quotes or run something.
fn can_escape_in_old_bash(text: &str) -> bool {
    let has_live_syntax = ["\"", "`", "$(", "${", "$["]
        .iter()
        .any(|syntax| text.contains(syntax));
    has_live_syntax && may_have_unmatched_parenthesis(text)
}

/// A `)` is certainly matched only if nothing between it and its `(` can start or end a quote or a comment.
fn may_have_unmatched_parenthesis(text: &str) -> bool {
    let mut open = 0_usize;
    let mut previous = ' ';
    for c in text.chars() {
        match c {
            '(' if previous != '\\' => open += 1,
            ')' if open == 0 => return true,
            ')' => open -= 1,
            '\'' | '"' | '`' | '\\' | '#' | '\n' | '{' | '}' => open = 0,
            _ => {}
        }
        previous = c;
    }
    false
}
