//! The paths in these tests are those of Linux. On Windows, `HOME` would not keep them out of the real home folder.
#![cfg(test)]
#![cfg(target_os = "linux")]

mod agents;
mod gallery;
mod guard;
mod health;
mod home;
mod hook_commands;
mod hook_repair;
mod hooks;
mod import;
mod imported_rules;
mod permissions;
mod server;
mod syntax;
