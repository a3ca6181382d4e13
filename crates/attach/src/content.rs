//! What reading a file gives.

/// An attached file, in a form that a model can be given.
#[non_exhaustive]
pub enum Content {
    /// An image that providers accept. It has been scaled down or converted if that was necessary.
    Image {
        /// The format of `bytes`, such as `image/png`.
        media_type: &'static str,
        /// The encoded image.
        bytes: Vec<u8>,
    },
    /// The text of a text file, a Word or Excel file, or a PDF that cannot be sent as it is.
    Text(String),
    /// The text of a PDF that can also be sent as it is. The text is empty if the PDF is scanned.
    Pdf(String),
}
