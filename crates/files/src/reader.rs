//! Reads a text file of any size, in its own encoding.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::time::UNIX_EPOCH;

use encoding_rs_io::DecodeReaderBytesBuilder;
use sayso_core::TextFormat;
use sha2::{Digest, Sha256};

/// This much of a file is read to learn its encoding and its version.
pub(crate) const SURVEYED_BYTES: u64 = 64 << 20;
const BLOCK_BYTES: u64 = 64 << 10;
const MAX_SAMPLE_BYTES: usize = 1 << 20;
/// A longer line is read in several parts.
const MAX_PART_BYTES: u64 = 1 << 20;

/// An open file, and what a first pass through it has found.
pub(crate) struct Survey {
    file: File,
    pub size: u64,
    /// `None` if the file is not text.
    pub format: Option<TextFormat>,
    /// It changes whenever the content does.
    pub version: String,
}

/// The version that a file with this content has.
pub(crate) fn version_of(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

impl Survey {
    /// A quick test that spares a search from reading the whole of a video or an archive.
    pub fn starts_as_text(mut file: &File) -> io::Result<bool> {
        let mut start = Vec::new();
        file.take(BLOCK_BYTES).read_to_end(&mut start)?;
        file.rewind()?;
        Ok(!start.contains(&0) || TextFormat::of(&start).is_some())
    }

    pub fn of(mut file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        let mut digest = Sha256::new();
        let mut sample = Vec::new();
        let mut start = (&file).take(SURVEYED_BYTES);
        let mut block = Vec::new();
        while start.by_ref().take(BLOCK_BYTES).read_to_end(&mut block)? > 0 {
            digest.update(&block);
            // A log may be ASCII for megabytes before anything shows its encoding.
            if sample.is_empty() || (sample.len() < MAX_SAMPLE_BYTES && !block.is_ascii()) {
                sample.extend(&block);
            }
            block.clear();
        }
        if metadata.len() > SURVEYED_BYTES {
            let changed = metadata.modified()?.duration_since(UNIX_EPOCH);
            digest.update(format!("{} {changed:?}", metadata.len()));
        }
        file.rewind()?;
        Ok(Self {
            file,
            size: metadata.len(),
            format: TextFormat::of(&sample),
            version: hex::encode(digest.finalize()),
        })
    }

    pub fn into_lines(self) -> io::Result<Lines> {
        let format = self.format.ok_or_else(not_text)?;
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(Some(format.encoding()))
            .bom_override(true)
            .strip_bom(true)
            .build(self.file);
        Ok(Lines::new(decoded))
    }
}

pub(crate) fn not_text() -> io::Error {
    io::Error::other("the file is not text")
}

/// The lines of a file, one at a time.
pub(crate) struct Lines {
    text: BufReader<Box<dyn Read>>,
    part: Vec<u8>,
    number: usize,
    is_at_start: bool,
}

impl Lines {
    /// `text` has to be in UTF-8.
    pub fn new(text: impl Read + 'static) -> Self {
        Self {
            text: BufReader::new(Box::new(text)),
            part: Vec::new(),
            number: 0,
            is_at_start: true,
        }
    }

    /// Returns the next line with its line ending, or the next part of a very long one. The number starts at 1.
    pub fn next(&mut self) -> io::Result<Option<(usize, &str)>> {
        self.part.clear();
        let mut limited = self.text.by_ref().take(MAX_PART_BYTES);
        if limited.read_until(b'\n', &mut self.part)? == 0 {
            return Ok(None);
        }
        self.number += usize::from(self.is_at_start);
        self.is_at_start = self.part.ends_with(b"\n");
        // A part may have ended inside a character.
        while !self.is_at_start
            && let Some(&byte @ 0x80..0xC0) = self.text.fill_buf()?.first()
        {
            self.part.push(byte);
            self.text.consume(1);
        }
        let part = str::from_utf8(&self.part).map_err(io::Error::other)?;
        Ok(Some((self.number, part)))
    }
}
