//! `sayso guard`: puts the proxy in front of another app's servers, and the hook in front of a coding agent's own tools.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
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
    /// The app to guard, in its user config and in the current folder's. Leave it out to list what is guarded
    #[arg(group = "config", value_parser = app_parser())]
    app: Option<&'static App>,
    /// Guard the servers in this config file, instead of naming an app
    #[arg(long, group = "config")]
    file: Option<PathBuf>,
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
    Hook(AgentHook),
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
    let report = match (arguments.app, &arguments.file) {
        (Some(app), _) => guard(app, &options, &data_folder)?,
        (None, Some(path)) => guard_file(&std::path::absolute(path)?, &options, &data_folder),
        (None, None) => return list(&data_folder, json),
    };
    print_changes(&report, &options, json)?;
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
        (false, false) => "Guarding",
        (false, true) => "Would guard",
        (true, false) => "No longer guarding",
        (true, true) => "Would stop guarding",
    };
    let before = inline(&shell_words::join(&server.before));
    let after = inline(&shell_words::join(&server.after));
    output::note(format!("{verb} {name}:\n  - {before}\n  + {after}"));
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
        let app = &hook.app;
        let path = hook.path.display();
        if hook.switched_off && !options.undo {
            output::note(format!(
                "Warning: {path} switches all hooks off, so Sayso cannot guard the agent's own tools. Switch hooks on in that file."
            ));
        }
        if report.needed_change {
            let sign = if options.undo { '-' } else { '+' };
            let events = hook.events.join(", ");
            output::note(format!(
                "The hook that guards {app}'s own tools, in {path} (runs on {events}):\n  {sign} {}",
                inline(&hook.command)
            ));
        } else if hook.guarded {
            output::note(format!("{app}'s own tools are already guarded."));
        } else {
            output::note(format!("{app}'s own tools are not guarded."));
        }
    }
    if let Some(backup) = &report.backup {
        output::note(format!(
            "Changed the hook. A backup of the old file is at {}. Restart the agent to apply the change.",
            backup.display()
        ));
        if report.agent == Agent::Codex && !options.undo {
            output::note(
                "Codex skips the hook until you trust it. Open Codex, type /hooks, and trust Sayso's hook.",
            );
        }
    }
    if let Some(error) = &report.error {
        output::note(format!(
            "{}'s hook could not be changed: {error}",
            report.agent
        ));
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
        "Sayso found no other app with MCP servers. To guard a config file in an unusual place, run `sayso guard --file FILE`.",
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
