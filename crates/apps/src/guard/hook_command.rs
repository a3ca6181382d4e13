//! Writes and reads the command line with which an agent starts `sayso hook`.

use super::program::is_named_sayso;
use crate::agent::Agent;

/// PowerShell takes each of these for a single quote.
const POWERSHELL_QUOTES: [char; 5] = ['\'', '\u{2018}', '\u{2019}', '\u{201A}', '\u{201B}'];

/// The shell in which an agent runs its hooks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum HookShell {
    /// `sh` and the shells like it, including Git Bash.
    Posix,
    /// Windows PowerShell, or PowerShell 7.
    PowerShell,
}

/// A command line that runs `sayso hook`.
#[derive(Debug, Clone, PartialEq)]
pub struct HookCommand {
    pub(super) shell: HookShell,
    pub(super) program: Word,
    pub(super) agent: String,
    pub(super) defers: bool,
    pub(super) data_folder: Option<Word>,
    pub(super) ask_seconds: Option<u32>,
}

/// One word of a command line.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Word {
    /// The word with its quotes. A user's word is written back like this, so that the shell still expands its variables.
    written: String,
    /// The word without its quotes.
    pub text: String,
}

impl HookShell {
    /// The shell for which a hook is written on this computer. On Windows, all three agents can use PowerShell.
    pub(super) const NATIVE: Self = if cfg!(windows) {
        Self::PowerShell
    } else {
        Self::Posix
    };

    /// Returns the ending that turns every failure of a command into exit code 2, which makes an agent block the call.
    /// Without it, `sh` exits with 127 if the program is missing, and PowerShell exits with 1 for any failure.
    pub(super) fn blocking_suffix(self) -> &'static str {
        match self {
            Self::Posix => " || exit 2",
            Self::PowerShell => "; if (-not $?) { exit 2 }",
        }
    }

    pub(super) fn word(self, text: &str) -> Word {
        let written = match self {
            Self::Posix => shell_words::quote(text).into_owned(),
            Self::PowerShell => {
                let mut quoted = String::from('\'');
                for c in text.chars() {
                    if POWERSHELL_QUOTES.contains(&c) {
                        quoted.push(c);
                    }
                    quoted.push(c);
                }
                quoted + "'"
            }
        };
        Word {
            written,
            text: text.to_owned(),
        }
    }

    /// Returns the words of the first command in `line`.
    fn split(self, line: &str) -> Vec<Word> {
        let is_powershell = self == Self::PowerShell;
        let escape = if is_powershell { '`' } else { '\\' };
        let is_single_quote = |c| c == '\'' || (is_powershell && POWERSHELL_QUOTES.contains(&c));
        let mut words = Vec::new();
        let mut word = Word::empty();
        let mut quote = None;
        let mut chars = line.chars().peekable();
        while let Some(c) = chars.next() {
            if quote.is_none() && ";|&<>\n".contains(c) {
                break;
            }
            if quote.is_none() && matches!(c, ' ' | '\t' | '\r') {
                words.push(std::mem::replace(&mut word, Word::empty()));
                continue;
            }
            word.written.push(c);
            match quote {
                Some('\'') if is_single_quote(c) => {
                    match chars.next_if(|next| is_powershell && is_single_quote(*next)) {
                        Some(doubled) => word.push(doubled),
                        None => quote = None,
                    }
                }
                Some('\'') => word.text.push(c),
                Some(_) if c == '"' => quote = None,
                None if is_single_quote(c) => quote = Some('\''),
                None if c == '"' => quote = Some('"'),
                _ if c == escape => {
                    // Inside double quotes, `sh` keeps a backslash that comes before an ordinary character.
                    let escapes_all = is_powershell || quote.is_none();
                    match chars.next_if(|next| escapes_all || "\"\\$`".contains(*next)) {
                        Some(escaped) => word.push(escaped),
                        None => word.text.push(c),
                    }
                }
                _ => word.text.push(c),
            }
        }
        words.push(word);
        words.retain(|word| !word.written.is_empty());
        words
    }
}

impl Word {
    fn empty() -> Self {
        Self {
            written: String::new(),
            text: String::new(),
        }
    }

    fn push(&mut self, c: char) {
        self.written.push(c);
        self.text.push(c);
    }

