//! Parses a command line in another app's config that runs `sayso proxy`.

use sayso_confine::Grants;

/// Each header of a guarded remote server goes in a variable with this prefix and a number. That keeps it off the
/// command line, which every user of the machine can read.
pub(crate) const HEADER_VARIABLE: &str = "SAYSO_HEADER_";
/// Holds the full address of a guarded remote server if the address may contain a secret.
pub(crate) const URL_VARIABLE: &str = "SAYSO_URL";
/// The environment variable from which `sayso proxy` reads the secret of a remote server's OAuth client.
pub const CLIENT_SECRET_VARIABLE: &str = "SAYSO_CLIENT_SECRET";

/// The options that take no value.
const FLAGS: [&str; 2] = ["--confine", "--may-connect"];
/// The options that `sayso guard` writes.
const GENERATED_OPTIONS: [&str; 14] = [
    "--confine",
    "--may-read",
    "--may-write",
    "--may-connect",
    "--may-connect-to",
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

pub(crate) struct ProxyLine<'a> {
    /// The path of the `sayso` program.
    pub program: &'a str,
    /// Each option's name and value. A flag has an empty value.
    options: Vec<(&'a str, &'a str)>,
    /// The server's own command line. It is empty for a remote server.
    pub command: &'a [String],
}

impl<'a> ProxyLine<'a> {
    /// Returns `None` if `words` run anything but `sayso proxy`.
    pub fn parse(words: &'a [String]) -> Option<Self> {
        let [program, subcommand, rest @ ..] = words else {
            return None;
        };
        let name = program.rsplit(['/', '\\']).next()?.to_lowercase();
        if name.trim_end_matches(".exe") != "sayso" || subcommand != "proxy" {
            return None;
        }
        let mut options = Vec::new();
        let mut command = rest;
        while let [word, rest @ ..] = command
            && word.starts_with('-')
        {
            command = rest;
            if word == "--" {
                break;
            }
            if let Some(option) = word.split_once('=') {
                options.push(option);
            } else if FLAGS.contains(&word.as_str()) {
                options.push((word, ""));
            } else if word != "--json"
                && let [value, rest @ ..] = rest
            {
                options.push((word, value));
                command = rest;
            }
        }
        Some(Self {
            program,
            options,
            command,
        })
    }

    /// Returns every value of a repeatable option.
    pub fn values(&self, option: &'a str) -> impl Iterator<Item = &'a str> {
        self.options
            .iter()
            .filter(move |(name, _)| *name == option)
            .map(|(_, value)| *value)
    }

    pub fn value(&self, option: &'a str) -> Option<&'a str> {
        self.values(option).next()
    }

    /// Returns whether the proxy follows a policy file instead of the stored rules.
    pub fn has_own_policy(&self) -> bool {
        self.options
            .iter()
            .any(|(name, _)| name.starts_with("-p") || name.starts_with("--policy"))
    }

    /// Returns what the server is confined to, or `None` if it is not confined.
    pub fn grants(&self) -> Option<Grants> {
        let mut grants = Grants::default();
        grants
            .read
            .extend(self.values("--may-read").map(str::to_owned));
        grants
            .write
            .extend(self.values("--may-write").map(str::to_owned));
        grants.network = self.value("--may-connect").is_some();
        grants
            .hosts
            .extend(self.values("--may-connect-to").map(str::to_owned));
        let is_confined = self.value("--confine").is_some() || grants != Grants::default();
        is_confined.then_some(grants)
    }

    /// Returns the names of the options that `sayso guard` does not write, which the user must have added.
    pub fn custom_options(&self) -> impl Iterator<Item = String> {
        self.options
            .iter()
            .filter(|(name, _)| !GENERATED_OPTIONS.contains(name))
            .map(|(name, _)| (*name).to_owned())
    }
}
