//! Describes a tool call in one sentence, such as "Move curry.md to recipes/".
//!
//! [`Summary::of`] is a pure function of the tool's name, its kind and its arguments. It is given masked arguments,
//! so it knows nothing about secrets.
//!
//! A wrong sentence is worse than none. A call gets a sentence of its own only if its tool and all of its arguments
//! are understood, and is otherwise described by its tool's name. What it destroys is worked out in either case.
#![deny(missing_docs)]

mod agent;
mod clause;
mod commands;
mod draft;
mod english;
mod fallback;
mod files;
mod git;
mod http;
mod loss;
mod patch;
mod phrase;
mod secrets;
mod shell;
mod sql;

use sayso_core::Kind;
use serde::Serialize;
use serde_json::{Map, Value};
use ts_rs::TS;

pub use clause::{Clause, Term, TermForm};
pub use commands::{commands_in, prefix_to_deny};
use draft::Draft;
pub use english::one_line;
pub use loss::Loss;
pub use phrase::{Phrase, Verb};

/// Writes the clauses for the calls that it knows, and notes in the draft what a call would destroy.
type Writer = fn(&mut Draft<'_>) -> Option<Vec<Clause>>;

/// The name of the tool under which History records an undo.
pub const UNDO_TOOL: &str = "sayso/undo";

const WRITERS: [Writer; 7] = [
    agent::write,
    patch::write,
    shell::write,
    sql::write,
    http::write,
    git::write,
    files::write,
];

/// A call's summary, in a form that can be translated. It displays as the English sentence.
#[derive(Debug, Clone, Default, PartialEq, Serialize, TS)]
#[ts(rename = "SummaryParts")]
#[non_exhaustive]
pub struct Summary {
    /// What the call does, in order.
    pub clauses: Vec<Clause>,
    /// The working folder or the repository, if an argument names one.
    pub place: Option<String>,
    /// The names of the arguments that the sentence shows in full. The others have to be displayed with it.
    pub shown: Vec<String>,
    /// What sort of thing the call does.
    pub verb: Verb,
    /// What the call destroys, if its arguments say so.
    pub loss: Option<Loss>,
    /// The folder that the server or the agent works in. It is set only for the window, which writes paths from there.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub base_folder: Option<String>,
    /// The server's own title for the tool. It is set only for the window, which quotes it beside the tool's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub tool_title: Option<String>,
}

impl Summary {
    /// Describes a call. The sentence is short however large the arguments are, and no large text is parsed.
    pub fn of(tool: &str, kind: Kind, arguments: &Value) -> Self {
        let no_arguments = Map::new();
        let members = arguments.as_object().unwrap_or(&no_arguments);
        let mut draft = Draft::new(tool, kind, members);
        let mut written = None;
        for write in WRITERS {
            written = write(&mut draft).filter(|_| draft.understands_everything());
            if written.is_some() {
                break;
            }
            draft.start_again();
        }
        let mut clauses = written.unwrap_or_else(|| vec![fallback::write(&mut draft)]);
        if secrets::mask_quotations(&mut clauses) {
            draft.shown.clear();
        }
        Self {
            verb: draft.verb.unwrap_or_else(|| Verb::of(&clauses)),
            loss: draft.loss.or_else(|| loss::by_names(&draft)),
            clauses,
            place: draft.place,
            shown: draft.shown,
            base_folder: None,
            tool_title: None,
        }
    }

    /// The part of `arguments` that the sentence does not show in full, or `None` if it shows everything.
    pub fn other_arguments(&self, arguments: &Value) -> Option<Value> {
        let Value::Object(members) = arguments else {
            return (!arguments.is_null()).then(|| arguments.clone());
        };
        let others: Map<String, Value> = members
            .iter()
            .filter(|(name, _)| !self.shown.contains(name))
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect();
        (!others.is_empty()).then_some(Value::Object(others))
    }
}
