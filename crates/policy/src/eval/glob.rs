//! A folder with wildcards, such as `glob:$project/**/*.pem`.

use std::sync::OnceLock;

use globset::{Glob, GlobBuilder, GlobSet};

/// Marks a folder in which `*`, `**`, `?`, `[a-z]` and `{a,b}` are wildcards.
pub(super) const GLOB_MARK: &str = "glob:";

/// A glob of up to this length is far from the size at which compiling can fail.
const SAFE_GLOB_BYTES: usize = 500;

/// Globs that are compiled when they are first used, because a call needs only a few of a policy's globs.
#[derive(Clone)]
pub(super) struct LazyGlobs {
    pub globs: Vec<Glob>,
    compiled: OnceLock<GlobSet>,
}

impl LazyGlobs {
    pub fn new(globs: Vec<Glob>) -> Result<Self, globset::Error> {
        let mut compiled = OnceLock::new();
        if globs.iter().any(|glob| glob.glob().len() > SAFE_GLOB_BYTES) {
            compiled = GlobSet::new(&globs)?.into();
        }
        Ok(Self { globs, compiled })
    }

    pub fn is_match(&self, text: &str) -> bool {
        let compile = || GlobSet::new(&self.globs).unwrap_or_default();
        self.compiled.get_or_init(compile).is_match(text)
    }
}

/// The part of such a folder from its first wildcard on. It ignores letter case.
#[derive(Clone)]
pub(crate) struct PathGlob {
    text: String,
    /// Matches what `text` does, and everything inside that.
    matcher: LazyGlobs,
}

impl PartialEq for PathGlob {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl PathGlob {
    /// Returns `None` if `text` is not a valid glob.
    pub fn new(text: &str) -> Option<Self> {
        let build = |text: &str| {
            GlobBuilder::new(text)
                .literal_separator(true)
                .backslash_escape(true)
                .case_insensitive(true)
                .build()
                .ok()
        };
        let globs = vec![build(text)?, build(&format!("{text}/**"))?];
        Some(Self {
            text: text.to_owned(),
            matcher: LazyGlobs::new(globs).ok()?,
        })
    }

    /// `parts` are the names that lead from the folder's start to a path.
    pub fn matches(&self, parts: &[String]) -> bool {
        !parts.is_empty() && self.matcher.is_match(&parts.join("/"))
    }
}

/// Splits a glob before its first name with a wildcard. The first part is returned without its escapes.
pub(super) fn split_at_wildcard(glob: &str) -> (String, &str) {
    let mut start = String::new();
    // The length of `start` and the position in `glob` after the last slash.
    let mut last_slash = (0, 0);
    let mut chars = glob.char_indices();
    while let Some((at, c)) = chars.next() {
        match c {
            '*' | '?' | '[' | '{' => {
                start.truncate(last_slash.0);
                return (start, &glob[last_slash.1..]);
            }
            '\\' => start.extend(chars.next().map(|(_, escaped)| escaped)),
            _ => start.push(c),
        }
        if c == '/' {
            last_slash = (start.len(), at + 1);
        }
    }
    (start, "")
}
