//! What the user configures: providers, servers, rules, collectors and settings, and the checks of them.

pub(crate) mod apps;
pub(crate) mod collectors;
pub(crate) mod doctor;
pub(crate) mod folders;
pub(crate) mod hooks;
pub(crate) mod live_tester;
pub(crate) mod model_limits;
pub(crate) mod projects;
pub(crate) mod providers;
pub(crate) mod rules;
pub(crate) mod servers;
pub(crate) mod settings;
pub(crate) mod tester;
