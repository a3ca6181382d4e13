//! Matches a server's or a tool's name.

use globset::{GlobBuilder, GlobMatcher};

use crate::eval::pattern::Pattern;
use crate::{Doubt, Fault, Selector};

const GLOB_MARKS: [char; 5] = ['*', '?', '[', '{', '\\'];

pub(crate) enum Matcher {
    Any,
    Names(Vec<Name>),
    Regex(Box<Pattern>, Anchor),
}

pub(crate) struct Name {
    pub anchor: Anchor,
    /// Absent where the anchor alone decides.
    glob: Option<GlobMatcher>,
}

/// Something that every matching name has, by which rules are indexed.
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

impl Name {
    fn new(written: &str, version: u8) -> Result<Self, Fault> {
        let first_mark = written.find(GLOB_MARKS).filter(|_| version > 1);
        let Some(at) = first_mark else {
            return Ok(Self {
                anchor: Anchor::Exact(written.to_owned()),
                glob: None,
            });
        };
        let anchor = match (&written[..at], &written[at..]) {
            (prefix, "*") => {
                return Ok(Self {
                    anchor: Anchor::Prefix(prefix.to_owned()),
                    glob: None,
                });
            }
            ("", rest) if rest.starts_with('*') && !rest[1..].contains(GLOB_MARKS) => {
                return Ok(Self {
                    anchor: Anchor::Suffix(rest[1..].to_owned()),
                    glob: None,
                });
            }
            (prefix, _) => Anchor::Prefix(prefix.to_owned()),
        };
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
                    .map(|name| Name::new(name, version))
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
            (Self::Names(mine), Self::Names(theirs)) => theirs.iter().all(|name| mine.iter().any(|m| m.covers(name))),
            (Self::Names(mine), _) => mine.iter().any(|m| m.glob.is_none() && m.anchor == Anchor::anywhere()),
            (Self::Regex(..), Self::Names(theirs)) => {
                theirs.iter().all(|name| matches!(&name.anchor, Anchor::Exact(name) if self.matches(name) == Ok(true)))
            }
            (Self::Regex(..), _) => false,
        }
    }
}

/// The plain letters after a leading `^`, where no alternative or repeat can take them away.
fn regex_anchor(regex: &str) -> Anchor {
    let Some(rest) = regex
        .strip_prefix('^')
        .filter(|rest| !has_open_alternative(rest))
    else {
        return Anchor::anywhere();
    };
    let plain = rest
        .find(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '_' | '-'))
        .unwrap_or(rest.len());
    let repeated =
        rest[plain..].starts_with(['*', '?', '{', '+']) || rest[plain..].starts_with("(?#");
    Anchor::Prefix(rest[..plain.saturating_sub(usize::from(repeated))].to_owned())
}

/// Whether a `|` may stand outside every group. Classes, escapes and flags can hide a bracket, so they count as doubt.
fn has_open_alternative(regex: &str) -> bool {
    let mut depth = 0;
    let open = regex.chars().any(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == '|' && depth <= 0
    });
    open || regex.contains("(?x") || (regex.contains('|') && regex.contains(['[', '\\', '#']))
}
