//! Finds the commands that wait for someone to type further commands into them, such as a bare `bash` or `python`.

use crate::command::{Command, Script, split_cluster};
use crate::word::Word;

/// Operands and redirections that stand for the terminal or for standard input.
const TYPED_INPUT: &[&str] = &["-", "/dev/stdin", "/dev/tty", "/dev/fd/0"];
/// With one of these, any program prints something and ends.
const PRINTS_AND_ENDS: &[&str] = &["--version", "-version", "--help", "-help", "-?"];
/// These run the program that is named after `run` or `exec`.
#[rustfmt::skip]
const RUNNERS: &[&str] = &[
    "uv", "poetry", "pipenv", "pdm", "hatch", "pixi", "conda", "mamba", "bundle", "npm", "pnpm", "yarn", "mise",
];
const CONTAINER_TOOLS: &[&str] = &["docker", "docker-compose", "podman", "nerdctl", "kubectl"];
/// The modules that give a prompt when Python runs them with `-m`.
const PYTHON_PROMPTS: &[&str] = &["code", "pdb", "asyncio", "IPython"];

/// How to tell from its arguments whether an interpreter shows a prompt.
#[derive(Default)]
struct Interpreter {
    /// The options that give it one job, after which it ends.
    jobs: &'static [&'static str],
    /// The other options that take a value.
    valued: &'static [&'static str],
    /// The options with which it shows a prompt even after a job.
    stays: &'static [&'static str],
    /// How many operands it takes that are not a job, such as a database's name.
    operands: usize,
}

#[rustfmt::skip]
fn interpreter(program: &str) -> Option<Interpreter> {
    let with = |jobs, valued, stays, operands| Interpreter { jobs, valued, stays, operands };
    // `python3.13` and `lua5.4` are known by their names without the version.
    Some(match program.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.') {
        "sh" | "bash" | "zsh" | "dash" | "ksh" | "ash" | "fish" | "csh" | "tcsh" | "nu" => {
            with(&["-c", "--command", "-n"], &["-o", "-O", "--rcfile", "--init-file"], &["-s"], 0)
        }
        "python" | "pypy" | "ipython" | "py" => with(&["-c", "-m", "-V", "-h"], &["-W", "-X"], &["-i"], 0),
        "node" | "nodejs" | "tsx" | "ts-node" => with(
            &["-e", "--eval", "-p", "--print", "-c", "--check", "--test", "--run", "-v", "-h", "--v8-options"],
            &["-r", "--require", "--import"],
            &["-i", "--interactive"],
            0,
        ),
        "ruby" | "irb" | "pry" => with(&["-e", "-c", "-v", "-h"], &["-r", "-I"], &[], 0),
        "perl" => with(&["-e", "-E", "-v", "-V", "-h"], &["-I", "-M"], &["-d"], 0),
        "php" => with(&["-r", "-f", "-S", "-v", "-i", "-m", "-h", "--ini"], &["-d", "-c"], &["-a"], 0),
        "lua" | "luajit" | "julia" | "r" | "deno" | "jshell" | "tclsh" => {
            with(&["-e", "-E", "-f", "--file", "-v", "-V", "-h"], &[], &["-i"], 0)
        }
        "ghci" | "erl" => with(&["-e", "-eval", "-noshell"], &[], &[], usize::MAX),
        "pwsh" | "powershell" => with(
            &["-c", "-command", "-f", "-file", "-ec", "-encodedcommand", "-v", "-h"],
            &["-executionpolicy"],
            &["-noexit"],
            0,
        ),
        "cmd" => with(&[], &[], &["/k", "/K"], 0),
        "sqlite" | "duckdb" => with(&["-c"], &["-cmd", "-init", "-separator"], &[], 1),
        "psql" => with(&["-c", "--command", "-f", "--file", "-l", "--list", "-V"], &["-d", "-h", "-p", "-U"], &[], usize::MAX),
        "mysql" | "mariadb" => with(&["-e", "--execute", "-V"], &["-D", "-h", "-P", "-u", "-p"], &[], usize::MAX),
        "mongosh" => with(&["--eval", "-f", "--file", "-h"], &["--host", "--port", "-u", "-p"], &["--shell"], 1),
        "redis-cli" => with(&["--scan", "--eval", "--stat", "--bigkeys", "-v"], &["-h", "-p", "-a", "-n", "-u"], &[], 0),
        "ssh" => with(
            &["-N", "-T", "-V", "-G", "-O", "-Q", "-W"],
            &["-p", "-i", "-l", "-o", "-F", "-J", "-L", "-R", "-D"],
            &[],
            1,
        ),
        _ => return None,
    })
}

