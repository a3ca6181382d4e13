//! Works out an entry's members with `sayso proxy` in front of its server, and without it again.

use sayso_confine::Grants;
use sayso_policy::Redactor;
use serde_json::{Map, Value};

use crate::config::command::EntryCommand;
use crate::config::entries::ConfigEntry;
use crate::config::keys::{self, first_of, is_blank, members, to_text};
use crate::config::patch::Patch;
use crate::config::proxy_line::{CLIENT_SECRET_VARIABLE, HEADER_VARIABLE, ProxyLine, URL_VARIABLE};
use crate::config::variables::add_braces;
use crate::error::EntryFault;
use crate::server::check_name;

/// The keys of a remote server whose meaning the proxy takes over.
const CARRIED_REMOTE_KEYS: [&str; 6] = [
    "headers",
    "http_headers",
    "env_http_headers",
    "bearer_token_env_var",
    "bearer_token",
    "transport",
];
/// The keys of a remote server that the proxy takes over only in part, or not at all.
const SIGN_IN_KEYS: [&str; 7] = [
    "oauth",
    "auth",
    "client_id",
    "client_secret_key",
    "scopes",
    "oauth_resource",
    "targetAudience",
];
/// How long a proxy keeps a question open if it has no `--ask-timeout`.
const DEFAULT_ASK_SECONDS: u32 = 300;

/// How the proxy is to be started.
pub(super) struct ProxySetup<'a> {
    pub program: &'a str,
    /// This is always given as an option, because an app may not pass on the variables that would locate it.
    pub data_folder: &'a str,
    pub confined: Option<Grants>,
}

/// The new content of the object that holds an entry's command.
#[derive(Clone)]
pub(super) struct Rewritten {
    /// The keys that lead from the root to the object.
    pub key_path: Vec<String>,
    pub members: Map<String, Value>,
    /// The new command line or address.
    pub words: Vec<String>,
    /// The keys and options that were dropped.
    pub not_kept: Vec<String>,
}

impl Rewritten {
    pub fn as_patch(&self) -> Patch<'_> {
        Patch {
            key_path: &self.key_path,
            members: &self.members,
        }
    }

    fn new(command: EntryCommand<'_>, words: Vec<String>, not_kept: Vec<String>) -> Self {
        Self {
            key_path: command.key_path,
            members: command.members,
            words,
            not_kept,
        }
    }

    /// Makes the entry run `argv`.
    fn running(mut command: EntryCommand<'_>, argv: Vec<Value>, not_kept: Vec<String>) -> Self {
        let words = argv.iter().map(to_text).collect();
        let program_key = command.program_key.to_owned();
        if let Some(args_key) = command.args_key
            && let Some((program, args)) = argv.split_first()
        {
            command.members.insert(program_key, program.clone());
            command.members.insert(args_key.to_owned(), args.into());
        } else {
            command.members.insert(program_key, argv.into());
        }
        Self::new(command, words, not_kept)
    }
}

pub(super) fn add_proxy(
    mut command: EntryCommand<'_>,
    setup: &ProxySetup<'_>,
) -> Result<Rewritten, EntryFault> {
    let entry = command.entry;
    if entry.key_path.is_empty() {
        return Err(EntryFault::Layout);
    }
    check_name(&entry.name)?;
    let mut argv: Vec<Value> = vec![
        setup.program.into(),
        "proxy".into(),
        format!("--name={}", entry.name).into(),
        format!("--data-folder={}", setup.data_folder).into(),
    ];
    // A question should not stay open after the app has stopped waiting for the call.
    if let Some(seconds) = entry.timeout_seconds()
        && seconds < DEFAULT_ASK_SECONDS
    {
        argv.push(format!("--ask-timeout={seconds}").into());
    }
    if let Some(url) = command.url() {
        return add_proxy_to_remote(command, argv, url);
    }
    if entry.is_built_in() {
        return Err(EntryFault::BuiltIn);
    }
    if command.argv.is_empty() {
        return Err(EntryFault::NoCommand);
    }
    if let Some(grants) = &setup.confined {
        argv.extend(grants.options().into_iter().map(Value::from));
    }
    argv.push("--".into());
    argv.append(&mut command.argv);
    Ok(Rewritten::running(command, argv, Vec::new()))
}

/// Makes an entry run another program, with the same arguments.
pub(super) fn with_program(mut command: EntryCommand<'_>, program: &str) -> Rewritten {
    let mut argv = std::mem::take(&mut command.argv);
    if let Some(first) = argv.first_mut() {
        *first = program.into();
    }
    Rewritten::running(command, argv, Vec::new())
}

