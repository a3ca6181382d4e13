//! Turns another app's entries into servers of Sayso's, and names what it does not keep of each.

use std::cell::RefCell;
use std::path::Path;

use indexmap::IndexMap;
use sayso_store::Secret;
use serde_json::Value;

use crate::command_words;
use crate::config::entries::{Found, URL_KEYS, find, find_in_fragment};
use crate::config::keys::{
    CALLBACK, CALLBACK_PORT, CLIENT_ID, CLIENT_SECRET, UNSUPPORTED_KEYS, callback, is_built_in,
    says_nothing, timeout_seconds,
};
use crate::config::proxy_line::{CLIENT_SECRET_VARIABLE, ProxyLine};
use crate::config::syntax::read_any;
use crate::config::variables::respelt;
use crate::{EntryFault, ImportError, ServerDraft, Transport};

/// They change nothing about how a server is run.
const IDLE_KEYS: [&str; 7] = [
    "name",
    "description",
    "display_name",
    "bundled",
    "source",
    "version",
    "gallery",
];

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub name: String,
    pub draft: Result<ServerDraft, EntryFault>,
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Importable {
    pub name: String,
    pub draft: Result<ServerDraft, EntryFault>,
    /// The keys and options that the draft has no place for.
    pub not_kept: Vec<String>,
}

/// Every server in a config. A bad entry is reported by itself and does not stop the rest.
pub fn read_config(bytes: &[u8]) -> Result<Vec<Entry>, ImportError> {
    let entry = |Importable { name, draft, .. }| Entry { name, draft };
    Ok(read_config_at(bytes, None)?
        .into_iter()
        .map(entry)
        .collect())
}

/// The same for a file, whose path may tell its app and its project.
pub fn read_config_at(bytes: &[u8], path: Option<&Path>) -> Result<Vec<Importable>, ImportError> {
    let root = read_any(bytes)?;
    let found = Some(find(&root, path)).filter(|found| !found.is_empty());
    let mut all: Vec<(&Value, Importable)> = Vec::new();
    for found in found.unwrap_or_else(|| find_in_fragment(&root)) {
        let reader = Reader {
            found: &found,
            used: RefCell::default(),
            not_kept: RefCell::default(),
        };
        let (name, mut draft) = (found.name.trim().to_owned(), reader.draft());
        match all.iter_mut().find(|(_, earlier)| earlier.name == name) {
            Some((entry, earlier)) if *entry == found.entry || earlier.draft == draft => {
                let elsewhere = found.project.clone().filter(|_| earlier.draft != draft);
                earlier
                    .not_kept
                    .extend(elsewhere.map(|project| format!("projects.{project}")));
                continue;
            }
            Some(_) => draft = Err(EntryFault::Taken),
            None => {}
        }
        let not_kept = if draft.is_ok() {
            reader.not_kept()
        } else {
            Vec::new()
        };
        all.push((
            found.entry,
            Importable {
                name,
                draft,
                not_kept,
            },
        ));
    }
    if all.is_empty() {
        return Err(ImportError::NoServers);
    }
    Ok(all.into_iter().map(|(_, importable)| importable).collect())
}

/// Reads one entry, and remembers which of its keys it has used. A key may be a dotted path.
struct Reader<'a> {
    found: &'a Found<'a>,
    used: RefCell<Vec<&'static str>>,
    not_kept: RefCell<Vec<String>>,
}

type Read<T> = Result<T, EntryFault>;
type Pairs = IndexMap<String, String>;

fn wrong_type(key: &str) -> EntryFault {
    EntryFault::WrongType {
        key: key.to_owned(),
    }
}

