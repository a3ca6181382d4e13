//! Parses a line into its commands.
//!
//! Sayso does not know which shell is behind a tool, so a line is read as bash, and also as
//! PowerShell or cmd if it may have been written for them.

mod bash;
mod cmd;
mod powershell;
mod syntax;

pub(crate) use cmd::is_cmd_switch;
pub use powershell::is_cmdlet;

use crate::command::Script;
use bash::{BashParser, Context};

/// With any of these, bash and PowerShell may disagree on where a quote or a comment ends.
const AMBIGUOUS_SYNTAX: &[&str] = &[
    "`", "$(", "\\\"", "\\'", "#", "@'", "@\"", "--%", "<<", "‘", "’", "“", "”", "$'",
];

impl Script {
    /// Parses `line`. It never fails: what cannot be read sets [`Self::has_errors`].
    pub fn parse(line: &str) -> Self {
        let mut parser = BashParser::new();
        parser.bash(line, Context::default());
        let mut has_errors = parser.script.has_errors;
        if powershell::is_likely(line) && parser.take_budget(line) {
            has_errors = add_powershell_commands(&mut parser, line, has_errors);
        }
        // The grammar takes some control characters for spaces, and a shell does not.
        let has_controls = line.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\t'));
        let is_complex = parser.script.is_complex || has_controls;
        // These readings only add commands for rules and safeguards to object to. They leave the flags as they are.
        if cmd::is_likely(line) {
            parser.cmd(line, &Context::nested());
        }
        if line.contains(":\\") {
            // A Windows shell keeps the backslashes of `C:\Windows`, which bash drops.
            parser.bash(&line.replace('\\', "/"), Context::nested());
        }
        Self {
            has_errors,
            is_complex,
            ..parser.script
        }
    }
}

/// Adds the commands of the line as PowerShell reads it. Returns whether the line still counts as having errors.
fn add_powershell_commands(parser: &mut BashParser, line: &str, has_bash_errors: bool) -> bool {
    let script = powershell::parse(line);
    let is_only_powershell = has_bash_errors && !script.has_errors;
    if is_only_powershell && !AMBIGUOUS_SYNTAX.iter().any(|syntax| line.contains(syntax)) {
        // PowerShell's reading takes the place of bash's.
        for command in &mut parser.script.commands {
            command.is_nested = true;
        }
        parser.script.is_complex = false;
        parser.script.has_errors = false;
        parser.append(script, &Context::default());
        return parser.script.has_errors;
    }
    parser.append(script, &Context::nested());
    if is_only_powershell && !line.contains(['`', '\n', '#']) {
        // No allow rule may rely on such a line, but there is no need to report it as unreadable.
        parser.script.is_complex = true;
        return false;
    }
    has_bash_errors
}
