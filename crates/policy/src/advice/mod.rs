//! Advice about a policy: warnings, suggested rules, and what an upgrade would change. None of it decides a call.

pub(crate) mod lint;
mod neighbours;
mod overlap;
mod paths;
mod placement;
pub(crate) mod stance;
pub(crate) mod suggest;
pub(crate) mod upgrade;
mod values;
