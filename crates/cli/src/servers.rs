//! `sayso servers`: adds, imports, lists, changes and signs in to MCP servers.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::{ArgGroup, Args, Subcommand};
use sayso_chat::{ImportRow, Sayso, read_file};
use sayso_mcp::{App, MAX_CONFIG_BYTES, ServerDraft, ServerView, Transport, USUAL_CALLBACK};
use sayso_store::Secret;

use crate::{help, output};

#[derive(Subcommand)]
pub enum Command {
    /// Add a server. Sayso starts it when a chat or the window needs it
    #[command(after_help = help::SERVERS_ADD)]
    Add(Box<Add>),
    /// Copy the servers from another app's config into Sayso
    Import {
        /// The config file to read, such as mcp.json
        #[arg(required_unless_present = "from", conflicts_with = "from")]
        file: Option<PathBuf>,
        /// Read this app's user config and its config in the current folder, instead of naming a file
        #[arg(long, value_name = "APP", value_parser = crate::guard::app_parser())]
        from: Option<&'static App>,
        /// Confine each server to the folders and network access that its arguments suggest (Linux only)
        #[arg(long)]
        confine: bool,
    },
    /// List your servers, without starting them
    List,
    /// Start a server and list its tools
    Tools {
        /// The server's name, as shown by `sayso servers list`
        name: String,
    },
    /// Accept a new or changed tool, after you have reviewed it with `sayso servers tools`
    Accept {
        /// The server's name, as shown by `sayso servers list`
        name: String,
        /// The tool to accept. Until you accept it, Sayso asks about its calls even if a rule allows them
        #[arg(
            required_unless_present = "instructions",
            conflicts_with = "instructions"
        )]
        tool: Option<String>,
        /// Accept the server's changed instructions for the model, instead of a tool
        #[arg(long)]
        instructions: bool,
    },
    /// Limit a server to chosen folders and network access, replacing any earlier limits (Linux only)
    #[command(after_help = help::SERVERS_CONFINE)]
    Confine {
        /// The server's name, as shown by `sayso servers list`
        name: String,
        #[command(flatten)]
        grants: crate::grants::Flags,
    },
    /// Let a confined server, or the built-in server's commands, connect to more hosts
    #[command(after_help = help::SERVERS_ALLOW_HOST)]
    AllowHost {
        /// The server's name, as shown by `sayso servers list`
        name: String,
        /// The hosts to allow. Without a port, that is ports 80 and 443
        #[arg(required = true, value_name = "HOST[:PORT]")]
        hosts: Vec<String>,
        /// Allow them only for the next call, if it comes within 15 minutes
        #[arg(long)]
        once: bool,
    },
    /// Remove a server's limits, so that it can do anything that you can
    Unconfine {
        /// The server's name, as shown by `sayso servers list`
        name: String,
    },
    /// Sign in to a remote server in your browser
    SignIn {
        /// The server's name, as shown by `sayso servers list`
        name: String,
        #[command(flatten)]
        client: Client,
    },
    /// Sign out of a remote server, by deleting its tokens from this computer
    SignOut {
        /// The server's name, as shown by `sayso servers list`
        name: String,
    },
    /// Switch a server on, so that chats can use its tools
    Enable {
        /// The server's name, as shown by `sayso servers list`
        name: String,
    },
    /// Switch a server off, and keep its settings
    Disable {
        /// The server's name, as shown by `sayso servers list`
        name: String,
    },
    /// Remove a server, with its secrets and remembered approvals
    Remove {
        /// The server's name, as shown by `sayso servers list`
        name: String,
    },
}

#[derive(Args)]
#[command(group = ArgGroup::new("transport").required(true), group = ArgGroup::new("process").multiple(true))]
pub struct Add {
    /// A name of your choice for this server. Rules and History use it
    name: String,
    /// Connect to the remote server at this URL
    #[arg(long, group = "transport")]
    url: Option<String>,
    /// Use Sayso's built-in server, which reads and edits the files in this folder
    #[arg(long, group = "transport", value_name = "DIR")]
    folder: Option<PathBuf>,
    /// Let the built-in server run commands, each confined to its folder and to what --may-* allows
    #[arg(long, requires = "folder", conflicts_with_all = ["url", "command"], group = "process")]
    commands: bool,
    /// Set this environment variable for the server. It is stored encrypted (repeatable)
    #[arg(long, value_name = "NAME=VALUE", requires = "process")]
    env: Vec<String>,
    /// Send this HTTP header to the remote server. It is stored encrypted (repeatable)
    #[arg(long, value_name = "NAME:VALUE", requires = "url")]
    header: Vec<String>,
    /// The folder where the server's relative paths start, so that rules can check such paths
    #[arg(long, value_name = "DIR")]
    base_folder: Option<PathBuf>,
    /// Give up on a call if the server reports no result or progress for this long [default: 120]. It is also the time
    /// limit of the built-in server's commands [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: Option<u32>,
    #[command(flatten)]
    client: Client,
    #[command(flatten)]
    grants: crate::grants::Flags,
    /// The command that starts a server on this computer, with its arguments. Put `--` before it
    #[arg(last = true, groups = ["transport", "process"])]
    command: Vec<String>,
}

