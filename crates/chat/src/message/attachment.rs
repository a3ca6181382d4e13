//! Files that go with a message.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sayso_attach::{Content, MAX_FILE_BYTES, MAX_TEXT_BYTES};
use sayso_llm::Part;
use sayso_policy::decode_text;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::error::{Error, Result};
use crate::file::read_file;

/// The smallest of the providers' own limits.
const MAX_IMAGE_BYTES: usize = 5 << 20;
const PDF: &str = "application/pdf";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Attachment {
    /// `data` is Base64. In a draft it can also be a PDF, whose pages some models look at.
    Image {
        name: String,
        media_type: String,
        data: String,
    },
    File {
        name: String,
        text: String,
    },
}

fn refusal(name: &str, error: sayso_attach::Error) -> Error {
    match error {
        sayso_attach::Error::TooLarge => Error::TooLarge(name.to_owned()),
        sayso_attach::Error::Unknown => Error::NotAttachable(name.to_owned()),
        cause => Error::Unreadable {
            name: name.to_owned(),
            cause,
        },
    }
}

fn decoded(name: &str, data: &str) -> Result<Vec<u8>> {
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
    pub attachment: Attachment,
    /// It is a PDF with no text, which only some models can read.
    pub scanned: bool,
}

impl Attached {
    /// Goes by the content, since names and declared types are often wrong. It can take seconds.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self> {
        let content = sayso_attach::read(bytes).map_err(|error| refusal(name, error))?;
        let binary = |media_type: &str, bytes: &[u8]| Attachment::Image {
            name: name.to_owned(),
            media_type: media_type.to_owned(),
            data: STANDARD.encode(bytes),
        };
        let scanned = matches!(&content, Content::Pdf(text) if text.is_empty());
        let attachment = match content {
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
        })
    }

    pub fn open(path: &std::path::Path) -> Result<Self> {
        Self::read(
            &path.file_name().unwrap_or_default().to_string_lossy(),
            &read_file(path, MAX_FILE_BYTES)?,
        )
    }

    pub fn from_base64(name: &str, data: &str) -> Result<Self> {
        Self::read(name, &decoded(name, data)?)
    }
}

impl Attachment {
    /// See [`Attached::read`].
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self> {
        Ok(Attached::read(name, bytes)?.attachment)
    }

    pub fn open(path: &std::path::Path) -> Result<Self> {
        Ok(Attached::open(path)?.attachment)
    }

    pub fn from_base64(name: &str, data: &str) -> Result<Self> {
        Ok(Attached::from_base64(name, data)?.attachment)
    }

    /// What a server sends is never handed to a parser of images or documents.
    pub(crate) fn from_server(name: &str, data: &str) -> std::result::Result<Part, String> {
        let unusable =
            || format!("{name} is neither a PNG, JPEG, GIF or WebP image nor UTF-8 or UTF-16 text");
        let (bytes, owned) = (
            decoded(name, data).map_err(|_| unusable())?,
            name.to_owned(),
        );
        let media_type = sayso_attach::media_type(&bytes);
        if bytes.len() > media_type.map_or(MAX_TEXT_BYTES, |_| MAX_IMAGE_BYTES) {
            return Err(format!(
                "{name} is too large; the limits are 5 MiB for an image and 1 MiB for text"
            ));
        }
        Ok(match media_type {
            Some(media_type) => Part::Image {
                name: owned,
                media_type: media_type.to_owned(),
                data: STANDARD.encode(bytes),
            },
            None => {
                let text = decode_text(&bytes)
                    .ok()
                    .filter(|text| !text.starts_with("%PDF-"));
                Part::File {
                    name: owned,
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
                let text = match decoded(&name, &data).map(|bytes| sayso_attach::read(&bytes)) {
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
