//! Wrappers: commands that run other commands, such as `sudo`, `env`, `xargs` and `sh -c`.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::command::{Command, split_cluster};
use crate::word::{UNKNOWN, Word};

const SHELLS: &[&str] = &[
    "sh", "bash", "zsh", "dash", "ksh", "ash", "fish", "csh", "tcsh",
];
/// The shells whose language the parser knows, by the names that are certain to mean them.
#[rustfmt::skip]
const KNOWN_SHELLS: &[&str] = &[
    "bash", "sh", "zsh", "/bin/bash", "/bin/sh", "/bin/zsh", "/usr/bin/bash", "/usr/bin/sh", "/usr/bin/zsh",
];
/// A line that does not parse, which stands in for a script that cannot be decoded.
const UNPARSABLE: &str = "(";

/// What a wrapper runs.
pub(crate) enum Wrapped {
    Words(Vec<Word>),
    Bash(String),
    PowerShell(String),
    Cmd(String),
}

/// How to find the command in the arguments of a program that runs the rest of its words.
#[derive(Default)]
struct Syntax {
    /// The options that take a value.
    valued: &'static [&'static str],
    /// Those of them whose value is the folder to run the command in.
    dir_options: &'static [&'static str],
    /// How many operands come before the command.
    operands: usize,
}

#[rustfmt::skip]
fn syntax_of(program: &str) -> Option<Syntax> {
    let with = |valued, operands| Syntax { valued, operands, ..Syntax::default() };
    Some(match program {
        "sudo" | "doas" | "pkexec" | "run0" => Syntax {
            valued: &[
                "-u", "-g", "-h", "-p", "-C", "-D", "-R", "-T", "-U", "-r", "-t", "--user", "--group", "--host",
                "--prompt", "--chdir", "--role",
            ],
            dir_options: &["-D", "--chdir"],
            operands: 0,
        },
        "env" => Syntax {
            valued: &["-u", "-C", "-P", "--unset", "--chdir"],
            dir_options: &["-C", "--chdir"],
            operands: 0,
        },
        "nohup" | "setsid" | "builtin" | "command" | "busybox" | "toybox" | "caffeinate" | "unbuffer" | "noglob"
        | "coproc" => Syntax::default(),
        "exec" => with(&["-a"], 0),
        "time" => with(&["-f", "-o", "--format", "--output"], 0),
        "nice" | "ionice" => with(&["-n", "-c", "--adjustment", "--class", "--classdata"], 0),
        "stdbuf" => with(&["-i", "-o", "-e"], 0),
        "strace" | "ltrace" => with(&["-e", "-o", "-p", "-s", "-u"], 0),
        "timeout" => with(&["-s", "-k", "--signal", "--kill-after"], 1),
        "chroot" | "flock" | "taskset" | "chrt" => with(&["-w", "-E"], 1),
        "xargs" => with(
            &[
                "-a", "-d", "-E", "-I", "-J", "-L", "-n", "-P", "-s", "--arg-file", "--delimiter", "--max-args",
                "--max-procs", "--max-chars",
            ],
            0,
        ),
        _ => return None,
    })
}

/// The arguments of a wrapper, divided between itself and the command that it runs.
#[derive(Default)]
pub(crate) struct WrapperArguments<'a> {
    /// The folder that it runs the command in.
    pub working_dir: Option<Word>,
    /// Its other operands, and the values of its other options.
    pub values: Vec<Word>,
    command: &'a [Word],
}

