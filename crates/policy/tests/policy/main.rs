//! Calls here only ever reach the decision function; nothing executes them.
#![cfg(test)]

mod caches;
mod combining;
mod command_scope;
mod conditions;
mod escalated;
mod fence;
mod files;
mod hidden;
mod in_project;
mod kinds;
mod losses;
mod masking_properties;
mod migrations;
mod order;
mod own;
mod passwords;
mod paths;
mod placement;
mod presets;
mod properties;
mod reading;
mod redaction;
mod rule_checks;
mod safeguards;
mod same_path;
mod schemas;
mod scopes;
mod suggestions;
mod support;
mod undoable;
mod version_1;
mod warnings;
