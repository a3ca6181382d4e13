//! Builds a server's settings from the fields of one entry.

use std::path::Path;

use sayso_confine::Grants;
use sayso_core::Secret;
use serde_json::Value;

use super::fields::{Fields, Pairs};
use crate::config::keys::{self, items};
use crate::config::proxy_line::{CLIENT_SECRET_VARIABLE, ProxyLine};
use crate::error::EntryFault;
use crate::server::words::command_words;
use crate::server::{ServerDraft, Transport};

const COMMAND_KEYS: [&str; 3] = ["command.path", "command", "cmd"];
const SCOPE_KEYS: [&str; 4] = ["oauth.scopes", "oauth.scope", "auth.scopes", "scopes"];

pub(super) fn read(fields: &mut Fields<'_>) -> Result<ServerDraft, EntryFault> {
    let entry = fields.entry;
    if let Some((key, _)) = fields.take(&keys::UNSUPPORTED) {
        return Err(EntryFault::Unsupported {
            found: key.to_owned(),
        });
    }
    let written_type = fields
        .take(&["type", "transport"])
        .and_then(|(_, value)| value.as_str())
        .unwrap_or("");
    let transport_type = written_type.trim().to_lowercase().replace(['-', '_'], "");
    let url = fields.text(&keys::URL)?.map(|url| url.trim().to_owned());
    let mut draft = match (transport_type.as_str(), url) {
        ("sse", Some(url)) => read_remote(fields, Transport::Sse { url })?,
        ("" | "http" | "streamablehttp" | "remote", Some(url)) => {
            read_remote(fields, Transport::Http { url })?
        }
        _ if entry.is_built_in() => return Err(EntryFault::BuiltIn),
        ("" | "stdio" | "local" | "sse" | "http" | "streamablehttp" | "remote", _) => {
            read_local(fields)?
        }
        _ => {
            return Err(EntryFault::Transport {
                found: written_type.to_owned(),
            });
        }
    };
    let server = &mut draft.server;
    server.enabled = fields.flag("disabled")? != Some(true)
        && fields.flag("enabled")? != Some(false)
        && !entry.is_disabled;
    server.timeout_seconds = entry.timeout_seconds();
    if server.timeout_seconds.is_some() {
        fields.take(&entry.timeout_keys());
    }
    server.only_tools = fields.list(&["includeTools", "enabled_tools", "available_tools"])?;
    server.left_out_tools = fields.list(&["excludeTools", "disabled_tools", "disabledTools"])?;
    draft.check()?;
    Ok(draft)
}

fn new_draft(fields: &Fields<'_>, transport: Transport, entries: Pairs) -> ServerDraft {
    let mut draft = ServerDraft::new(fields.entry.name.trim(), transport);
    draft.entries = entries
        .into_iter()
        .map(|(name, value)| (name, Some(Secret::new(value))))
        .collect();
    draft
}

/// Returns `${NAME}`, which Sayso expands from its own environment when it starts the server.
fn reference(name: &str) -> String {
    format!("${{{name}}}")
}

/// Replaces each reference to one of `variables` with its value.
fn substitute(text: &str, variables: &Pairs) -> String {
    variables
        .iter()
        .fold(text.to_owned(), |text, (name, value)| {
            text.replace(&reference(name), value)
        })
}

/// Reads the server's environment. A variable that the app would take from its own environment or keychain is taken
/// from Sayso's environment instead.
fn read_variables(fields: &mut Fields<'_>) -> Result<Pairs, EntryFault> {
    let mut variables = fields.pairs(&["env", "environment", "envs", "command.env"])?;
    if let Some((_, forwarded)) = fields.take(&["env_vars"]) {
        for name in items(forwarded).filter_map(|item| item.get("name").unwrap_or(item).as_str()) {
            variables
                .entry(name.to_owned())
                .or_insert_with(|| format!("${{{name}:-}}"));
        }
    }
    for name in fields.list(&["env_keys"])? {
        fields.dropped.push(format!("env_keys.{name}"));
        variables
            .entry(name)
            .or_insert_with_key(|name| reference(name));
    }
    Ok(variables)
}

fn read_command_line(fields: &mut Fields<'_>) -> Result<Vec<String>, EntryFault> {
    let mut words = match fields.take(&COMMAND_KEYS) {
        Some((_, Value::Array(_))) => fields.list(&COMMAND_KEYS)?,
        _ => fields
            .text(&COMMAND_KEYS)?
            .map(|line| command_words(&line))
            .unwrap_or_default(),
    };
    if words.is_empty() {
        return Err(EntryFault::NoCommand);
    }
    words.extend(fields.list(&["args", "command.args"])?);
    Ok(words)
}

