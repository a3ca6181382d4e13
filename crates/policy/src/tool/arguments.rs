//! The values of a call, found by name, dotted path or role, each parsed at most once.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::fs::FileType;
use std::rc::Rc;

use sayso_shell::{Analysis, Word};
use serde_json::{Map, Value};

use super::Tool;
use super::role::{Guess, Role};
use super::sql::Sql;
use crate::doubt::Doubt;
use crate::location::{Location, Resolver, Root, is_file_url};
use crate::words::{Words, alike};

/// One value that has a role.
pub(crate) struct Item<'a> {
    pub role: Role,
    /// The name of the argument that holds it.
    pub name: &'a str,
    pub value: Cow<'a, Value>,
}

impl Item<'_> {
    /// Whether the argument's name says that something is moved, copied or written to it.
    pub fn is_destination(&self) -> bool {
        Words::of(self.name).any_of(&[
            "destination",
            "dest",
            "dst",
            "to",
            "new",
            "output",
            "out",
            "target",
        ])
    }
}

/// A path that may have wildcards or unknown parts, or stand for a whole tree.
pub(crate) struct ReachedPath {
    /// It is absolute if the working folder is known.
    pub word: Word,
    /// Whether what is inside it is reached too.
    pub is_recursive: bool,
    /// If there are any, only the files whose own name matches one of these globs are reached.
    pub names: Vec<Word>,
}

/// What [`Machine::entries`](crate::Machine::entries) gives for a folder.
pub(crate) type Listing = Option<Vec<(String, FileType)>>;

/// A call's arguments, with what is needed to interpret them.
pub(crate) struct Arguments<'a> {
    pub root: &'a Value,
    pub tool: &'a Tool,
    pub resolver: Resolver<'a>,
    /// Who made the call.
    pub client: Option<&'a str>,
    pub confined: bool,
    pub confined_command: bool,
    pub undoable: bool,
    pub escalated: bool,
    /// Whether the agent would ask its user about the call.
    pub agent_asks: bool,
    /// When one segment of a command line is judged by itself, the folder that the line has reached by then.
    pub segment_dir: Option<&'a str>,
    items: OnceCell<Vec<Item<'a>>>,
    pub(super) cache: Cache,
}

/// What has been worked out already. Several rules and safeguards often need the same thing.
#[derive(Default)]
pub(super) struct Cache {
    pub command_paths: OnceCell<Vec<ReachedPath>>,
    pub trees: OnceCell<Vec<ReachedPath>>,
    pub only_reads: OnceCell<bool>,
    pub analyses: Memo<Analysis>,
    readings: Memo<Result<Vec<Location>, Doubt>>,
    folders: Memo<Result<Location, Doubt>>,
    listings: Memo<Listing>,
    statements: Memo<Sql>,
}

