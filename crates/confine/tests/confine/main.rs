//! Tests of grants, proposals, refusals and the command that is made for bubblewrap. None of them starts a server.
#![cfg(test)]
// Only on Unix does `HOME` decide where the home folder is.
#![cfg(unix)]

#[cfg(target_os = "linux")]
mod bubblewrap;
mod grants;
mod home;
mod hosts;
#[cfg(target_os = "linux")]
mod layout;
#[cfg(target_os = "linux")]
mod packages;
mod proposals;
mod refusals;