    /// Returns the value of an option that is written as `--name=value`, with or without quotes around the whole.
    fn value_after(&self, prefix: &str, shell: HookShell) -> Option<Self> {
        let text = self.text.strip_prefix(prefix)?;
        let written = match self.written.split_once(prefix) {
            Some((opening_quote, rest)) => format!("{opening_quote}{rest}"),
            None => shell.word(text).written,
        };
        Some(Self {
            written,
            text: text.to_owned(),
        })
    }

    /// Returns the word as a path, with the home folder in place of the ways to name it.
    pub fn path(&self) -> String {
        let in_home = ["~/", "$HOME/", "${HOME}/"]
            .iter()
            .find_map(|home| self.text.strip_prefix(home));
        match (in_home, std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest).to_string_lossy().into_owned(),
            _ => self.text.clone(),
        }
    }
}

impl HookCommand {
    /// Returns the command that a new hook has.
    pub fn new(shell: HookShell, program: &str, agent: Agent, data_folder: &str) -> Self {
        Self {
            shell,
            program: shell.word(program),
            agent: agent.to_string(),
            defers: false,
            data_folder: Some(shell.word(data_folder)),
            ask_seconds: Some(Agent::ASK_SECONDS),
        }
    }

    /// Reads a command line for either shell. Returns `None` if it runs anything but `sayso hook`.
    pub fn parse(line: &str) -> Option<Self> {
        match line.trim_start().strip_prefix('&') {
            Some(called) => Self::parse_in(HookShell::PowerShell, called),
            None => Self::parse_in(HookShell::Posix, line)
                .or_else(|| Self::parse_in(HookShell::PowerShell, line)),
        }
    }

    fn parse_in(shell: HookShell, line: &str) -> Option<Self> {
        let mut words = shell.split(line).into_iter();
        let program = words.next().filter(|word| is_named_sayso(&word.text))?;
        words.next().filter(|word| word.text == "hook")?;
        let mut command = Self {
            shell,
            program,
            agent: String::new(),
            defers: false,
            data_folder: None,
            ask_seconds: None,
        };
        while let Some(word) = words.next() {
            let mut value_of = |option: &str| {
                if word.text == option {
                    words.next()
                } else {
                    word.value_after(&format!("{option}="), shell)
                }
            };
            if let Some(folder) = value_of("--data-folder") {
                command.data_folder = Some(folder);
            } else if let Some(seconds) = value_of("--ask-timeout") {
                command.ask_seconds = seconds.text.parse().ok().filter(|seconds| *seconds > 0);
            } else if word.text == "--defer" {
                command.defers = true;
            } else if command.agent.is_empty() && !word.text.starts_with('-') {
                command.agent = word.text;
            }
        }
        Some(command)
    }

    /// Returns the command line. If it `blocks`, every failure makes it exit with code 2.
    pub fn line(&self, blocks: bool) -> String {
        let mut words = Vec::new();
        // PowerShell takes a quoted path for a string, unless its call operator comes first.
        if self.shell == HookShell::PowerShell {
            words.push("&".to_owned());
        }
        words.push(format!("{} hook {}", self.program.written, self.agent));
        if self.defers {
            words.push("--defer".to_owned());
        }
        if let Some(folder) = &self.data_folder {
            // `sh` expands `~` only at the start of a word, and PowerShell has its own rules for quotes inside a word.
            let is_own_word =
                self.shell == HookShell::PowerShell || folder.written.starts_with('~');
            let separator = if is_own_word { ' ' } else { '=' };
            words.push(format!("--data-folder{separator}{}", folder.written));
        }
        if let Some(seconds) = self.ask_seconds {
            words.push(format!("--ask-timeout={seconds}"));
        }
        let mut line = words.join(" ");
        if blocks {
            line.push_str(self.shell.blocking_suffix());
        }
        line
    }

    /// Takes over the mode and the options of an `installed` command.
    pub fn keep_choices_of(&mut self, installed: &Self) {
        self.defers = installed.defers;
        self.ask_seconds = installed.ask_seconds.or(self.ask_seconds);
        if let Some(folder) = &installed.data_folder {
            self.data_folder = Some(self.adopt(folder, installed.shell));
        }
    }

    /// Returns a word that was written for `shell`, in the form that this command needs.
    pub(super) fn adopt(&self, word: &Word, shell: HookShell) -> Word {
        if shell == self.shell {
            word.clone()
        } else {
            self.shell.word(&word.path())
        }
    }
}

/// Returns whether a command line runs `sayso hook`.
pub(crate) fn runs_sayso_hook(line: &str) -> bool {
    HookCommand::parse(line).is_some()
}
