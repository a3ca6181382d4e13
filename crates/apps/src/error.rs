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
    #[error("there is no server named `{0}`. Run `sayso servers list` to see the names")]
    NoSuchServer(String),
    /// Another server has this name.
    #[error(
        "a server named `{0}` already exists. Choose another name, or remove that server first"
    )]
    NameTaken(String),
    /// A server's settings are not valid.
    #[error(transparent)]
    Invalid(#[from] EntryFault),
    /// The server with this name has no connection at the moment.
    #[error(
        "the server `{0}` is not connected. Check it on the Servers screen, or with `sayso servers tools`"
    )]
    NotConnected(String),
    /// The server refused a request, or the request failed.
    #[error("the request to the server failed: {0}")]
    Request(String),
    /// An OAuth sign-in failed.
    #[error("signing in failed: {0}")]
    SignIn(String),
    /// The user's answer to a server's question does not match the form that the server sent.
    #[error("what you entered does not match the server's form: {0}")]
    BadAnswer(String),
    /// Something changed after it was shown to the user, so the action was not taken.
    #[error(
        "the server changed this again after it was shown to you. Review the latest version, and try again"
    )]
    ChangedAgain,
    /// A config cannot be parsed, or has no servers.
    #[error(transparent)]
    Import(#[from] ImportError),
    /// A file cannot be read or written.
    #[error("cannot use {path}: {1}", path = .0.display())]
    File(std::path::PathBuf, std::io::Error),
    /// Guarding needs the `sayso` program, which was not found.
    #[error(
        "guarding needs the `sayso` command, which is not in the same folder as the Sayso app or on the PATH. Install it, and try again"
    )]
    NoCommandLine,
    /// The server does not register OAuth clients dynamically.
    #[error(
        "this server needs an OAuth client ID before you can sign in. Register an OAuth app with the service, using the redirect URL {callback}"
    )]
    NeedsClient {
        /// The redirect address to register.
        callback: String,
    },
    /// The server with this name cannot be started or reached.
    #[error("the server `{0}` cannot be used: {1}")]
    Unusable(String, Trouble),
    /// The app with this name has no config on this machine.
    #[error(
        "no config file for {0} was found. Check that the app is installed, or give the path of its config file instead"
    )]
    NoConfig(&'static str),
}

/// Why a config as a whole cannot be read.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ImportError {
    /// The file is larger than [`MAX_CONFIG_BYTES`](crate::MAX_CONFIG_BYTES).
    #[error("the file is larger than 16 MiB. Check that it is the app's config file")]
    TooLarge,
    /// The file is in an encoding that Sayso does not read.
    #[error("line {line} is not UTF-8 or UTF-16 text. Save the file as UTF-8")]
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
        "no server was found in the file. Servers go under `mcpServers` or `servers`, each with a `command` or a `url`"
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
    /// The text is JSON, but not a `server.json`.
    #[error(
        "this is not a server.json, because it has neither `packages` nor `remotes`. For another app's config, use Import servers"
    )]
    NotServerJson,
    /// A value in a `server.json` has the wrong type.
    #[error("a value in the server.json has the wrong type: {detail}")]
    BadServerJson {
        /// The parser's message.
        detail: String,
    },
    /// A `server.json` has nothing that Sayso can run or reach.
    #[error(
        "the server.json has no npm, PyPI, NuGet or OCI package that uses stdio, and no remote address without a secret in it"
    )]
    NoSupportedPackage,
    /// A required field of a server's form is empty.
    #[error("the server needs a value for `{field}`")]
    MissingInput {
        /// The field's key.
        field: String,
    },
}

