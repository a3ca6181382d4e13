//! Reads and writes lines, in bounded memory.

use std::io::{self, BufRead, Read, Write};

use sayso_mcp::jsonrpc::LineEnds;

const MAX_LINE_BYTES: u64 = 128 << 20;
pub(crate) const BUFFER_BYTES: usize = 1 << 16;

/// Calls `handle` with each line, without its line feed. A line that is too long is given as its two ends.
pub(crate) fn each_line(mut input: impl BufRead, mut handle: impl FnMut(Result<&[u8], LineEnds>)) {
    let mut line = Vec::new();
    while let Ok(read @ 1..) = (&mut input)
        .take(MAX_LINE_BYTES)
        .read_until(b'\n', &mut line)
    {
        if line.pop_if(|last| *last == b'\n').is_none() && read as u64 == MAX_LINE_BYTES {
            handle(Err(skip_rest(&mut input, &mut line)));
        } else {
            handle(Ok(&line));
        }
        line.clear();
        line.shrink_to(BUFFER_BYTES);
    }
}

fn skip_rest(input: &mut impl BufRead, line: &mut Vec<u8>) -> LineEnds {
    let ends = LineEnds::of(line);
    let mut more = true;
    while more {
        line.drain(..line.len().saturating_sub(LineEnds::BYTES));
        let read = input.take(BUFFER_BYTES as u64).read_until(b'\n', line);
        more = matches!(read, Ok(1..)) && !line.ends_with(b"\n");
    }
    ends.ending_with(line)
}

/// Writes a short line and its line feed together, so that the reader wakes only once. A long line is written in two
/// parts, to avoid copying it.
pub(crate) fn write_line(mut output: impl Write, line: &[u8]) -> io::Result<()> {
    if line.len() < BUFFER_BYTES {
        return output.write_all(&[line, b"\n"].concat());
    }
    output.write_all(line)?;
    output.write_all(b"\n")
}