/// Turns a remote server's entry into a command that runs the proxy.
fn add_proxy_to_remote(
    mut command: EntryCommand<'_>,
    argv: Vec<Value>,
    url: &str,
) -> Result<Rewritten, EntryFault> {
    let entry = command.entry;
    let value = entry.value;
    if let Some(key) = keys::UNSUPPORTED.iter().find(|key| !is_blank(&value[key])) {
        return Err(EntryFault::Unsupported {
            found: (*key).to_owned(),
        });
    }
    if url.starts_with("ws") {
        return Err(EntryFault::Transport {
            found: "ws".to_owned(),
        });
    }
    let mut proxy = RemoteProxy {
        entry,
        argv,
        variables: value[entry.dialect.env]
            .as_object()
            .cloned()
            .unwrap_or_default(),
        forwarded: Vec::new(),
    };
    proxy.add_url(url);
    proxy.add_headers();
    proxy.add_oauth_client();

    let not_kept = remove_remote_keys(&mut command);
    set_type(&mut command, entry.dialect.local_type);
    let mut rewritten = Rewritten::running(command, proxy.argv, not_kept);
    if !proxy.variables.is_empty() {
        rewritten
            .members
            .insert(entry.dialect.env.to_owned(), proxy.variables.into());
    }
    if !proxy.forwarded.is_empty() {
        rewritten
            .members
            .insert("env_vars".to_owned(), proxy.forwarded.into());
    }
    Ok(rewritten)
}

/// The command line and the environment of a proxy for a remote server.
///
/// Values are copied as they are written, so the app goes on expanding its own variables in them. Secrets go in the
/// environment, because every user of the machine can read a command line.
struct RemoteProxy<'a> {
    entry: &'a ConfigEntry<'a>,
    argv: Vec<Value>,
    variables: Map<String, Value>,
    /// The names of the variables that Codex has to pass on from its own environment.
    forwarded: Vec<Value>,
}

impl RemoteProxy<'_> {
    fn add_option(&mut self, name: &str, value: &str) {
        self.argv.push(format!("--{name}={value}").into());
    }

    /// goose expands nothing in arguments or variables, so the proxy has to, and it needs braces for that.
    fn expandable(&self, text: &str) -> String {
        if self.entry.dialect.headers_use_own_variables {
            add_braces(text, true)
        } else {
            text.to_owned()
        }
    }

    fn add_url(&mut self, url: &str) {
        let Some(public_part) = without_secrets(url) else {
            self.add_option("url", &self.expandable(url));
            return;
        };
        self.add_option("url", &self.expandable(&public_part));
        self.add_option("url-env", URL_VARIABLE);
        self.variables
            .insert(URL_VARIABLE.to_owned(), self.expandable(url).into());
    }

    fn add_header(&mut self, name: &str, number: usize, value: String) {
        let variable = format!("{HEADER_VARIABLE}{number}");
        self.add_option("header-env", &format!("{name}:{variable}"));
        self.variables.insert(variable, value.into());
    }

    fn add_headers(&mut self) {
        let entry = self.entry.value;
        if let Some(token) = entry["bearer_token"].as_str() {
            self.add_header("Authorization", 0, format!("Bearer {token}"));
        }
        for ((name, value), number) in members(&entry[self.entry.dialect.headers]).zip(1..) {
            self.add_header(name, number, self.expandable(&to_text(value)));
        }
        for (name, variable) in members(&entry["env_http_headers"]) {
            self.add_option("header-env", &format!("{name}:{}", to_text(variable)));
            self.forwarded.push(variable.clone());
        }
        if let Some(variable) = entry["bearer_token_env_var"].as_str() {
            self.add_option("header", &format!("Authorization:Bearer ${{{variable}}}"));
            self.forwarded.push(variable.into());
        }
    }

    fn add_oauth_client(&mut self) {
        let entry = self.entry;
        if let Some(id) = first_of(entry.value, &keys::CLIENT_ID) {
            self.add_option("client-id", &to_text(id));
        }
        if let Some(callback) = entry.callback() {
            self.add_option("callback", &callback);
        }
        if let Some(secret) = first_of(entry.value, &keys::CLIENT_SECRET) {
            self.variables
                .insert(CLIENT_SECRET_VARIABLE.to_owned(), secret.clone());
        }
    }
}

/// Returns an address without the parts that may hold a secret, or `None` if it has no such part.
fn without_secrets(address: &str) -> Option<String> {
    let mut url = url::Url::parse(address).ok()?;
    let has_credentials = !url.username().is_empty() || url.password().is_some();
    let has_token_in_path = Redactor::default().text(url.path()) != url.path();
    if !has_credentials && !has_token_in_path && url.query().is_none() {
        return None;
    }
    // These fail only for an address that cannot have credentials.
    let _ = url.set_username("");
    let _ = url.set_password(None);
    url.set_query(None);
    if has_token_in_path {
        url.set_path("/");
    }
    Some(url.into())
}

