//! Compiles a policy's rules and decides a call by them.

mod added_arguments;
mod agent_prompt;
pub(crate) mod assess;
pub(crate) mod bounds;
pub(crate) mod combine;
mod command_rules;
pub(crate) mod command_scope;
pub(crate) mod condition;
pub(crate) mod coverage;
pub(crate) mod decide;
pub(crate) mod folder;
pub(crate) mod host_pattern;
mod in_project;
pub(crate) mod index;
pub(crate) mod operator;
mod parse;
pub(crate) mod pattern;
pub(crate) mod policy;
pub(crate) mod prefix;
mod protected;
mod quoted_message;
pub(crate) mod rule_check;
mod same_path;
pub(crate) mod selector;
pub(crate) mod stricter;