// A doc comment here would replace the help of the commands that have it.
#[derive(Args)]
#[group(skip)]
pub struct Client {
    /// Sign in with an OAuth client that you registered with the remote server
    #[arg(long, value_name = "ID")]
    client_id: Option<String>,
    /// Read the OAuth client's secret from stdin, and store it encrypted on this computer
    #[arg(long, requires = "client_id")]
    client_secret_stdin: bool,
    #[arg(long, value_name = "URL", help = format!("The redirect URL that you registered for the OAuth client [default: {USUAL_CALLBACK}]"))]
    callback: Option<String>,
}

impl Client {
    fn secret(&self) -> Result<Option<Secret>> {
        crate::secret_from_stdin(self.client_secret_stdin)
    }
}

pub async fn run(sayso: &Sayso, command: Command, json: bool) -> Result<()> {
    match command {
        Command::Add(add) => {
            let draft = add.draft()?;
            let name = draft.name.clone();
            sayso.add_server(draft).await?;
            report_confinement(sayso, &name).await?;
        }
        Command::Confine { name, grants } => {
            let grants = grants.grants()?.unwrap_or_default();
            sayso
                .adjust_server(&name, |server| server.confined = Some(grants))
                .await?;
            report_confinement(sayso, &name).await?;
        }
        Command::AllowHost { name, hosts, once } => {
            sayso.allow_hosts(&name, &hosts, once).await?;
            let who = if once { "The next call" } else { "Calls" };
            output::note(output::inline(&format!(
                "{who} of `{name}` can now send what the server can read to {}, which cannot be undone.",
                hosts.join(", ")
            )));
        }
        Command::Unconfine { name } => {
            if view(sayso, &name).await?.server.commands {
                bail!(
                    "the built-in server's commands are always confined. The model can ask you to run a single one unconfined, and `sayso servers confine` changes what they can reach"
                );
            }
            sayso
                .adjust_server(&name, |server| server.confined = None)
                .await?
        }
        Command::Import {
            file,
            from,
            confine,
        } => {
            let known = from
                .map(sayso_apps::required_config_files)
                .transpose()?
                .into_iter()
                .flatten();
            let files: Vec<PathBuf> = known.map(|config| config.path).chain(file).collect();
            return import(sayso, &files, confine, json).await;
        }
        Command::List => {
            return output::list(
                &sayso.servers().await?,
                json,
                "No servers yet. Add one with `sayso servers add`.",
                row,
            );
        }
        Command::Tools { name } => return tools(sayso, &name, json).await,
        Command::Accept { name, tool, .. } => match tool {
            Some(tool) => accept_tool(sayso, &name, &tool).await?,
            None => accept_instructions(sayso, &name).await?,
        },
        Command::SignIn { name, client } => sign_in(sayso, &name, &client).await?,
        Command::SignOut { name } => sayso.sign_out(&name).await?,
        Command::Enable { name } => {
            sayso
                .adjust_server(&name, |server| server.enabled = true)
                .await?
        }
        Command::Disable { name } => {
            sayso
                .adjust_server(&name, |server| server.enabled = false)
                .await?
        }
        Command::Remove { name } => sayso.remove_server(&name).await?,
    }
    Ok(())
}

/// A server's line in `servers list`: its name, its state and its command or address.
fn row(view: &ServerView) -> [String; 3] {
    let state = if view.guarded {
        "proxy"
    } else if view.server.enabled {
        "on"
    } else {
        "off"
    };
    let summary = match &view.server.confined {
        None if view.server.commands => format!("{}  (with commands)", view.summary),
        Some(grants) if view.server.commands => {
            let further = grants.options().into_iter().skip(1).collect::<Vec<_>>();
            format!("{}  (with commands: {})", view.summary, further.join(" "))
        }
        Some(grants) => format!("{}  (confined: {grants})", shown(&view.summary)),
        None => shown(&view.summary),
    };
    [view.name.clone(), state.to_owned(), summary]
}

