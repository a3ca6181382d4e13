//! Reads all of a skill's files, and works out its digest.

use std::collections::BTreeMap;
use std::fs::Metadata;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use crate::{Error, MANIFEST, Manifest};

const MAX_FILES: usize = 5000;
const MAX_MIB: u32 = 64;
const MAX_BYTES: u64 = (MAX_MIB as u64) << 20;
/// A larger file is pinned too, but its text is not kept.
const MAX_TEXT_BYTES: usize = 1 << 20;
const TOO_LARGE: Error = Error::TooLarge {
    files: MAX_FILES,
    mebibytes: MAX_MIB,
};

/// A skill as it is on the disk at one moment.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Contents {
    /// The skill's folder, with no link in its path.
    pub folder: PathBuf,
    /// What its `SKILL.md` says.
    pub manifest: Manifest,
    /// By their paths in the folder, with `/` between the parts.
    pub files: BTreeMap<String, File>,
    /// Covers the name, the content and the executable bit of every file.
    pub digest: String,
    /// The [`stamp`] from just before the files were read.
    pub stamp: String,
}

/// One of a skill's files. The names of the fields are part of the stored format.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct File {
    /// Covers its content, or a link's target.
    pub hash: String,
    /// Whether it can be run as a program.
    pub is_executable: bool,
    /// Absent if it is binary or over 1 MiB. For a link, this is an arrow and its target.
    pub text: Option<String>,
}

struct Entry {
    name: String,
    path: PathBuf,
    metadata: Metadata,
}

impl Contents {
    /// Reads the skill in `folder`. It follows no link inside it, apart from `SKILL.md` itself.
    pub fn read(folder: &Path) -> Result<Self, Error> {
        let folder_name = folder.file_name().unwrap_or_default().to_string_lossy();
        let folder = real_folder(folder)?;
        let entries = list(&folder)?;
        let mut digest = blake3::Hasher::new();
        let mut files = BTreeMap::new();
        let mut manifest = Err(Error::NoManifest);
        for entry in &entries {
            let bytes = entry
                .read()
                .map_err(|cause| Error::unreadable(&entry.path, cause))?;
            if entry.name == MANIFEST {
                manifest = Ok(Manifest::parse(&bytes, &folder_name)?);
            }
            let file = File {
                hash: blake3::hash(&bytes).to_string(),
                is_executable: is_executable(&entry.metadata),
                text: text_of(&bytes),
            };
            let relative = entry.path.strip_prefix(&folder).unwrap_or(&entry.path);
            let is_link = entry.metadata.is_symlink();
            digest.update(relative.as_os_str().as_encoded_bytes());
            digest.update(&[0, is_link.into(), file.is_executable.into()]);
            digest.update(file.hash.as_bytes());
            files.insert(entry.name.clone(), file);
        }
        Ok(Self {
            manifest: manifest?,
            digest: digest.finalize().to_string(),
            stamp: stamp_of(&entries),
            files,
            folder,
        })
    }
}

fn text_of(bytes: &[u8]) -> Option<String> {
    if bytes.len() > MAX_TEXT_BYTES {
        return None;
    }
    // One stray byte must not keep a script's changes out of the diff.
    match sayso_core::decode_text(bytes) {
        Ok(text) => Some(text.into_owned()),
        Err(_) if bytes.contains(&0) => None,
        Err(_) => Some(String::from_utf8_lossy(bytes).into_owned()),
    }
}

