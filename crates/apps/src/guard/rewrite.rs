//! What an entry becomes with `sayso proxy` in front of its server, and without it again.

use serde_json::{Map, Value, json};

use crate::config::entries::{Found, URL_KEYS};
use crate::config::keys::{
    CALLBACK, CALLBACK_PORT, CLIENT_ID, CLIENT_SECRET, UNSUPPORTED_KEYS, callback, first_of,
    is_built_in, says_nothing, timeout_seconds,
};
use crate::config::proxy_line::{CLIENT_SECRET_VARIABLE, HEADER_VARIABLE, ProxyLine, URL_VARIABLE};
use crate::config::variables::with_braces;
use crate::{EntryFault, Grant, Grants, check_name};

/// An app refuses these, or takes the server for a remote one, if they stand beside a command. The first six are carried over.
const REMOTE_KEYS: [&str; 13] = [
    "headers",
    "http_headers",
    "env_http_headers",
    "bearer_token_env_var",
    "bearer_token",
    "transport",
    "oauth",
    "auth",
    "client_id",
    "client_secret_key",
    "scopes",
    "oauth_resource",
    "targetAudience",
];
const USUAL_ASK_SECONDS: u32 = 300;

/// How the proxy is to be started. The app may pass it too few variables to find the data by itself.
pub(crate) struct Proxy<'a> {
    pub program: &'a str,
    pub data_folder: &'a str,
    pub confined: Option<Grants>,
}

pub(crate) struct Rewritten {
    /// The keys that lead to `members`.
    pub place: Vec<String>,
    pub members: Map<String, Value>,
    pub words: Vec<String>,
    pub not_kept: Vec<String>,
}

/// The members that hold an entry's command.
pub(crate) struct Command<'a> {
    found: &'a Found<'a>,
    place: Vec<String>,
    members: Map<String, Value>,
    key: &'static str,
    args_key: Option<&'static str>,
    /// The program and its arguments. One may be a number.
    items: Vec<Value>,
}

fn text(item: &Value) -> String {
    item.as_str()
        .map_or_else(|| item.to_string(), str::to_owned)
}

/// The start of an address that may have a secret in it. Any user of the machine can read a command line.
fn without_secrets(url: &str) -> Option<String> {
    let mut start = url::Url::parse(url).ok()?;
    let has_more =
        start.query().is_some() || !start.username().is_empty() || start.password().is_some();
    let has_token = sayso_policy::Redactor::default().text(start.path()) != start.path();
    let _ = (start.set_username(""), start.set_password(None));
    start.set_query(None);
    if has_token {
        start.set_path("/");
    }
    (has_more || has_token).then(|| start.into())
}

impl<'a> Command<'a> {
    pub fn of(found: &'a Found<'a>) -> Self {
        let (mut place, mut holder, mut key) =
            (found.place.clone(), found.entry, found.spelling.command);
        // As older versions of Zed have it.
        if holder["command"].is_object() {
            place.push("command".to_owned());
            (holder, key) = (&holder["command"], "path");
        }
        let listed = |key: &str| match &holder[key] {
            Value::Array(items) => items.clone(),
            Value::Null => Vec::new(),
            one => vec![one.clone()],
        };
        let args_key = if holder[key].is_array() && holder["args"].is_null() {
            None
        } else {
            found.spelling.args
        };
        let items = Some(listed(key))
            .filter(|command| !command.is_empty())
            .map(|command| [command, listed("args")].concat());
        Self {
            found,
            place,
            members: holder.as_object().cloned().unwrap_or_default(),
            key,
            args_key,
            items: items.unwrap_or_default(),
        }
    }

