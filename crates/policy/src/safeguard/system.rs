//! The operating system's folders and disks.

use super::named::NamedPath;
use crate::location::{Location, Root};

#[rustfmt::skip]
const SYSTEM: &[&str] = &[
    "etc", "boot", "efi", "usr", "bin", "sbin", "lib", "lib32", "lib64", "libx32", "sys", "proc", "dev",
    "System", "Library", "private/etc", "var/spool/cron", "var/lib/dpkg", "var/lib/rpm",
];
const WINDOWS_SYSTEM: [&str; 5] = [
    "Windows",
    "Program Files",
    "Program Files (x86)",
    "ProgramData/Microsoft",
    "Boot",
];
/// Removing one of these whole wrecks the machine, although files inside them are ordinary.
#[rustfmt::skip]
const VITAL: &[&str] = &[
    "home", "Users", "root", "var", "var/lib", "opt", "srv", "Applications", "private", "usr/bin", "usr/lib",
    "usr/local", "usr/share",
];
#[rustfmt::skip]
const HARMLESS_DEVICES: &[&str] = &[
    "null", "zero", "stdin", "stdout", "stderr", "tty", "fd", "shm", "pts", "tcp", "udp", "random", "urandom",
    "full", "clipboard",
];
impl NamedPath<'_> {
    pub fn is_system(&self) -> bool {
        match self.place.root {
            Root::Unix if self.has_at(0, "dev") => self
                .place
                .parts
                .get(1)
                .is_none_or(|name| !HARMLESS_DEVICES.contains(&name.as_str())),
            Root::Unix if self.has_at(0, "proc/self/fd") => false,
            Root::Unix => SYSTEM.iter().copied().any(|folder| self.has_at(0, folder)),
            Root::Drive(_) => WINDOWS_SYSTEM.iter().any(|folder| self.has_at(0, folder)),
            Root::Network | Root::Unknown => false,
        }
    }

    /// Whether removing it would wreck the machine or a user's home. `homes` are the user's own.
    pub fn is_vital(&self, homes: &[Location]) -> bool {
        let mut whole = self.place.clone();
        while self.word.is_glob && ["*", "**", ".*", "*.*"].contains(&whole.name()) {
            whole.parts.pop();
        }
        let named = NamedPath {
            place: &whole,
            ..*self
        };
        let is = |path: &str| path.split('/').count() == whole.parts.len() && named.has_at(0, path);
        let a_home =
            whole.parts.len() == 2 && (named.has_at(0, "home") || named.has_at(0, "Users"));
        let system = whole.parts.is_empty()
            || a_home
            || VITAL.iter().copied().any(is)
            || is("Windows/System32");
        homes
            .iter()
            .any(|home| whole.parts.len() == home.parts.len() && named.is_in(home))
            || (matches!(whole.root, Root::Unix | Root::Drive(_))
                && (system || (whole.parts.len() == 1 && named.is_system())))
    }
}

pub(super) fn is_disk(path: &str) -> bool {
    let place = Location::split(path, false).tidied();
    let kinds = [
        "sd", "hd", "vd", "xvd", "nvme", "mmcblk", "disk", "rdisk", "md", "dm-", "mapper", "loop",
    ];
    let is_device = |dev: &String, name: &String| {
        dev == "dev" && kinds.iter().any(|kind| name.starts_with(kind))
    };
    (place.root == Root::Unix
        && matches!(&place.parts[..], [dev, name, ..] if is_device(dev, name)))
        || path.to_lowercase().contains("physicaldrive")
}
