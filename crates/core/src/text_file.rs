//! A text file, with what it takes to write it back the way it was.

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
        let (marked, skip) = Encoding::for_bom(bytes).unzip();
        let content = marked
            .unwrap_or(UTF_8)
            .decode_without_bom_handling_and_without_replacement(&bytes[skip.unwrap_or(0)..])?;
        (!content.contains('\0')).then(|| Self {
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
        match encoding {
            _ if encoding == UTF_16LE => {
                content.encode_utf16().flat_map(u16::to_le_bytes).collect()
            }
            _ if encoding == UTF_16BE => {
                content.encode_utf16().flat_map(u16::to_be_bytes).collect()
            }
            _ => content.into_bytes(),
        }
    }

    /// Replaces the one place where `old` stands. The error is how many places there are.
    pub fn replace(&mut self, old: &str, new: &str) -> Result<(), usize> {
        // Models write `\n` whatever the file has.
        let crlf = self.content.contains("\r\n")
            && !(old.contains('\n') && !old.contains('\r') && self.content.contains(old));
        let fitted = |text: &str| {
            if crlf {
                text.replace("\r\n", "\n").replace('\n', "\r\n")
            } else {
                text.to_owned()
            }
        };
        let (old, new) = (fitted(old), fitted(new));
        match self.content.matches(&old).count() {
            1 if self.content.find(&old) == self.content.rfind(&old) => {
                self.content = self.content.replacen(&old, &new, 1)
            }
            1 => return Err(2),
            count => return Err(count),
        }
        Ok(())
    }
}
