//! `sayso guard`: puts the proxy in front of another app's servers, and the hook in front of a coding agent's own tools.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args};
use sayso_apps::{
    APPS, Agent, AgentHook, App, AppServer, ConfigFile, ConfigReport, GuardOptions, GuardReport,
    GuardState, HookCause, HookHealth, HookReport, ServerReport, agent_hooks, app_servers,
    config_files, guard, guard_file,
};
use serde::Serialize;

use crate::output::{self, inline};

#[derive(Args)]
#[command(group = ArgGroup::new("config"))]
pub struct Arguments {
    /// The app to guard, in its user config and in the current folder's. Leave it out to list what is guarded
    #[arg(group = "config", value_parser = app_parser())]
    app: Option<&'static App>,
    /// Guard the servers in this config file, instead of naming an app
    #[arg(long, group = "config")]
    file: Option<PathBuf>,
    /// Keep the coding agent's own sandbox and permissions, and add Sayso's rules, safeguards and History (recommended)
    #[arg(long, requires = "app", conflicts_with_all = ["file", "server", "undo"])]
    defer: bool,
    /// Let Sayso decide every call of the coding agent. This switches back from --defer
    #[arg(long, requires = "app", conflicts_with_all = ["file", "server", "undo", "defer"])]
    no_defer: bool,
    /// Change only the server with this name (repeatable)
    #[arg(long, value_name = "NAME", requires = "config")]
    server: Vec<String>,
    /// Show what would change, without changing anything
    #[arg(long)]
    dry_run: bool,
    /// Also confine each server to the folders and network access that its arguments suggest (Linux only)
    #[arg(long, requires = "config", conflicts_with = "undo")]
    confine: bool,
    /// Stop guarding, so that the app's calls no longer go through Sayso
    #[arg(long, requires = "config")]
    undo: bool,
}

#[derive(Serialize)]
struct ServerRow {
    #[serde(flatten)]
    file: ConfigFile,
    #[serde(flatten)]
    server: AppServer,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Row {
    Server(Box<ServerRow>),
    Hook(Box<AgentHook>),
}

pub fn app_parser() -> impl TypedValueParser<Value = &'static App> {
    let apps = APPS
        .iter()
        .map(|app| PossibleValue::new(app.id).help(app.name));
    PossibleValuesParser::new(apps)
        .try_map(|id| APPS.iter().find(|app| app.id == id).ok_or("no such app"))
}

/// Fails if any file or server could not be changed, after changing all the others.
pub fn run(arguments: &Arguments, json: bool) -> Result<()> {
    let data_folder = sayso_store::default_folder()?;
    let mut options = GuardOptions::default();
    options.servers.clone_from(&arguments.server);
    options.undo = arguments.undo;
    options.confine = arguments.confine;
    options.dry_run = arguments.dry_run;
    if arguments.defer || arguments.no_defer {
        options.defer = Some(arguments.defer);
    }
    if let Some(app) = arguments.app
        && Agent::of(app).is_none()
    {
        if options.defer.is_some() {
            bail!(
                "--defer and --no-defer are only for claude-code, codex and gemini, because Sayso has no hook for {}'s own tools. \
                 To guard its MCP servers, run `sayso guard {}`",
                app.name,
                app.id
            );
        }
        if !options.undo {
            print_uncovered(app);
        }
    }
    let report = match (arguments.app, &arguments.file) {
        (Some(app), _) => guard(app, &options, &data_folder)?,
        (None, Some(path)) => guard_file(&std::path::absolute(path)?, &options, &data_folder),
        (None, None) => return list(&data_folder, json),
    };
    print_changes(&report, &options, json)?;
    if let Some(hook) = &report.hook
        && !options.undo
    {
        print_problems(hook.agent, &data_folder);
    }
    if let Some(name) = &report.unknown_server {
        bail!(
            "there is no server named `{}`. Run `sayso guard` to list each app's servers",
            inline(name)
        );
    }
    if json {
        for (file, ServerReport { server, .. }) in report.servers() {
            output::json(&ServerRow {
                file: file.clone(),
                server: server.clone(),
            })?;
        }
    }
    if !report.is_complete() {
        bail!(
            "not everything could be changed. Fix the problems listed above, and run the command again"
        );
    }
    if !json && report.hook.is_none() && report.servers().next().is_none() {
        output::note("The config has no MCP servers, so nothing was changed.");
    }
    Ok(())
}

