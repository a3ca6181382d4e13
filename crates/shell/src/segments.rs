//! Splits a line into pieces that can each be judged as a line of their own.
//!
//! The parser says where each command starts and ends. Because it is forgiving, the text between
//! the commands is checked here, and a line with anything but operators there is not split.

use std::ops::Range;

use crate::command::Script;
use crate::read_only::{LIVE_WITHOUT_QUOTES, skip_comment};
use crate::wrapper::inline_script;

const QUOTES: [char; 2] = ['\'', '"'];

/// A pipeline or a single command.
#[derive(Debug)]
#[non_exhaustive]
pub struct Segment {
    /// Its text as written, including its redirections.
    pub text: String,
    /// The positions in the script of its commands, and of those that they run.
    pub commands: Range<usize>,
    /// The commands of a pipeline, or the pieces of the script in `bash -c`. Otherwise empty.
    pub inner: Vec<Segment>,
}

#[derive(PartialEq)]
enum Separator {
    /// Only spaces, comments or parentheses.
    None,
    Pipe,
    /// `&&`, `||`, `;` or a line break.
    List,
}

pub(crate) fn of_line(line: &str, script: &Script, is_windows: bool) -> Option<Vec<Segment>> {
    let splitter = Splitter { script, is_windows };
    let positions = script.commands.iter().enumerate();
    let top_level = positions.filter(|(_, command)| !command.is_nested);
    let mut segments = splitter.split(line, top_level.map(|(at, _)| at))?;
    if let [only] = &mut segments[..]
        && only.text == line.trim()
    {
        return Some(std::mem::take(&mut only.inner));
    }
    Some(segments)
}

/// Extends a command's span over a comment that follows it. In a shell without comments, that would
/// be more of its arguments, so the two have to be judged together.
fn with_comment(text: &str, span: Range<usize>) -> Option<Range<usize>> {
    let after = text.get(span.end..)?.trim_start_matches([' ', '\t']);
    if !after.starts_with('#') {
        return Some(span);
    }
    let (_, rest) = skip_comment(after)?;
    Some(span.start..text.len() - rest.len())
}

struct Splitter<'a> {
    script: &'a Script,
    is_windows: bool,
}

impl Splitter<'_> {
    /// `positions` are those of the commands that are written directly in `text`.
    fn split(&self, text: &str, positions: impl Iterator<Item = usize>) -> Option<Vec<Segment>> {
        let mut pipelines: Vec<(Range<usize>, Vec<Segment>)> = Vec::new();
        let mut end = 0;
        let mut quotes_may_be_reversed = false;
        for at in positions {
            let span = with_comment(text, self.script.commands[at].span.clone()?)?;
            let between = text.get(end..span.start)?;
            let separator = self.separator(between)?;
            let command = self.command(text.get(span.clone())?, at);
            // In a shell without comments, a quote in one makes later quoted text unquoted.
            quotes_may_be_reversed |= between.contains(QUOTES);
            if quotes_may_be_reversed
                && command.text.contains(QUOTES)
                && command.text.contains(LIVE_WITHOUT_QUOTES)
            {
                return None;
            }
            quotes_may_be_reversed |= command
                .text
                .split_once("# ")
                .is_some_and(|(_, after)| after.contains(QUOTES));
            end = span.end;
            match (pipelines.last_mut(), separator) {
                (Some(_), Separator::None) => return None,
                (Some((whole, commands)), Separator::Pipe) => {
                    whole.end = span.end;
                    commands.push(command);
                }
                _ => pipelines.push((span, vec![command])),
            }
        }
        self.separator(text.get(end..)?)?;
        let pipeline = |(span, mut commands): (Range<usize>, Vec<Segment>)| {
            if commands.len() == 1 {
                return commands.pop();
            }
            Some(Segment {
                text: text[span].to_owned(),
                commands: commands.first()?.commands.start..commands.last()?.commands.end,
                inner: commands,
            })
        };
        pipelines.into_iter().map(pipeline).collect()
    }

    fn command(&self, text: &str, at: usize) -> Segment {
        Segment {
            text: text.to_owned(),
            commands: at..self.end_of(at),
            inner: self.split_script(at).unwrap_or_default(),
        }
    }

    /// The pieces of the script, if the command at this position is `bash -c SCRIPT` and nothing more.
    fn split_script(&self, at: usize) -> Option<Vec<Segment>> {
        let shell = &self.script.commands[at];
        let text = inline_script(&shell.words)?;
        if !shell.assignments.is_empty() || !shell.reads.is_empty() || shell.input.is_some() {
            return None;
        }
        let mut positions = Vec::new();
        let mut next = shell.runs.start;
        while next < shell.runs.end {
            positions.push(next);
            next = self.end_of(next);
        }
        self.split(text, positions.into_iter())
    }

    /// The position after the command at `at` and those that it runs.
    fn end_of(&self, at: usize) -> usize {
        self.script.commands[at].runs.end.max(at + 1)
    }

    /// Reads the text between two commands. Returns `None` if it holds anything unexpected.
    fn separator(&self, mut text: &str) -> Option<Separator> {
        let mut separator = Separator::None;
        let mut has_parenthesis = false;
        loop {
            text = text.trim_start_matches([' ', '\t']);
            let after = |tokens: &[&str]| tokens.iter().find_map(|token| text.strip_prefix(token));
            text = if text.is_empty() {
                break;
            } else if let Some(rest) = after(&["\\\n"]) {
                rest
            } else if let Some(rest) = after(&["(", ")"]) {
                has_parenthesis = true;
                rest
            } else if let Some(rest) = after(&["&&", "||", ";", "\n"]) {
                // A line break after a pipe continues the pipeline.
                if separator == Separator::None {
                    separator = Separator::List;
                }
                rest
            } else if let Some(rest) = after(&["|"]) {
                separator = Separator::Pipe;
                rest
            } else {
                if self.is_windows {
                    return None;
                }
                skip_comment(text)?.1
            };
        }
        // A pipe into or out of a subshell does not join just the two commands beside it.
        if has_parenthesis && separator == Separator::Pipe {
            separator = Separator::List;
        }
        Some(separator)
    }
}
