//! What an argument is for: a path, a URL, a command line or SQL.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::location::is_absolute;
use crate::tool::sql;
use crate::words::Words;

/// What an argument is for. Safeguards and keys such as `$paths` find arguments by their role.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// A file or a folder.
    Path,
    /// A web address.
    Url,
    /// A command line for a shell.
    Command,
    /// One or more SQL statements.
    Sql,
    /// Plain data, which no safeguard reads.
    None,
}

impl Role {
    pub(crate) const KEYS: [&str; 4] = ["$paths", "$urls", "$commands", "$sql"];

    pub(crate) fn from_key(key: &str) -> Option<Self> {
        match key {
            "$paths" => Some(Self::Path),
            "$urls" => Some(Self::Url),
            "$commands" => Some(Self::Command),
            "$sql" => Some(Self::Sql),
            _ => None,
        }
    }
}

/// What a name and a schema say of an argument's role. Where they are not enough, the value decides.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Guess {
    Certain(Role),
    /// A path, unless the value is a web address.
    PathOrUrl,
    /// A path or a URL only if the value looks like one.
    MaybeLocation,
    /// SQL only if the value looks like it.
    MaybeSql,
    /// A question, unless it is a whole statement that changes something.
    Prose,
    /// A path in a hosted repository, unless it is written as only a local one would be.
    Hosted,
    /// A command line that is typed into some program, which may not be a shell.
    Typed,
    /// An object whose members are data, whatever their names.
    Data,
}

#[rustfmt::skip]
const PATHS: &[&str] = &[
    "path", "paths", "pathname", "filepath", "filepaths", "filename", "filenames", "file", "files", "dir",
    "dirs", "directory", "directories", "folder", "folders", "cwd", "workdir", "dirname", "dirpath",
];
/// `json_path` and its like lead through data, not through folders.
#[rustfmt::skip]
const NOT_FILES: &[&str] = &[
    "json", "jq", "key", "field", "property", "object", "url", "api", "element", "css", "xml", "import",
    "class", "module",
];
#[rustfmt::skip]
const LOCATIONS: &[&str] = &[
    "target", "targets", "from", "to", "src", "dst", "dest", "output", "input", "out", "location", "root",
    "repo", "repository", "workspace", "project", "link", "links", "endpoint", "address", "resource", "image",
    "attachment", "attachments", "webhook", "callback",
];
#[rustfmt::skip]
const FILE_TOOLS: &[&str] = &[
    "file", "files", "dir", "directory", "folder", "path", "move", "copy", "rename", "mv", "cp", "link",
    "symlink", "zip", "unzip", "extract",
];
#[rustfmt::skip]
const DATABASES: &[&str] = &[
    "sql", "db", "database", "sqlite", "postgres", "postgresql", "pg", "mysql", "mariadb", "mssql", "duckdb",
    "bigquery", "snowflake", "clickhouse", "redshift", "oracle",
];

const PROSE: &[&str] = &[
    "doc",
    "docs",
    "documentation",
    "library",
    "knowledge",
    "web",
    "help",
];

/// What is known of a tool, as far as roles depend on it.
pub(crate) struct ToolContext {
    /// Its name mentions files or folders.
    about_files: bool,
    /// Its name or its description mentions SQL or a database.
    about_sql: bool,
    /// It searches, so a query is a search term.
    searches: bool,
    /// It runs a shell, so a script is a command line.
    runs_shell: bool,
    /// Its name says that it runs a query, as `read_query` does.
    runs_queries: bool,
    /// Its queries are questions, and in no formal language.
    takes_prose: bool,
    /// It runs queries, which may be in a language that can change things.
    pub takes_language: bool,
    /// A `name` beside its folder is part of a path.
    names_files: bool,
    /// It types text into a running program.
    types_input: bool,
    /// Its paths lead into a hosted repository.
    is_hosted: bool,
    /// It works on a table or a collection, so its objects are data.
    holds_records: bool,
}

impl ToolContext {
    pub fn new(name: &Words, description: &str, schema: &Value) -> Self {
        let names = schema
            .get("properties")
            .and_then(Value::as_object)
            .into_iter()
            .flatten();
        let names: Vec<String> = names
            .map(|(name, _)| name.replace('_', "").to_lowercase())
            .collect();
        let has = |list: &[&str]| names.iter().any(|name| list.contains(&name.as_str()));
        let in_repository = (has(&["owner", "org", "organization"])
            && has(&["repo", "repository", "reposlug"]))
            || (has(&["projectid"]) && has(&["ref", "branch"]));
        let searches = name.any_of(&["search", "find", "lookup", "grep"]);
        Self {
            about_files: name.any_of(FILE_TOOLS),
            about_sql: name.any_of(&["sql"])
                || (!searches && (name.any_of(DATABASES) || mentions_sql(description))),
            searches,
            takes_prose: name.any_of(PROSE),
            takes_language: name.any_of(&["query", "cypher", "graphql", "gql"])
                && !name.any_of(PROSE),
            names_files: name.any_of(FILE_TOOLS)
                && has(&["path", "directory", "dir", "folder"])
                && !in_repository,
            types_input: name.any_of(&["process", "terminal", "shell", "session", "repl"])
                && name.any_of(&["interact", "send", "write", "input", "type"]),
            is_hosted: in_repository
                && !name.any_of(&[
                    "upload", "download", "attach", "import", "export", "clone", "save", "sync",
                    "local", "asset",
                ]),
            holds_records: has(&[
                "collection",
                "collectionname",
                "table",
                "tablename",
                "database",
            ]) && !name.any_of(FILE_TOOLS),
            runs_shell: name.any_of(&["bash", "sh", "zsh", "shell", "terminal", "command"]),
            runs_queries: name.any_of(&["query"])
                && name.any_of(&["read", "write", "run", "execute", "exec"]),
        }
    }