/// Changes the entry's `type`, if it has one.
fn set_type(command: &mut EntryCommand<'_>, new_type: &str) {
    if let Some(value) = command.members.get_mut("type") {
        *value = new_type.into();
    }
}

/// Removes the keys of a remote server. Beside a command, an app would reject them or still treat the server as remote.
/// Returns the names of the settings that the proxy does not take over.
fn remove_remote_keys(command: &mut EntryCommand<'_>) -> Vec<String> {
    let mut carried = vec!["oauth.enabled"];
    carried.extend(keys::URL);
    carried.extend(CARRIED_REMOTE_KEYS);
    carried.extend(keys::CLIENT_ID);
    carried.extend(keys::CLIENT_SECRET);
    if command.entry.callback().is_some() {
        carried.extend(keys::CALLBACK);
        carried.extend(keys::CALLBACK_PORT);
    }
    let mut lost = Vec::new();
    for key in keys::URL
        .into_iter()
        .chain(CARRIED_REMOTE_KEYS)
        .chain(SIGN_IN_KEYS)
    {
        let value = command.members.shift_remove(key).unwrap_or_default();
        if is_blank(&value) || carried.contains(&key) {
            continue;
        }
        match value {
            Value::Object(inner) => lost.extend(inner.keys().map(|inner| format!("{key}.{inner}"))),
            _ => lost.push(key.to_owned()),
        }
    }
    lost.retain(|key| !carried.contains(&key.as_str()));
    lost
}

/// Takes back the changes that turned `original` into `guarded`, and keeps every other change made since.
/// Returns `None` if a member that guarding changed has been changed again.
pub(super) fn revert(
    mut current: EntryCommand<'_>,
    guarded: &Rewritten,
    original: &EntryCommand<'_>,
) -> Option<Rewritten> {
    let mut changed: Vec<&String> = guarded
        .members
        .keys()
        .chain(original.members.keys())
        .collect();
    changed.retain(|key| guarded.members.get(*key) != original.members.get(*key));
    if changed
        .iter()
        .any(|key| current.members.get(*key) != guarded.members.get(*key))
    {
        return None;
    }
    for key in changed {
        match original.members.get(key) {
            Some(value) => current.members.insert(key.clone(), value.clone()),
            None => current.members.shift_remove(key),
        };
    }
    Some(Rewritten::new(current, original.words(), Vec::new()))
}

/// Rebuilds an entry from the proxy's command line alone. This is the fallback when no backup has the entry.
pub(super) fn remove_proxy(
    mut command: EntryCommand<'_>,
    line: &ProxyLine<'_>,
) -> Result<Rewritten, EntryFault> {
    if let Some(url) = line.value("--url") {
        return Ok(remove_proxy_from_remote(command, line, url));
    }
    if line.command.is_empty() {
        return Err(EntryFault::NoCommand);
    }
    let argv = command
        .argv
        .split_off(command.argv.len() - line.command.len());
    Ok(Rewritten::running(
        command,
        argv,
        line.custom_options().collect(),
    ))
}

fn remove_proxy_from_remote(
    mut command: EntryCommand<'_>,
    line: &ProxyLine<'_>,
    url: &str,
) -> Rewritten {
    let dialect = command.entry.dialect;
    let mut not_kept: Vec<String> = line.custom_options().collect();
    let variables = command
        .members
        .shift_remove(dialect.env)
        .unwrap_or_default();
    let full_url = line
        .value("--url-env")
        .and_then(|name| variables.get(name)?.as_str());
    let url = full_url.unwrap_or(url);

    // The user's own variables stay, because goose fills in its headers from them.
    let mut own_variables = variables.as_object().cloned().unwrap_or_default();
    own_variables.retain(|name, _| !name.starts_with("SAYSO_"));
    if !own_variables.is_empty() {
        command
            .members
            .insert(dialect.env.to_owned(), own_variables.into());
    }

    let mut headers = Map::new();
    for (name, variable) in line
        .values("--header-env")
        .filter_map(|pair| pair.split_once(':'))
    {
        if let Some(value) = variables.get(variable) {
            headers.insert(name.to_owned(), value.clone());
        } else {
            not_kept.push(name.to_owned());
        }
    }
    for option in ["--header", "--client-id", "--callback"] {
        if line.value(option).is_some() {
            not_kept.push(option.to_owned());
        }
    }

    for key in [command.program_key, "args", "env_vars"] {
        command.members.shift_remove(key);
    }
    command.members.insert(dialect.url.to_owned(), url.into());
    set_type(&mut command, dialect.remote_type);
    if !headers.is_empty() {
        command
            .members
            .insert(dialect.headers.to_owned(), headers.into());
    }
    Rewritten::new(command, vec![url.to_owned()], not_kept)
}
