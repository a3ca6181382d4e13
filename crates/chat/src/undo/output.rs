//! Reads a file that calls have created or changed, so that it can be previewed, saved or opened.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sayso_core::{Text, TextFormat};
use sayso_policy::{Machine, holds_secrets};
use sayso_undo::ChangedFile;
use serde::Serialize;
use ts_rs::TS;

use super::Undo;
use super::selection::{Selection, changed_file, shown};
use crate::blocking;
use crate::error::{Error, Result};
use crate::file::read_file;

const MAX_BYTES: usize = 16 << 20;
const PLAIN_TEXT: &str = "text/plain";
const ZIP: &[u8] = b"PK\x03\x04";
/// The kinds of document that are safe to hand to their usual app: the extensions, the first bytes and the media type.
#[rustfmt::skip]
const DOCUMENTS: [(&[&str], &[u8], &str); 8] = [
    (&["png"], b"\x89PNG", "image/png"),
    (&["jpg", "jpeg"], b"\xFF\xD8\xFF", "image/jpeg"),
    (&["gif"], b"GIF8", "image/gif"),
    (&["webp"], b"RIFF", "image/webp"),
    (&["pdf"], b"%PDF-", "application/pdf"),
    (&["docx"], ZIP, "application/vnd.openxmlformats-officedocument.wordprocessingml.document"),
    (&["xlsx"], ZIP, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    (&["pptx"], ZIP, "application/vnd.openxmlformats-officedocument.presentationml.presentation"),
];

/// A file that calls have changed, as it is now.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct OutputFile {
    /// Where it is.
    #[serde(skip)]
    pub path: PathBuf,
    /// What a preview shows.
    pub content: OutputContent,
    /// The media type whose app may open it, if any may. All text is `text/plain`, so that a script or a page goes to an
    /// editor and is not run.
    pub opens_as: Option<&'static str>,
}

/// What a preview shows of a file.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[serde(tag = "type", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OutputContent {
    /// It is text.
    Text {
        /// All of it.
        text: String,
    },
    /// It is a bitmap.
    Image {
        /// Its content, as a `data:` URL.
        source: String,
    },
    /// Nothing, because it may hold secrets.
    Secret,
    /// Nothing, because it is larger than 16 MiB.
    TooLarge,
    /// Nothing, because it is of another kind.
    Other,
}

impl Undo {
    pub async fn output_file(&self, selection: &Selection, path: PathBuf) -> Result<OutputFile> {
        let records = self.select(self.call_ids(selection).await?).await?.records;
        let gate = self.gate.clone();
        blocking::run(move || read(&changed_file(records, &path)?, gate.machine())).await?
    }
}

fn read(file: &ChangedFile, machine: &dyn Machine) -> Result<OutputFile> {
    let path = file.path.clone();
    // A command could otherwise leave a link to a file that it cannot reach itself.
    if !path.is_file() || dunce::canonicalize(&path).ok().as_ref() != Some(&path) {
        return Err(Error::NotAFile(shown(&path)));
    }
    let bytes = read_file(&path, MAX_BYTES)?;
    let document = document_type(&path, &bytes);
    let format = TextFormat::of(&bytes).filter(|_| document.is_none());
    let text = format.and_then(|format| Text::decode_as(&bytes, format));
    let is_text = text.is_some() || (format.is_some() && bytes.len() > MAX_BYTES);
    let content = match (document, text) {
        _ if file
            .origins()
            .any(|path| holds_secrets(&shown(path), machine)) =>
        {
            OutputContent::Secret
        }
        _ if bytes.len() > MAX_BYTES => OutputContent::TooLarge,
        (Some(media_type), _) if media_type.starts_with("image/") => OutputContent::Image {
            source: format!(
                "data:{media_type};base64,{}",
                BASE64_STANDARD.encode(&bytes)
            ),
        },
        (_, Some(text)) => OutputContent::Text { text: text.content },
        _ => OutputContent::Other,
    };
    Ok(OutputFile {
        opens_as: document.or(is_text.then_some(PLAIN_TEXT)),
        path,
        content,
    })
}

/// The name and the content have to agree, because some systems choose an app by the one and some by the other.
fn document_type(path: &Path, bytes: &[u8]) -> Option<&'static str> {
    let extension = path.extension()?.to_str()?.to_lowercase();
    let mut documents = DOCUMENTS.into_iter();
    let found = documents.find(|(extensions, start, _)| {
        extensions.contains(&extension.as_str()) && bytes.starts_with(start)
    });
    found.map(|(_, _, media_type)| media_type)
}