/// A project's server starts in the project's folder, and a relative `cwd` starts from there.
fn read_working_folder(fields: &mut Fields<'_>) -> Result<Option<String>, EntryFault> {
    let Some(cwd) = fields.text(&["cwd"])? else {
        return Ok(fields.entry.project.clone());
    };
    Ok(Some(match &fields.entry.project {
        Some(project) if !cwd.starts_with(['~', '$']) => {
            Path::new(project).join(cwd).to_string_lossy().into_owned()
        }
        _ => cwd,
    }))
}

fn make_paths_absolute(grants: &mut Grants, folder: &Path) {
    for path in grants.read.iter_mut().chain(&mut grants.write) {
        if !path.starts_with('~') {
            *path = folder.join(&*path).to_string_lossy().into_owned();
        }
    }
}

fn read_local(fields: &mut Fields<'_>) -> Result<ServerDraft, EntryFault> {
    let mut words = read_command_line(fields)?;
    let variables = read_variables(fields)?;
    let mut confined = None;
    // A guarded server is imported without its proxy, or Sayso would gate each call twice.
    while let Some(line) = ProxyLine::parse(&words) {
        fields.dropped.extend(line.custom_options());
        confined = line.grants().or(confined);
        if let Some(url) = line.value("--url") {
            return Ok(read_proxied_remote(fields, &line, url, &variables));
        }
        let (program, args) = line.command.split_first().ok_or(EntryFault::NoCommand)?;
        words = [&command_words(program), args].concat();
    }
    let (program, args) = words.split_first().ok_or(EntryFault::NoCommand)?;
    let cwd = read_working_folder(fields)?;
    if let Some(grants) = &mut confined {
        make_paths_absolute(grants, Path::new(cwd.as_deref().unwrap_or("~")));
    }
    let transport = Transport::Stdio {
        command: program.trim().to_owned(),
        args: args.to_vec(),
        cwd,
    };
    let mut draft = new_draft(fields, transport, variables);
    draft.server.confined = confined;
    Ok(draft)
}

/// Recovers a remote server from the options and variables of the proxy that guards it.
fn read_proxied_remote(
    fields: &Fields<'_>,
    line: &ProxyLine<'_>,
    url: &str,
    variables: &Pairs,
) -> ServerDraft {
    let mut headers = Pairs::new();
    for (name, value) in line
        .values("--header")
        .filter_map(|pair| pair.split_once(':'))
    {
        headers.insert(name.to_owned(), value.trim().to_owned());
    }
    for (name, variable) in line
        .values("--header-env")
        .filter_map(|pair| pair.split_once(':'))
    {
        let variable = variable.trim();
        let value = variables
            .get(variable)
            .cloned()
            .unwrap_or_else(|| reference(variable));
        headers.insert(name.to_owned(), substitute(&value, variables));
    }
    let full_url = line.value("--url-env").and_then(|name| variables.get(name));
    let url = full_url.map_or(url, String::as_str).to_owned();
    let mut draft = new_draft(fields, Transport::Http { url }, headers);
    draft.server.oauth.client_id = line.value("--client-id").map(str::to_owned);
    draft.server.callback = line.value("--callback").map(str::to_owned);
    draft.client_secret = variables.get(CLIENT_SECRET_VARIABLE).map(Secret::new);
    draft
}

fn read_headers(fields: &mut Fields<'_>) -> Result<Pairs, EntryFault> {
    let mut headers = fields.pairs(&["headers", "http_headers"])?;
    if fields.entry.dialect.headers_use_own_variables {
        let variables = read_variables(fields)?;
        for value in headers.values_mut() {
            *value = substitute(value, &variables);
        }
    }
    for (name, variable) in fields.pairs(&["env_http_headers"])? {
        headers.insert(name, reference(&variable));
    }
    if let Some(variable) = fields.text(&["bearer_token_env_var"])? {
        headers.insert(
            "Authorization".to_owned(),
            format!("Bearer {}", reference(&variable)),
        );
    }
    Ok(headers)
}

fn read_remote(fields: &mut Fields<'_>, transport: Transport) -> Result<ServerDraft, EntryFault> {
    let headers = read_headers(fields)?;
    let mut draft = new_draft(fields, transport, headers);
    // Sayso signs in whenever a server asks for it, so it needs no such switch.
    fields.mark_used(&["oauth.enabled"]);
    draft.server.oauth.client_id = fields.text(&keys::CLIENT_ID)?;
    draft.client_secret = fields.text(&keys::CLIENT_SECRET)?.map(Secret::new);
    draft.server.callback = fields.entry.callback();
    if draft.server.callback.is_some() {
        fields.mark_used(&keys::CALLBACK);
        fields.mark_used(&keys::CALLBACK_PORT);
    }
    draft.server.scopes = match fields.take(&SCOPE_KEYS) {
        Some((_, Value::String(scopes))) => scopes.split_whitespace().map(str::to_owned).collect(),
        _ => fields.list(&SCOPE_KEYS)?,
    };
    Ok(draft)
}
