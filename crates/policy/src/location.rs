//! Where a path leads, however it is spelt.
//!
//! Paths are taken apart here rather than by `std::path`, so that a Windows path is understood on
//! every platform.

use std::borrow::Cow;
use std::fmt;

use unicode_normalization::UnicodeNormalization;

use crate::doubt::Doubt;
use crate::machine::Machine;

const MAX_LINKS: usize = 40;
const MAX_PATH_BYTES: usize = 32 << 10;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Root {
    Unix,
    /// `C:`, in upper case.
    Drive(char),
    /// `\\host\share`: the first two parts are the host and the share.
    Network,
    /// The path is relative and nothing says to what.
    Unknown,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Location {
    pub root: Root,
    pub parts: Vec<String>,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.root {
            Root::Unix => f.write_str("/")?,
            Root::Drive(letter) => write!(f, "{letter}:/")?,
            Root::Network => f.write_str("//")?,
            Root::Unknown => {}
        }
        f.write_str(&self.parts.join("/"))
    }
}

impl Location {
    /// Takes a path apart without touching the file system. `..` is kept.
    pub fn split(text: &str, windows: bool) -> Self {
        let text = ["\\\\?\\", "\\\\.\\"]
            .iter()
            .find_map(|mark| text.strip_prefix(mark))
            .map_or(text.into(), |rest| {
                rest.strip_prefix("UNC\\")
                    .map_or(Cow::Borrowed(rest), |share| {
                        Cow::Owned(format!("\\\\{share}"))
                    })
            });
        let (root, rest) = match text.as_bytes() {
            [letter, b':', b'/' | b'\\', ..] | [letter, b':'] if letter.is_ascii_alphabetic() => (
                Root::Drive(char::from(letter.to_ascii_uppercase())),
                &text[2..],
            ),
            [b'\\', b'\\', ..] => (Root::Network, &text[2..]),
            [b'/' | b'\\', b'/' | b'\\', ..] if windows => (Root::Network, &text[2..]),
            [b'\\', ..] if windows => (Root::Unix, &text[..]),
            [b'/', ..] => (Root::Unix, &text[..]),
            _ => (Root::Unknown, &text[..]),
        };
        let windows = windows || matches!(root, Root::Drive(_) | Root::Network);
        let parts = rest
            .split(|c| c == '/' || (windows && c == '\\'))
            .map(|part| match part {
                // Windows ignores dots and spaces at the end of a name, and `:` opens a stream of the same file.
                _ if windows && part != ".." => part
                    .split(':')
                    .next()
                    .unwrap_or(part)
                    .trim_end_matches(['.', ' ']),
                _ => part,
            });
        Self {
            root,
            parts: parts
                .filter(|part| !matches!(*part, "" | "."))
                .map(str::to_owned)
                .collect(),
        }
    }

    pub fn is_windows(&self) -> bool {
        matches!(self.root, Root::Drive(_) | Root::Network)
    }

    pub fn name(&self) -> &str {
        self.parts.last().map_or("", String::as_str)
    }

    fn joined(&self, rest: Self) -> Self {
        Self {
            root: self.root.clone(),
            parts: self.parts.iter().cloned().chain(rest.parts).collect(),
        }
    }

    pub fn child(&self, name: &str) -> Self {
        let mut child = self.clone();
        child.parts.push(name.to_owned());
        child
    }

    /// The folder that its first `length` parts lead to.
    pub fn start(&self, length: usize) -> Self {
        Self {
            root: self.root.clone(),
            parts: self.parts[..length].to_vec(),
        }
    }

    /// Drops each `..` with the name before it, as Node's `path.resolve` does.
    pub fn tidied(&self) -> Self {
        let mut parts: Vec<String> = Vec::with_capacity(self.parts.len());
        for part in &self.parts {
            match parts.last() {
                Some(last) if part == ".." && last != ".." => drop(parts.pop()),
                None if part == ".." && self.root != Root::Unknown => {}
                _ => parts.push(part.clone()),
            }
        }
        Self {
            root: self.root.clone(),
            parts,
        }
    }

    /// Whether this is `folder` or lies inside it.
    pub fn is_under(&self, folder: &Self, machine: &dyn Machine) -> bool {
        if self.root != folder.root || self.parts.len() < folder.parts.len() {
            return false;
        }
        let pairs = || self.parts.iter().zip(&folder.parts);
        pairs().all(|(a, b)| a == b)
            || (pairs().all(|(a, b)| same_name(a, b))
                && (self.is_windows()
                    || machine.same_place(
                        &self.start(folder.parts.len()).to_string(),
                        &folder.to_string(),
                    )))
    }
}

/// Whether two file names are equal apart from letter case and Unicode form.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    if a.is_ascii() && b.is_ascii() {
        return a.eq_ignore_ascii_case(b);
    }
    a.nfd()
        .flat_map(char::to_lowercase)
        .eq(b.nfd().flat_map(char::to_lowercase))
}

/// Turns written paths into places on one machine.
#[derive(Clone, Copy)]
pub(crate) struct Resolver<'a> {
    pub machine: &'a dyn Machine,
    /// What relative paths start from.
    pub base: Option<&'a str>,
}