async fn accept_instructions(sayso: &Sayso, name: &str) -> Result<()> {
    let changed = view(sayso, name).await?.changed_instructions;
    let changed = changed
        .context("the server's instructions have not changed, so there is nothing to accept")?;
    Ok(sayso.accept_instructions(name, &changed).await?)
}

async fn accept_tool(sayso: &Sayso, name: &str, tool: &str) -> Result<()> {
    let change = view(sayso, name)
        .await?
        .tools
        .into_iter()
        .find(|view| view.name == tool)
        .and_then(|view| view.change)
        .with_context(|| format!("`{tool}` has no change to accept. Run `sayso servers tools {name}` to see which tools have changed"))?;
    Ok(sayso.accept_tool(name, tool, &change.fingerprint).await?)
}

impl Add {
    fn draft(self) -> Result<ServerDraft> {
        let full =
            |path: &Path| anyhow::Ok(std::path::absolute(path)?.to_string_lossy().into_owned());
        let transport = match (self.url, self.folder, self.command.split_first()) {
            (Some(url), ..) => Transport::Http { url },
            (_, Some(folder), _) if folder.is_dir() => Transport::Folder {
                path: full(&folder)?,
            },
            (_, Some(folder), _) => bail!(
                "{} is not a folder. Give --folder a folder that exists",
                folder.display()
            ),
            // The window starts it too, so a relative path in the command needs its folder remembered.
            (.., Some((command, args))) => Transport::Stdio {
                command: command.clone(),
                args: args.to_vec(),
                cwd: Some(full(Path::new("."))?),
            },
            (None, None, None) => {
                bail!("the server needs a command after `--`, or --url, or --folder")
            }
        };
        let mut draft = ServerDraft::new(self.name, transport);
        draft.server.base_folder = self.base_folder.as_deref().map(full).transpose()?;
        draft.server.commands = self.commands;
        draft.server.timeout_seconds = self.timeout;
        draft.server.confined = self.grants.grants()?;
        draft.client_secret = self.client.secret()?;
        let Client {
            client_id,
            callback,
            ..
        } = self.client;
        draft.server.callback = match callback {
            None if client_id.is_some() => Some(USUAL_CALLBACK.to_owned()),
            callback => callback,
        };
        draft.server.oauth.client_id = client_id;
        let pairs = self.env.iter().map(|pair| {
            pair.split_once('=').context(
                "--env takes NAME=VALUE. Put `=` between the variable's name and its value",
            )
        });
        let headers = self.header.iter().map(|pair| crate::header(pair));
        for pair in pairs.chain(headers) {
            let (name, value) = pair?;
            draft
                .entries
                .insert(name.to_owned(), Some(Secret::new(value)));
        }
        Ok(draft)
    }
}

async fn sign_in(sayso: &Sayso, name: &str, client: &Client) -> Result<()> {
    let callback = client.callback.clone();
    match &client.client_id {
        Some(id) => {
            sayso
                .set_client(name, id, client.secret()?, callback.as_deref())
                .await?
        }
        None if callback.is_some() => {
            sayso
                .adjust_server(name, |server| server.callback = callback)
                .await?
        }
        None => {}
    }
    start_and_view(sayso, name).await?;
    match sayso
        .sign_in(name, |page| {
            output::note(format!("Open this page to sign in:\n{page}"))
        })
        .await
    {
        Err(error @ sayso_chat::Error::Server(sayso_mcp::Error::NeedsClient { .. })) => {
            bail!(
                "{error}. Then run this command again with --client-id ID, and with --client-secret-stdin if the OAuth app has a secret"
            )
        }
        outcome => Ok(outcome?),
    }
}

/// Fails only if nothing in the files could be used.
async fn import(sayso: &Sayso, files: &[PathBuf], confine: bool, json: bool) -> Result<()> {
    let mut rows = Vec::new();
    for file in files {
        match import_file(sayso, file, confine).await {
            Ok(usable) => rows.extend(usable),
            Err(error) if files.len() > 1 => output::note(format!("{}: {error}", file.display())),
            Err(error) => return Err(error),
        }
    }
    if rows.is_empty() {
        let files: Vec<_> = files.iter().map(|file| file.to_string_lossy()).collect();
        bail!(
            "no server in {} could be imported. Fix the problems listed above, or use `sayso servers add`",
            files.join(" or ")
        );
    }
    output::list(&rows, json, "", |row| {
        [
            if row.known { "kept" } else { "added" }.to_owned(),
            row.name.clone(),
            shown(&row.summary),
        ]
    })
}

