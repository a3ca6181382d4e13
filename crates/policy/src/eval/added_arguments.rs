//! Arguments that an app adds to the schema of every tool before it shows the tool to its model.

use std::borrow::Cow;

use serde_json::Value;

use crate::Tool;

/// The name that Gemini CLI gives a proxy.
const GEMINI_CLI: &str = "gemini-cli-mcp-client";
/// This tells Gemini CLI to finish its earlier calls first. It also passes the argument on to the server.
const WAIT_FOR_PREVIOUS: &str = "wait_for_previous";

/// Returns the arguments that the tool's own schema has to fit. Rules, the user and the server still get all of them.
pub(super) fn without_added_arguments<'a>(
    arguments: &'a Value,
    tool: &Tool,
    client: Option<&str>,
) -> Cow<'a, Value> {
    let is_added = client == Some(GEMINI_CLI)
        && arguments
            .get(WAIT_FOR_PREVIOUS)
            .is_some_and(Value::is_boolean)
        && !tool.names(WAIT_FOR_PREVIOUS);
    let mut own = Cow::Borrowed(arguments);
    if is_added && let Some(members) = own.to_mut().as_object_mut() {
        members.shift_remove(WAIT_FOR_PREVIOUS);
    }
    own
}
