//! Runs tree-sitter within bounds.

use std::ops::ControlFlow;

use tree_sitter::{Language, Node, ParseOptions, Parser, Tree};

pub(super) const MAX_DEPTH: usize = 200;
pub(super) const MAX_COMMANDS: usize = 5_000;
/// tree-sitter reports progress once in a hundred operations.
const MAX_PROGRESS_REPORTS: usize = 5_000;

pub(super) fn children(node: Node<'_>) -> Vec<Node<'_>> {
    node.named_children(&mut node.walk()).collect()
}

pub(super) fn syntax_tree(line: &str, language: &Language) -> Option<Tree> {
    let mut parser = Parser::new();
    parser.set_language(language).ok()?;
    let mut reports = 0;
    let mut progress = |_: &tree_sitter::ParseState| {
        reports += 1;
        if reports > MAX_PROGRESS_REPORTS {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let options = ParseOptions::new().progress_callback(&mut progress);
    parser.parse_with_options(
        &mut |at, _| line.as_bytes().get(at..).unwrap_or(&[]),
        None,
        Some(options),
    )
}
