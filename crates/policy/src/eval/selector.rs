//! Matches a server's or a tool's name.

use globset::GlobBuilder;

use crate::eval::glob::LazyGlobs;
use crate::eval::pattern::{Pattern, literal_prefix};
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
    glob: Option<LazyGlobs>,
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

    /// Whether some name fits both anchors.
    fn may_overlap(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Exact(name), anchor) | (anchor, Self::Exact(name)) => anchor.holds(name),
            (Self::Prefix(a), Self::Prefix(b)) => a.starts_with(b) || b.starts_with(a),
            (Self::Suffix(a), Self::Suffix(b)) => a.ends_with(b) || b.ends_with(a),
            _ => true,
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
        Ok(Self {
            anchor,
            glob: Some(LazyGlobs::new(vec![glob]).map_err(fault)?),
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
                .is_some_and(|other| other.globs == glob.globs),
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
                Anchor::Prefix(literal_prefix(matches)),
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

    /// The names that it matches, unless it has a glob or a regex or matches any name.
    pub fn exact_names(&self) -> Option<Vec<&str>> {
        let Self::Names(names) = self else {
            return None;
        };
        let exact = names.iter().map(|name| match &name.anchor {
            Anchor::Exact(name) => Some(name.as_str()),
            _ => None,
        });
        exact.collect()
    }

    /// Whether some name may match both.
    pub fn may_overlap(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Any, _) | (_, Self::Any) => true,
            (Self::Regex(_, own), Self::Regex(_, other)) => own.may_overlap(other),
            (Self::Names(names), other) | (other, Self::Names(names)) => {
                names.iter().any(|name| other.may_match(name))
            }
        }
    }

    /// Whether it may match some name that `pattern` does.
    fn may_match(&self, pattern: &NamePattern) -> bool {
        match (self, &pattern.anchor) {
            (Self::Any, _) => true,
            (_, Anchor::Exact(name)) => self.matches(name) != Ok(false),
            (Self::Regex(_, own), anchor) => own.may_overlap(anchor),
            (Self::Names(names), anchor) => names.iter().any(|own| match &own.anchor {
                Anchor::Exact(name) => pattern.matches(name),
                own => own.may_overlap(anchor),
            }),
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