pub(super) struct Memo<T>(RefCell<HashMap<String, Rc<T>>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<T> Memo<T> {
    pub fn get(&self, text: &str, compute: impl FnOnce(&str) -> T) -> Rc<T> {
        if let Some(known) = self.0.borrow().get(text) {
            return Rc::clone(known);
        }
        let computed = Rc::new(compute(text));
        self.0
            .borrow_mut()
            .insert(text.to_owned(), Rc::clone(&computed));
        computed
    }
}

impl<'a> Arguments<'a> {
    pub fn new(root: &'a Value, tool: &'a Tool, resolver: Resolver<'a>) -> Self {
        Self {
            root,
            tool,
            resolver,
            client: None,
            confined: false,
            confined_command: false,
            undoable: false,
            escalated: false,
            agent_asks: false,
            segment_dir: None,
            items: OnceCell::new(),
            cache: Cache::default(),
        }
    }

    /// The same call with other values.
    pub fn with_root<'b>(&self, root: &'b Value) -> Arguments<'b>
    where
        'a: 'b,
    {
        Arguments {
            client: self.client,
            confined: self.confined,
            confined_command: self.confined_command,
            undoable: self.undoable,
            escalated: self.escalated,
            agent_asks: self.agent_asks,
            ..Arguments::new(root, self.tool, self.resolver)
        }
    }

    /// Every place that a server may take `path` to mean.
    pub fn readings(&self, path: &str) -> Rc<Result<Vec<Location>, Doubt>> {
        self.cache
            .readings
            .get(path, |path| self.resolver.readings(path))
    }

    /// The place that a folder in a rule stands for.
    pub fn folder(&self, path: &str) -> Rc<Result<Location, Doubt>> {
        self.cache
            .folders
            .get(path, |path| self.resolver.folder(path))
    }

    pub fn listing(&self, folder: &str) -> Rc<Listing> {
        self.cache
            .listings
            .get(folder, |folder| self.resolver.machine.entries(folder))
    }

    /// Whether a place is a home, a root, or above a home.
    pub fn is_too_wide(&self, place: &Location) -> bool {
        let home = self.folder("~");
        let holds_home = |home: &Location| home.is_under(place, self.resolver.machine);
        place.root == Root::Unknown
            || place.parts.is_empty()
            || home.as_ref().as_ref().is_ok_and(holds_home)
    }

    /// The server's base folder, or else the folder of the chat's project.
    pub fn project_folder(&self) -> Option<&str> {
        self.resolver.base.or(self.tool.project())
    }

    /// `$project`: that folder, unless it is too wide to be a project.
    pub fn project(&self) -> Option<Location> {
        let base = self.folder(self.project_folder()?).as_ref().clone().ok()?;
        Some(base).filter(|base| !self.is_too_wide(base))
    }

    pub fn sql(&self, text: &str) -> Rc<Sql> {
        self.cache.statements.get(text, Sql::parse)
    }

    pub fn items(&self) -> &[Item<'a>] {
        self.items.get_or_init(|| {
            let mut items = Vec::new();
            if let Value::Object(members) = self.root {
                self.collect(members, "", &mut items);
            }
            items
        })
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Item<'a>> {
        self.items().iter().filter(move |item| item.role == role)
    }

    /// The values at `key`, which is an argument's name, else a dotted path. `None` stands for a missing one.
    pub fn at_key(&self, key: &str) -> Vec<Option<&'a Value>> {
        self.below(self.root, "", key)
    }

    /// The members of `object` that a server might read for `key`, though they are spelt otherwise.
    /// One that the schema names is an argument in its own right.
    pub fn lookalikes(&self, object: &'a Value, parent: &str, key: &str) -> Vec<&'a Value> {
        let is_taken = |name: &str| {
            name != key && alike(name, key) && !self.tool.names(&format!("{parent}{name}"))
        };
        let members = object.as_object().into_iter().flatten();
        members
            .filter(|(name, _)| is_taken(name))
            .map(|(_, value)| value)
            .collect()
    }

    fn below(&self, value: &'a Value, parent: &str, key: &str) -> Vec<Option<&'a Value>> {
        if let Value::Array(items) = value {
            return items
                .iter()
                .flat_map(|item| self.below(item, parent, key))
                .collect();
        }
        // A decoy, named `a.b` or `A`, must not hide the real `a` → `b` from a rule, nor be hidden by it.
        let mut exact = value.get(key).map(|found| vec![Some(found)]);
        let mut others = self.lookalikes(value, parent, key);
        for (head, tail) in key
            .match_indices('.')
            .filter_map(|(at, _)| key.get(..at).zip(key.get(at + 1..)))
        {
            let below = |inner| self.below(inner, &format!("{parent}{head}."), tail);
            match (value.get(head).map(below), &exact) {
                (Some(nested), Some(_)) => others.extend(nested.into_iter().flatten()),
                (nested, None) => exact = nested,
                (None, Some(_)) => {}
            }
            others.extend(
                self.lookalikes(value, parent, head)
                    .into_iter()
                    .flat_map(below)
                    .flatten(),
            );
        }
        let exact = exact.unwrap_or_else(|| vec![None]);
        exact
            .into_iter()
            .chain(others.into_iter().map(Some))
            .collect()
    }

    fn collect(&self, members: &'a Map<String, Value>, prefix: &str, items: &mut Vec<Item<'a>>) {
        for (name, value) in members {
            let path: Cow<'_, str> = if prefix.is_empty() {
                name.into()
            } else {
                format!("{prefix}.{name}").into()
            };
            let guess = self.tool.guess(&path);
            let is_command = guess.usual() == Role::Command;
            let lines = if is_command {
                joined_commands(name, value, members)
            } else {
                Vec::new()
            };
            if !lines.is_empty() {
                let item = |line: String| Item {
                    role: Role::Command,
                    name,
                    value: Cow::Owned(line.into()),
                };
                items.extend(lines.into_iter().map(item));
                continue;
            }
            for value in fanned_out(value) {
                match (value, guess.for_value(value)) {
                    _ if guess == Guess::Data => {}
                    (Value::Object(inner), _) => self.collect(inner, &path, items),
                    (Value::Null, _) | (_, Role::None) => {}
                    (_, role) => {
                        if matches!(role, Role::Path | Role::Url) {
                            items.extend(listed_parts(name, value).map(|part| Item {
                                role,
                                name,
                                value: Cow::Owned(part.into()),
                            }));
                        }
                        if role == Role::Url
                            && value.as_str().is_some_and(|url| is_file_url(url.trim()))
                        {
                            items.push(Item {
                                role: Role::Path,
                                name,
                                value: Cow::Borrowed(value),
                            });
                        }
                        items.push(Item {
                            role,
                            name,
                            value: Cow::Borrowed(value),
                        });
                    }
                }
            }
        }
    }
}

/// Some servers take several paths or addresses in one text, in an argument whose name is a plural.
fn listed_parts<'a>(name: &str, value: &'a Value) -> impl Iterator<Item = &'a str> {
    let list = match value.as_str() {
        Some(text) if text.contains([',', '\n']) && Words::of(name).last().ends_with('s') => text,
        _ => "",
    };
    list.split([',', '\n'])
        .map(str::trim)
        .filter(|part| !part.is_empty())
}

/// A command that comes as a list of words, or as a program with a separate `args`, as one line.
/// Where several members might be taken for `args`, there is a line for each.
fn joined_commands(name: &str, value: &Value, siblings: &Map<String, Value>) -> Vec<String> {
    let joined = |list: &[Value]| shell_words::join(list.iter().map(crate::javascript::text));
    let with_rest = |program: &str, rest: &Value| match rest {
        Value::Array(rest) if !rest.is_empty() => format!("{program} {}", joined(rest)),
        Value::String(rest) => format!("{program} {rest}"),
        _ => program.to_owned(),
    };
    let is_one_word = |word: &Value| word.as_str().is_some_and(|word| !word.contains(' '));
    match value {
        Value::String(program) => {
            let rests = siblings
                .iter()
                .filter(|(key, _)| alike(key, "args") || alike(key, "arguments"));
            rests.map(|(_, rest)| with_rest(program, rest)).collect()
        }
        Value::Array(words) if !name.ends_with('s') && words.first().is_some_and(is_one_word) => {
            vec![joined(words)]
        }
        _ => Vec::new(),
    }
}

/// The value itself, or the elements of a list and of the lists in it.
pub(crate) fn fanned_out(value: &Value) -> Vec<&Value> {
    match value {
        Value::Array(items) => items.iter().flat_map(fanned_out).collect(),
        value => vec![value],
    }
}
