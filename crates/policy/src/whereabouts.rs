//! The folders in which each command of a line may run. Rules and safeguards both go by these.

use crate::Role;
use crate::location::Resolver;
use crate::tool::arguments::Arguments;
use crate::words::listed;
use sayso_shell::{Script, UNKNOWN};

/// Past any of these, a line is not followed.
const MOST_FOLDERS: usize = 32;
const MOST_MOVES: usize = 32;
const MAX_FOLDER_BYTES: usize = 512;
/// Each word is looked up in each folder. This bounds that work for the folders beyond the first.
const MAX_FURTHER_BYTES: usize = 128 << 10;
/// A shorter folder counts as this long.
const USUAL_FOLDER_BYTES: usize = 32;

/// `None` is a folder that is not known.
type Folders = Vec<Option<String>>;

pub(crate) struct Whereabouts<'a> {
    script: &'a Script,
    resolver: Resolver<'a>,
    /// A command runs only if those before it succeeded, in one shell.
    is_chain: bool,
    /// First the folder that the line is in if every `cd` has taken effect.
    now: Folders,
    /// Those that it has left, the latest first.
    left: Folders,
    moves: usize,
    /// It went back to where an earlier line had been.
    pub went_back: bool,
    /// It may be in more folders than are kept.
    pub is_lost: bool,
}

impl<'a> Whereabouts<'a> {
    pub fn at_start(line: &str, script: &'a Script, arguments: &'a Arguments<'_>) -> Self {
        let is_chain = !line.contains([';', '\n', '(', '`'])
            && !line.contains("||")
            && !line.contains("! ")
            && !line.replace("&&", "").replace(">&", "").contains('&');
        Self {
            script,
            resolver: arguments.resolver,
            is_chain,
            now: vec![working_folder(arguments)],
            left: Vec::new(),
            moves: 0,
            went_back: false,
            is_lost: false,
        }
    }

    pub fn can_follow(line: &str, script: &'a Script, arguments: &'a Arguments<'_>) -> bool {
        if script
            .commands
            .iter()
            .all(|command| command.goes_to().is_none())
        {
            return true;
        }
        let mut whereabouts = Self::at_start(line, script, arguments);
        (0..script.commands.len()).for_each(|at| whereabouts.pass(at));
        !whereabouts.is_lost
    }

    pub fn folders(&self) -> impl Iterator<Item = Option<&str>> {
        self.now.iter().map(Option::as_deref)
    }

    /// Goes past the script's command at this place.
    pub fn pass(&mut self, at: usize) {
        let Some(target) = self.script.commands[at].goes_to() else {
            return;
        };
        let mut next: Folders = match target {
            "-" => self.left.clone(),
            _ => self
                .folders()
                .map(|base| {
                    moved(
                        Resolver {
                            base,
                            ..self.resolver
                        },
                        target,
                    )
                })
                .collect(),
        };
        if next.is_empty() {
            self.went_back = true;
            next.push(None);
        }
        if self.may_stay(at) {
            next.extend_from_slice(&self.now);
        }
        self.left
            .splice(..0, std::mem::replace(&mut self.now, next));
        self.moves += 1;
        for folders in [&mut self.now, &mut self.left] {
            let mut seen = std::collections::HashSet::new();
            folders.retain(|folder| seen.insert(folder.clone()));
        }
        let is_deep = |folder: &String| folder.len() > MAX_FOLDER_BYTES;
        let words: usize = self
            .script
            .commands
            .iter()
            .map(|command| command.words.len())
            .sum();
        let further = self
            .folders()
            .skip(1)
            .map(|folder| folder.map_or(0, str::len).max(USUAL_FOLDER_BYTES));
        let work = words * further.sum::<usize>();
        if self.now.len() > MOST_FOLDERS
            || self.moves > MOST_MOVES
            || work > MAX_FURTHER_BYTES
            || self.now.iter().flatten().any(is_deep)
        {
            self.is_lost = true;
            self.now = vec![self.now.swap_remove(0).filter(|folder| !is_deep(folder))];
            self.left.truncate(1);
        }
    }

    /// Whether later commands can run where they would have without this `cd`, as when it fails or has a shell of its own.
    fn may_stay(&self, at: usize) -> bool {
        let (commands, cd) = (&self.script.commands, &self.script.commands[at]);
        let is_one_shell = || {
            commands[1..]
                .iter()
                .all(|inner| inner.wrapped && !inner.wraps)
        };
        !self.is_chain
            || cd
                .words
                .first()
                .is_some_and(|name| name.text != cd.program())
            || (cd.wrapped && !is_one_shell())
            || !cd.piped_from.is_empty()
            || commands.iter().any(|later| later.piped_from.contains(&at))
    }
}

pub(crate) fn is_working_folder(argument: &str) -> bool {
    listed(
        "cwd workdir dir dirpath directory workingdir workingdirectory",
        &argument.replace('_', "").to_lowercase(),
    )
}

/// Where a call's command line starts, if that is known.
fn working_folder(arguments: &Arguments<'_>) -> Option<String> {
    let given = arguments
        .with_role(Role::Path)
        .find(|item| is_working_folder(item.name));
    let given = given.map(|item| &*item.value).or(arguments.root.get("cwd"));
    match given.and_then(|folder| folder.as_str()) {
        Some(given) => moved(arguments.resolver, given),
        None => arguments.resolver.base.map(str::to_owned),
    }
}

/// The working folder after `cd target`, if it can be known.
fn moved(resolver: Resolver<'_>, target: &str) -> Option<String> {
    let known = !target.contains(UNKNOWN) && target != "-";
    let place = resolver.written(target).ok().filter(|_| known)?;
    Some(place.tidied().to_string())
}
