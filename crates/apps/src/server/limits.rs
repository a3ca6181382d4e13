//! Applies the two limits on a server as a whole: the managed policy's list of servers, and confinement.

use std::path::PathBuf;

use sayso_confine::{GrantWarning, Grants, propose, warnings};
use sayso_core::Secret;
use sayso_gate::managed;
use sayso_policy::Candidate;

use super::words::{command_words, expand};
use super::{Server, ServerDraft, Transport};
use crate::error::Trouble;

/// Expands the variables in `text`, or leaves it as it is if one of them is not set.
pub(super) fn expand_if_possible(text: &str) -> String {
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
            Transport::Folder { .. } if self.commands => {
                managed().check_server(Candidate::BuiltInWithCommands)
            }
            Transport::Folder { .. } => managed().check_server(Candidate::BuiltIn),
        };
        checked.map_err(|cause| Trouble::Forbidden { cause })
    }
}

impl ServerDraft {
    /// What is likely to go wrong if the server is confined: to its own grants, or else to the proposed ones.
    pub fn grant_warnings(&self) -> Vec<GrantWarning> {
        let Transport::Stdio { command, args, .. } = &self.server.transport else {
            return Vec::new();
        };
        let grants = self
            .server
            .confined
            .clone()
            .or_else(|| self.proposed_grants());
        warnings(
            &expanded_command_line(command, args),
            &self.variables(),
            &grants.unwrap_or_default(),
        )
    }

    /// Guesses what the server needs if it is confined. Returns `None` for a server that would not work confined.
    pub fn proposed_grants(&self) -> Option<Grants> {
        let Transport::Stdio { command, args, cwd } = &self.server.transport else {
            return None;
        };
        let cwd = match cwd {
            Some(cwd) => PathBuf::from(expand_if_possible(cwd)),
            None => dirs::home_dir().unwrap_or_else(std::env::temp_dir),
        };
        propose(
            &expanded_command_line(command, args),
            &self.variables(),
            Some(&cwd),
        )
    }

    fn variables(&self) -> Vec<(String, String)> {
        let with_value = |(name, secret): (&String, &Option<Secret>)| {
            (
                name.clone(),
                expand_if_possible(secret.as_ref().map_or("", Secret::expose)),
            )
        };
        self.entries.iter().map(with_value).collect()
    }
}
