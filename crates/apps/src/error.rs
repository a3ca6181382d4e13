//! The errors of configuring a server, which the `mcp` crate also returns when it connects to one.

use serde::Serialize;
use ts_rs::TS;

/// The result of working with a server or with a config.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an operation on a server or on a config failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The database or the secret store failed.
    #[error(transparent)]
    Store(#[from] sayso_store::Error),
    /// No server has this name.
    #[error("there is no server named `{0}`")]
    NoSuchServer(String),
    /// Another server has this name.
    #[error("a server named `{0}` exists already")]
    NameTaken(String),
    /// A server's settings are not valid.
    #[error(transparent)]
    Invalid(#[from] EntryFault),
    /// The server with this name has no connection at the moment.
    #[error("the server `{0}` is not connected")]
    NotConnected(String),
    /// The server refused a request, or the request failed.
    #[error("the server did not do that: {0}")]
    Request(String),
    /// An OAuth sign-in failed.
    #[error("signing in failed: {0}")]
    SignIn(String),
    /// The user's answer to a server's question does not match the form that the server sent.
    #[error("the answer does not fit the form: {0}")]
    BadAnswer(String),
    /// Something changed after it was shown to the user, so the action was not taken.
    #[error("it changed again in the meantime; look at it again")]
    ChangedAgain,
    /// A config cannot be parsed, or has no servers.
    #[error(transparent)]
    Import(#[from] ImportError),
    /// A file cannot be read or written.
    #[error("cannot use {path}: {1}", path = .0.display())]
    File(std::path::PathBuf, std::io::Error),
    /// Guarding needs the `sayso` program, which was not found.
    #[error("the `sayso` command is neither beside the app nor on the PATH; install it first")]
    NoCommandLine,
    /// The server does not register OAuth clients dynamically.
    #[error(
        "this server needs a client id of its own. Register an OAuth app with it, with the redirect address {callback}"
    )]
    NeedsClient {
        /// The redirect address to register.
        callback: String,
    },
    /// The server with this name cannot be started or reached.
    #[error("the server `{0}` cannot be used: {1}")]
    Unusable(String, Trouble),
    /// The app with this name has no config on this machine.
    #[error("no config of {0} was found; name its file instead")]
    NoConfig(&'static str),
}

/// Why a config as a whole cannot be read.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ImportError {
    /// The file is larger than [`MAX_CONFIG_BYTES`](crate::MAX_CONFIG_BYTES).
    #[error("the file is larger than 16 MiB")]
    TooLarge,
    /// The file is in an encoding that Sayso does not read.
    #[error("line {line} is not UTF-8 or UTF-16 text; save the file as UTF-8")]
    NotText {
        /// The line of the first bad byte, from 1.
        line: u32,
    },
    /// The file is not valid JSON.
    #[error("line {line} is not valid JSON: {detail}")]
    Syntax {
        /// The line of the error, from 1.
        line: u32,
        /// The parser's message.
        detail: String,
    },
    /// The file parses, but nothing in it looks like a server.
    #[error(
        "no server was found; expected `mcpServers` or `servers`, with a `command` or a `url` in each entry"
    )]
    NoServers,
    /// The file is not valid TOML or YAML.
    #[error("line {line} is not valid {format}: {detail}")]
    OtherSyntax {
        /// `TOML` or `YAML`.
        format: String,
        /// The line of the error, from 1.
        line: u32,
        /// The parser's message.
        detail: String,
    },
}