async fn import_file(sayso: &Sayso, file: &Path, confine: bool) -> Result<Vec<ImportRow>> {
    let config = read_file(file, MAX_CONFIG_BYTES)?;
    let mut rows = sayso.preview_servers_at(&config, Some(file)).await?;
    for row in &rows {
        let name = output::inline(&row.name);
        if let Some(fault) = &row.fault {
            output::note(format!("Skipped `{name}`: {fault}"));
        } else if !row.not_kept.is_empty() {
            output::note(format!(
                "These settings of `{name}` were not imported: {}",
                output::inline(&row.not_kept.join(", "))
            ));
        }
    }
    rows.retain(|row| row.fault.is_none());
    let chosen: Vec<String> = rows
        .iter()
        .filter(|row| !row.known)
        .map(|row| row.name.clone())
        .collect();
    let mut confined = std::collections::BTreeMap::new();
    for row in rows
        .iter()
        .filter(|row| confine && !row.known && row.confined.is_none())
    {
        match (&row.proposed, &row.transport) {
            (Some(grants), _) => drop(confined.insert(row.name.clone(), grants.clone())),
            (None, Some(Transport::Stdio { .. })) => {
                output::note(format!(
                    "`{}` is not confined, because it would not work when confined.",
                    output::inline(&row.name)
                ));
            }
            _ => {}
        }
    }
    sayso
        .import_servers_at(&config, Some(file), &chosen, confined)
        .await?;
    for name in &chosen {
        report_confinement(sayso, name.trim()).await?;
    }
    Ok(rows)
}

async fn report_confinement(sayso: &Sayso, name: &str) -> Result<()> {
    let server = view(sayso, name).await?.server;
    if let Err(trouble) = server.check_permitted() {
        output::note(output::inline(&format!(
            "Warning: `{name}` will not start: {trouble}."
        )));
    }
    if server.commands {
        let grants = server.confined.unwrap_or_default();
        crate::grants::tell_of_commands(name, &server.transport.summary(), grants).await;
    } else {
        let (proposed, warnings) = (
            sayso.proposed_grants(name).await?,
            sayso.grant_warnings(name).await?,
        );
        crate::grants::tell(name, server.confined.as_ref(), proposed, &warnings).await;
    }
    Ok(())
}

async fn view(sayso: &Sayso, name: &str) -> Result<ServerView> {
    let found = sayso
        .servers()
        .await?
        .into_iter()
        .find(|view| view.name == name);
    Ok(found.ok_or_else(|| sayso_mcp::Error::NoSuchServer(name.to_owned()))?)
}

async fn start_and_view(sayso: &Sayso, name: &str) -> Result<ServerView> {
    sayso.restart_server(name).await?;
    sayso.await_server(name).await;
    view(sayso, name).await
}

async fn tools(sayso: &Sayso, name: &str, json: bool) -> Result<()> {
    let view = start_and_view(sayso, name).await?;
    if let Some(trouble) = view.trouble {
        let hint = view
            .refused
            .map(|grant| format!("\nThe server is confined, and may need {grant}. Use `sayso servers confine` to change its access"));
        bail!(
            "`{name}` is not connected: {trouble}{}",
            hint.unwrap_or_default()
        );
    }
    output::list(&view.tools, json, "The server has no tools.", |tool| {
        [
            tool.name.clone(),
            format!("{:?}", tool.kind).to_lowercase(),
            if tool.change.is_some() { "changed" } else { "" }.to_owned(),
        ]
    })?;
    for tool in &view.broken_tools {
        output::note(format!(
            "The tool `{}` cannot be used, because {}.",
            output::inline(&tool.name),
            tool.flaw
        ));
    }
    if let Some(now) = &view.changed_instructions {
        output::note(format!(
            "The server's instructions for the model have changed. To accept them, run `sayso servers accept {name} --instructions`.\nbefore: {}\nafter: {now}",
            view.instructions
        ));
    }
    if json {
        return Ok(());
    }
    for change in view.tools.iter().filter_map(|tool| tool.change.as_ref()) {
        output::text(format!(
            "\nbefore: {:#}\nafter: {:#}",
            change.before.clone().unwrap_or_default(),
            change.after
        ))?;
    }
    Ok(())
}

/// A command line or an address, without its secrets.
fn shown(summary: &str) -> String {
    let words = shell_words::split(summary).unwrap_or_else(|_| vec![summary.to_owned()]);
    match sayso_mcp::shown_words(&words) {
        masked if masked == words => summary.to_owned(),
        masked => masked.join(" "),
    }
}
