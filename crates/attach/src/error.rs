//! Why a file cannot be attached.

use serde::{Deserialize, Serialize};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a file cannot be attached. Each message is written to follow the file's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file, its text or its number of pixels is over a limit.
    #[error(
        "is too large. The limits are 32 MiB for a file, 1 MiB for its text and 100 megapixels for an image"
    )]
    TooLarge,
    /// The file is of no type that can be read.
    #[error(
        "is not an image (PNG, JPEG, GIF, WebP or BMP), a PDF, a Word (.docx), Excel or PowerPoint (.pptx) file, or text. Convert it to one of these"
    )]
    Unknown,
    /// The document is encrypted, and needs a password to open.
    #[error("is locked with a password. Save a copy without one, and attach that")]
    Locked,
    /// The type was recognised, but the content could not be parsed.
    #[error("is damaged or incomplete. Save or download it again")]
    Damaged,
    /// The PDF has no text, and providers would not take the file itself.
    #[error(
        "is a scan with no text, and is too large to send as page images. Split it, or run text recognition (OCR) on it"
    )]
    Scanned,
    /// The process that parsed the file was stopped at a limit, or crashed.
    #[error(
        "took too much time or memory to read. The limits are 60 s and 1 GiB. Split it, or save a simpler copy"
    )]
    TooComplex,
    /// The process that parses files could not be started.
    #[error("was not read, because Sayso could not start a process to read it. Restart Sayso")]
    NoWorker,
}
