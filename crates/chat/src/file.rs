use crate::error::{Error, Result};

/// Reads a file that a person brought. Past `limit` it stops, one byte over, for the parser to refuse.
pub fn read_file(path: &std::path::Path, limit: usize) -> Result<Vec<u8>> {
    use std::io::Read;
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(Error::at(path))?;
    Ok(bytes)
}
