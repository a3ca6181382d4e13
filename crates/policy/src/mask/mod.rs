//! Masks secrets before a call is recorded or shown. The server still gets the real value.
//!
//! A secret is known by its [name](names), by its [shape](shapes), or as an [echo](echoes) of
//! one that was found in those ways. Each finder gives places in the text as it came, and those
//! are replaced in one pass, so a mask is never masked again and the work is linear.
#![expect(clippy::disallowed_methods, reason = "this is what masks")]

mod assignments;
mod commands;
mod echoes;
pub(crate) mod names;
mod programs;
mod search;
mod shapes;
mod sql;
mod unescape;

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;

use sayso_core::Masked;
use serde_json::{Map, Value};

use crate::words::alike;
use crate::{Decision, MASK, Reason, Scope, Step};
use echoes::Echoes;
use names::is_secret_name;
use search::{Reach, Search};
use unescape::Unescaped;

/// The keys that give a result its structure. They are never masked, even if a secret has the same spelling.
const RESULT_KEYS: [&str; 5] = ["content", "type", "text", "data", "isError"];

/// A secret of only letters, up to this length, may also be an ordinary word.
const MAX_PLAIN_WORD_BYTES: usize = 12;
/// A word with this many digits may be an account number. Years and most amounts have fewer.
const MIN_SECRET_DIGITS: usize = 6;

/// How much of the reason that a coding agent gives is kept.
const MAX_AGENT_REASON_CHARS: usize = 500;

/// Masks one call: its arguments, and their secrets wherever else they turn up.
#[derive(Clone, Default)]
pub struct Redactor {
    sensitive: Vec<String>,
    echoes: Echoes,
    /// Secrets found by their shape that are plain words, as in `PGPASSWORD=postgres`.
    plain_words: Vec<String>,
}

/// The secrets in a call's arguments.
#[derive(Default)]
struct FoundSecrets {
    /// Whole values whose name says that they are secret.
    by_name: Vec<String>,
    /// Parts of texts that were recognised by their shape.
    by_shape: Vec<String>,
}

impl Redactor {
    /// Compiles the patterns of secrets, which the first use would do otherwise.
    pub fn prepare() {
        shapes::prepare();
    }

    /// Finds the secrets in a call's `arguments`. `sensitive` names further secret arguments, by name or dotted path.
    pub fn new(arguments: &Value, sensitive: &[String]) -> Self {
        let mut redactor = Self {
            sensitive: sensitive.to_vec(),
            ..Self::default()
        };
        let mut found = FoundSecrets::default();
        redactor.collect(arguments, "", &Search::new(Reach::Whole), &mut found);
        let is_plain = |secret: &mut String| {
            secret.len() <= MAX_PLAIN_WORD_BYTES && secret.chars().all(|c| c.is_ascii_alphabetic())
        };
        redactor.plain_words = found.by_shape.extract_if(.., is_plain).collect();
        redactor
            .echoes
            .extend(found.by_name.into_iter().chain(found.by_shape));
        redactor
    }

    /// Returns the redactor for the call's result. A secret that is a plain word is masked there too, but not where the
    /// arguments repeat it: it is as likely the user, the host or the command.
    pub fn for_result(mut self) -> Self {
        self.echoes.extend(std::mem::take(&mut self.plain_words));
        self
    }

    /// Takes every value in `arguments` for a secret.
    pub fn of_everything(arguments: &Value) -> Self {
        Self::between(arguments, &Value::Null)
    }

    /// Knows the secrets of a call by comparing its `real` arguments with what the record has of them.
    pub fn between(real: &Value, kept: &Value) -> Self {
        let mut secrets = Vec::new();
        collect_differences(real, kept, &Search::new(Reach::Whole), &mut secrets);
        let mut redactor = Self::default();
        redactor.echoes.extend(secrets);
        redactor
    }

    /// Also masks the values that `other` found.
    pub fn include(&mut self, other: &Self) {
        self.echoes.include(&other.echoes);
    }

