//! Sayso does not know which shell is behind a tool, so a line is read as each that it may have been written for.

mod bash;
pub(crate) mod cmd;
pub(crate) mod powershell;
mod syntax;
mod wrapper;

use crate::Script;
use bash::{Place, Reader};

/// With any of these, bash and PowerShell may differ on where a quote or a comment ends.
const READ_DIFFERENTLY: [&str; 14] = [
    "`", "$(", "\\\"", "\\'", "#", "@'", "@\"", "--%", "<<", "‘", "’", "“", "”", "$'",
];

impl Script {
    pub fn parse(line: &str) -> Self {
        let mut reader = Reader::new();
        // The parser takes some of these for spaces; a shell does not.
        let has_controls = line.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\t'));
        reader.line(line, Place::default());
        let (mut aside, mut broken) = (Place::default(), reader.script.broken);
        aside.wrapped = true;
        if powershell::is_likely(line) && reader.affords(line) {
            let own = powershell::parse(line);
            // What bash would refuse is PowerShell's alone.
            let stands_in =
                broken && !own.broken && !READ_DIFFERENTLY.iter().any(|mark| line.contains(mark));
            // Such a line is never plain, but there is no need to ask for its being unreadable.
            let is_readable = broken && !own.broken && !line.contains(['`', '\n', '#']);
            if stands_in {
                reader
                    .script
                    .commands
                    .iter_mut()
                    .for_each(|command| command.wrapped = true);
                (reader.script.elaborate, reader.script.broken) = (false, false);
            }
            reader.take_in(
                own,
                &if stands_in {
                    Place::default()
                } else {
                    aside.clone()
                },
            );
            if stands_in {
                broken = reader.script.broken;
            } else if is_readable {
                (broken, reader.script.elaborate) = (false, true);
            }
        }
        let elaborate = reader.script.elaborate;
        if cmd::is_likely(line) {
            reader.cmd(line, &aside);
        }
        if line.contains(":\\") {
            // A Windows shell keeps the backslashes of `C:\Windows`, which bash drops.
            reader.line(&line.replace('\\', "/"), aside);
        }
        Self {
            broken,
            elaborate: elaborate || has_controls,
            ..reader.script
        }
    }
}

impl Reader {
    fn powershell(&mut self, line: &str, place: &Place<'_>) {
        if self.affords(line) {
            self.take_in(powershell::parse(line), place);
        }
    }

    fn cmd(&mut self, line: &str, place: &Place<'_>) {
        if self.affords(line) {
            cmd::commands(line)
                .into_iter()
                .for_each(|command| self.push(command, None, place));
        }
    }

    /// Adds another shell's commands, with those that they run.
    fn take_in(&mut self, other: Script, place: &Place<'_>) {
        self.script.broken |= other.broken;
        self.script.elaborate |= other.elaborate;
        let mut starts = Vec::new();
        for mut command in other.commands {
            starts.push(self.script.commands.len());
            for range in [&mut command.piped_from, &mut command.substituted] {
                *range = starts[range.start]..starts[range.end];
            }
            self.push(command, None, place);
        }
    }
}
