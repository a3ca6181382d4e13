//! A coding agent's own tools and folders, as presets and safeguards see them.

use sayso_core::app_files::{self, AgentFiles, AppFiles, UserPath};
use sayso_shell::UNKNOWN;

use super::Tool;
use super::arguments::Arguments;
use super::kind::Claim;
use crate::location::Location;
use crate::{Kind, Role};

/// What Sayso knows of one of a coding agent's own tools, beside its kind and the roles of its arguments.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum AgentTool {
    /// Its kind and roles say everything.
    Ordinary,
    /// It organises the agent's work, for example by starting a subagent, whose calls are then decided one by one.
    /// A preset that allows reads allows it too.
    Housekeeping,
    /// It reads or lists the files that match the globs in these arguments.
    Glob(&'static [&'static str]),
    /// It searches a folder. The patterns in these arguments limit which files are searched.
    Grep(&'static [&'static str]),
    /// Sayso does not know it. It never counts as a read, and no preset allows it.
    Unknown,
}

impl Tool {
    /// Marks this as one of a coding agent's own tools.
    pub fn of_agent(mut self, sort: AgentTool) -> Self {
        self.agent = Some(sort);
        if sort == AgentTool::Unknown {
            self.claim = Claim::Changes;
            // The guess stays in `former_kind`, so a rule that denies reads still applies.
            if self.kind == Kind::Read {
                self.kind = Kind::Other;
            }
        }
        self
    }
}

impl Arguments<'_> {
    /// The files of the app that made the call.
    pub fn caller(&self) -> Option<&'static AppFiles> {
        let mut apps = app_files::ALL.into_iter();
        apps.find(|app| self.client == Some(app.id))
    }

    /// The further files of the caller, if it is a coding agent.
    pub fn calling_agent(&self) -> Option<&'static AgentFiles> {
        self.caller()?.agent.as_ref()
    }

    /// Whether the call only organises the agent's work, or writes the agent's own notes.
    pub fn is_housekeeping(&self) -> bool {
        match self.tool.agent {
            Some(AgentTool::Housekeeping) => true,
            Some(AgentTool::Ordinary) => self.tool.kind == Kind::Write && self.has_only_notes(),
            _ => false,
        }
    }

    fn has_only_notes(&self) -> bool {
        let Some(agent) = self.calling_agent() else {
            return false;
        };
        let is_note = |path: &str| {
            let readings = self.readings(path);
            let is_in_notes = |place: &Location| self.is_in_user_folder(place, agent.notes);
            readings
                .as_deref()
                .is_ok_and(|places| places.iter().all(is_in_notes))
        };
        let items = self.items();
        !items.is_empty()
            && items
                .iter()
                .all(|item| item.role == Role::Path && item.value.as_str().is_some_and(is_note))
    }

    /// Whether `place` is inside one of `folders`, and is not hidden there.
    pub fn is_in_user_folder(&self, place: &Location, folders: &[UserPath]) -> bool {
        let machine = self.resolver.machine;
        folders.iter().any(|folder| {
            let Some(base) = folder.base(&|name| machine.variable(name)) else {
                return false;
            };
            // Only the links that lead to the base are followed. One below it could lead anywhere.
            self.spellings(&base).iter().any(|base| {
                place.is_under(base, machine)
                    && is_inside(&place.parts[base.parts.len()..], folder.relative())
            })
        })
    }

    /// `path` as written, and with its links followed.
    pub fn spellings(&self, path: &str) -> Vec<Location> {
        let written = self.resolver.written(path).map(|place| place.tidied());
        let followed = self.resolver.folder(path);
        let mut places: Vec<_> = written.into_iter().chain(followed).collect();
        places.dedup();
        places
    }
}

/// Whether `parts` start with `folder`, in which `*` stands for any name, and go on with ordinary names.
fn is_inside(parts: &[String], folder: &str) -> bool {
    let is_ordinary = |part: &String| !part.starts_with('.') && !part.contains(UNKNOWN);
    let mut parts = parts.iter();
    let starts_with_folder = folder.split('/').all(|name| {
        parts
            .next()
            .is_some_and(|part| part == name || (name == "*" && is_ordinary(part)))
    });
    starts_with_folder && parts.all(is_ordinary)
}
