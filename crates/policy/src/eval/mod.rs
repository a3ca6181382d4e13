//! Compiles a policy's rules and decides a call by them.

pub(crate) mod bounds;
pub(crate) mod condition;
pub(crate) mod coverage;
pub(crate) mod decide;
pub(crate) mod folder;
pub(crate) mod index;
pub(crate) mod pattern;
pub(crate) mod policy;
pub(crate) mod prefix;
pub(crate) mod selector;
pub(crate) mod stricter;
