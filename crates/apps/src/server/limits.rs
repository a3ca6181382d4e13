//! Applies the two limits on a server as a whole: the managed policy's list of servers, and confinement.

use std::path::PathBuf;

use sayso_confine::{Grants, propose};
use sayso_core::Secret;
use sayso_gate::managed;
use sayso_policy::Candidate;

use super::words::{command_words, expand};
use super::{Server, ServerDraft, Transport};
use crate::error::Trouble;

/// Expands the variables in `text`, or leaves it as it is if one of them is not set.
fn expand_if_possible(text: &str) -> String {
    expand(text).unwrap_or_else(|_| text.to_owned())
}

fn expanded_command_line(command: &str, args: &[String]) -> Vec<String> {
    command_words(command)
        .iter()
        .chain(args)
        .map(|word| expand_if_possible(word))
        .collect()
}

impl Server {
    /// Fails if a managed policy does not allow this server.
    pub fn check_permitted(&self) -> Result<(), Trouble> {
        let checked = match &self.transport {
            Transport::Stdio { command, args, .. } => managed().check_server(Candidate::Command {
                words: &expanded_command_line(command, args),
                home: std::env::home_dir().as_deref(),
                confined: self.confined.is_some(),
            }),
            Transport::Http { url } | Transport::Sse { url } => {
                managed().check_server(Candidate::Remote(&expand_if_possible(url)))
            }
            Transport::Folder { .. } => managed().check_server(Candidate::BuiltIn),
        };
        checked.map_err(|cause| Trouble::Forbidden { cause })
    }
}

impl ServerDraft {
    /// Guesses what the server needs if it is confined. Returns `None` for a server that would not work confined.
    pub fn proposed_grants(&self) -> Option<Grants> {
        let Transport::Stdio { command, args, cwd } = &self.server.transport else {
            return None;
        };
        let mut variables = Vec::new();
        for (name, secret) in &self.entries {
            let value = secret.as_ref().map_or("", Secret::expose);
            variables.push((name.clone(), expand_if_possible(value)));
        }
        let cwd = match cwd {
            Some(cwd) => PathBuf::from(expand_if_possible(cwd)),
            None => dirs::home_dir().unwrap_or_else(std::env::temp_dir),
        };
        propose(
            &expanded_command_line(command, args),
            &variables,
            Some(&cwd),
        )
    }
}
