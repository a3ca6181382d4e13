//! Keeps the bytes of files, compressed, under their hash. The same bytes are kept once.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::SystemTime;

use sayso_save::create_private_folder;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Snapshots;
use crate::handles::is_missing;
use crate::snapshots::{TREES, temporary_file, with_block};

const COMPRESSION_LEVEL: i32 = 1;
/// A larger file is read twice instead of being held in memory.
const MAX_BUFFERED_BYTES: u64 = 1 << 20;

/// The BLAKE3 hash of a file's bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Content(blake3::Hash);

impl Content {
    /// Hashes all that `source` has, and also returns how many bytes that is.
    pub(crate) fn of(source: impl Read) -> io::Result<(Self, u64)> {
        Self::while_copying(source, io::sink())
    }

    fn while_copying(mut source: impl Read, mut sink: impl Write) -> io::Result<(Self, u64)> {
        let mut hasher = blake3::Hasher::new();
        let mut buffer = [0; 64 << 10];
        loop {
            let length = match source.read(&mut buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                read => read?,
            };
            let Some(bytes @ [_, ..]) = buffer.get(..length) else {
                return Ok((Self(hasher.finalize()), hasher.count()));
            };
            hasher.update(bytes);
            sink.write_all(bytes)?;
        }
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        blake3::Hash::from_hex(name).ok().map(Self)
    }
}

impl Serialize for Content {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            self.0.to_hex().as_str().serialize(serializer)
        } else {
            self.0.as_bytes().serialize(serializer)
        }
    }
}

impl<'de> Deserialize<'de> for Content {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            let hash = blake3::Hash::from_hex(String::deserialize(deserializer)?);
            hash.map(Self).map_err(serde::de::Error::custom)
        } else {
            <[u8; 32]>::deserialize(deserializer).map(|bytes| Self(bytes.into()))
        }
    }
}

pub(crate) struct Objects {
    folder: PathBuf,
    /// How much of the disk the objects take that were added through this value.
    added_bytes: AtomicU64,
}

impl Objects {
    pub fn new(folder: PathBuf) -> Self {
        Self {
            folder,
            added_bytes: AtomicU64::new(0),
        }
    }

    pub fn added_bytes(&self) -> u64 {
        self.added_bytes.load(Relaxed)
    }

    /// Whether so many more bytes would leave the disk enough room for Sayso's database and the user's own files.
    #[cfg(unix)]
    pub fn has_room_for(&self, bytes: u64) -> bool {
        const MAX_RESERVED_BYTES: u64 = 256 << 20;
        let mut folders = self.folder.ancestors();
        let Some(disk) = folders.find_map(|folder| rustix::fs::statvfs(folder).ok()) else {
            return true;
        };
        let reserved = (disk.f_blocks.saturating_mul(disk.f_frsize) / 10).min(MAX_RESERVED_BYTES);
        bytes.saturating_add(reserved) <= disk.f_bavail.saturating_mul(disk.f_frsize)
            || disk.f_blocks == 0
    }

    #[cfg(not(unix))]
    pub fn has_room_for(&self, _bytes: u64) -> bool {
        true
    }

    fn shard(&self, content: Content) -> PathBuf {
        let [first, ..] = content.0.as_bytes();
        self.folder.join(format!("{first:02x}"))
    }

    fn path(&self, content: Content) -> PathBuf {
        self.shard(content).join(content.0.to_hex().as_str())
    }

    /// Returns whether the object is there, and keeps a sweep that is under way from removing it.
    pub fn renew(&self, content: Content) -> bool {
        let renew = || {
            let object = File::options().write(true).open(self.path(content))?;
            object.set_modified(SystemTime::now())?;
            // A power cut can leave a new file empty.
            io::Result::Ok(object.metadata()?.len() > 0)
        };
        renew().unwrap_or(false)
    }

    /// Saves a file that should have `size` bytes. Returns its hash and how many bytes were read, which is at most one more.
    pub fn put(&self, file: &mut File, size: u64) -> io::Result<(Content, u64)> {
        if size <= MAX_BUFFERED_BYTES {
            let mut bytes = Vec::with_capacity(size as usize + 1);
            file.take(size + 1).read_to_end(&mut bytes)?;
            let content = Content(blake3::hash(&bytes));
            if !self.renew(content) {
                let mut draft = temporary_file(&self.shard(content))?;
                draft.write_all(&zstd::bulk::compress(&bytes, COMPRESSION_LEVEL)?)?;
                self.keep(draft, content)?;
            }
            return Ok((content, bytes.len() as u64));
        }
        let (content, length) = Content::of(file.take(size + 1))?;
        if self.renew(content) {
            return Ok((content, length));
        }
        file.rewind()?;
        let draft = temporary_file(&self.shard(content))?;
        let mut encoder = zstd::Encoder::new(draft, COMPRESSION_LEVEL)?;
        // The file may have changed meanwhile, so the object is named after what was really copied.
        let (content, length) = Content::while_copying(file.take(size + 1), &mut encoder)?;
        create_private_folder(&self.shard(content))?;
        self.keep(encoder.finish()?, content)?;
        Ok((content, length))
    }

    fn keep(&self, draft: tempfile::NamedTempFile, content: Content) -> io::Result<()> {
        let length = draft.persist(self.path(content))?.metadata()?.len();
        self.added_bytes.fetch_add(with_block(length), Relaxed);
        Ok(())
    }

    /// Waits until the object is on the disk.
    pub fn sync(&self, content: Content) -> io::Result<()> {
        let object = File::options().write(true).open(self.path(content))?;
        object.sync_all()
    }

    /// Writes the saved bytes to `sink`, but no more than `max_bytes`. Returns whether that was all of them. If this fails,
    /// what was written must be discarded.
    pub fn copy(&self, content: Content, sink: impl Write, max_bytes: u64) -> io::Result<bool> {
        let object = File::open(self.path(content)).and_then(zstd::Decoder::new);
        let copied = object.and_then(|object| Content::while_copying(object.take(max_bytes), sink));
        match copied {
            Ok((copied, _)) if copied == content => return Ok(true),
            Ok((_, length)) if length == max_bytes => return Ok(false),
            Err(error) if error.raw_os_error().is_some() && !is_missing(&error) => {
                return Err(error);
            }
            _ => {}
        }
        // Without the object and the trees that name it, the next snapshot saves the content afresh.
        let _ = std::fs::remove_file(self.path(content));
        let _ = std::fs::remove_dir_all(self.folder.with_file_name(TREES));
        let why = "the saved copy is missing or damaged";
        Err(io::Error::new(io::ErrorKind::InvalidData, why))
    }
}

impl Snapshots {
    /// Returns saved bytes, or `None` if there are more than `max_bytes`.
    pub fn read(&self, content: Content, max_bytes: u64) -> io::Result<Option<Vec<u8>>> {
        let mut bytes = Vec::new();
        let is_whole = self.objects().copy(content, &mut bytes, max_bytes)?;
        Ok(is_whole.then_some(bytes))
    }
}
