//! A command line that runs `sayso proxy`, as it stands in another app's config.

use crate::Grants;

/// Each header of a guarded remote server goes in a variable with this name and a number, and so stays off the command line.
pub(crate) const HEADER_VARIABLE: &str = "SAYSO_HEADER_";
pub(crate) const URL_VARIABLE: &str = "SAYSO_URL";
pub const CLIENT_SECRET_VARIABLE: &str = "SAYSO_CLIENT_SECRET";

const SWITCHES: [&str; 2] = ["--confine", "--may-connect"];

pub(crate) struct ProxyLine<'a> {
    pub program: &'a str,
    /// Each with its value.
    pub options: Vec<(&'a str, &'a str)>,
    /// Empty for a remote server.
    pub command: &'a [String],
}

impl<'a> ProxyLine<'a> {
    pub fn read(words: &'a [String]) -> Option<Self> {
        let [program, verb, rest @ ..] = words else {
            return None;
        };
        let name = program.rsplit(['/', '\\']).next()?.to_lowercase();
        if name.trim_end_matches(".exe") != "sayso" || verb != "proxy" {
            return None;
        }
        let (mut options, mut command) = (Vec::new(), rest);
        while let [word, rest @ ..] = command
            && word.starts_with('-')
        {
            command = rest;
            match (word.split_once('='), rest) {
                _ if word == "--" => break,
                (Some(option), _) => options.push(option),
                (None, _) if SWITCHES.contains(&word.as_str()) => options.push((word, "")),
                (None, [value, rest @ ..]) if word != "--json" => {
                    options.push((word, value));
                    command = rest;
                }
                _ => {}
            }
        }
        Some(Self {
            program,
            options,
            command,
        })
    }

    pub fn values(&self, option: &'a str) -> impl Iterator<Item = &'a str> {
        self.options
            .iter()
            .filter(move |(name, _)| *name == option)
            .map(|(_, value)| *value)
    }

    pub fn value(&self, option: &'a str) -> Option<&'a str> {
        self.values(option).next()
    }

    pub fn grants(&self) -> Option<Grants> {
        let mut grants = Grants::default();
        grants
            .read
            .extend(self.values("--may-read").map(str::to_owned));
        grants
            .write
            .extend(self.values("--may-write").map(str::to_owned));
        grants.network = self.value("--may-connect").is_some();
        (self.value("--confine").is_some() || grants != Grants::default()).then_some(grants)
    }

    /// The options that are not among those with which Sayso guards a server by itself.
    pub fn own_options(&self) -> impl Iterator<Item = String> {
        const USUAL: [&str; 13] = [
            "--confine",
            "--may-read",
            "--may-write",
            "--may-connect",
            "--name",
            "--data-folder",
            "--ask-timeout",
            "--url",
            "--url-env",
            "--header",
            "--header-env",
            "--client-id",
            "--callback",
        ];
        self.options
            .iter()
            .filter(|(name, _)| !USUAL.contains(name))
            .map(|(name, _)| (*name).to_owned())
    }
}
