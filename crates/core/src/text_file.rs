//! Decodes a text file so that it can be edited and written back in the same encoding.

use std::borrow::Cow;

use encoding_rs::{EncoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::encoding::{guess_encoding, is_text};

/// This much of a file's start tells whether it is text, and which line endings it has.
const SAMPLE_BYTES: usize = 64 << 10;

/// How a file stores its text.
#[derive(Debug, Clone, Copy)]
pub struct TextFormat {
    encoding: &'static Encoding,
    has_bom: bool,
    /// Whether most lines end in CRLF.
    uses_crlf: bool,
}

impl TextFormat {
    /// Detects the format of a file that starts with `bytes`. Returns `None` if it is not text.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let bom = Encoding::for_bom(bytes);
        let (encoding, length) = bom.unwrap_or_else(|| (guess_encoding(bytes), 0));
        let sample = &bytes[length..bytes.len().min(SAMPLE_BYTES)];
        let (text, _) = encoding.decode_without_bom_handling(sample);
        is_text(sample, encoding, &text).then(|| Self {
            encoding,
            has_bom: bom.is_some(),
            uses_crlf: 2 * text.matches("\r\n").count() > text.matches('\n').count(),
        })
    }

    /// The encoding that the byte-order mark names, or else the likeliest one.
    pub fn encoding(self) -> &'static Encoding {
        self.encoding
    }

    /// The name of the encoding, unless it is UTF-8 or a byte-order mark names it.
    pub fn guessed_encoding(self) -> Option<&'static str> {
        (!self.has_bom && self.encoding != UTF_8).then(|| self.encoding.name())
    }

    /// Gives new content the file's line endings, and takes away a byte-order mark that would be doubled.
    pub fn adapt(self, content: &str) -> Cow<'_, str> {
        let unmarked = content.strip_prefix('\u{FEFF}').filter(|_| self.has_bom);
        let content = unmarked.unwrap_or(content);
        if self.uses_crlf {
            Cow::Owned(with_crlf(content))
        } else {
            Cow::Borrowed(content)
        }
    }

    /// Encodes `content`, with a byte-order mark if the file had one. The error is a character that the encoding lacks.
    pub fn encode(self, content: &str) -> Result<Vec<u8>, char> {
        let bom = if self.has_bom { "\u{FEFF}" } else { "" };
        let units = || bom.encode_utf16().chain(content.encode_utf16());
        if self.encoding == UTF_8 {
            return Ok([bom, content].concat().into_bytes());
        } else if self.encoding == UTF_16LE {
            return Ok(units().flat_map(u16::to_le_bytes).collect());
        } else if self.encoding == UTF_16BE {
            return Ok(units().flat_map(u16::to_be_bytes).collect());
        }
        let mut encoder = self.encoding.new_encoder();
        let room = encoder.max_buffer_length_from_utf8_without_replacement(content.len());
        let mut bytes = Vec::with_capacity(room.unwrap_or_default());
        match encoder.encode_from_utf8_to_vec_without_replacement(content, &mut bytes, true) {
            (EncoderResult::InputEmpty, _) => Ok(bytes),
            (EncoderResult::Unmappable(missing), _) => Err(missing),
            (EncoderResult::OutputFull, _) => Err(char::REPLACEMENT_CHARACTER),
        }
    }
}

fn with_crlf(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\n', "\r\n")
}

/// The content of a text file, which remembers the encoding and the byte-order mark that the file had.
pub struct Text {
    /// The decoded text, without the byte-order mark.
    pub content: String,
    format: TextFormat,
}

impl Text {
    /// Returns `None` if the bytes are not UTF-8, or UTF-16 with a byte-order mark, or if they contain a NUL.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
        let format = TextFormat {
            encoding: marked.unwrap_or(UTF_8),
            has_bom: marked.is_some(),
            uses_crlf: false,
        };
        Self::decode_as(bytes, format).filter(|text| !text.content.contains('\0'))
    }

    /// Decodes a file in whichever encoding it seems to have. Returns `None` if it is not text.
    pub fn detect(bytes: &[u8]) -> Option<Self> {
        Self::decode_as(bytes, TextFormat::of(bytes)?)
    }

    /// Returns `None` unless encoding the text again would give exactly these bytes.
    pub fn decode_as(bytes: &[u8], format: TextFormat) -> Option<Self> {
        let (content, _) = format.encoding.decode_with_bom_removal(bytes);
        (format.encode(&content).ok()? == bytes).then(|| Self {
            content: content.into_owned(),
            format,
        })
    }

    /// Encodes the content as the file was encoded, or as UTF-8 if that encoding lacks one of its characters.
    pub fn encode(&self) -> Vec<u8> {
        let encoded = self.format.encode(&self.content);
        encoded.unwrap_or_else(|_| self.content.clone().into_bytes())
    }

    /// Replaces `old` with `new` if it occurs exactly once. Otherwise the error is the number of occurrences.
    pub fn replace(&mut self, old: &str, new: &str) -> Result<(), usize> {
        // Models write `\n` whatever line endings the file has. A file with mixed endings may match as it is.
        let matches_with_lf =
            old.contains('\n') && !old.contains('\r') && self.content.contains(old);
        let uses_crlf = self.content.contains("\r\n") && !matches_with_lf;
        let with_file_endings = |text: &str| {
            if uses_crlf {
                with_crlf(text)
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