impl<'a> Reader<'a> {
    /// The first of `keys` that the entry has.
    fn field(&self, keys: &[&'static str]) -> Option<(&'static str, &'a Value)> {
        let at = |key: &str| {
            key.split('.')
                .try_fold(self.found.entry, |value, key| value.get(key))
        };
        let found = keys
            .iter()
            .find_map(|key| Some((*key, at(key).filter(|value| !value.is_null())?)));
        self.used.borrow_mut().extend(found.map(|(key, _)| key));
        found
    }

    fn text_of(&self, key: &str, value: &Value) -> Read<String> {
        match value {
            Value::String(text) => respelt(text, self.found),
            Value::Number(_) | Value::Bool(_) => Ok(value.to_string()),
            _ => Err(wrong_type(key)),
        }
    }

    fn text(&self, keys: &[&'static str]) -> Read<Option<String>> {
        self.field(keys)
            .map(|(key, value)| self.text_of(key, value))
            .transpose()
    }

    fn list(&self, keys: &[&'static str]) -> Read<Vec<String>> {
        match self.field(keys) {
            Some((key, Value::Array(items))) => {
                items.iter().map(|item| self.text_of(key, item)).collect()
            }
            Some((key, _)) => Err(wrong_type(key)),
            None => Ok(Vec::new()),
        }
    }

    fn pairs(&self, keys: &[&'static str]) -> Read<Pairs> {
        let members = self
            .field(keys)
            .map(|(key, value)| value.as_object().ok_or_else(|| wrong_type(key)));
        let given = members
            .transpose()?
            .into_iter()
            .flatten()
            .filter(|(_, value)| !value.is_null());
        given
            .map(|(key, value)| Ok((key.clone(), self.text_of(key, value)?)))
            .collect()
    }

    fn flag(&self, key: &'static str) -> Read<Option<bool>> {
        Ok(self
            .text(&[key])?
            .map(|text| text.eq_ignore_ascii_case("true")))
    }

    fn draft(&self) -> Read<ServerDraft> {
        if let Some((key, _)) = self.field(&UNSUPPORTED_KEYS) {
            return Err(EntryFault::Unsupported {
                found: key.to_owned(),
            });
        }
        let named = self
            .field(&["type", "transport"])
            .and_then(|(_, kind)| kind.as_str())
            .unwrap_or("");
        let kind = named.trim().to_lowercase().replace(['-', '_'], "");
        let url = self.text(&URL_KEYS)?.map(|url| url.trim().to_owned());
        let mut draft = match (kind.as_str(), url) {
            ("sse", Some(url)) => self.remote(Transport::Sse { url }),
            ("" | "http" | "streamablehttp" | "remote", Some(url)) => {
                self.remote(Transport::Http { url })
            }
            _ if is_built_in(self.found.entry) => Err(EntryFault::BuiltIn),
            ("" | "stdio" | "local" | "sse" | "http" | "streamablehttp" | "remote", _) => {
                self.local()
            }
            _ => Err(EntryFault::Transport {
                found: named.to_owned(),
            }),
        }?;
        let server = &mut draft.server;
        server.enabled = self.flag("disabled")? != Some(true)
            && self.flag("enabled")? != Some(false)
            && !self.found.is_switched_off;
        server.timeout_seconds = timeout_seconds(self.found);
        if server.timeout_seconds.is_some() {
            self.field(&["timeout.execution", self.found.spelling.timeout]);
        }
        server.only_tools = self.list(&["includeTools", "enabled_tools", "available_tools"])?;
        server.left_out_tools = self.list(&["excludeTools", "disabled_tools", "disabledTools"])?;
        draft.check().map(|()| draft)
    }

    fn new_draft(&self, transport: Transport, entries: Pairs) -> ServerDraft {
        let mut draft = ServerDraft::new(self.found.name.trim(), transport);
        draft.entries = entries
            .into_iter()
            .map(|(name, value)| (name, Some(Secret::new(value))))
            .collect();
        draft
    }

    /// Those that the app would pass on from its environment, or from its own keychain, come from Sayso's environment.
    fn variables(&self) -> Read<Pairs> {
        let mut variables = self.pairs(&["env", "environment", "envs", "command.env"])?;
        let passed = self
            .field(&["env_vars"])
            .and_then(|(_, names)| names.as_array());
        for name in passed
            .into_iter()
            .flatten()
            .filter_map(|name| name.get("name").unwrap_or(name).as_str())
        {
            variables
                .entry(name.to_owned())
                .or_insert_with(|| format!("${{{name}:-}}"));
        }
        for name in self.list(&["env_keys"])? {
            self.not_kept.borrow_mut().push(format!("env_keys.{name}"));
            variables
                .entry(name)
                .or_insert_with_key(|name| format!("${{{name}}}"));
        }
        Ok(variables)
    }

    fn local(&self) -> Read<ServerDraft> {
        let keys = ["command.path", "command", "cmd"];
        let command = match self.field(&keys) {
            Some((_, Value::Array(_))) => self.list(&keys)?,
            _ => self
                .text(&keys)?
                .iter()
                .flat_map(|line| command_words(line))
                .collect(),
        };
        if command.is_empty() {
            return Err(EntryFault::NoCommand);
        }
        let mut words = [command, self.list(&["args", "command.args"])?].concat();
        let variables = self.variables()?;
        let mut confined = None;
        // Sayso would gate each call twice.
        while let Some(line) = ProxyLine::read(&words) {
            self.not_kept.borrow_mut().extend(line.own_options());
            confined = line.grants().or(confined);
            if let Some(url) = line.value("--url") {
                return Ok(self.behind_proxy(&line, url, &variables));
            }
            words = line
                .command
                .split_first()
                .map(|(first, rest)| [&command_words(first), rest].concat())
                .unwrap_or_default();
        }
        let (command, args) = words.split_first().ok_or(EntryFault::NoCommand)?;
        let project = self.found.project.as_ref().map(Path::new);
        let cwd = match (self.text(&["cwd"])?, project) {
            (Some(cwd), Some(project)) if !cwd.starts_with(['~', '$']) => {
                Some(project.join(cwd).to_string_lossy().into_owned())
            }
            (cwd, _) => cwd.or_else(|| self.found.project.clone()),
        };
        let folder = Path::new(cwd.as_deref().unwrap_or("~"));
        for path in confined
            .iter_mut()
            .flat_map(|grants| grants.read.iter_mut().chain(&mut grants.write))
        {
            if !path.starts_with('~') {
                *path = folder.join(&*path).to_string_lossy().into_owned();
            }
        }
        let mut draft = self.new_draft(
            Transport::Stdio {
                command: command.trim().to_owned(),
                args: args.to_vec(),
                cwd,
            },
            variables,
        );
        draft.server.confined = confined;
        Ok(draft)
    }

    fn behind_proxy(&self, line: &ProxyLine<'_>, url: &str, variables: &Pairs) -> ServerDraft {
        let pair = |header: &str| {
            header
                .split_once(':')
                .map(|(name, value)| (name.to_owned(), value.trim().to_owned()))
        };
        let named = line
            .values("--header-env")
            .filter_map(pair)
            .map(|(name, variable)| {
                let value = variables.get(&variable).cloned();
                let value = value.unwrap_or_else(|| format!("${{{variable}}}"));
                (
                    name,
                    variables.iter().fold(value, |text, (name, value)| {
                        text.replace(&format!("${{{name}}}"), value)
                    }),
                )
            });
        let headers = line
            .values("--header")
            .filter_map(pair)
            .chain(named)
            .collect();
        let mut draft = self.new_draft(
            Transport::Http {
                url: line
                    .value("--url-env")
                    .and_then(|name| variables.get(name))
                    .map_or(url, String::as_str)
                    .to_owned(),
            },
            headers,
        );
        draft.server.oauth.client_id = line.value("--client-id").map(str::to_owned);
        draft.server.callback = line.value("--callback").map(str::to_owned);
        draft.client_secret = variables.get(CLIENT_SECRET_VARIABLE).map(Secret::new);
        draft
    }

    fn remote(&self, transport: Transport) -> Read<ServerDraft> {
        let mut headers = self.pairs(&["headers", "http_headers"])?;
        // goose fills its headers in from the entry's own variables.
        if self.found.spelling.env == "envs" {
            for (name, value) in self.variables()? {
                headers
                    .values_mut()
                    .for_each(|header| *header = header.replace(&format!("${{{name}}}"), &value));
            }
        }
        let named = self.pairs(&["env_http_headers"])?.into_iter();
        headers.extend(named.map(|(header, variable)| (header, format!("${{{variable}}}"))));
        let bearer = self.text(&["bearer_token_env_var"])?;
        headers.extend(bearer.map(|variable| {
            (
                "Authorization".to_owned(),
                format!("Bearer ${{{variable}}}"),
            )
        }));
        let mut draft = self.new_draft(transport, headers);
        self.field(&["oauth.enabled"]);
        draft.server.oauth.client_id = self.text(&CLIENT_ID)?;
        draft.client_secret = self.text(&CLIENT_SECRET)?.map(Secret::new);
        draft.server.callback = callback(self.found);
        if draft.server.callback.is_some() {
            self.used
                .borrow_mut()
                .extend(CALLBACK.iter().chain(&CALLBACK_PORT));
        }
        let scopes = ["oauth.scopes", "oauth.scope", "auth.scopes", "scopes"];
        draft.server.scopes = match self.field(&scopes) {
            Some((_, Value::String(all))) => all.split_whitespace().map(str::to_owned).collect(),
            _ => self.list(&scopes)?,
        };
        Ok(draft)
    }

    fn not_kept(&self) -> Vec<String> {
        let used = self.used.borrow();
        let is_lost = |key: &str, value: &Value| {
            !used.contains(&key) && !IDLE_KEYS.contains(&key) && !says_nothing(value)
        };
        let mut lost = self.not_kept.borrow().clone();
        lost.extend_from_slice(&self.found.held_back_by);
        for (key, value) in self
            .found
            .entry
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(key, value)| is_lost(key, value))
        {
            match value
                .as_object()
                .filter(|_| ["oauth", "auth", "command", "timeout"].contains(&key.as_str()))
            {
                Some(inner) => {
                    let paths = inner
                        .iter()
                        .map(|(inner, value)| (format!("{key}.{inner}"), value));
                    lost.extend(
                        paths
                            .filter(|(path, value)| is_lost(path, value))
                            .map(|(path, _)| path),
                    );
                }
                None => lost.push(key.clone()),
            }
        }
        lost.extend(
            self.found
                .off_in
                .iter()
                .map(|project| format!("projects.{project}.disabledMcpServers")),
        );
        lost
    }
}
