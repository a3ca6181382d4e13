//! Decodes a text file so that it can be edited and written back in the same encoding.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The content of a UTF-8 or UTF-16 file, which remembers the encoding and the byte-order mark that the file had.
pub struct Text {
    /// The decoded text, without the byte-order mark.
    pub content: String,
    /// The encoding that a byte-order mark names.
    marked: Option<&'static Encoding>,
}

impl Text {
    /// Returns `None` if the bytes are not UTF-8, or UTF-16 with a byte-order mark, or if they contain a NUL.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let (marked, bytes) = match Encoding::for_bom(bytes) {
            Some((encoding, length)) => (Some(encoding), &bytes[length..]),
            None => (None, bytes),
        };
        let content = marked
            .unwrap_or(UTF_8)
            .decode_without_bom_handling_and_without_replacement(bytes)?;
        if content.contains('\0') {
            return None;
        }
        Some(Self {
            content: content.into_owned(),
            marked,
        })
    }

    /// Encodes the content as the file was encoded.
    pub fn encode(&self) -> Vec<u8> {
        let Some(encoding) = self.marked else {
            return self.content.clone().into_bytes();
        };
        let content = format!("\u{FEFF}{}", self.content);
        if encoding == UTF_16LE {
            content.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if encoding == UTF_16BE {
            content.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            content.into_bytes()
        }
    }

    /// Replaces `old` with `new` if it occurs exactly once. Otherwise the error is the number of occurrences.
    pub fn replace(&mut self, old: &str, new: &str) -> Result<(), usize> {
        // Models write `\n` whatever line endings the file has. A file with mixed endings may match as it is.
        let matches_with_lf =
            old.contains('\n') && !old.contains('\r') && self.content.contains(old);
        let uses_crlf = self.content.contains("\r\n") && !matches_with_lf;
        let with_file_endings = |text: &str| {
            if uses_crlf {
                text.replace("\r\n", "\n").replace('\n', "\r\n")
            } else {
                text.to_owned()
            }
        };
        let old = with_file_endings(old);
        let count = self.content.matches(&old).count();
        if count != 1 {
            return Err(count);
        }
        // `matches` counts overlapping occurrences, such as `aa` in `aaa`, as one.
        if self.content.find(&old) != self.content.rfind(&old) {
            return Err(2);
        }
        self.content = self.content.replacen(&old, &with_file_endings(new), 1);
        Ok(())
    }
}
