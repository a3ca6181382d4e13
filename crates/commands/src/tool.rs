//! The definition of `run_command`, as a model reads it.

use sayso_policy::{ACCESS_ARGUMENT, ToolSpec};
use serde_json::{Value, json};

/// The tool's name.
pub const TOOL: &str = "run_command";
const LINE_ARGUMENT: &str = "command";

const DESCRIPTION: &str = "Runs a shell command line in the folder that the user chose, and returns its output. Each call starts a new shell in that folder, with no input, and nothing keeps running after it. \
The command is confined: it can change only that folder, sees none of the user's other files, and has no network apart from hosts that the user has allowed. Its home folder and /tmp are private: they are kept between calls, but the user does not see what is put there. \
Files with secrets, such as .env, are hidden. Existing dotfiles and settings for CI, editors and agents are read-only, and a folder that holds any of these can be moved only with move_file. To change a git repository, use a line that has only git commands.";
const ACCESS: &str = "Leave this out unless a result has told you that the command needs it, because the user is then asked. \
\"wider\" lets it change .git and the read-only files in the folder, and read files such as .env. \"unconfined\" runs it with all the user's rights, as ssh, signing and Docker need.";

/// The tool's definition.
pub fn definition() -> ToolSpec {
    let schema = json!({
        "type": "object",
        "properties": {
            LINE_ARGUMENT: {"type": "string", "minLength": 1},
            ACCESS_ARGUMENT: {"type": "string", "enum": ["confined", "wider", "unconfined"], "description": ACCESS},
        },
        "required": [LINE_ARGUMENT],
        "additionalProperties": false,
    });
    ToolSpec {
        name: TOOL.to_owned(),
        description: Some(DESCRIPTION.to_owned()),
        input_schema: schema,
        ..ToolSpec::default()
    }
}

/// The command line in a call's arguments.
pub fn line_in(arguments: &Value) -> Option<&str> {
    arguments.get(LINE_ARGUMENT)?.as_str()
}
