use serde::Serialize;
use ts_rs::TS;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Store(#[from] sayso_store::Error),
    #[error("there is no server named `{0}`")]
    NoSuchServer(String),
    #[error("a server named `{0}` exists already")]
    NameTaken(String),
    #[error(transparent)]
    Invalid(#[from] EntryFault),
    #[error("the server `{0}` is not connected")]
    NotConnected(String),
    #[error("the server did not do that: {0}")]
    Request(String),
    #[error("signing in failed: {0}")]
    SignIn(String),
    #[error("the answer does not fit the form: {0}")]
    BadAnswer(String),
    #[error("it changed again in the meantime; look at it again")]
    ChangedAgain,
    #[error(transparent)]
    Import(#[from] ImportError),
    #[error("cannot use {path}: {1}", path = .0.display())]
    File(std::path::PathBuf, std::io::Error),
    #[error("the `sayso` command is neither beside the app nor on the PATH; install it first")]
    NoCommandLine,
    #[error(
        "this server needs a client id of its own. Register an OAuth app with it, with the redirect address {callback}"
    )]
    NeedsClient { callback: String },
    #[error("the server `{0}` cannot be used: {1}")]
    Unusable(String, Trouble),
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ImportError {
    #[error("the file is larger than 16 MiB")]
    TooLarge,
    #[error("line {line} is not UTF-8 or UTF-16 text; save the file as UTF-8")]
    NotText { line: u32 },
    #[error("line {line} is not valid JSON: {detail}")]
    Syntax { line: u32, detail: String },
    #[error(
        "no server was found; expected `mcpServers` or `servers`, with a `command` or a `url` in each entry"
    )]
    NoServers,
    #[error("line {line} is not valid {format}: {detail}")]
    OtherSyntax {
        format: String,
        line: u32,
        detail: String,
    },
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EntryFault {
    #[error("a server's name has 1 to 64 visible characters, and no space at either end")]
    Name,
    #[error("it has neither a command nor a URL")]
    NoCommand,
    #[error("`{found}` is not an http or https address")]
    Url { found: String },
    #[error("`{found}` is not a full path")]
    Folder { found: String },
    #[error("`{key}` or its value cannot be used as a variable or a header")]
    Entry { key: String },
    #[error("`{key}` has the wrong type")]
    WrongType { key: String },
    #[error("`{found}` is not supported; write the values into the entry itself")]
    Unsupported { found: String },
    #[error("the transport `{found}` is not supported; use stdio, http or sse")]
    Transport { found: String },
    #[error("a different server has this name already")]
    Taken,
    #[error(
        "`{found}` cannot be a redirect address; write one like http://localhost:41739/callback"
    )]
    Callback { found: String },
    #[error("it is part of that app itself")]
    BuiltIn,
    #[error(
        "it is written in a way that Sayso cannot change safely; put `sayso proxy` before it by hand"
    )]
    Layout,
    #[error("only a server that is started by a command can be confined")]
    NotConfinable,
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

#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Trouble {
    #[error("`{command}` was not found; install it or give its full path")]
    NotFound { command: String },
    #[error(
        "the variable {name} is not set; set it, or write its value into the server's settings"
    )]
    NoVariable { name: String },
    #[error("the folder {path} cannot be opened; choose another")]
    NoFolder { path: String },
    #[error("it cannot be started: {detail}")]
    CannotStart { detail: String },
    #[error("it ended{}. {detail}", status.map_or(String::new(), |status| format!(" with status {status}")))]
    Exited { status: Option<i32>, detail: String },
    #[error("it did not answer within {seconds} s; check that the command starts an MCP server")]
    Silent { seconds: u32 },
    #[error("it cannot be reached ({detail}); check the URL and the network")]
    Unreachable { detail: String },
    #[error("it does not answer as an MCP server: {detail}")]
    Protocol { detail: String },
    #[error("it needs you to sign in")]
    SignIn {
        #[serde(skip)]
        challenge: String,
    },
    #[error(
        "it rejected the token in its headers; replace the token, or remove that header and sign in"
    )]
    TokenRejected,
    #[error("it is to be confined, and was not started: {cause}")]
    CannotConfine { cause: sayso_confine::Error },
    #[error("its package could not be fetched. {detail}")]
    CannotFetch { detail: String },
    #[error("{cause}")]
    Forbidden { cause: sayso_policy::Forbidden },
}

impl From<sayso_confine::Error> for Trouble {
    fn from(cause: sayso_confine::Error) -> Self {
        Self::CannotConfine { cause }
    }
}