/// Why one server cannot be saved, imported or guarded.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EntryFault {
    /// The name is empty or too long, or has invisible characters or spaces at its ends.
    #[error(
        "a server's name must have 1 to 64 visible characters, and must not start or end with a space"
    )]
    Name,
    /// The entry says neither what to start nor where to connect.
    #[error("the server has neither a command nor a URL. Give it one of them")]
    NoCommand,
    /// The address is not a web address.
    #[error("`{found}` is not a web address. Use one that starts with http:// or https://")]
    Url {
        /// The address as it is written.
        found: String,
    },
    /// A base folder or a granted path is relative.
    #[error("`{found}` is not a full path. Write the whole path, from the top folder down")]
    Folder {
        /// The path as it is written.
        found: String,
    },
    /// An environment variable or a header has a character that it cannot have.
    #[error(
        "`{key}` cannot be used as an environment variable or a header. Check its name and its value for characters that are not allowed"
    )]
    Entry {
        /// The name of the variable or header.
        key: String,
    },
    /// A value has the wrong type, such as a string where a list belongs.
    #[error(
        "the value of `{key}` has the wrong type, such as text where a list belongs. Correct it in the config file"
    )]
    WrongType {
        /// The key of that value.
        key: String,
    },
    /// The entry relies on a feature that only the other app has.
    #[error("Sayso does not support `{found}`. Write the values directly in the server's entry")]
    Unsupported {
        /// The key or the variable that needs the feature.
        found: String,
    },
    /// The entry names a transport that Sayso does not speak.
    #[error("the transport `{found}` is not supported. Use stdio, http or sse")]
    Transport {
        /// The transport as it is written.
        found: String,
    },
    /// The name belongs to a server with other settings.
    #[error("a different server already has this name. Rename one of them")]
    Taken,
    /// Sayso cannot listen at the OAuth redirect address.
    #[error(
        "`{found}` cannot be used as a redirect URL. Use one on this computer, such as http://localhost:41739/callback"
    )]
    Callback {
        /// The address as it is written.
        found: String,
    },
    /// The entry is an extension that is built into the other app.
    #[error("this server is built into the other app, so Sayso cannot import or guard it")]
    BuiltIn,
    /// The entry cannot be edited without changing something else in the file.
    #[error(
        "Sayso cannot safely edit this server's entry. Open the config file, and put `sayso proxy --` before the server's command"
    )]
    Layout,
    /// Confinement was requested for a remote server, or for the built-in one without commands.
    #[error(
        "only a server that is started by a command can be confined, or the commands of the built-in one"
    )]
    NotConfinable,
    /// Confinement was requested in Sayso for a server that another app starts.
    #[error("another app starts this server. To confine it, run `sayso guard APP --confine`")]
    Proxied,
    /// A granted host is not valid.
    #[error("{cause}")]
    Grant {
        /// What is wrong with it.
        cause: sayso_confine::Error,
    },
    /// Commands were switched on for another server than the built-in one.
    #[error("only the built-in server for a folder can run commands")]
    NotBuiltIn,
    /// Commands were given the home folder, or a folder above it.
    #[error(
        "commands cannot be given {found}, because it holds your whole home folder, with your keys and settings. Choose a folder inside your home folder"
    )]
    HomeForCommands {
        /// The folder as it was written.
        found: String,
    },
    /// A host was allowed for a server that is not confined.
    #[error("this server is not confined, so it can already connect to any host")]
    NotConfined,
    /// A host was allowed once for a server that is granted none.
    #[error(
        "this server has no network, or all of it, so a host cannot be allowed for just one call. Allow it always instead"
    )]
    NoHosts,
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
    #[error(
        "`{command}` was not found. Install it, or give its full path in the server's settings"
    )]
    NotFound {
        /// The program, with any secret masked.
        command: String,
    },
    /// The server's settings refer to an environment variable that is not set.
    #[error(
        "the environment variable {name} is not set. Set it, or write its value into the server's settings"
    )]
    NoVariable {
        /// The variable's name.
        name: String,
    },
    /// A folder that the server needs cannot be opened.
    #[error("the folder {path} cannot be opened. Check that it exists, or choose another folder")]
    NoFolder {
        /// The folder's path.
        path: String,
    },
    /// Starting the server failed.
    #[error("the server cannot be started: {detail}")]
    CannotStart {
        /// The cause, usually from the operating system.
        detail: String,
    },
    /// The server's process ended.
    #[error("the server stopped{}. {detail}", status.map_or(String::new(), |status| format!(" with exit code {status}")))]
    Exited {
        /// The exit code, if there was one.
        status: Option<i32>,
        /// What the server wrote about it to its standard error.
        detail: String,
    },
    /// The server did not answer while Sayso was connecting.
    #[error(
        "the server did not answer within {seconds} s. Check that its command starts an MCP server"
    )]
    Silent {
        /// How long Sayso waited.
        seconds: u32,
    },
    /// No network connection could be made.
    #[error("the server cannot be reached ({detail}). Check its URL and your network connection")]
    Unreachable {
        /// The underlying error.
        detail: String,
    },
    /// Something answered, but not in MCP.
    #[error(
        "the response does not look like an MCP server's ({detail}). Check the server's command or URL"
    )]
    Protocol {
        /// The underlying error.
        detail: String,
    },
    /// The server requires an OAuth sign-in.
    #[error(
        "the server needs you to sign in. Sign in on the Servers screen, or with `sayso servers sign-in`"
    )]
    SignIn {
        /// The server's `WWW-Authenticate` header.
        #[serde(skip)]
        challenge: String,
    },
    /// The server rejected a token that the user gave it in a header.
    #[error(
        "the server rejected the token in its headers. Replace the token, or remove that header and sign in"
    )]
    TokenRejected,
    /// The server is to be confined, and that is not possible.
    #[error("the server was not started, because Sayso could not confine it: {cause}")]
    CannotConfine {
        /// Why confinement failed.
        cause: sayso_confine::Error,
    },
    /// A confined server's package could not be downloaded.
    #[error(
        "the server's package could not be downloaded. Check the package's name and your network connection. {detail}"
    )]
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