    /// Arguments or a result, with every secret masked.
    pub fn value(&self, value: &Value) -> Value {
        self.walk(value, "", &Search::new(Reach::Whole))
    }

    /// A text with every secret masked. It is borrowed if it has none.
    pub fn text<'a>(&self, text: &'a str) -> Cow<'a, str> {
        replace(text, self.find(text, &Search::new(Reach::Whole)))
    }

    /// The arguments as a person is asked about them. Unlike [`Self::value`], this leaves a secret
    /// where it is repeated: otherwise a model could hide any text by also passing it as a password.
    /// Nor does a mask inside a text reach over anything that a shell would act on.
    pub fn for_approval(&self, arguments: &Value) -> Value {
        self.walk(arguments, "", &Search::new(Reach::Inert))
    }

    /// Masks what a decision quotes from the arguments, or with `drop_quotes` leaves it out.
    pub fn decision(&self, mut decision: Decision, drop_quotes: bool) -> Decision {
        self.reasons(
            [&mut decision.why]
                .into_iter()
                .chain(&mut decision.cautions),
            drop_quotes,
        );
        decision
    }

    /// Like [`Self::decision`], for reasons that are not part of a decision.
    pub fn reasons<'a>(
        &self,
        reasons: impl IntoIterator<Item = &'a mut Reason>,
        drop_quotes: bool,
    ) {
        for reason in reasons {
            let reason = match reason {
                Reason::Managed { reason } => reason,
                other => other,
            };
            match reason {
                // A quote is normalised, so it need not contain a sensitive argument letter for letter.
                Reason::Safeguard { finding } if drop_quotes || !self.sensitive.is_empty() => {
                    finding.subject = MASK.to_owned();
                }
                Reason::Safeguard { finding } => {
                    finding.subject = self.masked_text(&finding.subject).into_inner();
                }
                // Release 0.1.0 made digests without a key, and a short secret can be guessed from one.
                Reason::Remembered {
                    scope: Scope::Exact { digest },
                } if drop_quotes || !self.sensitive.is_empty() || self.echoes.has_any() => {
                    digest.clear()
                }
                // Problems name keys, which are part of the arguments too.
                Reason::Schema { problems } if drop_quotes => *problems = vec![MASK.to_owned()],
                Reason::Schema { problems } => {
                    for problem in problems {
                        *problem = self.text(problem).into_owned();
                    }
                }
                Reason::Reached { hosts: quotes }
                | Reason::HostsRefused { hosts: quotes }
                | Reason::CreatedProtected { paths: quotes }
                | Reason::OutsideGrants { paths: quotes } => {
                    for quote in quotes {
                        *quote = if drop_quotes {
                            MASK.to_owned()
                        } else {
                            self.text(quote).into_owned()
                        };
                    }
                }
                Reason::AgentAsks { reason } | Reason::Escalated { reason } => {
                    *reason = match reason.as_deref().map(str::trim) {
                        Some(text) if !drop_quotes && !text.is_empty() => {
                            Some(self.agent_reason(text))
                        }
                        _ => None,
                    };
                }
                _ => {}
            }
        }
    }

    /// A model wrote the text, and may have repeated any argument in it. It is masked before it is cut, because half of
    /// a secret would not be recognised.
    fn agent_reason(&self, text: &str) -> String {
        let mut text = self.masked_text(text).into_inner();
        if let Some((end, _)) = text.char_indices().nth(MAX_AGENT_REASON_CHARS) {
            text.replace_range(end.., "…");
        }
        text
    }

    /// [`Self::value`], for the record or a log.
    pub fn masked(&self, value: &Value) -> Masked<Value> {
        Masked::vouch(self.value(value))
    }

    /// [`Self::text`], for words that go into the record or a log. Those may name a card before any
    /// call does, or have been cut with `…` in the middle of a secret, and both are masked too.
    pub fn masked_text(&self, text: &str) -> Masked<String> {
        let mut places = self.find(text, &Search::new(Reach::Whole));
        places.extend(shapes::card_numbers(text));
        places.extend(
            text.strip_suffix('…')
                .and_then(|cut| self.echoes.cut_off(cut)),
        );
        Masked::vouch(replace(text, places).into_owned())
    }

    /// Masks the note that a person gives when denying a call. If the call has secrets, the note may
    /// correct one with a value that no call has had yet, so any word with many digits is masked too.
    pub fn masked_note(&self, note: &str) -> Masked<String> {
        let masked = self.masked_text(note);
        let mask = |word: &str| {
            let is_number = self.echoes.has_any()
                && word.bytes().filter(u8::is_ascii_digit).count() >= MIN_SECRET_DIGITS;
            if is_number {
                word.replace(word.trim_matches(|c: char| !c.is_alphanumeric()), MASK)
            } else {
                word.to_owned()
            }
        };
        Masked::vouch(
            masked
                .split_inclusive(char::is_whitespace)
                .map(mask)
                .collect(),
        )
    }

    /// A decision and the steps that ran, for the record.
    pub fn masked_decision(
        &self,
        decision: Decision,
        mut steps: Vec<Step>,
        drop_quotes: bool,
    ) -> (Masked<Decision>, Masked<Vec<Step>>) {
        steps.retain(|step| step.ran);
        self.reasons(
            steps.iter_mut().flat_map(|step| &mut step.reasons),
            drop_quotes,
        );
        (
            Masked::vouch(self.decision(decision, drop_quotes)),
            Masked::vouch(steps),
        )
    }

    fn find(&self, text: &str, search: &Search) -> Vec<Range<usize>> {
        if search.reach == Reach::Inert {
            return shapes::find(text.as_bytes(), search);
        }
        let find_in = |bytes: &[u8]| {
            let mut places = shapes::find(bytes, search);
            self.echoes.find(bytes, &mut places);
            places
        };
        let mut places = find_in(text.as_bytes());
        if let Some(plain) = Unescaped::of(text.as_bytes()) {
            places.extend(
                find_in(&plain.bytes)
                    .into_iter()
                    .map(|place| plain.origin(place)),
            );
        }
        places
    }

    /// Each member with its dotted path, or with `None` if the whole of it is secret.
    fn members<'a>(
        &'a self,
        members: &'a Map<String, Value>,
        parent: &'a str,
    ) -> impl Iterator<Item = (&'a String, &'a Value, Option<String>)> {
        // `{"name": "Authorization", "value": ...}`, as headers and variables are often passed.
        let label = members
            .iter()
            .find(|(key, _)| alike(key, "name") || alike(key, "key"));
        let label = label.and_then(|(_, label)| label.as_str()).unwrap_or("");
        members.iter().map(move |(key, value)| {
            let path = if self.sensitive.is_empty() {
                String::new()
            } else if parent.is_empty() {
                key.clone()
            } else {
                format!("{parent}.{key}")
            };
            let marked = self
                .sensitive
                .iter()
                .any(|name| alike(name, key) || alike(name, &path));
            let named = is_secret_name(if alike(key, "value") { label } else { key });
            let secret = marked || (named && !matches!(value, Value::Null | Value::Bool(_)));
            (key, value, (!secret).then_some(path))
        })
    }

    fn collect(&self, value: &Value, path: &str, search: &Search, found: &mut FoundSecrets) {
        match value {
            Value::String(text) => found.by_shape.extend(shapes::secrets_in(text, search)),
            Value::Array(items) => {
                // A command may come as a list of words, and then `--password` is not in its value's text.
                let words: Vec<&str> = items.iter().map_while(Value::as_str).collect();
                if words.iter().any(|word| word.starts_with('-')) {
                    let secrets =
                        shapes::secrets_in(&shell_words::join(&words), search).into_iter();
                    let words: HashSet<&str> = words.into_iter().collect();
                    for secret in secrets {
                        if words.contains(secret.as_str()) {
                            found.by_name.push(secret);
                        } else {
                            found.by_shape.push(secret);
                        }
                    }
                }
                items
                    .iter()
                    .for_each(|item| self.collect(item, path, search, found));
            }
            Value::Object(members) => {
                for (_, value, path) in self.members(members, path) {
                    match path {
                        Some(path) => self.collect(value, &path, search, found),
                        None => collect_all(value, search, &mut found.by_name),
                    }
                }
            }
            _ => {}
        }
    }

    fn walk(&self, value: &Value, path: &str, search: &Search) -> Value {
        match value {
            Value::String(text) => replace(text, self.find(text, search)).into_owned().into(),
            Value::Array(items) => items
                .iter()
                .map(|item| self.walk(item, path, search))
                .collect(),
            Value::Object(members) => {
                let mut masked = Map::new();
                for (at, (key, value, path)) in self.members(members, path).enumerate() {
                    let Some(path) = path else {
                        masked.insert(key.clone(), MASK.into());
                        continue;
                    };
                    let stays = search.reach == Reach::Inert || RESULT_KEYS.contains(&key.as_str());
                    let masked_key = if stays {
                        Cow::Borrowed(key.as_str())
                    } else {
                        replace(key, self.find(key, search))
                    };
                    let key = match masked_key {
                        Cow::Borrowed(key) => key.to_owned(),
                        // Numbered, so that two masked keys do not become one.
                        Cow::Owned(key) => format!("{key} {}", at + 1),
                    };
                    masked.insert(key, self.walk(value, &path, search));
                }
                masked.into()
            }
            Value::Number(number) if search.reach == Reach::Whole && self.echoes.are_in(number) => {
                MASK.into()
            }
            other => other.clone(),
        }
    }
}

