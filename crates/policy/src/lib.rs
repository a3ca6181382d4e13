//! Rules, conditions and safeguards.
//!
//! A decision is a pure function of a call and a policy. The clock, earlier calls and the file
//! system are passed in, so the window, the command line and tests all get the same answer.

mod action;
mod arguments;
mod bounds;
mod call;
mod condition;
mod coverage;
mod decide;
mod decision;
mod document;
mod doubt;
mod effect;
mod error;
mod folder;
mod git;
mod hazard;
mod host;
mod index;
mod javascript;
mod kind;
mod legacy;
mod lint;
mod location;
mod machine;
mod managed;
mod mask;
mod mentions;
mod patch;
mod pattern;
mod policy;
mod preset;
mod read;
mod reading;
mod role;
mod safeguard;
mod schema;
mod scope;
mod selector;
mod shell;
mod sql;
mod stance;
mod suggest;
mod tool;
mod upgrade;
mod whereabouts;
mod words;

pub use action::Action;
pub use call::{Call, Definition, Facts, Surroundings};
pub use decide::{Assessment, MAX_ARGUMENT_BYTES, Standing};
pub use decision::{Decision, Reason, Step, StepName};
pub use document::{
    Condition, Document, Limit, LogLevel, Logging, OneOrMany, Period, Rule, Selector,
};
pub use doubt::Doubt;
pub use effect::{Effect, RoleValue};
pub use error::{Expected, Fault, PolicyError};
pub use hazard::{Finding, Hazard, Safeguard};
pub use kind::Hints;
#[expect(deprecated)]
pub use legacy::Preset;
pub use lint::{Oddity, Warning, WarningKind};
pub use machine::{Machine, ThisMachine};
pub use managed::{Candidate, Collector, Forbidden, Managed, ManagedFile, ManagedPolicy};
pub use mask::Redactor;
pub use patch::patched_files;
pub use policy::Policy;
pub use preset::PresetName;
pub use read::MAX_FILE_BYTES;
pub use role::Role;
pub use sayso_core::{Kind, MASK, Source};
pub use sayso_core::{as_pasted, decode_text, did_you_mean, is_hidden, visible};
pub use schema::tidy_schema;
pub use scope::{Bounds, Scope};
pub use stance::Stance;
pub use suggest::{Answers, Suggestion};
pub use tool::{Correction, Tool, ToolSpec};
pub use upgrade::Difference;