    /// Guesses the role of an argument from its name and, if there is one, its schema.
    pub fn guess(&self, name: &str, schema: Option<&Value>) -> Guess {
        let field = |key: &str| {
            schema.and_then(|schema| schema.get(key).or_else(|| schema.get("items")?.get(key)))
        };
        let text = |key: &str| field(key).and_then(Value::as_str).unwrap_or("");
        if field("enum").is_some() || ["boolean", "number", "integer"].contains(&text("type")) {
            return Guess::Certain(Role::None);
        }
        let words = Words::of(name);
        let last = words.last();
        let role = match last {
            _ if ["url", "urls", "href"].contains(&last)
                || ["uri", "url"].contains(&text("format")) =>
            {
                Role::Url
            }
            "uri" | "uris" => Role::Url,
            "command" | "commands" | "cmd" | "cmds" | "cmdline" | "commandline" | "argv" => {
                Role::Command
            }
            "line" | "string" if words.any_of(&["command", "cmd"]) => Role::Command,
            "script" | "input" | "code" if self.runs_shell => Role::Command,
            "input" | "text" | "keys" if self.types_input => return Guess::Typed,
            "document" | "documents" | "filter" | "update" | "pipeline" | "record" | "records"
            | "row" | "rows" | "query"
                if self.holds_records
                    && ["object", "array"].contains(&text("type"))
                    && field("properties").is_none()
                    && !is_list_of_text(schema) =>
            {
                return Guess::Data;
            }
            "name" if self.names_files && (words.len() == 1 || words.any_of(&["new", "file"])) => {
                Role::Path
            }
            "sql" => Role::Sql,
            "query" | "queries" | "statement" | "statements" | "stmt" => {
                let is_said_to_be_sql = words.any_of(&["sql"]) || mentions_sql(text("description"));
                let other_language = text("description").contains("QL") || words.len() > 1;
                if is_said_to_be_sql || self.about_sql || (self.runs_queries && !other_language) {
                    Role::Sql
                } else if self.searches {
                    Role::None
                } else if self.takes_prose || describes_prose(text("description")) {
                    return Guess::Prose;
                } else {
                    return Guess::MaybeSql;
                }
            }
            _ if self.is_hosted
                && PATHS.contains(&last)
                && !words.any_of(&["local"])
                && !Words::of(text("description")).any_of(&["local", "absolute", "disk"]) =>
            {
                return Guess::Hosted;
            }
            _ if ["path", "file-path", "directory-path"].contains(&text("format")) => Role::Path,
            _ if PATHS.contains(&last)
                && !(last.starts_with("path") && words.any_of(NOT_FILES)) =>
            {
                return Guess::PathOrUrl;
            }
            "source" | "sources" | "destination" | "destinations" => {
                let described = text("description");
                let of_files = described.is_empty() || Words::of(described).any_of(PATHS);
                return if self.about_files || of_files {
                    Guess::PathOrUrl
                } else {
                    Guess::MaybeLocation
                };
            }
            "src" | "dst" | "dest" | "from" | "to" | "target" if self.about_files => {
                return Guess::PathOrUrl;
            }
            _ if LOCATIONS.contains(&last) => return Guess::MaybeLocation,
            _ => Role::None,
        };
        Guess::Certain(role)
    }
}

fn is_list_of_text(schema: Option<&Value>) -> bool {
    schema
        .and_then(|schema| schema.pointer("/items/type"))
        .is_some_and(|kind| kind == "string")
}

fn describes_prose(description: &str) -> bool {
    Words::of(description).any_of(&["natural", "question", "keyword", "keywords"])
}

fn mentions_sql(description: &str) -> bool {
    description
        .split(|c: char| !c.is_ascii_alphanumeric())
        .any(|word| ["SQL", "sql", "SELECT", "SQLite"].contains(&word))
}

impl Guess {
    /// The role before any value is seen.
    pub fn usual(self) -> Role {
        match self {
            Self::Certain(role) => role,
            Self::PathOrUrl => Role::Path,
            Self::Typed => Role::Command,
            Self::MaybeLocation | Self::MaybeSql | Self::Data | Self::Prose | Self::Hosted => {
                Role::None
            }
        }
    }

    /// The role of this particular value.
    pub fn for_value(self, value: &Value) -> Role {
        let Some(text) = value.as_str() else {
            return self.usual();
        };
        // `a://../x` is also a relative path, so an address with `/..` in it does not count as a URL.
        let is_web_address = || {
            ["http://", "https://", "ftp://"]
                .iter()
                .any(|scheme| text.starts_with(scheme))
                && !text.contains("/..")
        };
        match self {
            Self::PathOrUrl | Self::MaybeLocation | Self::Hosted if is_web_address() => Role::Url,
            Self::Hosted if is_absolute(text) || text.contains("..") => Role::Path,
            Self::Prose if sql::is_whole_change(text) => Role::Sql,
            Self::MaybeLocation if is_absolute(text) && !text.contains('\n') => Role::Path,
            Self::MaybeSql if sql::looks_like_sql(text) => Role::Sql,
            _ => self.usual(),
        }
    }
}
