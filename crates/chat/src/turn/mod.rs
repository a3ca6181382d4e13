//! A turn: everything between a message of the user's and the model's final reply.
//!
//! Start reading at `start`, which opens and stops turns, and `drive`, which has the loop.

mod ask;
mod calls;
mod drive;
mod fit;
mod inspect;
mod offer;
pub(crate) mod prompt;
mod propose;
mod recover;
mod reply;
mod side_request;
mod skills;
pub(crate) mod start;
pub(crate) mod state;
mod summary;
mod title;
