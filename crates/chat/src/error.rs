//! Errors, and the form in which the window gets them: a code that it words in the user's language.

use sayso_mcp::{EntryFault, ImportError};
use sayso_policy::{Forbidden, PolicyError, Redactor};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

/// The result of an operation of [`crate::Sayso`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why an operation failed. Its message is what the command line prints.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The database or the stored secrets could not be used.
    #[error(transparent)]
    Store(#[from] sayso_store::Error),
    /// The gate refused an answer or a change to the rules.
    #[error(transparent)]
    Gate(#[from] sayso_gate::Error),
    /// An MCP server could not be configured or used.
    #[error(transparent)]
    Server(#[from] sayso_mcp::Error),
    /// A provider failed, or refused a request.
    #[error(transparent)]
    Model(#[from] sayso_llm::Error),
    /// A policy has a mistake.
    #[error(transparent)]
    Policy(#[from] PolicyError),
    /// The stored policy cannot be read. Holds the cause.
    #[error(
        "Sayso cannot read the saved rules ({0}). Replace them on the Rules screen, or with `sayso rules import`"
    )]
    BrokenRules(String),
    /// Another app's config could not be read.
    #[error(transparent)]
    Import(#[from] ImportError),
    /// No chat has this id.
    #[error("there is no chat with the ID {0}. Run `sayso chats list` to see the IDs")]
    NoSuchChat(String),
    /// No provider has this name.
    #[error("there is no provider named `{0}`. Run `sayso providers list` to see the names")]
    NoSuchProvider(String),
    /// A model is needed, and no provider has been added.
    #[error("no model is connected. Add one in Settings, or with `sayso providers add`")]
    NoProvider,
    /// Another provider has this name.
    #[error(
        "a provider named `{0}` already exists. Choose another name, or remove that provider first"
    )]
    NameTaken(String),
    /// The environment variable of this name is not set.
    #[error(
        "the environment variable {0}, which should hold the provider's API key, is not set. Set it, or store the key in Settings"
    )]
    NoKey(String),
    /// The chat cannot be changed while its turn is running or waiting.
    #[error("this chat is still working on the last message. Wait for it to finish, or stop it")]
    Busy,
    /// `/approve` or `/deny` was sent while no call was waiting.
    #[error("no call in this chat is waiting for approval")]
    NothingWaits,
    /// The field of this name needs a value.
    #[error("`{0}` cannot be empty")]
    Empty(&'static str),
    /// The field of this name has a value that is not allowed.
    #[error(
        "`{0}` is out of range. A size, a count or a time must be at least 1, and a price cannot be negative"
    )]
    OutOfRange(&'static str),
    /// The message or attachment of this name is over the size limit.
    #[error("{0} {why}", why = sayso_attach::Error::TooLarge)]
    TooLarge(String),
    /// The file of this name is of a type that cannot be attached.
    #[error("{0} {why}", why = sayso_attach::Error::Unknown)]
    NotAttachable(String),
    /// An attachment is of a known type, but its content could not be extracted.
    #[error("{name} {cause}")]
    Unreadable {
        /// The file's name.
        name: String,
        /// What is wrong with it.
        cause: sayso_attach::Error,
    },
    /// A tool's arguments could not be parsed. Holds the parser's message.
    #[error("the arguments are not valid JSON: {0}")]
    BadJson(String),
    /// A background task panicked.
    #[error("Sayso had an internal error. Try again, and please report this as a bug")]
    Crashed,
    /// A file could not be read or written.
    #[error("cannot use {path}: {cause}")]
    File {
        /// The file, as it is shown to the user.
        path: String,
        /// The system's error.
        cause: std::io::Error,
    },
    /// A managed policy does not allow it.
    #[error(transparent)]
    Forbidden(#[from] Forbidden),
    /// History could not be sent to a collector.
    #[error(transparent)]
    Collector(#[from] sayso_otlp::Error),
    /// History was to be sent, and no collector is configured.
    #[error("no collector is set up. Give its URL with --otlp, or add it on the History screen")]
    NoCollector,
    /// A reply has more tool calls than Sayso takes. Holds that limit.
    #[error(
        "the model made more than {0} tool calls in one reply, so none of them ran. Ask it to do the work in smaller steps"
    )]
    TooManyCalls(usize),
    /// History has no call from a coding agent's run with this id.
    #[error("there is no run with the ID {0}. Run `sayso diff` to see the IDs of the latest ones")]
    NoSuchRun(String),
    /// History has no call with this id, whose changes were asked for.
    #[error("there is no call with the ID {0}. Run `sayso diff` to see the IDs of the latest ones")]
    NoSuchCall(String),
    /// The selected calls did not change the file at this path.
    #[error("{0} is not among the changed files. `sayso diff` lists them")]
    NotChanged(String),
    /// No skill has this name.
    #[error("there is no skill named `{0}`. Run `sayso skills list` to see the names")]
    NoSuchSkill(String),
    /// A skill cannot be read.
    #[error("the skill `{name}` cannot be read: {cause}")]
    Skill {
        /// The skill's name.
        name: String,
        /// What is wrong with it.
        cause: sayso_skills::Error,
    },
    /// The skill of this name is not as it was accepted or shown.
    #[error(
        "the skill `{0}` has changed. Review it on the Skills screen, or with `sayso skills accept {0}`"
    )]
    SkillChanged(String),
    /// A skill or one of its files may not be loaded. Holds the reason.
    #[error("{0}")]
    SkillRefused(String),
    /// Another project has this name.
    #[error("a project named `{0}` already exists. Choose another name")]
    ProjectNameTaken(String),
    /// A project's instructions are over the limit. Holds that limit, in KiB.
    #[error("the instructions are longer than {0} KiB. Shorten them")]
    LongInstructions(usize),
    /// What a call left at this path is no longer an ordinary file.
    #[error("{0} is no longer there, or is not an ordinary file")]
    NotAFile(String),
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Store(error.into())
    }
}