impl Syntax {
    fn divide<'a>(&self, mut words: &'a [Word]) -> WrapperArguments<'a> {
        let mut divided = WrapperArguments::default();
        let mut operands_left = self.operands;
        while let Some((word, mut rest)) = words.split_first() {
            let is_assignment = word
                .text
                .split_once('=')
                .is_some_and(|(name, _)| !name.contains(['/', ' ']));
            if word.is_option() {
                if let Some((option, attached)) = self.valued_option(&word.text) {
                    let value = match attached {
                        Some(value) => Some(word.with_text(value)),
                        None => rest.split_off_first().cloned(),
                    };
                    if self.dir_options.contains(&option) {
                        divided.working_dir = value;
                    } else {
                        divided.values.extend(value);
                    }
                }
            } else if !is_assignment && word.text != "-" {
                if operands_left == 0 {
                    break;
                }
                operands_left -= 1;
                divided.values.push(word.clone());
            }
            words = rest;
        }
        divided.command = words;
        divided
    }

    /// If `text` gives an option that takes a value, returns the option and the value that is attached to it.
    fn valued_option<'a>(&self, text: &'a str) -> Option<(&'a str, Option<&'a str>)> {
        if !text.starts_with("--") {
            let (option, attached) = split_cluster(text, self.valued)?;
            return Some((option, Some(attached).filter(|value| !value.is_empty())));
        }
        let (name, attached) = match text.split_once('=') {
            Some((name, value)) => (name, Some(value)),
            None => (text, None),
        };
        // A long option may be abbreviated.
        let is_meant = |option: &&&str| name.len() > 2 && option.starts_with(name);
        Some((self.valued.iter().find(is_meant)?, attached))
    }
}

/// The script in `bash -c SCRIPT`, if `words` have exactly that form.
pub(crate) fn inline_script(words: &[Word]) -> Option<&str> {
    let [shell, option, script] = words else {
        return None;
    };
    let is_exact = shell.is_one_of(KNOWN_SHELLS)
        && option.is_one_of(&["-c", "-lc"])
        && !script.is_glob
        && !script.text.starts_with(['-', '+']);
    is_exact.then_some(&script.text)
}

impl Command {
    /// Whether the program is a Unix shell.
    pub fn is_shell(&self) -> bool {
        SHELLS.contains(&self.program().as_str())
    }

    /// What it prints, if it is `echo` or `printf`.
    pub fn printed(&self) -> Option<String> {
        if !matches!(self.program().as_str(), "echo" | "printf") {
            return None;
        }
        let is_format =
            |word: &&Word| word.is_one_of(&["-n", "-e", "-E", "-ne", "-en", "%s", "%s\\n"]);
        Some(join(self.arguments().iter().skip_while(is_format)).replace("\\n", "\n"))
    }

    /// Returns `None` unless the program is one that runs the rest of its words.
    pub(crate) fn wrapper_arguments(&self) -> Option<WrapperArguments<'_>> {
        Some(syntax_of(&self.program())?.divide(self.arguments()))
    }

    /// The commands that this one runs. `input` is its standard input, where that is known.
    pub(crate) fn wrapped(&self, input: Option<&str>) -> Vec<Wrapped> {
        let arguments = self.arguments();
        let command_options = || {
            let scripts = self.values_of(&["-c", "--command"]).into_iter();
            scripts.map(|script| Wrapped::Bash(script.text)).collect()
        };
        let wrapped = match self.program().as_str() {
            "su" | "runuser" | "script" => return command_options(),
            "flock" if self.has_option("c", "command") => return command_options(),
            "find" => return find_actions(arguments),
            shell if SHELLS.contains(&shell) => self.shell_script(input).map(Wrapped::Bash),
            "env" if self.splits_string() => {
                let values = self.values_of(&["--split-string"]);
                let words = words_after(arguments, |text| text == "-S").unwrap_or(&values);
                Some(Wrapped::Bash(join(words)))
            }
            "eval" => Some(Wrapped::Bash(join(arguments))),
            "trap" => {
                let operands = self.operands(&[]);
                operands
                    .first()
                    .map(|action| Wrapped::Bash(action.text.clone()))
            }
            "watch" => {
                let syntax = Syntax {
                    valued: &["-n", "--interval"],
                    ..Syntax::default()
                };
                Some(Wrapped::Bash(join(syntax.divide(arguments).command)))
            }
            "cmd" => {
                let starts_script = |text: &str| {
                    matches!(text.to_lowercase().as_str(), "/c" | "/k" | "//c" | "//k")
                };
                words_after(arguments, starts_script)
                    .map(|words| Wrapped::Cmd(join_for_windows(words)))
            }
            "powershell" | "pwsh" => powershell_script(arguments, input).map(Wrapped::PowerShell),
            "invoke-expression" | "iex" if !arguments.is_empty() => {
                Some(Wrapped::PowerShell(join(arguments)))
            }
            "command"
                if arguments
                    .first()
                    .is_some_and(|word| word.is_one_of(&["-v", "-V"])) =>
            {
                None
            }
            _ => self.wrapped_words(input).map(Wrapped::Words),
        };
        wrapped.into_iter().collect()
    }

    /// Whether this is `env -S`, which splits one word into a command.
    fn splits_string(&self) -> bool {
        !self.values_of(&["-S", "--split-string"]).is_empty() && self.arguments()[0].is_option()
    }

    /// The script that a shell is given with `-c` or on its input. A script in a file is not known.
    fn shell_script(&self, input: Option<&str>) -> Option<String> {
        let operands = self.operands(&["-o", "-O", "--rcfile", "--init-file"]);
        match operands.iter().find(|word| !word.text.starts_with('+')) {
            Some(first) if self.has_option("c", "command") => Some(first.text.clone()),
            Some(first) if !self.has_option("s", "") && first.text != "-" => None,
            _ => input.map(str::to_owned),
        }
    }

    fn wrapped_words(&self, input: Option<&str>) -> Option<Vec<Word>> {
        let mut words = self.wrapper_arguments()?.command.to_vec();
        if words.is_empty() {
            return None;
        }
        if self.program() == "xargs" {
            match input {
                Some(input) => words.extend(input.split_whitespace().map(Word::plain)),
                None => words.push(Word::plain(UNKNOWN)),
            }
        }
        Some(words)
    }
}

