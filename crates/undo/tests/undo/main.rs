//! Every file that these tests change is in their own scratch folder.
#![cfg(test)]
#![cfg(unix)]

mod capture;
mod limits;
mod moves;
mod random;
mod restore;
mod support;
