//! Files that go with a message.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sayso_attach::{Content, MAX_FILE_BYTES, MAX_TEXT_BYTES, Omission};
use sayso_llm::Part;
use sayso_policy::decode_text;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::error::{Error, Result};
use crate::file::read_file;

const PDF: &str = "application/pdf";

/// A file that goes with a message, in a form that a model takes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Attachment {
    /// An image. In a draft it can also be a PDF, whose pages some models look at.
    Image {
        /// The file's name, without its folder.
        name: String,
        /// Its MIME type, as found from its content.
        media_type: String,
        /// Its bytes, in Base64.
        data: String,
    },
    /// A text file, or the text that was extracted from a document.
    File {
        /// The file's name, without its folder.
        name: String,
        /// Its whole text.
        text: String,
    },
}

fn attach_error(name: &str, error: sayso_attach::Error) -> Error {
    match error {
        sayso_attach::Error::TooLarge => Error::TooLarge(name.to_owned()),
        sayso_attach::Error::Unknown => Error::NotAttachable(name.to_owned()),
        cause => Error::Unreadable {
            name: name.to_owned(),
            cause,
        },
    }
}

fn decode_base64(name: &str, data: &str) -> Result<Vec<u8>> {
    if data.len() > 2 * MAX_FILE_BYTES {
        return Err(Error::TooLarge(name.to_owned()));
    }
    STANDARD
        .decode(data.trim())
        .map_err(|_| Error::NotAttachable(name.to_owned()))
}

/// An attachment, and what its user should know before sending it.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Attached {
    /// What will be sent.
    pub attachment: Attachment,
    /// It is a PDF with no text, which only some models can read.
    pub scanned: bool,
    /// What the file shows and its text does not have.
    pub omissions: Vec<Omission>,
}

impl Attached {
    /// Converts a file's bytes, which can take seconds. The type is found from the content, since names and
    /// declared types are often wrong.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self> {
        let converted = sayso_attach::convert(bytes).map_err(|error| attach_error(name, error))?;
        let binary = |media_type: &str, bytes: &[u8]| Attachment::Image {
            name: name.to_owned(),
            media_type: media_type.to_owned(),
            data: STANDARD.encode(bytes),
        };
        let scanned = matches!(&converted.content, Content::Pdf(text) if text.is_empty());
        let attachment = match converted.content {
            Content::Image { media_type, bytes } => binary(media_type, &bytes),
            Content::Pdf(_) => binary(PDF, bytes),
            Content::Text(text) => Attachment::File {
                name: name.to_owned(),
                text,
            },
            _ => return Err(Error::NotAttachable(name.to_owned())),
        };
        Ok(Self {
            attachment,
            scanned,
            omissions: converted.omissions,
        })
    }

    /// Reads and converts the file at `path`.
    pub fn open(path: &std::path::Path) -> Result<Self> {
        Self::read(
            &path.file_name().unwrap_or_default().to_string_lossy(),
            &read_file(path, MAX_FILE_BYTES)?,
        )
    }

    /// Converts a file whose bytes are given in Base64.
    pub fn from_base64(name: &str, data: &str) -> Result<Self> {
        Self::read(name, &decode_base64(name, data)?)
    }
}

impl Attachment {
    /// See [`Attached::read`].
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self> {
        Ok(Attached::read(name, bytes)?.attachment)
    }

    /// See [`Attached::open`].
    pub fn open(path: &std::path::Path) -> Result<Self> {
        Ok(Attached::open(path)?.attachment)
    }

    /// See [`Attached::from_base64`].
    pub fn from_base64(name: &str, data: &str) -> Result<Self> {
        Ok(Attached::from_base64(name, data)?.attachment)
    }

    /// The text that a model gets, which for a PDF can take seconds to extract. An image has none.
    pub(crate) fn into_text(self) -> Option<String> {
        match self.into() {
            Part::File { text, .. } | Part::Document { text, .. } => Some(text),
            _ => None,
        }
    }

    /// Converts Base64 content from a server. It is untrusted, so it is never handed to a parser of documents. An
    /// image is only recognised here, and [`super::images`] makes it fit.
    pub(crate) fn from_server(name: &str, data: &str) -> std::result::Result<Part, String> {
        let unusable =
            || format!("{name} is neither a PNG, JPEG, GIF or WebP image nor UTF-8 or UTF-16 text");
        let bytes = decode_base64(name, data).map_err(|_| unusable())?;
        let media_type = sayso_attach::media_type(&bytes);
        let limit = if media_type.is_some() {
            MAX_FILE_BYTES
        } else {
            MAX_TEXT_BYTES
        };
        if bytes.len() > limit {
            return Err(format!(
                "{name} is too large. The limits are 32 MiB for an image and 1 MiB for text"
            ));
        }
        Ok(match media_type {
            Some(media_type) => Part::Image {
                name: name.to_owned(),
                media_type: media_type.to_owned(),
                data: STANDARD.encode(bytes),
            },
            None => {
                let text = decode_text(&bytes)
                    .ok()
                    .filter(|text| !text.starts_with("%PDF-"));
                Part::File {
                    name: name.to_owned(),
                    text: text.ok_or_else(unusable)?.into_owned(),
                }
            }
        })
    }
}

impl From<Attachment> for Part {
    fn from(attachment: Attachment) -> Self {
        match attachment {
            Attachment::Image {
                name,
                media_type,
                data,
            } if media_type == PDF => {
                let text = match decode_base64(&name, &data).map(|bytes| sayso_attach::read(&bytes))
                {
                    Ok(Ok(Content::Pdf(text) | Content::Text(text))) => text,
                    _ => String::new(),
                };
                Self::Document { name, data, text }
            }
            Attachment::Image {
                name,
                media_type,
                data,
            } => Self::Image {
                name,
                media_type,
                data,
            },
            Attachment::File { name, text } => Self::File { name, text },
        }
    }
}