/// Collects the values of `real` that are masked in `kept`.
fn collect_differences(real: &Value, kept: &Value, search: &Search, secrets: &mut Vec<String>) {
    match (real, kept) {
        _ if real == kept => {}
        (Value::Object(real), Value::Object(kept)) => {
            real.values()
                .zip(kept.values())
                .for_each(|(real, kept)| collect_differences(real, kept, search, secrets));
        }
        (Value::Array(real), Value::Array(kept)) => {
            real.iter()
                .zip(kept)
                .for_each(|(real, kept)| collect_differences(real, kept, search, secrets));
        }
        (Value::String(real), Value::String(kept)) if kept != MASK => {
            secrets.extend(shapes::secrets_in(real, search))
        }
        _ => collect_all(real, search, secrets),
    }
}

/// Collects every text and number in `value`.
fn collect_all(value: &Value, search: &Search, secrets: &mut Vec<String>) {
    match value {
        Value::Array(items) => items
            .iter()
            .for_each(|item| collect_all(item, search, secrets)),
        Value::Object(members) => members
            .values()
            .for_each(|member| collect_all(member, search, secrets)),
        Value::String(text) => {
            // Of `Bearer abc…`, a server may repeat only the token.
            secrets.extend(shapes::secrets_in(text, search));
            secrets.push(text.clone());
        }
        Value::Number(number) => secrets.push(number.to_string()),
        _ => {}
    }
}

/// Replaces each place with a mask. Places that overlap or touch become one mask.
fn replace(text: &str, mut places: Vec<Range<usize>>) -> Cow<'_, str> {
    if places.is_empty() {
        return Cow::Borrowed(text);
    }
    places.sort_unstable_by_key(|place| place.start);
    let mut masked = String::new();
    let mut done = None;
    for place in places {
        let start = text.floor_char_boundary(place.start);
        if done.is_none_or(|done| start > done) {
            masked += text.get(done.unwrap_or(0)..start).unwrap_or_default();
            masked += MASK;
        }
        done = done.max(Some(text.ceil_char_boundary(place.end)));
    }
    Cow::Owned(masked + text.get(done.unwrap_or(0)..).unwrap_or_default())
}
