//! Calls here only ever reach the decision function; nothing executes them.
#![cfg(test)]

mod conditions;
mod files;
mod kinds;
mod order;
mod paths;
mod properties;
mod redaction;
mod safeguards;
mod scopes;
mod suggestions;
mod support;
mod version_1;
mod warnings;
