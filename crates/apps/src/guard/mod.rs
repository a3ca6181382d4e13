//! Guards an app or one config file: puts the proxy in front of its servers and the hook in front of its own tools.

pub(crate) mod hook;
pub(crate) mod hook_command;
pub(crate) mod hook_defect;
mod hook_settings;
pub(crate) mod plan;
mod program;
mod restore;
mod rewrite;

use std::path::{Path, PathBuf};

use self::hook::AgentHook;
use self::plan::{AppServer, Change, GuardPlan, app_servers};
use self::program::cannot_run;
use crate::agent::Agent;
use crate::app::App;
use crate::discover::{ConfigFile, config_files_of, required_config_files};
use crate::error::{EntryFault, Error, Result};

/// What [`guard`] and [`guard_file`] are to do. The default guards every server.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct GuardOptions {
    /// If this is not empty, only the servers with these names change, and the hook does not.
    pub servers: Vec<String>,
    /// Takes the proxy and the hook away instead of adding them.
    pub undo: bool,
    /// Also confines each server to what its arguments suggest.
    pub confine: bool,
    /// Works out the changes but writes nothing.
    pub dry_run: bool,
    /// Whether the hook is to have `--defer`. With `None`, an installed hook keeps its mode and a new one does not defer.
    pub defer: Option<bool>,
}

/// What happened to an app's hook and to each of its configs. A failure in one of them does not stop the others.
#[derive(Debug)]
#[non_exhaustive]
pub struct GuardReport {
    /// `None` if the app has no hook, or if only some servers were chosen.
    pub hook: Option<HookReport>,
    /// One report for each config file.
    pub configs: Vec<ConfigReport>,
    /// The first name in [`GuardOptions::servers`] that no config has.
    pub unknown_server: Option<String>,
}

/// What happened to a coding agent's hook.
#[derive(Debug)]
#[non_exhaustive]
pub struct HookReport {
    /// The agent whose hook it is.
    pub agent: Agent,
    /// The hook as it was before, or `None` if the agent's settings could not be read.
    pub before: Option<AgentHook>,
    /// Whether the wanted hook has `--defer`.
    pub defers: bool,
    /// Whether the hook was not yet in the wanted state.
    pub needed_change: bool,
    /// Where the old settings were copied to, if they were changed.
    pub backup: Option<PathBuf>,
    /// Why the settings could not be read or changed.
    pub error: Option<Error>,
}

/// What happened to one config file.
#[derive(Debug)]
#[non_exhaustive]
pub struct ConfigReport {
    /// The config that this report is about.
    pub file: ConfigFile,
    /// The chosen servers. If there is an `error`, none of their changes was written.
    pub servers: Vec<ServerReport>,
    /// Where the old file was copied to, if it was changed.
    pub backup: Option<PathBuf>,
    /// Why the file could not be read or changed.
    pub error: Option<Error>,
}

/// What happened to one server.
#[derive(Debug)]
#[non_exhaustive]
pub struct ServerReport {
    /// The server as it was before. Its `after` is the new command line, and its `obstacle` says why it was skipped.
    pub server: AppServer,
    /// Whether the server was not yet in the wanted state.
    pub needed_change: bool,
    /// Whether the server was guarded already, but by a `sayso` program that cannot be started.
    pub needed_repair: bool,
}

impl GuardReport {
    fn new(hook: Option<HookReport>, configs: Vec<ConfigReport>, options: &GuardOptions) -> Self {
        let mut report = Self {
            hook,
            configs,
            unknown_server: None,
        };
        let is_unknown = |name: &&String| {
            report
                .servers()
                .all(|(_, found)| found.server.name != **name)
        };
        report.unknown_server = options.servers.iter().find(is_unknown).cloned();
        report
    }

    /// Returns the chosen servers of the configs that had no error, each with its config.
    pub fn servers(&self) -> impl Iterator<Item = (&ConfigFile, &ServerReport)> {
        let succeeded = self.configs.iter().filter(|config| config.error.is_none());
        succeeded.flat_map(|config| config.servers.iter().map(|server| (&config.file, server)))
    }

    /// Returns whether nothing failed and no server was skipped. An app's built-in extension is no server, so skipping
    /// one does not count.
    pub fn is_complete(&self) -> bool {
        let hook_failed = self.hook.as_ref().is_some_and(|hook| hook.error.is_some());
        let config_failed = self.configs.iter().any(|config| config.error.is_some());
        let server_skipped = self.servers().any(|(_, report)| {
            report.needed_change
                && !matches!(report.server.obstacle, None | Some(EntryFault::BuiltIn))
        });
        !hook_failed && !config_failed && !server_skipped
    }
}

