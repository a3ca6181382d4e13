//! Matches a server's or a tool's name.

use globset::{GlobBuilder, GlobMatcher};

use crate::eval::pattern::Pattern;
use crate::{Doubt, Fault, Selector};

const GLOB_MARKS: [char; 5] = ['*', '?', '[', '{', '\\'];

/// A compiled [`Selector`].
pub(crate) enum Matcher {
    Any,
    Names(Vec<NamePattern>),
    Regex(Box<Pattern>, Anchor),
}

/// One name or glob of a selector.
pub(crate) struct NamePattern {
    pub anchor: Anchor,
    /// `None` if matching the anchor is enough.
    glob: Option<GlobMatcher>,
}

/// A text that every matching name equals, starts with or ends with. Rules are indexed by it.
#[derive(Clone, PartialEq)]
pub(crate) enum Anchor {
    Exact(String),
    Prefix(String),
    Suffix(String),
}

impl Anchor {
    fn anywhere() -> Self {
        Self::Prefix(String::new())
    }

    fn holds(&self, name: &str) -> bool {
        match self {
            Self::Exact(exact) => name == exact,
            Self::Prefix(prefix) => name.starts_with(prefix),
            Self::Suffix(suffix) => name.ends_with(suffix),
        }
    }
}

impl NamePattern {
    fn new(written: &str, version: u8) -> Result<Self, Fault> {
        let without_glob = |anchor: Anchor| Ok(Self { anchor, glob: None });
        // Version 1 has no globs.
        let (prefix, rest) = match written.find(GLOB_MARKS) {
            Some(at) if version > 1 => written.split_at(at),
            _ => return without_glob(Anchor::Exact(written.to_owned())),
        };
        let anchor = Anchor::Prefix(prefix.to_owned());
        if rest == "*" {
            return without_glob(anchor);
        }
        if let Some(suffix) = written.strip_prefix('*')
            && !suffix.contains(GLOB_MARKS)
        {
            return without_glob(Anchor::Suffix(suffix.to_owned()));
        }
        let fault = |error: globset::Error| Fault::Glob {
            pattern: written.to_owned(),
            detail: error.kind().to_string(),
        };
        let glob = GlobBuilder::new(written)
            .backslash_escape(true)
            .build()
            .map_err(fault)?;
        // A set reports a glob that is too large to compile; a lone matcher would panic on it.
        globset::GlobSet::new([&glob]).map_err(fault)?;
        Ok(Self {
            anchor,
            glob: Some(glob.compile_matcher()),
        })
    }

    fn matches(&self, name: &str) -> bool {
        self.anchor.holds(name) && self.glob.as_ref().is_none_or(|glob| glob.is_match(name))
    }

    fn covers(&self, other: &Self) -> bool {
        match (&self.glob, &self.anchor, &other.anchor) {
            (_, _, Anchor::Exact(name)) => self.matches(name),
            (Some(glob), ..) => other
                .glob
                .as_ref()
                .is_some_and(|other| other.glob() == glob.glob()),
            (None, Anchor::Prefix(mine), Anchor::Prefix(theirs)) => theirs.starts_with(mine),
            (None, Anchor::Suffix(mine), Anchor::Suffix(theirs)) => theirs.ends_with(mine),
            (None, mine, _) => *mine == Anchor::anywhere(),
        }
    }
}

impl Matcher {
    pub fn new(selector: Option<&Selector>, version: u8) -> Result<Self, Fault> {
        Ok(match selector {
            None => Self::Any,
            Some(Selector::Names(names)) => Self::Names(
                names
                    .as_slice()
                    .iter()
                    .map(|name| NamePattern::new(name, version))
                    .collect::<Result<_, _>>()?,
            ),
            Some(Selector::Regex { matches }) => Self::Regex(
                Box::new(Pattern::new(matches, version)?),
                regex_anchor(matches),
            ),
        })
    }

    pub fn matches(&self, name: &str) -> Result<bool, Doubt> {
        match self {
            Self::Any => Ok(true),
            Self::Names(names) => Ok(names.iter().any(|pattern| pattern.matches(name))),
            Self::Regex(pattern, _) => pattern.is_found(name),
        }
    }

    pub fn anchors(&self) -> Vec<Anchor> {
        match self {
            Self::Any => vec![Anchor::anywhere()],
            Self::Names(names) => names.iter().map(|name| name.anchor.clone()).collect(),
            Self::Regex(_, anchor) => vec![anchor.clone()],
        }
    }

    /// Whether every name that `other` matches is certain to match here too.
    pub fn covers(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Any, _) => true,
            (Self::Names(mine), Self::Names(theirs)) => {
                let is_covered = |name: &NamePattern| mine.iter().any(|own| own.covers(name));
                theirs.iter().all(is_covered)
            }
            (Self::Names(mine), _) => mine
                .iter()
                .any(|own| own.glob.is_none() && own.anchor == Anchor::anywhere()),
            (Self::Regex(..), Self::Names(theirs)) => {
                theirs.iter().all(|name| match &name.anchor {
                    Anchor::Exact(name) => self.matches(name) == Ok(true),
                    _ => false,
                })
            }
            (Self::Regex(..), _) => false,
        }
    }
}

/// The literal prefix after a leading `^`, as far as every match is certain to start with it.
fn regex_anchor(regex: &str) -> Anchor {
    let rest = match regex.strip_prefix('^') {
        Some(rest) if !may_have_top_level_alternative(rest) => rest,
        _ => return Anchor::anywhere(),
    };
    let plain = rest
        .find(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '_' | '-'))
        .unwrap_or(rest.len());
    let repeated =
        rest[plain..].starts_with(['*', '?', '{', '+']) || rest[plain..].starts_with("(?#");
    Anchor::Prefix(rest[..plain.saturating_sub(usize::from(repeated))].to_owned())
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
