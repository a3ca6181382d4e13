//! Stored chats: the list, their messages as they are shown, and their export.

pub(crate) mod conversation;
pub(crate) mod find;
pub(crate) mod list;
mod markdown;
pub(crate) mod projects;
mod tools;
