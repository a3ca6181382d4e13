//! Resolves a path as `canonicalize` does, and also reports the symbolic links on the way.

use std::io;
use std::path::{Component, Path, PathBuf};

const MAX_LINKS: usize = 40;

pub(super) struct Resolved {
    /// The path without any links.
    pub real: PathBuf,
    /// The links that were followed, in order.
    pub links: Vec<Link>,
}

pub(super) struct Link {
    /// Where the link itself is.
    pub path: PathBuf,
    /// The path that it holds, which may be relative.
    pub target: PathBuf,
}

/// Fails if there is nothing at `path`.
pub(super) fn resolve(path: &Path) -> io::Result<Resolved> {
    let mut resolved = Resolved {
        real: "/".into(),
        links: Vec::new(),
    };
    resolved.follow(&std::path::absolute(path)?)?;
    Ok(resolved)
}

impl Resolved {
    fn follow(&mut self, path: &Path) -> io::Result<()> {
        for component in path.components() {
            match component {
                Component::ParentDir => {
                    self.real.pop();
                }
                Component::CurDir => {}
                step => {
                    let next = self.real.join(step);
                    if !next.symlink_metadata()?.is_symlink() {
                        self.real = next;
                    } else if self.links.len() < MAX_LINKS {
                        let target = next.read_link()?;
                        self.links.push(Link {
                            path: next,
                            target: target.clone(),
                        });
                        self.follow(&target)?;
                    } else {
                        return Err(io::Error::other("too many links"));
                    }
                }
            }
        }
        Ok(())
    }
}
