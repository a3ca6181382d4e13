//! The programs that take a password in an option, and where it stands among their words.

use std::ops::Range;

use sayso_shell::WrittenWord;

use super::assignments::is_placeholder;

/// How a program is given its password.
pub(super) struct Program {
    pub names: &'static [&'static str],
    /// The word that has to follow the name, as in `docker login`.
    subcommand: Option<&'static str>,
    /// The letters of the short options that take the password.
    letters: &'static str,
    /// The long options that take it, other than those like `--password`, which are found by their name.
    long_options: &'static [&'static str],
    /// The letters of the options without a value, which may come first in a cluster such as `-su`.
    flags: &'static str,
    form: Form,
    /// Whether the words after its password are another command, which has options of its own.
    runs_command: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// `-psecret`. The word after a bare `-p` is something else.
    Attached,
    /// `-psecret` or `-p secret`.
    AttachedOrNext,
    /// `-u name:secret`.
    AfterUser,
}

const USUAL: Program = Program {
    names: &[],
    subcommand: None,
    letters: "p",
    long_options: &[],
    flags: "",
    form: Form::AttachedOrNext,
    runs_command: false,
};

#[rustfmt::skip]
pub(super) const PROGRAMS: &[Program] = &[
    Program {
        names: &["mysql", "mysqladmin", "mysqlcheck", "mysqldump", "mysqlimport", "mysqlshow", "mariadb"],
        flags: "ABCEHNXcfnqstv",
        form: Form::Attached,
        ..USUAL
    },
    Program { names: &["7z", "7za"], form: Form::Attached, ..USUAL },
    Program { names: &["sshpass"], flags: "v", runs_command: true, ..USUAL },
    Program { names: &["mongosh", "mongodump", "mongorestore", "mongoexport", "mongoimport"], ..USUAL },
    Program { names: &["docker", "podman"], subcommand: Some("login"), ..USUAL },
    Program { names: &["redis-cli"], letters: "a", long_options: &["--pass"], ..USUAL },
    Program { names: &["sqlcmd"], letters: "P", ..USUAL },
    Program {
        names: &["curl"],
        letters: "uU",
        long_options: &["--user", "--proxy-user"],
        flags: "012346#BGIJLMNORSVZafgijklnpqsv",
        form: Form::AfterUser,
        ..USUAL
    },
];

/// Options of `find` that start with `-p`, for a line such as `find mysql -print`.
const FIND_OPTIONS: [&str; 6] = ["-print", "-print0", "-printf", "-prune", "-path", "-perm"];

/// A password among the words of a command.
pub(super) struct Password<'a> {
    /// Where it stands in the line.
    pub place: Range<usize>,
    /// The password without its quotes.
    pub text: &'a str,
    /// The name of the program that takes it.
    pub program: &'static str,
    /// Whether it is a whole word, rather than the end of one.
    pub is_whole_word: bool,
}

/// The passwords in one command.
///
/// A program counts wherever it stands, because any command may run its arguments, as `docker exec` and `ssh` do.
pub(super) fn passwords(words: &[WrittenWord]) -> Vec<Password<'_>> {
    let mut found = Vec::new();
    let mut named: Vec<(&'static str, &Program)> = Vec::new();
    for (at, word) in words.iter().enumerate() {
        let next = words.get(at + 1);
        named.retain(|(name, program)| {
            let Some(password) = program.password(name, word, next) else {
                return true;
            };
            found.push(password);
            !program.runs_command
        });
        if let Some((name, program)) = program_named(word, next, at == 0)
            && named.iter().all(|(other, _)| *other != name)
        {
            named.push((name, program));
        }
    }
    found
}

/// The program that `word` names, if it is one that takes a password.
fn program_named(
    word: &WrittenWord,
    next: Option<&WrittenWord>,
    is_first: bool,
) -> Option<(&'static str, &'static Program)> {
    let path = word.text.trim_end_matches(".exe");
    let folder = path.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '-');
    let file = path.get(folder.len()..)?;
    // As an argument, `/var/lib/mysql` is a folder.
    let is_program_folder = folder.ends_with("bin/") || folder.ends_with("./");
    if folder.ends_with('/') && !is_first && !is_program_folder {
        return None;
    }
    // A name also stands for its family, as `mariadb` does for `mariadb-dump`.
    let is_named = |name: &&&str| {
        let rest = file.strip_prefix(**name);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    };
    PROGRAMS.iter().find_map(|program| {
        let name = program.names.iter().find(is_named)?;
        let next = next.map(|next| next.text.as_str());
        if program.subcommand.is_some() && program.subcommand != next {
            return None;
        }
        Some((*name, program))
    })
}

impl Program {
    /// A regex for its name in a text.
    pub fn name_pattern(&self) -> String {
        let names = self.names.join("|");
        match self.subcommand {
            Some(subcommand) => format!(r"(?:{names})(?:\.exe)?[\s\\]+{subcommand}"),
            None => names,
        }
    }

    /// A regex for the options that take its password.
    pub fn option_pattern(&self) -> String {
        let mut pattern = match self.flags {
            "" => format!("-[{}]", self.letters),
            flags => format!("-[{flags}]*[{}]", self.letters),
        };
        for option in self.long_options {
            pattern += &format!("|{option}[^-]");
        }
        pattern
    }

    /// The password that `option` gives, either by itself or in the `next` word.
    fn password<'a>(
        &self,
        name: &'static str,
        option: &'a WrittenWord,
        next: Option<&'a WrittenWord>,
    ) -> Option<Password<'a>> {
        let attached = self.attached_value(&option.text)?;
        let (word, mut start) = if !attached.is_empty() {
            (option, option.text.len() - attached.len())
        } else if self.form == Form::Attached {
            return None;
        } else {
            (next?, 0)
        };
        if self.form == Form::AfterUser {
            start += word.text.get(start..)?.find(':')? + 1;
        }
        let text = word.text.get(start..)?;
        let is_port_mapping = self.form == Form::Attached
            && text.contains(':')
            && text.chars().all(|c| matches!(c, '0'..='9' | ':' | '.'));
        if is_port_mapping
            || FIND_OPTIONS.contains(&option.text.as_str())
            || is_placeholder(text.as_bytes(), word.expands_at(start))
        {
            return None;
        }
        Some(Password {
            place: word.origin(start..word.text.len())?,
            text,
            program: name,
            is_whole_word: start == 0,
        })
    }

    /// If `word` is an option that takes the password, returns the rest of the word, which may be empty.
    fn attached_value<'a>(&self, word: &'a str) -> Option<&'a str> {
        if word.starts_with("--") {
            let (option, value) = word.split_once('=').unwrap_or((word, ""));
            return self.long_options.contains(&option).then_some(value);
        }
        word.strip_prefix('-')?
            .trim_start_matches(|c| self.flags.contains(c))
            .strip_prefix(|c| self.letters.contains(c))
    }
}
