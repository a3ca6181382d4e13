//! The entries of a managed policy's `servers` and `providers`.

use std::fmt;
use std::path::Path;

use globset::{Glob, GlobMatcher};
use url::Url;

use crate::Fault;

const BUILT_IN: &str = "built-in";
const BUILT_IN_WITH_COMMANDS: &str = "built-in --commands";

/// A server that is to be used, with its variables filled in.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Candidate<'a> {
    /// A local program.
    Command {
        /// The program and its arguments.
        words: &'a [String],
        /// The home folder that `~` in a listed command stands for.
        home: Option<&'a Path>,
        /// Whether it will run confined.
        confined: bool,
    },
    /// A server at this URL.
    Remote(&'a str),
    /// Sayso's own folder server.
    BuiltIn,
    /// The same, when it can also run commands.
    BuiltInWithCommands,
}

/// A listed URL, which covers every path below its own. A host such as `*.example.com` matches any subdomain.
pub(crate) struct Address(Url);

impl Address {
    pub fn new(written: &str) -> Result<Self, Fault> {
        let url = Url::parse(written.trim().trim_end_matches("/*")).map_err(|_| Fault::Address)?;
        let host = url.host_str().unwrap_or_default();
        let is_http = matches!(url.scheme(), "http" | "https");
        let has_extras =
            !url.username().is_empty() || url.password().is_some() || url.query().is_some();
        let has_stray_wildcard =
            host.trim_start_matches("*.").contains('*') || url.path().contains('*');
        if !is_http || has_extras || has_stray_wildcard {
            return Err(Fault::Address);
        }
        Ok(Self(url))
    }

    pub fn fits(&self, url: &Url) -> bool {
        let listed = self.0.host_str().unwrap_or_default();
        let host = url.host_str().unwrap_or_default();
        let host_fits = match listed.strip_prefix('*') {
            Some(ending) => host.ends_with(ending),
            None => host == listed,
        };
        let below = url.path().strip_prefix(self.0.path().trim_end_matches('/'));
        url.scheme() == self.0.scheme()
            && url.port() == self.0.port()
            && host_fits
            && below.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.as_str().trim_end_matches('/'))
    }
}

/// An entry of `servers`.
pub(crate) enum ServerPattern {
    /// The entry as it was written, and a glob for each word. A last `*` stands for any further words, or none.
    Command(String, Vec<GlobMatcher>),
    Remote(Address),
    BuiltIn,
    BuiltInWithCommands,
}

impl ServerPattern {
    pub fn new(written: &str) -> Result<Self, Fault> {
        let written = written.trim();
        let fault = |detail: String| Fault::Glob {
            pattern: written.to_owned(),
            detail,
        };
        if written == BUILT_IN {
            return Ok(Self::BuiltIn);
        }
        if written == BUILT_IN_WITH_COMMANDS {
            return Ok(Self::BuiltInWithCommands);
        }
        if written
            .split(' ')
            .next()
            .is_some_and(|first| first.contains("://"))
        {
            return Address::new(written).map(Self::Remote);
        }
        let words = shell_words::split(&written.replace("${HOME}", "~"))
            .map_err(|error| fault(error.to_string()))?;
        let globs = words
            .iter()
            .map(|word| Glob::new(word).map(|glob| glob.compile_matcher()));
        let globs = globs
            .collect::<Result<_, _>>()
            .map_err(|error| fault(error.kind().to_string()))?;
        Ok(Self::Command(written.to_owned(), globs))
    }

    pub fn fits(&self, server: Candidate<'_>) -> bool {
        match (self, server) {
            (Self::BuiltIn | Self::BuiltInWithCommands, Candidate::BuiltIn)
            | (Self::BuiltInWithCommands, Candidate::BuiltInWithCommands) => true,
            (Self::Remote(address), Candidate::Remote(url)) => {
                Url::parse(url).is_ok_and(|url| address.fits(&url))
            }
            (Self::Command(_, globs), Candidate::Command { words, home, .. }) => {
                match globs.split_last() {
                    Some((last, first)) if last.glob().glob() == "*" => words
                        .get(..first.len())
                        .is_some_and(|words| all_fit(first, words, home)),
                    _ => all_fit(globs, words, home),
                }
            }
            _ => false,
        }
    }
}

fn all_fit(globs: &[GlobMatcher], words: &[String], home: Option<&Path>) -> bool {
    globs.len() == words.len()
        && globs
            .iter()
            .zip(words)
            .all(|(glob, word)| word_fits(glob, word, home))
}

fn word_fits(glob: &GlobMatcher, word: &str, home: Option<&Path>) -> bool {
    let written = glob.glob().glob();
    let below_home = home.and_then(|home| word.strip_prefix(home.to_str()?));
    let word = match below_home {
        Some(rest) if written.starts_with('~') => format!("~{rest}"),
        _ => word.to_owned(),
    };
    // `/srv/*` must not match `/srv/../etc`, and `server@*` must not match an alias such as `server@npm:other`.
    let escapes = word.split(['/', '\\']).any(|part| part == "..")
        || word.matches(':').count() > written.matches(':').count();
    written == word || written == "*" || (glob.is_match(&word) && !escapes)
}

impl fmt::Display for ServerPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Command(written, _) => f.write_str(written),
            Self::Remote(address) => address.fmt(f),
            Self::BuiltIn => f.write_str(BUILT_IN),
            Self::BuiltInWithCommands => f.write_str(BUILT_IN_WITH_COMMANDS),
        }
    }
}