/// The commands of find's `-exec` and similar actions. Each `{}` becomes an unknown name.
fn find_actions(arguments: &[Word]) -> Vec<Wrapped> {
    let command = |action: &[Word]| {
        let words = action
            .iter()
            .take_while(|word| !word.is_one_of(&[";", "+"]));
        let filled =
            words.map(|word| word.with_text(word.text.replace("{}", &UNKNOWN.to_string())));
        Wrapped::Words(filled.collect())
    };
    let actions = arguments.split(|word| word.is_one_of(&["-exec", "-execdir", "-ok", "-okdir"]));
    actions.skip(1).map(command).collect()
}

fn powershell_script(arguments: &[Word], input: Option<&str>) -> Option<String> {
    let abbreviates =
        |text: &str, option: &str| text.len() > 1 && option.starts_with(&text.to_lowercase());
    let is_encoded =
        |text: &str| abbreviates(text, "-encodedcommand") || text.eq_ignore_ascii_case("-ec");
    if let Some(words) = words_after(arguments, is_encoded) {
        return Some(decode_command(words).unwrap_or_else(|| UNPARSABLE.to_owned()));
    }
    if let Some(words) = words_after(arguments, |text| abbreviates(text, "-command")) {
        return Some(join_for_windows(words));
    }
    match arguments.first() {
        Some(first) if !first.is_option() => Some(join_for_windows(arguments)),
        _ => input.map(str::to_owned),
    }
}

/// The script of PowerShell's `-EncodedCommand`.
fn decode_command(words: &[Word]) -> Option<String> {
    let bytes = STANDARD.decode(&words.first()?.text).ok()?;
    Some(encoding_rs::UTF_16LE.decode(&bytes).0.into_owned())
}

fn words_after(words: &[Word], is_marker: impl Fn(&str) -> bool) -> Option<&[Word]> {
    let at = words.iter().position(|word| is_marker(&word.text))?;
    Some(&words[at + 1..])
}

fn join<'a>(words: impl IntoIterator<Item = &'a Word>) -> String {
    let texts: Vec<&str> = words.into_iter().map(|word| word.text.as_str()).collect();
    texts.join(" ")
}

/// A single word is the whole line. Among several words, one with a space must have been quoted.
fn join_for_windows(words: &[Word]) -> String {
    let quoted = |word: &Word| {
        if word.text.contains(' ') && words.len() > 1 {
            format!("\"{}\"", word.text)
        } else {
            word.text.clone()
        }
    };
    words.iter().map(quoted).collect::<Vec<_>>().join(" ")
}
