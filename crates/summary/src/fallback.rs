//! Describes a call that Sayso has no sentence for, by its tool's name and its first short arguments.

use serde_json::Value;

use crate::clause::{MAX_ITEMS, fits};
use crate::draft::{Argument, Draft, is_named, is_plain_name};
use crate::english::quoted_if_needed;
use crate::{Clause, Phrase, Term, TermForm, secrets};

const MAX_ARGUMENTS: usize = 4;
/// How many arguments are looked at for those.
const MAX_CANDIDATES: usize = 32;
const MAX_TOTAL_CHARS: usize = 140;
/// Text with spaces is prose, and a long piece of it would read as if Sayso had written it.
const MAX_PROSE_CHARS: usize = 60;
/// In these arguments a model says in its own words what a call is for.
#[rustfmt::skip]
const EXPLANATIONS: &[&str] = &[
    "description", "justification", "explanation", "reason", "rationale", "intent", "purpose", "summary", "thought",
    "instruction",
];

pub(crate) fn write(draft: &mut Draft<'_>) -> Clause {
    let tool = Term::text(&readable(draft.tool));
    let mut items = Vec::new();
    let mut room = MAX_TOTAL_CHARS;
    for argument in draft.arguments().take(MAX_CANDIDATES) {
        if let Some(item) = argument_text(argument)
            && fits(&item, room)
            && items.len() < MAX_ARGUMENTS
        {
            room -= item.chars().count();
            items.push(item);
            draft.shown.push(argument.name.to_owned());
        }
    }
    if items.is_empty() {
        Clause::new(Phrase::Use, [tool])
    } else {
        Clause::new(
            Phrase::UseWith,
            [tool, Term::whole_list(TermForm::Formatted, items)],
        )
    }
}

/// Turns `create_issue` into "Create issue". A name with unusual characters stays as it is.
fn readable(tool: &str) -> String {
    if !is_plain_name(tool) || !tool.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return tool.to_owned();
    }
    let mut name = crate::draft::words_of(tool).join(" ");
    name[..1].make_ascii_uppercase();
    name
}

fn argument_text(Argument { name, value }: Argument<'_>) -> Option<String> {
    if !is_plain_name(name) || is_named(name, EXPLANATIONS) {
        return None;
    }
    let text = match value {
        Value::Array(values) if (1..=MAX_ITEMS).contains(&values.len()) => {
            let texts: Option<Vec<String>> = values.iter().map(scalar_text).collect();
            format!("[{}]", texts?.join(", "))
        }
        value => scalar_text(value)?,
    };
    Some(format!("{name}: {text}"))
}

fn scalar_text(value: &Value) -> Option<String> {
    match value {
        Value::Bool(_) | Value::Number(_) => Some(value.to_string()),
        Value::String(text) if fits(text, MAX_TOTAL_CHARS) && !text.contains('\n') => {
            let is_long_prose = text.contains(' ') && !fits(text, MAX_PROSE_CHARS);
            (!is_long_prose && secrets::masked(text).is_none()).then(|| quoted_if_needed(text))
        }
        _ => None,
    }
}