/// Guards the servers in an app's user configs and in its configs in the working folder, and a coding agent's own tools.
///
/// Fails only if there is neither a config nor a hook to work on. Every other failure is in the report.
pub fn guard(app: &App, options: &GuardOptions, data_folder: &Path) -> Result<GuardReport> {
    let change_configs = |files: Vec<ConfigFile>| -> Vec<ConfigReport> {
        files
            .into_iter()
            .map(|file| ConfigReport::run(file, options, data_folder))
            .collect()
    };
    let agent = match Agent::of(app) {
        Some(agent) if options.servers.is_empty() => agent,
        _ => {
            return Ok(GuardReport::new(
                None,
                change_configs(required_config_files(app)?),
                options,
            ));
        }
    };
    // One file can hold both servers and hooks. To restore it byte for byte, undoing has to go in the reverse order.
    let hook;
    let configs;
    if options.undo {
        hook = HookReport::run(agent, options, data_folder);
        configs = change_configs(config_files_of(app));
    } else {
        configs = change_configs(config_files_of(app));
        hook = HookReport::run(agent, options, data_folder);
    }
    Ok(GuardReport::new(Some(hook), configs, options))
}

/// Guards the servers in one config file, which may belong to an app that Sayso does not know.
pub fn guard_file(path: &Path, options: &GuardOptions, data_folder: &Path) -> GuardReport {
    let file = ConfigFile {
        app: String::new(),
        path: path.to_owned(),
    };
    GuardReport::new(
        None,
        vec![ConfigReport::run(file, options, data_folder)],
        options,
    )
}

impl HookReport {
    fn run(agent: Agent, options: &GuardOptions, data_folder: &Path) -> Self {
        let mut report = Self {
            agent,
            before: None,
            defers: false,
            needed_change: false,
            backup: None,
            error: None,
        };
        report.error = report.change(options, data_folder).err();
        report
    }

    fn change(&mut self, options: &GuardOptions, data_folder: &Path) -> Result<()> {
        let hook = self.before.insert(AgentHook::of(self.agent, data_folder)?);
        self.defers = options.defer.unwrap_or(hook.defers);
        if !hook.present {
            hook.command = hook.command_for(self.defers).to_owned();
        }
        self.needed_change = if options.undo {
            hook.present
        } else {
            !hook.is_up_to_date(self.defers)
        };
        if self.needed_change && !options.dry_run {
            self.backup = Some(if options.undo {
                hook.set(false, data_folder)?
            } else {
                hook.install(self.defers, data_folder)?
            });
        }
        Ok(())
    }
}

impl ConfigReport {
    fn run(file: ConfigFile, options: &GuardOptions, data_folder: &Path) -> Self {
        let mut report = Self {
            file,
            servers: Vec::new(),
            backup: None,
            error: None,
        };
        report.error = report.change(options, data_folder).err();
        report
    }

    fn change(&mut self, options: &GuardOptions, data_folder: &Path) -> Result<()> {
        let servers = app_servers(&self.file.path, data_folder)?;
        let mut plan = GuardPlan::open(&self.file.path, data_folder)?;
        for server in servers {
            if !options.servers.is_empty() && !options.servers.contains(&server.name) {
                continue;
            }
            let needed_repair = !options.undo && server.proxy.as_deref().is_some_and(cannot_run);
            self.servers.push(ServerReport {
                needed_change: needed_repair || server.guarded == options.undo,
                needed_repair,
                server,
            });
        }
        let changing = self.servers.iter().filter(|report| report.needed_change);
        let changes = changing.map(|report| (report.server.id.as_str(), report.change(options)));
        let outcomes = plan.change_all(changes.collect())?;
        let has_changes = outcomes.iter().any(|outcome| outcome.is_ok());
        let changing = self
            .servers
            .iter_mut()
            .filter(|report| report.needed_change);
        for (report, outcome) in changing.zip(outcomes) {
            let server = &mut report.server;
            match (outcome, &server.after_confined) {
                (Err(obstacle), _) => server.obstacle = Some(obstacle),
                (Ok(words), _) if report.needed_repair => {
                    server.after = words;
                    server.obstacle = None;
                    server.not_kept.clear();
                }
                (Ok(_), Some(after)) if options.confine => server.after = after.clone(),
                (Ok(_), _) => {}
            }
        }
        if has_changes && !options.dry_run {
            self.backup = Some(plan.write()?);
        }
        Ok(())
    }
}

impl ServerReport {
    fn change(&self, options: &GuardOptions) -> Change {
        if self.needed_repair {
            return Change::ReplaceProgram;
        }
        Change::Toggle(self.server.grants.clone().filter(|_| options.confine))
    }
}
