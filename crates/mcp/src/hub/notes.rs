//! What confinement did to a call: the hosts that it reached or was refused, and paths that its server cannot reach.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use sayso_confine::{Program, Sandbox, expand_home, named_files};
use sayso_gate::{Outcome, Receipt};
use sayso_gateway::{Gateway, Traffic};
use sayso_policy::{Reason, ThisMachine};
use serde_json::{Value, json};
use tokio_util::sync::DropGuard;

const MAX_PATHS: usize = 8;

/// Follows the calls of one running confined server.
pub struct Confined {
    sandbox: Sandbox,
    /// The files that its arguments and variables name, such as its database.
    files: Vec<PathBuf>,
    gateway: Option<Gateway>,
}

impl Confined {
    pub(crate) fn new(sandbox: Sandbox, program: &Program, gateway: Option<Gateway>) -> Self {
        let text = |text: &OsStr| text.to_string_lossy().into_owned();
        let arguments = program.args.iter().map(OsString::as_os_str);
        let words: Vec<String> = [program.path.as_os_str()]
            .into_iter()
            .chain(arguments)
            .map(text)
            .collect();
        let variables = program.variables.iter();
        let variables: Vec<_> = variables
            .map(|(name, value)| (text(name), text(value)))
            .collect();
        Self {
            sandbox,
            files: named_files(&words, &variables),
            gateway,
        }
    }

    /// Lets the server connect to further hosts until the guard is dropped.
    pub(crate) fn grant_for_now(&self, hosts: &[String]) -> Option<DropGuard> {
        let hosts = hosts.iter().filter_map(|host| host.parse().ok());
        Some(self.gateway.as_ref()?.grant_for_now(hosts.collect()))
    }

    /// Notes on the receipt of a call what confinement did to it. Returns the sentences that
    /// its caller should be told.
    pub fn note(&self, receipt: &mut Receipt) -> Vec<String> {
        let traffic = self.gateway.as_ref().zip(receipt.permitted_at());
        let traffic = traffic.map(|(gateway, start)| gateway.traffic_since(start));
        let (mut notes, mut texts) = notes_of(traffic.unwrap_or_default());
        let named = receipt.paths(&ThisMachine::default());
        let has_content = |copy: PathBuf| {
            copy.symlink_metadata()
                .is_ok_and(|found| found.is_file() && found.len() > 0)
        };
        let used = self
            .files
            .iter()
            .filter(|file| self.sandbox.private_copy(file).is_some_and(has_content));
        let paths = named
            .iter()
            .map(|path| expand_home(path))
            .chain(used.cloned());
        let mut paths: Vec<PathBuf> = paths.filter(|path| self.is_private(path)).collect();
        paths.sort();
        paths.dedup();
        if !paths.is_empty() {
            let note = Reason::OutsideGrants {
                paths: listed(&paths, MAX_PATHS),
            };
            texts.push(note.to_string());
            notes.push(note);
        }
        receipt.note(notes);
        texts
    }

    /// Whether the server finds its private folder at `path`. Anywhere else, it gets an error if it is not granted.
    fn is_private(&self, path: &Path) -> bool {
        let mut tidied = PathBuf::new();
        for part in path.components() {
            if part == std::path::Component::ParentDir {
                tidied.pop();
            } else {
                tidied.push(part);
            }
        }
        let covers = |granted: &String| {
            let granted = expand_home(granted);
            tidied.starts_with(&granted)
                || granted
                    .canonicalize()
                    .is_ok_and(|real| tidied.starts_with(real))
        };
        self.sandbox.private_copy(&tidied).is_some() && !self.sandbox.grants.paths().any(covers)
    }
}

/// The first of `paths`, as a note lists them.
pub(super) fn listed(paths: &[PathBuf], most: usize) -> Vec<String> {
    let first = paths.iter().take(most);
    first
        .map(|path| path.to_string_lossy().into_owned())
        .collect()
}

/// What the record should say of a call's connections, and what its caller should be told.
pub(super) fn notes_of(traffic: Traffic) -> (Vec<Reason>, Vec<String>) {
    let (mut notes, mut texts) = (Vec::new(), Vec::new());
    if !traffic.reached.is_empty() {
        notes.push(Reason::Reached {
            hosts: traffic.reached,
        });
    }
    if !traffic.refused.is_empty() {
        let note = Reason::HostsRefused {
            hosts: traffic.refused,
        };
        texts.push(format!(
            "{note} Only the user can allow a host. If it is needed, say so and wait for the user."
        ));
        notes.push(note);
    }
    (notes, texts)
}

/// Adds Sayso's own sentences to a tool's result. Returns false if the result has no place for them.
pub fn add_to_result(result: &mut Value, texts: &[String]) -> bool {
    let Some(content) = result.get_mut("content").and_then(Value::as_array_mut) else {
        return false;
    };
    content.extend(
        texts
            .iter()
            .map(|text| json!({"type": "text", "text": format!("[Sayso: {text}]")})),
    );
    true
}

pub(super) fn add_texts(outcome: &mut Outcome, texts: &[String]) {
    match outcome {
        Outcome::Result(result) => drop(add_to_result(result, texts)),
        Outcome::Error(error) => texts
            .iter()
            .for_each(|text| *error += &format!("\n[Sayso: {text}]")),
        Outcome::Cancelled | Outcome::Unknown(_) => {}
    }
}
