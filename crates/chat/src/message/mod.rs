//! What a message is made of, and how it is stored.

pub(crate) mod attachment;
pub(crate) mod content;
pub(crate) mod images;
pub(crate) mod notice;
pub(crate) mod stored;
