//! A call that is being described. It tracks which arguments have been understood, and which are shown in full.

use sayso_core::Kind;
use serde_json::{Map, Value};

use crate::{Loss, Term, TermForm, Verb};

/// No tool or argument that Sayso knows has a longer name.
const MAX_NAME_BYTES: usize = 128;

/// The words of a name in lower case. `readTextFile`, `read_text_file` and `read-text-file` all give the same.
pub(crate) fn words_of(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut previous = '_';
    for c in name.chars().take(MAX_NAME_BYTES) {
        if c.is_ascii_alphanumeric() {
            let starts_word = !previous.is_ascii_alphanumeric()
                || (c.is_ascii_uppercase() && previous.is_ascii_lowercase());
            match words.last_mut() {
                Some(word) if !starts_word => word.push(c.to_ascii_lowercase()),
                _ => words.push(c.to_ascii_lowercase().to_string()),
            }
        }
        previous = c;
    }
    words
}

/// Whether a name is short, and has nothing but letters, digits, underscores and hyphens.
pub(crate) fn is_plain_name(name: &str) -> bool {
    (1..=MAX_NAME_BYTES).contains(&name.len())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'))
}

/// Whether an argument's name is among `names`, which are in snake case. `dryRun` counts as `dry_run`.
pub(crate) fn is_named(name: &str, names: &[&str]) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes()
            .filter(|byte| *byte != b'_')
            .map(|byte| byte.to_ascii_lowercase())
    }
    name.len() <= MAX_NAME_BYTES && names.iter().any(|known| letters(known).eq(letters(name)))
}

/// One argument of the call.
#[derive(Clone, Copy)]
pub(crate) struct Argument<'a> {
    pub name: &'a str,
    pub value: &'a Value,
}

pub(crate) struct Draft<'a> {
    pub tool: &'a str,
    pub tool_words: Vec<String>,
    pub kind: Kind,
    members: &'a Map<String, Value>,
    /// The arguments that the current sentence accounts for, whether or not it shows them.
    understood: Vec<&'a str>,
    pub shown: Vec<String>,
    pub place: Option<String>,
    /// Overrides the verb that the clauses imply.
    pub verb: Option<Verb>,
    pub loss: Option<Loss>,
}

impl<'a> Draft<'a> {
    /// A call with more arguments than this is not understood, which keeps the work on it small.
    const MAX_ARGUMENTS: usize = 32;

    pub fn new(tool: &'a str, kind: Kind, members: &'a Map<String, Value>) -> Self {
        Self {
            tool,
            tool_words: words_of(tool),
            kind,
            members,
            understood: Vec::new(),
            shown: Vec::new(),
            place: None,
            verb: None,
            loss: None,
        }
    }

    /// Forgets a sentence that did not fit the call. A loss stays, so that an extra argument cannot hide one.
    pub fn start_again(&mut self) {
        self.understood.clear();
        self.shown.clear();
        self.place = None;
        self.verb = None;
    }

    pub fn understands_everything(&self) -> bool {
        let is_understood = |argument: Argument<'_>| {
            let is_switched_off =
                *argument.value == false && is_named(argument.name, &["dry_run", "is_url"]);
            is_switched_off || self.understood.contains(&argument.name)
        };
        self.members.len() <= Self::MAX_ARGUMENTS && self.arguments().all(is_understood)
    }

    /// The tool's name in snake case. It is empty if the name has other characters, which may imitate a known one.
    pub fn tool_key(&self) -> String {
        if is_plain_name(self.tool) {
            self.tool_words.join("_")
        } else {
            String::new()
        }
    }

    /// Whether any word of the tool's name is in `words`.
    pub fn tool_says(&self, words: &[&str]) -> bool {
        self.tool_words
            .iter()
            .any(|word| words.contains(&word.as_str()))
    }

    /// Whether every word of the tool's name is in `words`.
    pub fn tool_only_says(&self, words: &[&str]) -> bool {
        is_plain_name(self.tool)
            && !self.tool_words.is_empty()
            && self
                .tool_words
                .iter()
                .all(|word| words.contains(&word.as_str()))
    }

    /// The arguments that are not null.
    pub fn arguments(&self) -> impl Iterator<Item = Argument<'a>> + use<'a> {
        let members = self.members.iter().filter(|(_, value)| !value.is_null());
        members.map(|(name, value)| Argument { name, value })
    }

    /// Every argument that has one of `names`.
    pub fn all<'n>(
        &self,
        names: &'n [&'n str],
    ) -> impl Iterator<Item = Argument<'a>> + use<'a, 'n> {
        self.arguments()
            .filter(move |argument| is_named(argument.name, names))
    }

    /// Accounts for the first argument that has one of `names`. A second one is left as not understood, because
    /// the server might use either.
    pub fn take(&mut self, names: &[&str]) -> Option<Argument<'a>> {
        let argument = self.all(names).next()?;
        self.understood.push(argument.name);
        Some(argument)
    }

    pub fn take_text(&mut self, names: &[&str]) -> Option<&'a str> {
        self.take(names)?.value.as_str()
    }

    /// Accounts for arguments that do not change what the sentence says. They are displayed under it.
    pub fn accept(&mut self, names: &[&str]) {
        let found = self.all(names).take(Self::MAX_ARGUMENTS);
        self.understood.extend(found.map(|argument| argument.name));
    }

    /// Like [`Self::accept`], for every argument that has one of `words` in its name.
    pub fn accept_words(&mut self, words: &[&str]) {
        let has_word = |name: &&str| {
            words_of(name)
                .iter()
                .any(|word| words.contains(&word.as_str()))
        };
        let names = self
            .arguments()
            .take(Self::MAX_ARGUMENTS)
            .map(|argument| argument.name);
        self.understood.extend(names.filter(has_word));
    }

    /// Notes that `term` stands for `argument` in the sentence.
    pub fn show(&mut self, argument: Argument<'_>, term: Term) -> Term {
        if term.is_whole {
            self.shown.push(argument.name.to_owned());
        }
        term
    }

    /// Takes a text argument, and shows it as the term that `make` gives.
    pub fn show_text(&mut self, names: &[&str], make: fn(&str) -> Term) -> Option<Term> {
        let argument = self.take(names)?;
        let term = make(argument.value.as_str()?);
        Some(self.show(argument, term))
    }

    /// Takes and shows an argument that is a path or a list of paths.
    pub fn show_paths(&mut self, names: &[&str]) -> Option<Term> {
        let argument = self.take(names)?;
        let values = match argument.value {
            Value::Array(values) => values.as_slice(),
            value => std::slice::from_ref(value),
        };
        if values.is_empty() || !values.iter().all(Value::is_string) {
            return None;
        }
        let term = Term::list(TermForm::Path, values.iter().filter_map(Value::as_str));
        Some(self.show(argument, term))
    }

    /// Shows the folder that the call works in, if an argument names one.
    pub fn show_place(&mut self, names: &[&str]) {
        let term = self.show_text(names, Term::path);
        self.place = term.and_then(|term| term.items.into_iter().next());
    }

    /// Notes a loss. Of several, the gravest is kept.
    pub fn add_loss(&mut self, loss: Option<Loss>) {
        self.loss = self
            .loss
            .into_iter()
            .chain(loss)
            .max_by_key(|loss| loss.gravity());
    }
}
