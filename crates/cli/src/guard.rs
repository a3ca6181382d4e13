//! `sayso guard`: puts the proxy in front of another app's servers, and the hook in front of a coding agent's own tools.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args};
use sayso_apps::{
    APPS, Agent, AgentHook, App, AppServer, ConfigFile, ConfigReport, GuardOptions, GuardReport,
    HookReport, ServerReport, agent_hooks, app_servers, config_files, guard, guard_file,
};
use serde::Serialize;

use crate::output::{self, inline};

#[derive(Args)]
#[command(group = ArgGroup::new("config"))]
pub struct Arguments {
    /// Its own configs, and those in this folder; with none, every server of every app is listed
    #[arg(group = "config", value_parser = app_parser())]
    app: Option<&'static App>,
    /// This config instead
    #[arg(long, group = "config")]
    file: Option<PathBuf>,
    /// Only the server with this name
    #[arg(long, value_name = "NAME", requires = "config")]
    server: Vec<String>,
    /// Show the changes, and make none
    #[arg(long)]
    dry_run: bool,
    /// Also confine each server to what its arguments suggest (Linux)
    #[arg(long, requires = "config", conflicts_with = "undo")]
    confine: bool,
    /// Take the proxy away again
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
    Hook(AgentHook),
}

pub fn app_parser() -> impl TypedValueParser<Value = &'static App> {
    PossibleValuesParser::new(APPS.iter().map(|app| app.id))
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
    let report = match (arguments.app, &arguments.file) {
        (Some(app), _) => guard(app, &options, &data_folder)?,
        (None, Some(path)) => guard_file(&std::path::absolute(path)?, &options, &data_folder),
        (None, None) => return list(&data_folder, json),
    };
    print_changes(&report, &options, json)?;
    if let Some(name) = &report.unknown_server {
        bail!("there is no server named `{}`", inline(name));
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
        bail!("not every server could be changed");
    }
    if !json && report.hook.is_none() && report.servers().next().is_none() {
        output::note("It has no servers.");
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
            "Changed {path}; the old file is {}. Restart the app.",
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
            "is guarded already"
        };
        output::note(format!("{name} {state}."));
        if is_left_unconfined {
            output::note("  It is not confined. To confine it, undo the guard first.");
        }
        return;
    }
    if let Some(obstacle) = &server.obstacle {
        output::note(format!("Skipped {name}: {obstacle}"));
        return;
    }
    let verb = match (options.undo, options.dry_run) {
        (false, false) => "Guarding",
        (false, true) => "Would guard",
        (true, false) => "Unguarding",
        (true, true) => "Would unguard",
    };
    let before = inline(&shell_words::join(&server.before));
    let after = inline(&shell_words::join(&server.after));
    output::note(format!("{verb} {name}:\n  - {before}\n  + {after}"));
    if is_left_unconfined {
        output::note("  Not confined: it would not work so.");
    } else if options.confine
        && let Some(grants) = &server.grants
    {
        output::note(format!("  Confined: {}", inline(&grants.to_string())));
    }
    if !server.not_kept.is_empty() {
        output::note(format!(
            "  Not kept: {}",
            inline(&server.not_kept.join(", "))
        ));
    }
    if server.remote && !options.undo {
        output::note(
            "  If it needs a sign-in, start the app once and then run `sayso servers sign-in`.",
        );
    }
}

fn print_hook(report: &HookReport, options: &GuardOptions, json: bool) -> Result<()> {
    if let Some(hook) = &report.before {
        if json {
            output::json(hook)?;
        }
        let app = &hook.app;
        let path = hook.path.display();
        if hook.switched_off && !options.undo {
            output::note(format!(
                "Warning: {path} switches all hooks off, so this one does not run."
            ));
        }
        if report.needed_change {
            let sign = if options.undo { '-' } else { '+' };
            let events = hook.events.join(", ");
            output::note(format!(
                "{app}'s own tools, in {path}, on {events}:\n  {sign} {}",
                inline(&hook.command)
            ));
        } else if hook.guarded {
            output::note(format!("{app}'s own tools are guarded already."));
        } else {
            output::note(format!("{app}'s own tools are not guarded."));
        }
    }
    if let Some(backup) = &report.backup {
        output::note(format!(
            "Changed it; the old file is {}. Restart the agent.",
            backup.display()
        ));
        if report.agent == Agent::Codex && !options.undo {
            output::note("Codex skips the hook until you trust it there, under /hooks.");
        }
    }
    if let Some(error) = &report.error {
        output::note(format!("{}'s hook: {error}", report.agent));
    }
    Ok(())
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
            Ok(hook) => rows.push(Row::Hook(hook)),
            Err(error) => output::note(format!("{}: {error}", path.display())),
        }
    }
    output::list(
        &rows,
        json,
        "No server of another app was found.",
        |row| match row {
            Row::Server(row) => server_columns(row),
            Row::Hook(hook) => hook_columns(hook),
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

fn hook_columns(hook: &AgentHook) -> [String; 4] {
    let state = if hook.guarded {
        "guarded"
    } else {
        "not guarded"
    };
    [
        hook.app.clone(),
        "(its own tools)".to_owned(),
        hook.path.display().to_string(),
        state.to_owned(),
    ]
}
