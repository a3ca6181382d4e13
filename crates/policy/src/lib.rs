//! Rules, conditions and safeguards.
//!
//! A decision is a pure function of a call and a policy. The clock, earlier calls and the file
//! system are passed in, so the window, the command line and tests all get the same answer.
//!
//! A module uses only those before it in this order: the files at the root, `document`, `tool`,
//! `mask`, `safeguard`, `eval`, and then `managed` and `advice`.
#![deny(missing_docs)]

mod action;
mod advice;
mod decision;
mod document;
mod doubt;
mod eval;
mod hazard;
mod host;
mod javascript;
mod legacy;
mod location;
mod machine;
mod managed;
mod mask;
mod safeguard;
mod scope;
mod tool;
mod words;

pub use action::Action;
pub use advice::lint::{Oddity, Warning, WarningKind};
pub use advice::stance::Stance;
pub use advice::suggest::{Answers, Suggestion};
pub use advice::upgrade::Difference;
pub use decision::{Decision, Forbidden, Reason, Step, StepName};
pub use document::error::{Expected, Fault, PolicyError};
pub use document::preset::{PresetName, is_preset_rule};
pub use document::read::MAX_FILE_BYTES;
pub use document::{
    Condition, Document, Limit, LogLevel, Logging, OneOrMany, Period, Rule, Selector,
};
pub use doubt::Doubt;
pub use eval::assess::MAX_ARGUMENT_BYTES;
pub use eval::command_scope::without_description;
pub use eval::decide::{Assessment, Standing};
pub use eval::fence::{Fence, Restriction};
pub use eval::policy::Policy;
pub use eval::rule_check::{RuleCheck, RuleOutcome};
pub use hazard::{Finding, Hazard, Safeguard};
#[expect(deprecated)]
pub use legacy::Preset;
pub use machine::{Machine, ThisMachine, local_path};
pub use managed::{Candidate, Collector, Managed, ManagedFile, ManagedPolicy};
pub use mask::Redactor;
pub use mask::names::is_secret_name;
pub use safeguard::script::{losses_in_script, sql_in_script};
pub use safeguard::secrets::holds_secrets;
pub use sayso_core::{Kind, MASK, Source};
pub use sayso_core::{as_pasted, decode_text, did_you_mean, is_hidden, visible};
pub use sayso_shell::{GitUse, patched_files};
pub use scope::{Bounds, Scope};
pub use tool::agent::AgentTool;
pub use tool::built_in::{ACCESS_ARGUMENT, CommandAccess, CommandSite};
pub use tool::call::{Call, Definition, Facts, Surroundings};
pub use tool::effect::{Effect, RoleValue};
pub use tool::footprint::{Footprint, Site};
pub use tool::kind::Hints;
pub use tool::role::Role;
pub use tool::schema::tidy_schema;
pub use tool::sql::outline::{SqlAction, SqlOperation, SqlOutline};
pub use tool::{Correction, Tool, ToolSpec};