impl Script {
    /// Whether the command at position `at` is a shell or an interpreter that would run whatever is typed into it.
    pub fn waits_for_commands(&self, at: usize) -> bool {
        let Some(command) = self.commands.get(at) else {
            return false;
        };
        if !shows_prompt(command) {
            return false;
        }
        let wrappers = self.commands.iter().filter(|one| one.runs.contains(&at));
        let chain: Vec<&Command> = wrappers.chain([command]).collect();
        // A nested command with no wrapper only comes from reading the line as another shell would.
        !chain[0].is_nested && chain.iter().all(|one| self.has_typed_input(one))
    }

    /// Whether its input is the line's own, either directly or through `cat` or `tee`.
    fn has_typed_input(&self, command: &Command) -> bool {
        let is_typed = |word: &Word| word.is_one_of(TYPED_INPUT);
        let is_redirected = |one: &Command| one.input.is_some() || !one.reads.iter().all(is_typed);
        let passes_input_on = |source: &Command| {
            let copies_input = match source.program().as_str() {
                "cat" => {
                    let files = source.operands(&[]);
                    files.is_empty() || files.into_iter().any(is_typed)
                }
                "tee" => true,
                _ => false,
            };
            copies_input && !is_redirected(source)
        };
        !is_redirected(command) && self.piped_into(command).iter().all(passes_input_on)
    }
}

/// Whether the words start an interpreter with nothing to do, directly or through a tool such as `uv` or `docker`.
fn shows_prompt(command: &Command) -> bool {
    let program = command.program();
    let arguments = command.arguments();
    let after_verb = || {
        let verb = arguments
            .iter()
            .position(|word| word.is_one_of(&["run", "exec"]));
        verb.map_or(&[][..], |at| &arguments[at + 1..])
    };
    let started = match program.as_str() {
        "npx" | "bunx" | "uvx" => arguments,
        runner if RUNNERS.contains(&runner) => after_verb(),
        tool if CONTAINER_TOOLS.contains(&tool) => {
            let keeps_input = command.has_option("i", "interactive")
                || command.has_option("", "stdin")
                || command
                    .words
                    .iter()
                    .any(|word| word.text.ends_with("compose"));
            // The program is the last operand, since one that has an operand of its own has a job.
            let words = after_verb();
            match words.iter().rposition(|word| !word.is_option()) {
                Some(last) if keeps_input => &words[last..],
                _ => return false,
            }
        }
        _ => return is_idle_interpreter(command),
    };
    let words = started.iter().skip_while(|word| word.is_option());
    is_idle_interpreter(&Command::of_words(words.cloned().collect()))
}

fn is_idle_interpreter(command: &Command) -> bool {
    let program = command.program();
    let arguments = command.arguments();
    if matches!(program.as_str(), "deno" | "bun")
        && arguments.first().is_some_and(|word| word.text == "repl")
    {
        return true;
    }
    let Some(interpreter) = interpreter(&program) else {
        return false;
    };
    let is_powershell = matches!(program.as_str(), "pwsh" | "powershell");
    let known = [interpreter.jobs, interpreter.valued, interpreter.stays].concat();
    let mut operands_left = interpreter.operands;
    let mut words = arguments.iter();
    while let Some(word) = words.next() {
        if word.is_one_of(TYPED_INPUT) || word.is_one_of(interpreter.stays) {
            return true;
        }
        if word.is_one_of(PRINTS_AND_ENDS) {
            return false;
        }
        if !word.is_option() {
            match operands_left.checked_sub(1) {
                Some(left) => operands_left = left,
                None => return false,
            }
            continue;
        }
        // PowerShell's options are whole words in any letter case.
        let lowercase = word.text.to_lowercase();
        let found = if is_powershell {
            known
                .contains(&lowercase.as_str())
                .then_some((lowercase.as_str(), ""))
        } else {
            find_option(&word.text, &known)
        };
        let Some((option, attached)) = found else {
            continue;
        };
        if interpreter.stays.contains(&option) {
            return true;
        }
        // The value of MySQL's `-p`, a password, is never the next word.
        let is_mysql_password = option == "-p" && interpreter.jobs.contains(&"--execute");
        let value = if attached.is_empty() && !is_mysql_password {
            words.next().map_or("", |word| word.text.as_str())
        } else {
            attached
        };
        if interpreter.jobs.contains(&option) {
            return option == "-m" && PYTHON_PROMPTS.contains(&value);
        }
    }
    true
}

/// The first of the `known` options that a word gives, and the rest of the word, which may be its value.
fn find_option<'a>(text: &'a str, known: &[&'a str]) -> Option<(&'a str, &'a str)> {
    let (name, value) = text.split_once('=').unwrap_or((text, ""));
    if known.contains(&name) {
        Some((name, value))
    } else {
        split_cluster(text, known)
    }
}