impl Error {
    /// Returns a function for `map_err` that adds `path` to an I/O error.
    pub fn at(path: &std::path::Path) -> impl FnOnce(std::io::Error) -> Self + use<> {
        let path = path.display().to_string();
        |cause| Self::File { path, cause }
    }
}

/// An error as it is sent to the window, printed as JSON, or stored with a turn. Secrets in its text are masked.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Problem {
    /// Selects the sentence that the window shows.
    pub code: ProblemCode,
    /// The complete message, in English.
    pub message: String,
    /// A name, a figure, or the words of a provider, a server or the system.
    pub detail: String,
    /// The structured error, for the codes `policy`, `import`, `entry`, `forbidden` and `skill`.
    #[ts(as = "Option<Cause>")]
    pub cause: Option<Box<Value>>,
}

/// The types that [`Problem::cause`] can hold. It exists for the TypeScript bindings.
#[derive(Serialize, TS)]
#[serde(untagged)]
enum Cause<'a> {
    Policy(&'a PolicyError),
    Import(&'a ImportError),
    Entry(&'a EntryFault),
    Forbidden(&'a Forbidden),
    Skill(&'a sayso_skills::Error),
}

/// The kinds of [`Problem`]. The window has a sentence for each, in every language.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProblemCode {
    /// The data was written by a newer release.
    DataNewer,
    /// The database is corrupt.
    DataDamaged,
    /// The data folder's disk has no room.
    DiskFull,
    /// Another program holds the database's lock.
    DataLocked,
    /// The data folder cannot be written.
    DataReadOnly,
    /// A stored secret cannot be decrypted.
    Sealed,
    /// A file could not be read or written.
    File,
    /// A policy has a mistake.
    Policy,
    /// Another app's config could not be read.
    Import,
    /// A server's configuration is not valid.
    Entry,
    /// The rules were changed elsewhere since they were read.
    RulesChanged,
    /// The call no longer waits.
    AlreadyAnswered,
    /// The call cannot be edited or remembered in this way.
    NotOffered,
    /// The rules deny the edited arguments.
    EditDenied,
    /// The edited arguments still hold a mask in place of a secret.
    EditMasked,
    /// The chat, call, server or provider does not exist.
    Gone,
    /// Another server or provider has this name.
    NameTaken,
    /// The server is not running.
    NotConnected,
    /// The server answered a request with an error.
    ServerRefused,
    /// Signing in to a server failed.
    SignIn,
    /// The answer does not fit the form that a server asked for.
    BadAnswer,
    /// What the user accepted has changed since it was shown.
    ChangedAgain,
    /// The `sayso` command, which a guard runs, was not found.
    NoCommandLine,
    /// An address is not valid.
    BadUrl,
    /// The provider did not accept the API key.
    BadKey,
    /// The provider has no such model.
    ModelNotFound,
    /// The provider asks for fewer requests.
    RateLimited,
    /// The provider is overloaded or down.
    Unavailable,
    /// No connection to the provider could be made.
    Unreachable,
    /// The reply's stream ended early.
    BrokenOff,
    /// The provider sent nothing for longer than its timeout.
    Stalled,
    /// The request does not fit the model's context window.
    ContextFull,
    /// More tools are switched on than the provider accepts.
    TooManyTools,
    /// The provider refused the request for another reason.
    Refused,
    /// The provider's reply could not be parsed.
    Unreadable,
    /// No provider has been added.
    NoProvider,
    /// The environment variable that should hold the key is not set.
    NoKey,
    /// The chat is in the middle of a turn.
    Busy,
    /// No call in the chat waits for an answer.
    NothingWaits,
    /// A required field is empty.
    Empty,
    /// A number is outside its allowed range.
    OutOfRange,
    /// A message or an attachment is over the size limit.
    TooLarge,
    /// A file is of a type that cannot be attached.
    NotAttachable,
    /// A tool's arguments are not valid JSON.
    BadJson,
    /// An error that has no code of its own.
    Unexpected,
    /// The provider's content filter withheld the reply.
    Withheld,
    /// The provider says that the model produced a malformed reply.
    Botched,
    /// The model reached its output limit before it answered.
    OutOfTokens,
    /// A custom HTTP header is not valid.
    BadHeader,
    /// The extra request body sets a field that Sayso has to set.
    OwnField,
    /// The server needs an OAuth client that the user has registered.
    NeedsClient,
    /// An attachment is protected by a password.
    FileLocked,
    /// An attachment is corrupt.
    FileDamaged,
    /// An attachment is a scan with no text.
    FileScanned,
    /// A managed policy does not allow it.
    Forbidden,
    /// History could not be sent to a collector.
    Collector,
    /// An attachment took too much time or memory to read.
    FileTooComplex,
    /// The provider accepts the key, but does not let the account make the request.
    NotPermitted,
    /// A reply has more tool calls than Sayso takes.
    TooManyCalls,
    /// The environment names a proxy that would not be used.
    Proxy,
    /// A skill cannot be read.
    Skill,
    /// A skill is not as it was accepted or shown.
    SkillChanged,
    /// The rules do not let a skill be loaded.
    SkillRefused,
    /// A folder does not exist.
    NoFolder,
    /// A project's instructions are over the limit.
    LongInstructions,
    /// A changed file is gone, or is a link or a folder now.
    NotAFile,
}

impl Problem {
    /// Wraps an error that has no code of its own.
    pub fn unexpected(error: impl ToString) -> Self {
        Self {
            code: ProblemCode::Unexpected,
            message: error.to_string(),
            detail: error.to_string(),
            cause: None,
        }
    }
}

impl<E: Into<Error>> From<E> for Problem {
    fn from(error: E) -> Self {
        use ProblemCode as Code;
        use sayso_gate::Error as Gate;
        use sayso_mcp::Error as Server;

        let error = error.into();
        let none = String::new;
        let mut cause = None;
        let mut caused = |code: Code, by: Cause<'_>| {
            cause = Some(Box::new(json!(by)));
            (code, none())
        };
        let (code, detail) = match &error {
            Error::Store(error)
            | Error::Gate(Gate::Store(error))
            | Error::Server(Server::Store(error)) => of_store(error),
            Error::Model(error) => of_model(error),
            Error::Policy(error) | Error::Gate(Gate::Policy(error)) => {
                caused(Code::Policy, Cause::Policy(error))
            }
            Error::Import(error) | Error::Server(Server::Import(error)) => {
                caused(Code::Import, Cause::Import(error))
            }
            Error::Server(Server::Invalid(fault)) => caused(Code::Entry, Cause::Entry(fault)),
            Error::Gate(Gate::NotOffered | Gate::NotEditable) => (Code::NotOffered, none()),
            Error::Gate(Gate::EditDenied(reason)) => (Code::EditDenied, reason.clone()),
            Error::Gate(Gate::Snapshots(cause)) => (Code::File, cause.clone()),
            Error::Gate(Gate::EditMasked) => (Code::EditMasked, none()),
            Error::Gate(Gate::RulesChanged) => (Code::RulesChanged, none()),
            Error::Gate(Gate::AlreadyAnswered(_)) => (Code::AlreadyAnswered, none()),
            Error::Gate(Gate::NoSuchCall(name))
            | Error::Server(Server::NoSuchServer(name))
            | Error::NoSuchChat(name)
            | Error::NoSuchRun(name)
            | Error::NoSuchCall(name)
            | Error::NotChanged(name)
            | Error::NoSuchSkill(name)
            | Error::NoSuchProvider(name) => (Code::Gone, name.clone()),
            Error::Server(Server::NameTaken(name))
            | Error::NameTaken(name)
            | Error::ProjectNameTaken(name) => (Code::NameTaken, name.clone()),
            Error::Server(Server::NotConnected(name)) => (Code::NotConnected, name.clone()),
            Error::Server(Server::Request(detail)) => (Code::ServerRefused, detail.clone()),
            Error::Server(Server::SignIn(detail)) => (Code::SignIn, detail.clone()),
            Error::Server(Server::BadAnswer(detail)) => (Code::BadAnswer, detail.clone()),
            Error::Server(Server::ChangedAgain) | Error::Gate(Gate::Changed) => {
                (Code::ChangedAgain, none())
            }
            Error::Server(Server::File(path, cause)) => {
                (Code::File, format!("{}: {cause}", path.display()))
            }
            Error::Server(Server::Unusable(_, sayso_mcp::Trouble::NoFolder { path })) => {
                (Code::NoFolder, path.clone())
            }
            Error::Server(Server::NoCommandLine) => (Code::NoCommandLine, none()),
            Error::Server(Server::NeedsClient { callback }) => {
                (Code::NeedsClient, callback.clone())
            }
            Error::Skill { cause, .. } => caused(Code::Skill, Cause::Skill(cause)),
            Error::SkillChanged(name) => (Code::SkillChanged, name.clone()),
            Error::SkillRefused(reason) => (Code::SkillRefused, reason.clone()),
            Error::LongInstructions(limit) => (Code::LongInstructions, format!("{limit} KiB")),
            Error::NotAFile(path) => (Code::NotAFile, path.clone()),
            Error::NoProvider => (Code::NoProvider, none()),
            Error::NoKey(name) => (Code::NoKey, name.clone()),
            Error::Busy => (Code::Busy, none()),
            Error::NothingWaits => (Code::NothingWaits, none()),
            Error::Empty(field) => (Code::Empty, (*field).to_owned()),
            Error::OutOfRange(field) => (Code::OutOfRange, (*field).to_owned()),
            Error::TooManyCalls(limit) => (Code::TooManyCalls, limit.to_string()),
            Error::TooLarge(name) => (Code::TooLarge, name.clone()),
            Error::NotAttachable(name) => (Code::NotAttachable, name.clone()),
            Error::Unreadable { name, cause } if *cause != sayso_attach::Error::NoWorker => (
                match cause {
                    sayso_attach::Error::Locked => Code::FileLocked,
                    sayso_attach::Error::Scanned => Code::FileScanned,
                    sayso_attach::Error::TooComplex => Code::FileTooComplex,
                    _ => Code::FileDamaged,
                },
                name.clone(),
            ),
            Error::Forbidden(cause) => caused(Code::Forbidden, Cause::Forbidden(cause)),
            Error::Collector(error) => (Code::Collector, error.to_string()),
            Error::BadJson(detail) => (Code::BadJson, detail.clone()),
            Error::File { path, cause } => (Code::File, format!("{path}: {cause}")),
            other => (Code::Unexpected, other.to_string()),
        };
        let masked = |text: &str| Redactor::default().text(text).into_owned();
        Self {
            code,
            message: masked(&error.to_string()),
            detail: masked(&detail),
            cause,
        }
    }
}

fn of_store(error: &sayso_store::Error) -> (ProblemCode, String) {
    use sayso_store::Error;
    match error {
        Error::Newer => (ProblemCode::DataNewer, String::new()),
        Error::Damaged(detail) => (ProblemCode::DataDamaged, detail.clone()),
        Error::Full => (ProblemCode::DiskFull, String::new()),
        Error::Locked => (ProblemCode::DataLocked, String::new()),
        Error::ReadOnly => (ProblemCode::DataReadOnly, String::new()),
        Error::Sealed(detail) => (ProblemCode::Sealed, detail.clone()),
        Error::File { path, cause } => (ProblemCode::File, format!("{}: {cause}", path.display())),
        other => (ProblemCode::Unexpected, other.to_string()),
    }
}

fn of_model(error: &sayso_llm::Error) -> (ProblemCode, String) {
    use sayso_llm::Error;
    let code = match error {
        Error::BadUrl { url } => return (ProblemCode::BadUrl, url.clone()),
        Error::BadHeader { name } => return (ProblemCode::BadHeader, name.clone()),
        Error::OwnField { name } => return (ProblemCode::OwnField, name.clone()),
        Error::Stalled { seconds } => return (ProblemCode::Stalled, format!("{seconds} s")),
        Error::TooManyTools { count, most } => {
            return (ProblemCode::TooManyTools, format!("{count} > {most}"));
        }
        Error::BadKey { .. } => ProblemCode::BadKey,
        Error::NotPermitted { .. } => ProblemCode::NotPermitted,
        Error::NotFound { .. } => ProblemCode::ModelNotFound,
        Error::RateLimited { .. } => ProblemCode::RateLimited,
        Error::Unavailable { .. } => ProblemCode::Unavailable,
        Error::Unreachable { .. } => ProblemCode::Unreachable,
        Error::BrokenOff => ProblemCode::BrokenOff,
        Error::ContextFull { .. } => ProblemCode::ContextFull,
        Error::Unreadable { .. } => ProblemCode::Unreadable,
        Error::Withheld { .. } => ProblemCode::Withheld,
        Error::Botched { .. } => ProblemCode::Botched,
        Error::Proxy(detail) => return (ProblemCode::Proxy, detail.clone()),
        Error::OutOfTokens => ProblemCode::OutOfTokens,
        _ => ProblemCode::Refused,
    };
    (code, error.detail().unwrap_or_default().to_owned())
}
