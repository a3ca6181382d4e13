//! A call's command lines: their analysis, and the folders that they run in.

use std::rc::Rc;

use sayso_shell::{Analysis, Environment, UNKNOWN, Word};

use super::arguments::Arguments;
use crate::Role;
use crate::location::{Location, Resolver};

/// The names of arguments that give a command's working folder, in lower case and without underscores.
#[rustfmt::skip]
const WORKING_DIR_NAMES: &[&str] = &[
    "cwd", "workdir", "dir", "dirpath", "directory", "workingdir", "workingdirectory",
];

pub(crate) fn is_working_dir_name(argument: &str) -> bool {
    WORKING_DIR_NAMES.contains(&argument.replace('_', "").to_lowercase().as_str())
}

/// The working folder after `cd target`, if it can be known.
fn change_dir(resolver: Resolver<'_>, target: &str) -> Option<String> {
    if target.contains(UNKNOWN) || target == "-" {
        return None;
    }
    Some(resolver.written(target).ok()?.tidied().to_string())
}

impl Arguments<'_> {
    pub fn command_lines(&self) -> impl Iterator<Item = &str> {
        self.with_role(Role::Command)
            .filter_map(|item| item.value.as_str())
    }

    /// The one analysis of `line` that rules, safeguards and `$read_only` share.
    pub fn analysis(&self, line: &str) -> Rc<Analysis> {
        self.cache.analyses.get(line, |line| {
            let start = self.working_dir();
            let cd = |from: Option<&str>, target: &str| {
                change_dir(self.resolver.with_base(from), target)
            };
            Analysis::of(
                line,
                Environment::new(start.as_deref(), self.is_windows(), &cd),
            )
        })
    }

    /// Whether the call is run by Windows, or by PowerShell anywhere.
    pub fn is_windows(&self) -> bool {
        self.resolver.machine.is_windows() || self.tool.name.any_of(&["powershell", "pwsh"])
    }

    /// The name and value of the argument that gives the working folder, if there is one.
    pub fn working_dir_argument(&self) -> Option<(&str, &str)> {
        let mut paths = self.with_role(Role::Path);
        match paths.find(|item| is_working_dir_name(item.name)) {
            Some(item) => Some((item.name, item.value.as_str()?)),
            None => Some(("cwd", self.root.get("cwd")?.as_str()?)),
        }
    }

    /// The folder that the call's command lines start in, if that is known.
    pub fn working_dir(&self) -> Option<String> {
        if let Some(dir) = self.segment_dir {
            return Some(dir.to_owned());
        }
        match self.working_dir_argument() {
            Some((_, given)) => change_dir(self.resolver, given),
            None => self.resolver.base.map(str::to_owned),
        }
    }

    /// Whether the call's commands start inside the project, and no `cd` or the like leaves it.
    pub fn runs_in_project(&self) -> bool {
        let Some(project) = self.project() else {
            return false;
        };
        let starts_inside = match (self.segment_dir, self.working_dir_argument()) {
            (Some(dir), _) | (None, Some((_, dir))) => leads_into(&project, dir, self.resolver),
            // A server with no base folder starts its commands wherever it likes.
            (None, None) => self.resolver.base.is_some() || self.command_lines().next().is_none(),
        };
        starts_inside
            && self
                .command_lines()
                .all(|line| self.moves_stay_in_project(line))
    }

    /// Whether every change of folder on `line` leads to a known folder inside the project.
    pub fn moves_stay_in_project(&self, line: &str) -> bool {
        let analysis = self.analysis(line);
        let project = self.project();
        let stays = |at: usize, target: &Word| {
            let Some(project) = &project else {
                return false;
            };
            let is_known = !target.is_glob && !target.text.contains(UNKNOWN) && target.text != "-";
            let mut dirs = analysis.working_dirs[at].iter();
            is_known
                && dirs.all(|dir| leads_into(project, &target.text, self.resolver.with_base(dir)))
        };
        let mut commands = analysis.script.commands.iter().enumerate();
        !analysis.has_unknown_paths
            && commands
                .all(|(at, command)| command.dir_change().is_none_or(|target| stays(at, &target)))
    }
}

/// Whether `path` is inside `project`, however its links and `..` are followed.
fn leads_into(project: &Location, path: &str, resolver: Resolver<'_>) -> bool {
    resolver.readings(path).is_ok_and(|places| {
        places
            .iter()
            .all(|place| place.is_under(project, resolver.machine))
    })
}