    fn url(&self) -> Option<&'a str> {
        let url = URL_KEYS
            .iter()
            .find_map(|key| self.found.entry[key].as_str());
        url.filter(|_| {
            self.items.is_empty() || self.found.entry["type"] != self.found.spelling.types[0]
        })
    }

    /// Its command line, or its address.
    pub fn words(&self) -> Vec<String> {
        self.url().map_or_else(
            || self.items.iter().map(text).collect(),
            |url| vec![url.to_owned()],
        )
    }

    /// What its server seems to need if it is confined.
    pub fn proposed_grants(&self) -> Option<Grants> {
        let words = self.url().is_none().then(|| self.words())?;
        let (first, args) = words.split_first()?;
        let words = [&crate::command_words(first), args].concat();
        let variables = self.found.entry[self.found.spelling.env]
            .as_object()
            .into_iter()
            .flatten();
        let variables: Vec<_> = variables
            .map(|(name, value)| (name.clone(), text(value)))
            .collect();
        let mut grants = sayso_confine::propose(&words, &variables, None)?;
        // The app fills these in, here as there.
        for path in args
            .iter()
            .filter(|word| ["${workspaceFolder}", "${workspaceRoot}"].contains(&word.as_str()))
        {
            grants.add(Grant::Write { path: path.clone() });
        }
        Some(grants)
    }

    fn running(mut self, items: Vec<Value>, not_kept: Vec<String>) -> Rewritten {
        let words = items.iter().map(text).collect();
        match (self.args_key, items.split_first()) {
            (Some(args_key), Some((program, args))) => {
                self.members.insert(self.key.to_owned(), program.clone());
                self.members.insert(args_key.to_owned(), args.into());
            }
            _ => drop(self.members.insert(self.key.to_owned(), items.into())),
        }
        Rewritten {
            place: self.place,
            members: self.members,
            words,
            not_kept,
        }
    }

    pub fn guarded(mut self, proxy: &Proxy<'_>) -> Result<Rewritten, EntryFault> {
        let Found { name, entry, .. } = self.found;
        if self.found.place.is_empty() {
            return Err(EntryFault::Layout);
        }
        check_name(name)?;
        let mut items = vec![
            json!(proxy.program),
            json!("proxy"),
            json!(format!("--name={name}")),
            json!(format!("--data-folder={}", proxy.data_folder)),
        ];
        // A question should not outlast the app's own wait.
        let patience = timeout_seconds(self.found).filter(|seconds| *seconds < USUAL_ASK_SECONDS);
        items.extend(patience.map(|seconds| json!(format!("--ask-timeout={seconds}"))));
        match self.url() {
            Some(url) => self.guarded_remote(items, url),
            None if is_built_in(entry) => Err(EntryFault::BuiltIn),
            None if self.items.is_empty() => Err(EntryFault::NoCommand),
            None => {
                items.extend(
                    proxy
                        .confined
                        .iter()
                        .flat_map(Grants::options)
                        .map(Value::from),
                );
                items.push(json!("--"));
                items.append(&mut self.items);
                Ok(self.running(items, Vec::new()))
            }
        }
    }

    /// The app goes on filling in its own variables, since values keep their spelling.
    fn guarded_remote(mut self, mut items: Vec<Value>, url: &str) -> Result<Rewritten, EntryFault> {
        let Found {
            entry, spelling, ..
        } = self.found;
        if let Some(key) = UNSUPPORTED_KEYS
            .iter()
            .find(|key| !says_nothing(&entry[key]))
        {
            return Err(EntryFault::Unsupported {
                found: (*key).to_owned(),
            });
        }
        if url.starts_with("ws") {
            return Err(EntryFault::Transport {
                found: "ws".to_owned(),
            });
        }
        let mut option = |name: &str, value: String| items.push(json!(format!("--{name}={value}")));
        // goose fills in neither arguments nor variables, so the proxy has to.
        let spelt = |written: String| {
            if spelling.env == "envs" {
                with_braces(&written, true)
            } else {
                written
            }
        };
        let mut variables = entry[spelling.env].as_object().cloned().unwrap_or_default();
        match without_secrets(url) {
            Some(start) => {
                option("url", spelt(start));
                option("url-env", URL_VARIABLE.to_owned());
                variables.insert(URL_VARIABLE.to_owned(), spelt(url.to_owned()).into());
            }
            None => option("url", spelt(url.to_owned())),
        }
        if let Some(token) = entry["bearer_token"].as_str() {
            option("header-env", format!("Authorization:{HEADER_VARIABLE}0"));
            variables.insert(
                format!("{HEADER_VARIABLE}0"),
                format!("Bearer {token}").into(),
            );
        }
        for ((header, value), number) in entry[spelling.headers]
            .as_object()
            .into_iter()
            .flatten()
            .zip(1..)
        {
            option("header-env", format!("{header}:{HEADER_VARIABLE}{number}"));
            variables.insert(
                format!("{HEADER_VARIABLE}{number}"),
                spelt(text(value)).into(),
            );
        }
        let mut passed = Vec::new();
        for (header, variable) in entry["env_http_headers"].as_object().into_iter().flatten() {
            option("header-env", format!("{header}:{}", text(variable)));
            passed.push(variable.clone());
        }
        if let Some(variable) = entry["bearer_token_env_var"].as_str() {
            option("header", format!("Authorization:Bearer ${{{variable}}}"));
            passed.push(variable.into());
        }
        let client = [
            ("client-id", first_of(entry, &CLIENT_ID).map(text)),
            ("callback", callback(self.found)),
        ];
        for (name, value) in client {
            value.into_iter().for_each(|value| option(name, value));
        }
        variables.extend(
            first_of(entry, &CLIENT_SECRET)
                .map(|secret| (CLIENT_SECRET_VARIABLE.to_owned(), secret.clone())),
        );

        let not_kept = self.take_remote_keys();
        if self.members.contains_key("type") {
            self.members
                .insert("type".to_owned(), spelling.types[0].into());
        }
        let mut rewritten = self.running(items, not_kept);
        for (key, value) in [
            (spelling.env, Value::from(variables)),
            ("env_vars", passed.into()),
        ] {
            if !says_nothing(&value) {
                rewritten.members.insert(key.to_owned(), value);
            }
        }
        Ok(rewritten)
    }

    /// Returns the names of those that the proxy is not told of.
    fn take_remote_keys(&mut self) -> Vec<String> {
        let has_callback = callback(self.found).is_some();
        let is_carried = |key: &str| {
            [
                &CLIENT_ID[..],
                &CLIENT_SECRET,
                &URL_KEYS,
                &REMOTE_KEYS[..6],
                &["oauth.enabled"],
            ]
            .concat()
            .contains(&key)
                || (has_callback && (CALLBACK.contains(&key) || CALLBACK_PORT.contains(&key)))
        };
        let mut lost = Vec::new();
        for key in URL_KEYS.into_iter().chain(REMOTE_KEYS) {
            match self
                .members
                .shift_remove(key)
                .filter(|value| !says_nothing(value) && !is_carried(key))
            {
                Some(Value::Object(inner)) => {
                    lost.extend(inner.keys().map(|inner| format!("{key}.{inner}")))
                }
                Some(_) => lost.push(key.to_owned()),
                None => {}
            }
        }
        lost.retain(|key| !is_carried(key));
        lost
    }

    /// Takes back what guarding did to `was`, if all of that still stands. What was changed since stays.
    pub fn going_back(mut self, guarded: &Rewritten, was: Command<'_>) -> Option<Rewritten> {
        let keys: Vec<&String> = guarded.members.keys().chain(was.members.keys()).collect();
        let changed: Vec<&String> = keys
            .into_iter()
            .filter(|key| guarded.members.get(*key) != was.members.get(*key))
            .collect();
        if changed
            .iter()
            .any(|key| self.members.get(*key) != guarded.members.get(*key))
        {
            return None;
        }
        for key in changed {
            match was.members.get(key) {
                Some(value) => self.members.insert(key.clone(), value.clone()),
                None => self.members.shift_remove(key),
            };
        }
        Some(Rewritten {
            place: self.place,
            members: self.members,
            words: was.words(),
            not_kept: Vec::new(),
        })
    }

    /// For when no copy of the entry as it was is left.
    pub fn unguarded(mut self, line: &ProxyLine<'_>) -> Result<Rewritten, EntryFault> {
        let mut not_kept: Vec<String> = line.own_options().collect();
        let Some(url) = line.value("--url") else {
            let inner = self.items.split_off(self.items.len() - line.command.len());
            return if inner.is_empty() {
                Err(EntryFault::NoCommand)
            } else {
                Ok(self.running(inner, not_kept))
            };
        };
        let spelling = self.found.spelling;
        let variables = self.members.shift_remove(spelling.env).unwrap_or_default();
        let url = line
            .value("--url-env")
            .and_then(|name| variables.get(name)?.as_str())
            .unwrap_or(url);
        // goose fills its headers in from these.
        let mut others = variables.as_object().cloned().unwrap_or_default();
        others.retain(|name, _| !name.starts_with("SAYSO_"));
        if !others.is_empty() {
            self.members.insert(spelling.env.to_owned(), others.into());
        }
        let mut headers = Map::new();
        for (header, variable) in line
            .values("--header-env")
            .filter_map(|pair| pair.split_once(':'))
        {
            match variables.get(variable) {
                Some(value) => drop(headers.insert(header.to_owned(), value.clone())),
                None => not_kept.push(header.to_owned()),
            }
        }
        not_kept.extend(
            ["--header", "--client-id", "--callback"]
                .into_iter()
                .filter(|name| line.value(name).is_some())
                .map(str::to_owned),
        );
        for key in [self.key, "args", "env_vars"] {
            self.members.shift_remove(key);
        }
        self.members.insert(spelling.url.to_owned(), url.into());
        if self.members.contains_key("type") {
            self.members
                .insert("type".to_owned(), spelling.types[1].into());
        }
        if !headers.is_empty() {
            self.members
                .insert(spelling.headers.to_owned(), headers.into());
        }
        Ok(Rewritten {
            place: self.place,
            members: self.members,
            words: vec![url.to_owned()],
            not_kept,
        })
    }
}
