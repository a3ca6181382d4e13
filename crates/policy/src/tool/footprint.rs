//! Which files a call can change, and so how much of it undo could cover.

use sayso_core::{Obstacle, Undoable};

use crate::location::{Location, Resolver};
use crate::tool::arguments::Arguments;
use crate::{Call, CommandAccess, CommandSite, Kind, Machine, Role, local_path};

/// Saving more places than this for one call would take too long.
const MAX_PLACES: u32 = 1000;

/// Where a tool runs.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum Site {
    /// On another computer or in a container, or it is not known where.
    #[default]
    Remote,
    /// On this computer, with all the user's rights.
    Local {
        /// Stands in for the project of a server that has no base folder.
        working_folder: Option<String>,
    },
    /// On this computer, confined.
    Confined {
        /// The files and folders that it may change.
        writable: Vec<String>,
    },
    /// It is the built-in server's tool for running commands, each of which is confined by itself.
    Commands(CommandSite),
    /// It is Sayso's own tool for loading a skill that the user has accepted. It asks only if a rule says so.
    Skills,
}

/// What has to be saved before a call runs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Footprint {
    /// Absolute paths of files and folders, which need not exist.
    pub places: Vec<String>,
    /// How much can be undone if all of them are saved.
    pub undoable: Undoable,
    /// Whether the call runs a command line.
    pub runs_command: bool,
    /// Whether the files in those places that cannot be saved are read-only to the call.
    pub spares_unsaved: bool,
}

impl Call<'_> {
    /// Works out what the call can change if its tool runs at `site`.
    pub fn footprint(self, site: &Site, machine: &dyn Machine) -> Footprint {
        self.read(machine, |arguments| {
            let has = |role| arguments.with_role(role).next().is_some();
            let runs_command = has(Role::Command) || arguments.tool.kind() == Kind::Command;
            let only_writes =
                arguments.tool.kind() == Kind::Write && !has(Role::Url) && !has(Role::Sql);
            let access = site.commands().map(|site| site.access(self.arguments));
            let (mut places, mut undoable) = match site {
                Site::Commands(_) if access == Some(CommandAccess::Unconfined) => {
                    project(arguments, None)
                }
                Site::Commands(site) => {
                    (folders(arguments.resolver, &site.writable), Undoable::Fully)
                }
                Site::Remote => (Vec::new(), Obstacle::Remote.into()),
                Site::Local { working_folder } if runs_command => {
                    project(arguments, working_folder.as_deref())
                }
                Site::Confined { writable } if runs_command => {
                    (folders(arguments.resolver, writable), Undoable::Fully)
                }
                _ if arguments.only_reads() => (Vec::new(), Undoable::Fully),
                _ => named_files(arguments, site, only_writes),
            };
            if places.len() > MAX_PLACES as usize {
                places.clear();
                undoable = Obstacle::TooManyFiles { files: MAX_PLACES }.into();
            }
            Footprint {
                places,
                undoable,
                runs_command,
                spares_unsaved: access == Some(CommandAccess::Confined),
            }
        })
    }
}

fn on_this_machine(place: &Location) -> Option<String> {
    Some(place.to_string()).filter(|path| local_path(path).is_some())
}

fn folders(resolver: Resolver<'_>, paths: &[String]) -> Vec<String> {
    let places = paths.iter().filter_map(|path| resolver.folder(path).ok());
    places.filter_map(|place| on_this_machine(&place)).collect()
}

fn project(arguments: &Arguments<'_>, working_folder: Option<&str>) -> (Vec<String>, Undoable) {
    let folder = (arguments.resolver.base.map(str::to_owned))
        .or_else(|| arguments.working_dir())
        .or_else(|| arguments.project_folder().map(str::to_owned))
        .or_else(|| working_folder.map(str::to_owned));
    match folders(arguments.resolver, folder.as_slice()) {
        places if places.is_empty() => (places, Obstacle::NoProject.into()),
        places => (places, Undoable::InProject),
    }
}

/// `only_writes` says that the tool is not known to do anything but change files.
fn named_files(
    arguments: &Arguments<'_>,
    site: &Site,
    only_writes: bool,
) -> (Vec<String>, Undoable) {
    let mut places = Vec::new();
    let mut is_any_unknown = false;
    for item in arguments
        .with_role(Role::Path)
        .take(MAX_PLACES as usize + 1)
    {
        let path = item.value.as_str().unwrap_or_default();
        let readings = arguments.readings(path);
        let known: Vec<String> = readings
            .iter()
            .flatten()
            .filter_map(on_this_machine)
            .collect();
        is_any_unknown |= known.is_empty() || path.is_empty();
        places.extend(known);
        places.extend(link_itself(arguments.resolver, path));
    }
    let is_any_named = is_any_unknown || !places.is_empty();
    let if_saved = if only_writes && is_any_named {
        Undoable::Fully
    } else {
        Undoable::FilesOnly
    };
    places.sort();
    places.dedup();
    match site {
        // The kernel keeps it to these folders, whatever its arguments mean.
        Site::Confined { writable }
            if (is_any_unknown || !is_any_named) && !writable.is_empty() =>
        {
            (folders(arguments.resolver, writable), if_saved)
        }
        _ if is_any_unknown => (places, Obstacle::UnknownPath.into()),
        _ if !is_any_named => (places, Obstacle::NoFiles.into()),
        _ => (places, if_saved),
    }
}

/// Where `path` leads if its last part is not followed. A tool may move, delete or replace a link instead of its target.
fn link_itself(resolver: Resolver<'_>, path: &str) -> Option<String> {
    let written = resolver
        .written(path)
        .ok()
        .filter(|written| written.name() != "..")?;
    let folder = written.start(written.parts.len().checked_sub(1)?);
    on_this_machine(&resolver.follow(folder).ok()?.child(written.name()))
}
