//! Reads a file of the user's, up to a size limit.

use crate::error::{Error, Result};

/// Reads at most `limit + 1` bytes of a file. The extra byte lets the caller tell that the file is too large.
pub fn read_file(path: &std::path::Path, limit: usize) -> Result<Vec<u8>> {
    use std::io::Read;
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(Error::at(path))?;
    Ok(bytes)
}