/// Why one server cannot be saved, imported or guarded.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EntryFault {
    /// The name is empty or too long, or has invisible characters or spaces at its ends.
    #[error("a server's name has 1 to 64 visible characters, and no space at either end")]
    Name,
    /// The entry says neither what to start nor where to connect.
    #[error("it has neither a command nor a URL")]
    NoCommand,
    /// The address is not a web address.
    #[error("`{found}` is not an http or https address")]
    Url {
        /// The address as it is written.
        found: String,
    },
    /// A base folder or a granted path is relative.
    #[error("`{found}` is not a full path")]
    Folder {
        /// The path as it is written.
        found: String,
    },
    /// An environment variable or a header has a character that it cannot have.
    #[error("`{key}` or its value cannot be used as a variable or a header")]
    Entry {
        /// The name of the variable or header.
        key: String,
    },
    /// A value has the wrong type, such as a string where a list belongs.
    #[error("`{key}` has the wrong type")]
    WrongType {
        /// The key of that value.
        key: String,
    },
    /// The entry relies on a feature that only the other app has.
    #[error("`{found}` is not supported; write the values into the entry itself")]
    Unsupported {
        /// The key or the variable that needs the feature.
        found: String,
    },
    /// The entry names a transport that Sayso does not speak.
    #[error("the transport `{found}` is not supported; use stdio, http or sse")]
    Transport {
        /// The transport as it is written.
        found: String,
    },
    /// The name belongs to a server with other settings.
    #[error("a different server has this name already")]
    Taken,
    /// Sayso cannot listen at the OAuth redirect address.
    #[error(
        "`{found}` cannot be a redirect address; write one like http://localhost:41739/callback"
    )]
    Callback {
        /// The address as it is written.
        found: String,
    },
    /// The entry is an extension that is built into the other app.
    #[error("it is part of that app itself")]
    BuiltIn,
    /// The entry cannot be edited without changing something else in the file.
    #[error(
        "it is written in a way that Sayso cannot change safely; put `sayso proxy` before it by hand"
    )]
    Layout,
    /// Confinement was requested for a remote server or for the built-in one.
    #[error("only a server that is started by a command can be confined")]
    NotConfinable,
    /// Confinement was requested in Sayso for a server that another app starts.
    #[error("another app starts this server; confine it there, with `sayso guard --confine`")]
    Proxied,
}

impl From<jsonc_parser::errors::ParseError> for ImportError {
    fn from(error: jsonc_parser::errors::ParseError) -> Self {
        Self::Syntax {
            line: u32::try_from(error.line_display()).unwrap_or(u32::MAX),
            detail: error.kind().to_string(),
        }
    }
}

/// Why a server cannot be started or reached.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Trouble {
    /// The server's program was not found.
    #[error("`{command}` was not found; install it or give its full path")]
    NotFound {
        /// The program, with any secret masked.
        command: String,
    },
    /// The server's settings refer to an environment variable that is not set.
    #[error(
        "the variable {name} is not set; set it, or write its value into the server's settings"
    )]
    NoVariable {
        /// The variable's name.
        name: String,
    },
    /// A folder that the server needs cannot be opened.
    #[error("the folder {path} cannot be opened; choose another")]
    NoFolder {
        /// The folder's path.
        path: String,
    },
    /// Starting the server failed.
    #[error("it cannot be started: {detail}")]
    CannotStart {
        /// The cause, usually from the operating system.
        detail: String,
    },
    /// The server's process ended.
    #[error("it ended{}. {detail}", status.map_or(String::new(), |status| format!(" with status {status}")))]
    Exited {
        /// The exit code, if there was one.
        status: Option<i32>,
        /// What the server wrote about it to its standard error.
        detail: String,
    },
    /// The server did not answer while Sayso was connecting.
    #[error("it did not answer within {seconds} s; check that the command starts an MCP server")]
    Silent {
        /// How long Sayso waited.
        seconds: u32,
    },
    /// No network connection could be made.
    #[error("it cannot be reached ({detail}); check the URL and the network")]
    Unreachable {
        /// The underlying error.
        detail: String,
    },
    /// Something answered, but not in MCP.
    #[error("it does not answer as an MCP server: {detail}")]
    Protocol {
        /// The underlying error.
        detail: String,
    },
    /// The server requires an OAuth sign-in.
    #[error("it needs you to sign in")]
    SignIn {
        /// The server's `WWW-Authenticate` header.
        #[serde(skip)]
        challenge: String,
    },
    /// The server rejected a token that the user gave it in a header.
    #[error(
        "it rejected the token in its headers; replace the token, or remove that header and sign in"
    )]
    TokenRejected,
    /// The server is to be confined, and that is not possible.
    #[error("it is to be confined, and was not started: {cause}")]
    CannotConfine {
        /// Why confinement failed.
        cause: sayso_confine::Error,
    },
    /// A confined server's package could not be downloaded.
    #[error("its package could not be fetched. {detail}")]
    CannotFetch {
        /// The last output of the package manager.
        detail: String,
    },
    /// A managed policy does not allow the server.
    #[error("{cause}")]
    Forbidden {
        /// What the policy objects to.
        cause: sayso_policy::Forbidden,
    },
}

impl From<sayso_confine::Error> for Trouble {
    fn from(cause: sayso_confine::Error) -> Self {
        Self::CannotConfine { cause }
    }
}