impl<'a> Resolver<'a> {
    pub fn with_base<'b>(self, base: Option<&'b str>) -> Resolver<'b>
    where
        'a: 'b,
    {
        Resolver {
            machine: self.machine,
            base,
        }
    }

    /// Expands `~` and `file://`, and joins a relative path to the base folder. Links and `..` stay.
    pub fn written(&self, text: &str) -> Result<Location, Doubt> {
        if text.len() > MAX_PATH_BYTES || text.contains('\0') {
            return Err(Doubt::Unparsable);
        }
        let windows = self.machine.is_windows();
        if is_file_url(text) {
            return file_url(text, windows);
        }
        if let Some(rest) = text
            .strip_prefix('~')
            .filter(|rest| rest.is_empty() || rest.starts_with(['/', '\\']))
        {
            let home = Location::split(self.machine.home().ok_or(Doubt::RelativePath)?, windows);
            return Ok(home.joined(Location::split(
                &format!("./{}", rest.get(1..).unwrap_or("")),
                windows,
            )));
        }
        let location = Location::split(text, windows);
        let base = self
            .base
            .and_then(|base| self.with_base(None).written(base).ok());
        // `~name` is another user's home to a shell and a plain name to everything else, and on
        // Windows `C:name` is relative to that drive's own current folder.
        let ambiguous = text.starts_with('~') || (windows && text.as_bytes().get(1) == Some(&b':'));
        Ok(match (&location.root, base) {
            (Root::Unknown, Some(base)) if !ambiguous => base.joined(location),
            (Root::Unix, base) if windows => Location {
                root: base.map_or(Root::Unknown, |base| base.root),
                ..location
            },
            _ => location,
        })
    }

    /// Every place that a server may take `text` to mean. Servers differ on whether `..` is
    /// applied before or after links are followed, and on whether quotes and spaces are trimmed.
    pub fn readings(&self, text: &str) -> Result<Vec<Location>, Doubt> {
        let mut spellings = vec![self.written(text)?];
        let trimmed = text.trim().trim_matches(['"', '\'']);
        if trimmed != text {
            spellings.push(self.written(trimmed)?);
        }
        if !self.machine.is_windows()
            && spellings[0].is_windows()
            && (self.base.is_some() || text.contains("/.."))
        {
            // Here `C:/../x` is also a relative path.
            spellings.push(self.written(&format!("./{text}"))?);
        }
        let mut readings = Vec::new();
        for spelling in spellings {
            if spelling.parts.iter().any(|part| part == "..") {
                readings.push(self.follow(spelling.tidied())?);
            }
            readings.push(self.follow(spelling)?);
        }
        readings.dedup();
        Ok(readings)
    }

    /// The place that a folder in a rule stands for.
    pub fn folder(&self, text: &str) -> Result<Location, Doubt> {
        self.follow(self.with_base(None).written(text)?)
    }

    /// Follows links as the operating system does, also those that point at nothing yet.
    pub fn follow(&self, location: Location) -> Result<Location, Doubt> {
        let windows = self.machine.is_windows();
        // Looking at a network path would contact its host before anyone has agreed to that.
        let local = |root: &Root| {
            if windows {
                matches!(root, Root::Drive(_))
            } else {
                *root == Root::Unix
            }
        };
        if !local(&location.root) {
            return Ok(location.tidied());
        }
        let mut done = Location {
            root: location.root,
            parts: Vec::with_capacity(location.parts.len()),
        };
        let mut todo: Vec<String> = location.parts.into_iter().rev().collect();
        let mut links = 0;
        while let Some(part) = todo.pop() {
            if part == ".." {
                done.parts.pop();
                continue;
            }
            done.parts.push(part);
            if is_per_process(&done) {
                return Err(Doubt::RelativePath);
            }
            let link = local(&done.root)
                .then(|| self.machine.read_link(&done.to_string()))
                .flatten();
            let Some(target) = link else { continue };
            links += 1;
            if links > MAX_LINKS {
                return Err(Doubt::Unparsable);
            }
            // On Unix a link to `C:/x` is relative.
            let target = if windows || target.starts_with('/') {
                target
            } else {
                format!("./{target}")
            };
            let target = Location::split(&target, windows);
            done.parts.pop();
            if target.root != Root::Unknown {
                done = Location {
                    root: target.root,
                    parts: Vec::new(),
                };
            }
            todo.extend(target.parts.into_iter().rev());
        }
        Ok(done)
    }
}

/// These lead somewhere else for the server than they do for Sayso.
fn is_per_process(location: &Location) -> bool {
    matches!(&location.parts[..], [proc, _, link] if proc == "proc" && matches!(link.as_str(), "cwd" | "fd"))
}

pub(crate) fn is_file_url(text: &str) -> bool {
    text.get(..6)
        .is_some_and(|start| start.eq_ignore_ascii_case("file:/"))
}

fn file_url(text: &str, windows: bool) -> Result<Location, Doubt> {
    let url = url::Url::parse(text).map_err(|_| Doubt::Unparsable)?;
    // A server that only strips the scheme reads `?` and `#` as part of the path.
    if url
        .query()
        .into_iter()
        .chain(url.fragment())
        .any(|tail| tail.contains(".."))
    {
        return Err(Doubt::Unparsable);
    }
    let path = percent_encoding::percent_decode_str(url.path())
        .decode_utf8()
        .map_err(|_| Doubt::Unparsable)?;
    Ok(match (url.host_str(), path.as_bytes()) {
        (_, bytes) if bytes.contains(&0) => return Err(Doubt::Unparsable),
        (Some(host), _) => Location::split(&format!("\\\\{host}{path}"), windows),
        (None, [b'/', _, b':', b'/', ..]) => Location::split(&path[1..], windows),
        (None, _) => Location::split(&path, windows),
    })
}

/// Whether a folder in a rule is written in full.
pub(crate) fn is_absolute(text: &str) -> bool {
    let home = text
        .strip_prefix('~')
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '\\']));
    home || is_file_url(text) || Location::split(text, false).root != Root::Unknown
}
