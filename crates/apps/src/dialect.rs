//! How each app writes a server's entry. The facts come from each app's own documentation and source.

/// The keys that Sayso uses when it writes an entry for an app. When it reads an entry, it accepts any app's keys.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    /// The key of the table of servers.
    pub list: &'static str,
    pub command: &'static str,
    /// `None` if the arguments follow the program in one list.
    pub args: Option<&'static str>,
    pub env: &'static str,
    pub url: &'static str,
    pub headers: &'static str,
    /// The `type` of a server that a command starts.
    pub local_type: &'static str,
    /// The `type` of a server that is reached over HTTP.
    pub remote_type: &'static str,
    pub timeout: &'static str,
    /// If this is false, the timeout is in milliseconds.
    pub timeout_is_in_seconds: bool,
    /// Whether `$NAME` is a variable, as `${NAME}` is.
    pub bare_variables: bool,
    /// Whether the app fills in a remote server's headers from the entry's own variables. Such an app expands nothing
    /// in a command's arguments or variables.
    pub headers_use_own_variables: bool,
    /// The host and the path of the app's OAuth redirect address, for an entry that gives only the port.
    pub callback_host: &'static str,
    pub callback_path: &'static str,
}

/// The dialect of Claude Desktop, which most apps have copied.
pub(crate) const COMMON: Dialect = Dialect {
    list: "mcpServers",
    command: "command",
    args: Some("args"),
    env: "env",
    url: "url",
    headers: "headers",
    local_type: "stdio",
    remote_type: "http",
    timeout: "timeout",
    timeout_is_in_seconds: false,
    bare_variables: false,
    headers_use_own_variables: false,
    callback_host: "localhost",
    callback_path: "/callback",
};

pub(crate) const VS_CODE: Dialect = Dialect {
    list: "servers",
    ..COMMON
};

pub(crate) const CODEX: Dialect = Dialect {
    list: "mcp_servers",
    headers: "http_headers",
    timeout: "tool_timeout_sec",
    timeout_is_in_seconds: true,
    callback_host: "127.0.0.1",
    ..COMMON
};

pub(crate) const GEMINI: Dialect = Dialect {
    bare_variables: true,
    ..COMMON
};

pub(crate) const OPENCODE: Dialect = Dialect {
    list: "mcp",
    args: None,
    env: "environment",
    local_type: "local",
    remote_type: "remote",
    callback_host: "127.0.0.1",
    callback_path: "/mcp/oauth/callback",
    ..COMMON
};

pub(crate) const ZED: Dialect = Dialect {
    list: "context_servers",
    timeout_is_in_seconds: true,
    ..COMMON
};

pub(crate) const WINDSURF: Dialect = Dialect {
    url: "serverUrl",
    ..COMMON
};

pub(crate) const GOOSE: Dialect = Dialect {
    list: "extensions",
    command: "cmd",
    env: "envs",
    url: "uri",
    remote_type: "streamable_http",
    timeout_is_in_seconds: true,
    bare_variables: true,
    headers_use_own_variables: true,
    ..COMMON
};

impl Dialect {
    /// Guesses the dialect of a file whose app is not known, from the key of its table of servers.
    pub fn of_list(key: &str) -> Self {
        let distinctive = [VS_CODE, CODEX, OPENCODE, ZED, GOOSE];
        distinctive
            .into_iter()
            .find(|dialect| dialect.list == key)
            .unwrap_or(COMMON)
    }
}
