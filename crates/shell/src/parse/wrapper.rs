//! Commands that run other commands: `sudo`, `env`, `xargs`, `sh -c` and their kin.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::command::takes_value;
use crate::word::listed;
use crate::{Command, UNKNOWN, Word};

const SHELLS: &str = "sh bash zsh dash ksh ash fish csh tcsh";

pub(super) enum Inner {
    Words(Vec<Word>),
    Line(String),
    PowerShell(String),
    Cmd(String),
}

/// Programs that run the rest of their words: the options that take a value, and how many operands come first.
const PREFIXES: [(&str, &str, usize); 11] = [
    (
        "sudo doas pkexec run0",
        "-u -g -h -p -C -D -R -T -U -r -t --user --group --host --prompt --chdir --role",
        0,
    ),
    ("env", "-u -C -P --unset --chdir", 0),
    (
        "nohup setsid builtin command busybox toybox caffeinate unbuffer noglob coproc",
        "",
        0,
    ),
    ("exec", "-a", 0),
    ("time", "-f -o --format --output", 0),
    ("nice ionice", "-n -c --adjustment --class --classdata", 0),
    ("stdbuf", "-i -o -e", 0),
    ("strace ltrace", "-e -o -p -s -u", 0),
    ("timeout", "-s -k --signal --kill-after", 1),
    ("chroot flock taskset chrt", "-w -E", 1),
    (
        "xargs",
        "-a -d -E -I -J -L -n -P -s --arg-file --delimiter --max-args --max-procs --max-chars",
        0,
    ),
];

impl Command {
    pub fn is_shell(&self) -> bool {
        listed(SHELLS, &self.program())
    }

    /// What `echo` or `printf` would print.
    pub fn printed(&self) -> Option<String> {
        let words = self
            .arguments()
            .iter()
            .skip_while(|word| listed("-n -e -E -ne -en %s %s\\n", &word.text));
        listed("echo printf", &self.program()).then(|| line(words).replace("\\n", "\n"))
    }

    /// The commands that this one runs. `input` is its standard input, where that is known.
    pub(super) fn inner(&self, input: Option<&str>) -> Vec<Inner> {
        let (program, arguments) = (self.program(), self.arguments());
        let after = |mark: &dyn Fn(&str) -> bool| {
            arguments
                .iter()
                .position(|word| mark(&word.text))
                .map(|at| &arguments[at + 1..])
        };
        let lines = |words: Vec<Word>| {
            words
                .into_iter()
                .map(|word| Inner::Line(word.text))
                .collect()
        };
        match program.as_str() {
            _ if self.is_shell() => {
                let operands = self.operands("-o -O --rcfile --init-file");
                let script = match operands.iter().find(|word| !word.text.starts_with('+')) {
                    Some(first) if self.has_option("c", "command") => Some(first.text.as_str()),
                    Some(first) if !self.has_option("s", "") && first.text != "-" => None,
                    _ => input,
                };
                script
                    .map(|script| Inner::Line(script.to_owned()))
                    .into_iter()
                    .collect()
            }
            "su" | "runuser" | "script" => lines(self.values_of("-c --command")),
            "flock" if self.has_option("c", "command") => lines(self.values_of("-c --command")),
            "env"
                if !self.values_of("-S --split-string").is_empty() && arguments[0].is_option() =>
            {
                vec![Inner::Line(line(
                    after(&|text| text == "-S").unwrap_or(&self.values_of("--split-string")),
                ))]
            }
            "eval" => vec![Inner::Line(line(arguments))],
            "trap" => lines(self.operands("").into_iter().take(1).cloned().collect()),
            "watch" => vec![Inner::Line(line(rest(arguments, "-n --interval", 0)))],
            "cmd" => {
                let script = after(&|text| listed("/c /k //c //k", &text.to_lowercase()));
                script
                    .map(|words| Inner::Cmd(windows_line(words)))
                    .into_iter()
                    .collect()
            }
            "powershell" | "pwsh" => {
                let is = |text: &str, option: &str| {
                    text.len() > 1 && option.starts_with(&text.to_lowercase())
                };
                let encoded =
                    after(&|text| is(text, "-encodedcommand") || text.eq_ignore_ascii_case("-ec"));
                let plain = after(&|text| is(text, "-command"));
                let bare = arguments
                    .first()
                    .filter(|first| !first.is_option())
                    .map(|_| arguments);
                let script = encoded.map(|words| decoded(words).unwrap_or_else(|| "(".to_owned()));
                let script = script
                    .or(plain.or(bare).map(windows_line))
                    .or(input.map(str::to_owned));
                script.map(Inner::PowerShell).into_iter().collect()
            }
            "invoke-expression" | "iex" if !arguments.is_empty() => {
                vec![Inner::PowerShell(line(arguments))]
            }
            "find" => {
                let actions = arguments
                    .split(|word| listed("-exec -execdir -ok -okdir", &word.text))
                    .skip(1);
                let action = |words: &[Word]| {
                    words
                        .iter()
                        .take_while(|word| !listed("; +", &word.text))
                        .map(found)
                        .collect()
                };
                actions.map(action).map(Inner::Words).collect()
            }
            "command"
                if arguments
                    .first()
                    .is_some_and(|word| listed("-v -V", &word.text)) =>
            {
                Vec::new()
            }
            _ => {
                let prefix = PREFIXES.iter().find(|(names, ..)| listed(names, &program));
                let mut words = prefix.map_or(Vec::new(), |(_, valued, skip)| {
                    rest(arguments, valued, *skip).to_vec()
                });
                if words.is_empty() {
                    return Vec::new();
                }
                if program == "xargs" {
                    let unknown = UNKNOWN.to_string();
                    words.extend(
                        input
                            .unwrap_or(&unknown)
                            .split_whitespace()
                            .map(Word::plain),
                    );
                }
                vec![Inner::Words(words)]
            }
        }
    }
}

/// One word is the whole line. Of several, each that has a space was quoted.
fn windows_line(words: &[Word]) -> String {
    let quoted = |word: &Word| match word.text.contains(' ') && words.len() > 1 {
        true => format!("\"{}\"", word.text),
        false => word.text.clone(),
    };
    words.iter().map(quoted).collect::<Vec<_>>().join(" ")
}

/// The script of `-EncodedCommand`.
fn decoded(words: &[Word]) -> Option<String> {
    let bytes = STANDARD.decode(&words.first()?.text).ok()?;
    Some(encoding_rs::UTF_16LE.decode(&bytes).0.into_owned())
}

fn found(word: &Word) -> Word {
    word.with_text(word.text.replace("{}", &UNKNOWN.to_string()))
}

fn line<'a>(words: impl IntoIterator<Item = &'a Word>) -> String {
    words
        .into_iter()
        .map(|word| word.text.as_str())
        .collect::<Vec<_>>()
        .join(" ")
}

/// What is left after a wrapper's own options, assignments and `operands`.
fn rest<'a>(mut words: &'a [Word], valued: &str, mut operands: usize) -> &'a [Word] {
    while let Some(word) = words.first() {
        let assigns = word
            .text
            .split_once('=')
            .is_some_and(|(name, _)| !name.contains(['/', ' ']));
        let skip = if word.is_option() {
            1 + usize::from(takes_value(&word.text, valued))
        } else if assigns || word.text == "-" {
            1
        } else if operands > 0 {
            operands -= 1;
            1
        } else {
            break;
        };
        words = words.get(skip..).unwrap_or(&[]);
    }
    words
}
