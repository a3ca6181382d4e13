//! Regexes whose run time is bounded.

use std::sync::OnceLock;

use crate::{Doubt, Fault, javascript};

const MAX_COMPILED_BYTES: usize = 4 << 20;
/// Pairs of a text length in bytes and the steps of backtracking that a text up to that length may
/// take. One step can scan the whole text, so longer texts get fewer.
const BUDGETS: [(usize, usize); 4] = [
    (1 << 9, 1 << 18),
    (1 << 12, 1 << 16),
    (1 << 14, 1 << 15),
    (1 << 20, 1 << 9),
];

/// A regex that is compiled when it is first used, because a call needs only a few of a policy's regexes.
pub(crate) struct Pattern {
    written: String,
    source: String,
    engine: OnceLock<Result<Engine, String>>,
}

enum Engine {
    /// Runs in linear time, so it needs no budget.
    Linear(regex::Regex),
    /// Has look-around or back-references. Compiled on first use for each of the budgets.
    Backtracking(Box<[OnceLock<Option<fancy_regex::Regex>>; BUDGETS.len()]>),
}

impl Pattern {
    /// Checks only the syntax. `version` is the policy's: in version 1 a regex means what it means in JavaScript.
    pub fn new(written: &str, version: u8) -> Result<Self, Fault> {
        let source = if version == 1 {
            javascript::regex(written, true).map_err(|detail| fault(written, detail))?
        } else {
            written.to_owned()
        };
        let pattern = Self {
            written: written.to_owned(),
            source,
            engine: OnceLock::new(),
        };
        if fancy_regex::Expr::parse_tree(&pattern.source).is_err() {
            pattern.check()?;
        }
        Ok(pattern)
    }

    /// Compiles it, which also finds faults such as an unknown class or too large a repetition.
    pub fn check(&self) -> Result<(), Fault> {
        let engine = self.engine().as_ref();
        engine
            .map(drop)
            .map_err(|detail| fault(&self.written, detail.clone()))
    }

    fn engine(&self) -> &Result<Engine, String> {
        self.engine.get_or_init(|| {
            let mut linear = regex::RegexBuilder::new(&self.source);
            if let Ok(linear) = linear.size_limit(MAX_COMPILED_BYTES).build() {
                return Ok(Engine::Linear(linear));
            }
            backtracking(&self.source, 1).map_err(|error| error.to_string())?;
            Ok(Engine::Backtracking(Box::default()))
        })
    }

    /// The text that every match is certain to start with, if the regex starts with `^`.
    pub fn literal_prefix(&self) -> String {
        literal_prefix(&self.source)
    }

    /// Whether the regex matches anywhere in `text`. It fails if that takes more than the budget.
    pub fn is_found(&self, text: &str) -> Result<bool, Doubt> {
        match self.engine() {
            Ok(Engine::Linear(regex)) => Ok(regex.is_match(text)),
            Ok(Engine::Backtracking(compiled)) => {
                let budget = BUDGETS
                    .iter()
                    .position(|(longest, _)| text.len() <= *longest)
                    .ok_or(Doubt::RegexBudget)?;
                let regex = compiled[budget]
                    .get_or_init(|| backtracking(&self.source, BUDGETS[budget].1).ok());
                regex
                    .as_ref()
                    .and_then(|regex| regex.is_match(text).ok())
                    .ok_or(Doubt::RegexBudget)
            }
            Err(_) => Err(Doubt::RegexBudget),
        }
    }
}

fn fault(written: &str, detail: String) -> Fault {
    Fault::Regex {
        pattern: written.to_owned(),
        detail,
    }
}

fn backtracking(source: &str, steps: usize) -> Result<fancy_regex::Regex, fancy_regex::Error> {
    fancy_regex::RegexBuilder::new(source)
        .backtrack_limit(steps)
        .delegate_size_limit(MAX_COMPILED_BYTES)
        .build()
}

/// The plain text after a leading `^`, as far as every match is certain to start with it.
pub(super) fn literal_prefix(regex: &str) -> String {
    let mut rest = match regex.strip_prefix('^') {
        Some(rest) if !may_have_top_level_alternative(rest) => rest,
        _ => return String::new(),
    };
    let mut prefix = String::new();
    loop {
        let mut chars = rest.chars();
        let plain = match chars.next() {
            Some('\\') => chars.next().filter(|c| matches!(c, '.' | '/' | '-')),
            next => next.filter(|c| c.is_alphanumeric() || "_-/~: ".contains(*c)),
        };
        rest = chars.as_str();
        let is_repeated = rest.starts_with(['*', '?', '{', '+']) || rest.starts_with("(?#");
        match plain {
            Some(plain) if !is_repeated => prefix.push(plain),
            _ => return prefix,
        }
    }
}

/// Whether a `|` may stand outside every group. Classes, escapes and flags can hide a bracket, so with those it may.
fn may_have_top_level_alternative(regex: &str) -> bool {
    let mut depth = 0;
    let open = regex.chars().any(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == '|' && depth <= 0
    });
    open || regex.contains("(?x") || (regex.contains('|') && regex.contains(['[', '\\', '#']))
}
