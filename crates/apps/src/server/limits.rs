//! What limits a server: the managed policy's list of servers, and confinement.

use std::path::PathBuf;

use sayso_confine::{Grants, propose};
use sayso_core::Secret;
use sayso_gate::managed;
use sayso_policy::Candidate;

use super::words::{command_words, expand};
use super::{Server, ServerDraft, Transport};
use crate::Trouble;

impl Server {
    /// Fails if a managed policy does not let it be used.
    pub fn check_permitted(&self) -> Result<(), Trouble> {
        let filled = |text: &String| expand(text).unwrap_or_else(|_| text.clone());
        let checked = match &self.transport {
            Transport::Stdio { command, args, .. } => {
                let words: Vec<String> = command_words(command)
                    .iter()
                    .chain(args)
                    .map(filled)
                    .collect();
                managed().check_server(Candidate::Command {
                    words: &words,
                    home: std::env::home_dir().as_deref(),
                    confined: self.confined.is_some(),
                })
            }
            Transport::Http { url } | Transport::Sse { url } => {
                managed().check_server(Candidate::Remote(&filled(url)))
            }
            Transport::Folder { .. } => managed().check_server(Candidate::BuiltIn),
        };
        checked.map_err(|cause| Trouble::Forbidden { cause })
    }
}

impl ServerDraft {
    /// What it seems to need if it is confined. `None` if it would not work so.
    pub fn proposed_grants(&self) -> Option<Grants> {
        let Transport::Stdio { command, args, cwd } = &self.server.transport else {
            return None;
        };
        let filled = |text: &str| expand(text).unwrap_or_else(|_| text.to_owned());
        let words: Vec<String> = command_words(command)
            .iter()
            .chain(args)
            .map(|word| filled(word))
            .collect();
        let value = |secret: &Option<Secret>| {
            secret
                .as_ref()
                .map_or_else(String::new, |secret| filled(secret.expose()))
        };
        let variables: Vec<_> = self
            .entries
            .iter()
            .map(|(name, secret)| (name.clone(), value(secret)))
            .collect();
        let cwd = cwd
            .as_deref()
            .map(|cwd| PathBuf::from(filled(cwd)))
            .or_else(dirs::home_dir);
        propose(
            &words,
            &variables,
            Some(&cwd.unwrap_or_else(std::env::temp_dir)),
        )
    }
}