/// Prints the changes in the order in which they were made.
fn print_changes(report: &GuardReport, options: &GuardOptions, json: bool) -> Result<()> {
    if let Some(hook) = &report.hook
        && options.undo
    {
        print_hook(hook, options, json)?;
    }
    for config in &report.configs {
        print_config(config, options);
    }
    if let Some(hook) = &report.hook
        && !options.undo
    {
        print_hook(hook, options, json)?;
    }
    Ok(())
}

fn print_config(config: &ConfigReport, options: &GuardOptions) {
    let path = config.file.path.display();
    for server in &config.servers {
        print_server(server, options);
    }
    if let Some(backup) = &config.backup {
        output::note(format!(
            "Changed {path}. A backup of the old file is at {}. Restart the app to apply the change.",
            backup.display()
        ));
    }
    if let Some(error) = &config.error {
        output::note(format!("{path}: {error}"));
    }
}

fn print_server(report: &ServerReport, options: &GuardOptions) {
    let server = &report.server;
    let name = inline(&match &server.project {
        Some(project) => format!("`{}` of {project}", server.name),
        None => format!("`{}`", server.name),
    });
    let is_left_unconfined = options.confine && server.grants.is_none() && !server.remote;
    if !report.needed_change {
        let state = if options.undo {
            "is not guarded"
        } else {
            "is already guarded"
        };
        output::note(format!("{name} {state}."));
        if is_left_unconfined {
            output::note(
                "  It is not confined. To confine it, run `sayso guard` with --undo, and then again with --confine.",
            );
        }
        return;
    }
    if let Some(obstacle) = &server.obstacle {
        output::note(format!("Skipped {name}: {obstacle}"));
        return;
    }
    let verb = match (options.undo, options.dry_run) {
        (false, false) if report.needed_repair => "Repairing",
        (false, true) if report.needed_repair => "Would repair",
        (false, false) => "Guarding",
        (false, true) => "Would guard",
        (true, false) => "No longer guarding",
        (true, true) => "Would stop guarding",
    };
    let before = inline(&shell_words::join(&server.before));
    let after = inline(&shell_words::join(&server.after));
    output::note(format!("{verb} {name}:\n  - {before}\n  + {after}"));
    if report.needed_repair {
        output::note("  The Sayso program that it ran is missing or not executable.");
        return;
    }
    if is_left_unconfined {
        output::note(
            "  Sayso does not confine this server, because it would not work when confined.",
        );
    } else if options.confine
        && let Some(grants) = &server.grants
    {
        output::note(format!("  Confined: {}", inline(&grants.to_string())));
    }
    if !server.not_kept.is_empty() {
        output::note(format!(
            "  These settings do not apply while it is guarded: {}",
            inline(&server.not_kept.join(", "))
        ));
    }
    if server.remote && !options.undo {
        output::note(
            "  If this server needs you to sign in, start the app once and then run `sayso servers sign-in NAME`.",
        );
    }
}

fn print_hook(report: &HookReport, options: &GuardOptions, json: bool) -> Result<()> {
    if let Some(hook) = &report.before {
        if json {
            output::json(hook)?;
        }
        if report.error.is_none() {
            print_hook_change(report, hook, options);
        }
    }
    if let Some(backup) = &report.backup {
        output::note(format!(
            "Changed the hook. A backup of the old file is at {}. Restart the agent to apply the change.",
            backup.display()
        ));
    }
    if let Some(error) = &report.error {
        output::note(format!(
            "{}'s hook could not be changed: {error}",
            report.agent
        ));
    }
    Ok(())
}

fn print_hook_change(report: &HookReport, hook: &AgentHook, options: &GuardOptions) {
    let app = &hook.app;
    if report.needed_change {
        output::note(format!(
            "The hook that guards {app}'s own tools, in {} (runs on {}):",
            hook.path.display(),
            hook.events.join(", ")
        ));
        let new_command = hook.command_for(report.defers);
        if options.undo || (hook.present && hook.command != new_command) {
            output::note(format!("  - {}", inline(&hook.command)));
        }
        if !options.undo {
            output::note(format!("  + {}", inline(new_command)));
            let verb = if options.dry_run {
                "Would repair"
            } else {
                "Repaired"
            };
            for defect in &hook.defects {
                output::note(format!("  {verb}: {}.", inline(&defect.to_string())));
            }
        }
    } else if hook.guarded {
        output::note(format!(
            "The hook that guards {app}'s own tools is already installed."
        ));
    } else {
        output::note(format!("{app}'s own tools are not guarded."));
    }
    if !options.undo {
        print_mode(hook, report.defers, options);
    }
}