impl Entry {
    fn read(&self) -> std::io::Result<Vec<u8>> {
        if self.metadata.is_symlink() {
            let target = self.path.read_link()?;
            return Ok(["→ ".as_bytes(), target.as_os_str().as_encoded_bytes()].concat());
        }
        let mut bytes = Vec::new();
        let file = std::fs::File::open(&self.path)?;
        file.take(MAX_BYTES).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// The `SKILL.md` in `folder`, in any letter case.
pub(crate) fn manifest_in(folder: &Path) -> Option<PathBuf> {
    let names = [MANIFEST, "skill.md", "Skill.md", "SKILL.MD"];
    let mut paths = names.into_iter().map(|name| folder.join(name));
    paths.find(|path| path.symlink_metadata().is_ok())
}

/// Where the skill in `folder` really is. Dotfile managers link either the folder or each file in it.
pub fn real_folder(folder: &Path) -> Result<PathBuf, Error> {
    if !folder.is_dir() {
        return Err(Error::NoFolder);
    }
    let manifest = manifest_in(folder).ok_or(Error::NoManifest)?;
    let real =
        |path: &Path| dunce::canonicalize(path).map_err(|cause| Error::unreadable(path, cause));
    let target = real(&manifest)?;
    // A link to a file in some other folder, such as `~/Documents`, must not make all of that a part of the skill.
    let is_mirror = |parent: &&Path| {
        parent.file_name() == folder.file_name() && target.file_name() == manifest.file_name()
    };
    match target.parent().filter(is_mirror) {
        Some(parent) => Ok(parent.to_owned()),
        None => real(folder),
    }
}

/// The files and links in `folder`, in order. Git's own folder changes with every fetch, so it is left out.
fn list(folder: &Path) -> Result<Vec<Entry>, Error> {
    let manifest = manifest_in(folder);
    let walk = WalkDir::new(folder).min_depth(1).sort_by_file_name();
    let walk = walk
        .into_iter()
        .filter_entry(|entry| entry.depth() > 1 || entry.file_name() != ".git");
    let mut entries = Vec::new();
    let mut bytes = 0;
    for (seen, entry) in walk.enumerate() {
        let entry = entry.map_err(|error| match (error.path(), error.io_error()) {
            (Some(path), Some(cause)) => Error::unreadable(path, cause),
            _ => Error::unreadable(folder, &error),
        })?;
        let path = entry.into_path();
        let (name, metadata) = if Some(&path) == manifest.as_ref() {
            (MANIFEST.to_owned(), path.metadata())
        } else {
            let parts = path.strip_prefix(folder).unwrap_or(&path).iter();
            let parts: Vec<_> = parts.map(|part| part.to_string_lossy()).collect();
            (parts.join("/"), path.symlink_metadata())
        };
        let metadata = metadata.map_err(|cause| Error::unreadable(&path, cause))?;
        // Opening a pipe would never return.
        if metadata.is_file() || metadata.is_symlink() {
            bytes += metadata.len();
            entries.push(Entry {
                name,
                path,
                metadata,
            });
        }
        if entries.len() > MAX_FILES || seen > 2 * MAX_FILES || bytes > MAX_BYTES {
            return Err(TOO_LARGE);
        }
    }
    Ok(entries)
}

/// A digest of the paths, sizes and times of a skill's files. It is quick, because it reads none of them.
pub fn stamp(folder: &Path) -> Result<String, Error> {
    Ok(stamp_of(&list(&real_folder(folder)?)?))
}

fn stamp_of(entries: &[Entry]) -> String {
    let mut stamp = blake3::Hasher::new();
    for Entry { path, metadata, .. } in entries {
        let facts = (
            path,
            metadata.len(),
            metadata.modified().ok(),
            changed_at(metadata),
        );
        stamp.update(format!("{facts:?}").as_bytes());
    }
    stamp.finalize().to_string()
}

#[cfg(unix)]
fn is_executable(metadata: &Metadata) -> bool {
    metadata.is_file() && std::os::unix::fs::MetadataExt::mode(metadata) & 0o100 != 0
}

#[cfg(not(unix))]
fn is_executable(_: &Metadata) -> bool {
    false
}

/// Unlike the time of modification, no program can set this one back.
#[cfg(unix)]
fn changed_at(metadata: &Metadata) -> (i64, i64) {
    use std::os::unix::fs::MetadataExt;
    (metadata.ctime(), metadata.ctime_nsec())
}

#[cfg(not(unix))]
fn changed_at(_: &Metadata) -> (i64, i64) {
    (0, 0)
}
