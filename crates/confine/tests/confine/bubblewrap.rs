//! Reads what a command would tell bubblewrap, without running it.

use std::fs;
use std::process::Command;

use sayso_confine::{Grant, Program, Sandbox};

use crate::home::{Home, grants};

/// A sandbox whose data folder is `~/data`.
pub fn sandbox(home: &Home, granted: impl IntoIterator<Item = Grant>) -> Sandbox {
    Sandbox::new(grants(granted), &home.folder("~/data"), "server", "")
}

/// A program that starts in the root folder. `line` is split at spaces.
pub fn program(home: &Home, line: &str, variables: &[(&str, &str)]) -> Program {
    let mut words = line.split(' ').map(|word| home.expand(word));
    let path = words.next().unwrap().into();
    let variables = variables
        .iter()
        .map(|(name, value)| (name.into(), home.expand(value).into()));
    Program::new(
        path,
        words.map(Into::into).collect(),
        "/".into(),
        variables.collect(),
    )
}

#[derive(Debug)]
pub struct Invocation {
    /// Each option with its values, joined by spaces. `~` stands for the home folder, and `PRIVATE` for the server's
    /// private folder.
    pub options: Vec<String>,
    /// The confined program's arguments.
    pub args: Vec<String>,
}

impl Invocation {
    pub fn of(home: &Home, sandbox: &Sandbox, program: &Program) -> Self {
        Self::read(home, sandbox, sandbox.command(program).unwrap())
    }

    /// `command` must be the only one in this process, since its options are found among the open files.
    pub fn read(home: &Home, sandbox: &Sandbox, command: Command) -> Self {
        let mut options: Vec<String> = Vec::new();
        for word in options_file().split_terminator('\0') {
            let word = word
                .replace(sandbox.private_folder().to_str().unwrap(), "PRIVATE")
                .replace(&home.expand("~"), "~");
            match options.last_mut() {
                Some(option) if !word.starts_with("--") => *option += &format!(" {word}"),
                _ => options.push(word),
            }
        }
        let after_program = command.get_args().skip_while(|arg| *arg != "--").skip(2);
        let args = after_program
            .map(|arg| arg.to_str().unwrap().to_owned())
            .collect();
        Self { options, args }
    }

    pub fn has(&self, option: &str) -> bool {
        self.options.iter().any(|other| other == option)
    }

    pub fn mentions(&self, text: &str) -> bool {
        self.options.iter().any(|option| option.contains(text))
    }

    /// The options that put something inside the home folder, in order.
    pub fn mounts_in_home(&self) -> Vec<&str> {
        let options = self.options.iter().map(String::as_str);
        options
            .filter(|option| option.contains(" ~/"))
            .filter(|option| !option.starts_with("--setenv") && !option.starts_with("--chdir"))
            .collect()
    }
}

fn options_file() -> String {
    let mut found = Vec::new();
    for entry in fs::read_dir("/proc/self/fd").unwrap() {
        let path = entry.unwrap().path();
        let target = path.read_link().unwrap();
        if target.to_string_lossy().starts_with("/memfd:sayso") {
            found.push(fs::read(path).unwrap());
        }
    }
    // The other file is the seccomp filter.
    found.retain(|bytes| bytes.starts_with(b"--"));
    assert_eq!(found.len(), 1);
    String::from_utf8(found.remove(0)).unwrap()
}