/// Says what still keeps the agent from running its hook.
fn print_problems(agent: Agent, data_folder: &Path) {
    let Ok(hook) = AgentHook::of(agent, data_folder) else {
        return;
    };
    for problem in HookHealth::of(&hook, data_folder, &[]).problems {
        // A dry run has just listed these as what it would repair.
        if !matches!(
            problem.cause,
            HookCause::Broken { .. } | HookCause::Outdated { .. }
        ) {
            output::note(format!("Warning: {}", inline(&problem.message)));
        }
    }
}

fn print_mode(hook: &AgentHook, defers: bool, options: &GuardOptions) {
    let app = &hook.app;
    if defers {
        output::note(format!(
            "Mode: Keep the agent's own permissions. {app}'s own sandbox and permissions still decide what runs. \
             Sayso adds your rules and its safeguards, and records every call in History."
        ));
        return;
    }
    output::note(format!(
        "Mode: Sayso decides every call. Sayso asks about each call that no rule allows, even if {app} would run it without asking."
    ));
    if options.defer.is_none() {
        output::note(format!(
            "Recommended: run `sayso guard {} --defer` to keep {app}'s own permissions and be asked less.",
            hook.agent
        ));
    }
}

/// Says what guarding does not cover in an app that Sayso has no hook for.
fn print_uncovered(app: &App) {
    let name = app.name;
    output::note(format!(
        "{name}'s own tools are not covered. Sayso has no hook for {name}, so it guards only its MCP servers. \
         Keep {name}'s own permission settings on for its built-in tools."
    ));
}

fn list(data_folder: &Path, json: bool) -> Result<()> {
    let mut rows = Vec::new();
    for file in config_files() {
        match app_servers(&file.path, data_folder) {
            Ok(servers) => {
                for server in servers {
                    rows.push(Row::Server(Box::new(ServerRow {
                        file: file.clone(),
                        server,
                    })));
                }
            }
            Err(error) => output::note(format!("{}: {error}", file.path.display())),
        }
    }
    for (path, hook) in agent_hooks(data_folder) {
        match hook {
            Ok(hook) => rows.push(Row::Hook(Box::new(hook))),
            Err(error) => output::note(format!("{}: {error}", path.display())),
        }
    }
    output::list(
        &rows,
        json,
        "Sayso found no other app with MCP servers. To guard a config file in an unusual place, run `sayso guard --file FILE`.",
        |row| match row {
            Row::Server(row) => server_columns(row),
            Row::Hook(hook) => hook_columns(hook, data_folder),
        },
    )
}

fn server_columns(ServerRow { file, server }: &ServerRow) -> [String; 4] {
    let state = if server.guarded && server.grants.is_some() {
        "guarded, confined".to_owned()
    } else if server.guarded {
        "guarded".to_owned()
    } else if let Some(obstacle) = &server.obstacle {
        format!("not guarded: {obstacle}")
    } else {
        "not guarded".to_owned()
    };
    let place = server
        .project
        .clone()
        .unwrap_or_else(|| file.path.display().to_string());
    [file.app.clone(), server.name.clone(), place, state]
}

fn hook_columns(hook: &AgentHook, data_folder: &Path) -> [String; 4] {
    let repair = format!("To repair it, run `sayso guard {}`", hook.agent);
    let guarded = if hook.defers {
        "guarded, keeps its own permissions"
    } else {
        "guarded"
    };
    let health = HookHealth::of(hook, data_folder, &[]);
    let state = match hook.defects.first() {
        _ if hook.guarded && health.state == GuardState::NotWorking => {
            "not guarded, although the hook is installed. Run `sayso doctor` to see why".to_owned()
        }
        _ if health.state == GuardState::PartlyGuarded => {
            "partly guarded. Run `sayso doctor` to see why".to_owned()
        }
        None if hook.guarded => guarded.to_owned(),
        None => "not guarded".to_owned(),
        Some(_) if hook.guarded => format!("{guarded}, but the hook is out of date. {repair}"),
        Some(defect) => format!("not guarded: {defect}. {repair}"),
    };
    [
        hook.app.clone(),
        "(its own tools)".to_owned(),
        hook.path.display().to_string(),
        state,
    ]
}
