//! Reads calls that a person has saved: one JSON object a line, or one JSON array of them.

use std::io::{self, BufRead, Read};

use sayso_chat::SavedCall;
use sayso_policy::MAX_ARGUMENT_BYTES;
use serde_json::value::RawValue;

/// Escapes can make a line longer than the arguments in it.
const MAX_LINE_BYTES: u64 = 2 * MAX_ARGUMENT_BYTES as u64;
pub const MAX_FILE_MIB: usize = 256;

/// The number of a line, and the call that begins there or why there is none.
pub type Numbered = (usize, Result<SavedCall, String>);

/// Iterates over the calls in a stream. It reads no further than the call that it returns, unless that is in an
/// array.
pub struct Calls<R> {
    input: R,
    number: usize,
    has_begun: bool,
    ahead: std::vec::IntoIter<Numbered>,
}

fn call(bytes: &[u8]) -> Result<SavedCall, String> {
    serde_json::from_slice(bytes)
        .map_err(|error| error.to_string().replace(" at line 1 column", " at column"))
}

/// Whether a line is empty, a comment or a Markdown code fence.
fn is_blank(line: &[u8]) -> bool {
    matches!(
        line.trim_ascii(),
        [] | [b'#', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..]
    )
}

impl<R: BufRead> Calls<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            number: 0,
            has_begun: false,
            ahead: Vec::new().into_iter(),
        }
    }

    fn read(&mut self) -> io::Result<Option<Numbered>> {
        let mut line = Vec::new();
        while is_blank(&line) {
            line.clear();
            self.number += 1;
            match (&mut self.input)
                .take(MAX_LINE_BYTES)
                .read_until(b'\n', &mut line)? as u64
            {
                0 => return Ok(None),
                MAX_LINE_BYTES if !line.ends_with(b"\n") => {
                    self.input.skip_until(b'\n')?;
                    return Ok(Some((
                        self.number,
                        Err("the line is over 32 MiB, which is too long for a call".to_owned()),
                    )));
                }
                _ => {}
            }
        }
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let inside = line
            .trim_ascii()
            .strip_prefix(b"[")
            .map(<[u8]>::trim_ascii_start);
        if is_first && inside.is_some_and(|inside| matches!(inside, [] | [b'{', ..])) {
            self.ahead = self.array(line)?.into_iter();
            return Ok(self.ahead.next());
        }
        Ok(Some((self.number, call(&line))))
    }

    fn array(&mut self, mut bytes: Vec<u8>) -> io::Result<Vec<Numbered>> {
        if serde_json::from_slice::<&RawValue>(&bytes).is_err_and(|error| error.is_eof()) {
            (&mut self.input)
                .take((MAX_FILE_MIB as u64) << 20)
                .read_to_end(&mut bytes)?;
        }
        let text = String::from_utf8_lossy(&bytes);
        let text = text.trim_end().trim_end_matches('`');
        let items: Vec<&RawValue> = match serde_json::from_str(text) {
            Ok(items) => items,
            Err(error) => {
                let cause = error
                    .to_string()
                    .replace(&format!(" at line {} column", error.line()), " at column");
                return Ok(vec![(self.number + error.line() - 1, Err(cause))]);
            }
        };
        let mut number = self.number;
        let mut counted = 0;
        let numbered = |item: &RawValue| {
            let start = item.get().as_ptr().addr() - text.as_ptr().addr();
            number += text[std::mem::replace(&mut counted, start)..start]
                .matches('\n')
                .count();
            (number, call(item.get().as_bytes()))
        };
        Ok(items.into_iter().map(numbered).collect())
    }
}

impl<R: BufRead> Iterator for Calls<R> {
    type Item = io::Result<Numbered>;

    fn next(&mut self) -> Option<Self::Item> {
        self.ahead
            .next()
            .map(Ok)
            .or_else(|| self.read().transpose())
    }
}
