//! What reading a file gives.

use crate::omission::{Omission, Omissions};

/// An attached file, in a form that a model can be given.
#[non_exhaustive]
pub enum Content {
    /// An image that providers accept. It has been scaled down, turned upright or converted if that was necessary.
    Image {
        /// The format of `bytes`, such as `image/png`.
        media_type: &'static str,
        /// The encoded image.
        bytes: Vec<u8>,
    },
    /// The text of a text file, a Word, Excel or PowerPoint file, or a PDF that cannot be sent as it is.
    Text(String),
    /// The text of a PDF that can also be sent as it is. The text is empty if the PDF is scanned.
    Pdf(String),
}

/// A file's content, and how it differs from the file.
#[non_exhaustive]
pub struct Converted {
    /// What a model can be given.
    pub content: Content,
    /// What the file shows and its text does not have.
    pub omissions: Vec<Omission>,
    /// The width and the height that an image had, if it was scaled down.
    pub scaled_from: Option<(u32, u32)>,
}

impl Converted {
    pub(crate) fn new(content: Content, omissions: Omissions) -> Self {
        Self {
            content,
            omissions: omissions.0,
            scaled_from: None,
        }
    }
}
