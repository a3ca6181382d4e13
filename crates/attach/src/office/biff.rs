//! The records of an `.xls` file, which [MS-XLS] specifies.

use std::collections::HashMap;

use encoding_rs::UTF_16LE;

use super::csv::Position;

const END: u16 = 0x000A;
pub(super) const CONTINUE: u16 = 0x003C;
const SHARED_STRINGS: u16 = 0x00FC;
const BEGIN: u16 = 0x0809;

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub kind: u16,
    pub data: &'a [u8],
}

impl Record<'_> {
    /// The 16-bit number at `offset`, or 0 beyond the end.
    pub fn word(self, offset: usize) -> u16 {
        let bytes = self.data.get(offset..).and_then(<[u8]>::first_chunk);
        bytes.map_or(0, |bytes| u16::from_le_bytes(*bytes))
    }

    pub fn double_word(self, offset: usize) -> usize {
        usize::from(self.word(offset)) | usize::from(self.word(offset + 2)) << 16
    }

    pub fn position(self) -> Position {
        (self.word(0).into(), self.word(2).into())
    }

    /// The text from `offset` to the end. Its first byte says whether a character takes one byte or two.
    pub fn text(self, offset: usize) -> String {
        match self.data.get(offset..).and_then(<[u8]>::split_first) {
            Some((flags, text)) if flags & 1 == 1 => {
                UTF_16LE.decode_without_bom_handling(text).0.into_owned()
            }
            Some((_, text)) => text.iter().copied().map(char::from).collect(),
            None => String::new(),
        }
    }
}

/// The records of the workbook's settings or of the sheet at the start of `stream`, without those of its charts.
pub(super) fn records(mut stream: &[u8]) -> impl Iterator<Item = Record<'_>> {
    let mut depth = 0_usize;
    std::iter::from_fn(move || {
        loop {
            let ([a, b, c, d], rest) = stream.split_first_chunk()?;
            let (data, rest) = rest.split_at_checked(u16::from_le_bytes([*c, *d]).into())?;
            stream = rest;
            match u16::from_le_bytes([*a, *b]) {
                BEGIN => depth += 1,
                END if depth <= 1 => return None,
                END => depth -= 1,
                kind if depth == 1 => return Some(Record { kind, data }),
                _ => {}
            }
        }
    })
}

/// Where a part of a string starts, in UTF-16 units, and the number of its font.
pub(super) type FontRun = (usize, usize);

/// The font runs of the shared strings that have any, by the string's index.
pub(super) fn font_runs(stream: &[u8]) -> HashMap<usize, Vec<FontRun>> {
    let mut table = records(stream).skip_while(|record| record.kind != SHARED_STRINGS);
    let mut reader = ContinuedRecord {
        // The table starts with two counts.
        data: table
            .next()
            .and_then(|first| first.data.get(8..))
            .unwrap_or_default(),
        rest: table.take_while(|record| record.kind == CONTINUE),
    };
    let strings = std::iter::from_fn(|| reader.runs_of_next_string());
    strings
        .enumerate()
        .filter(|(_, runs)| !runs.is_empty())
        .collect()
}

/// Reads data that goes on from one record into the next.
struct ContinuedRecord<'a, Records> {
    data: &'a [u8],
    rest: Records,
}

impl<'a, Records: Iterator<Item = Record<'a>>> ContinuedRecord<'a, Records> {
    fn byte(&mut self) -> Option<u8> {
        while self.data.is_empty() {
            self.data = self.rest.next()?.data;
        }
        self.data.split_off_first().copied()
    }

    fn number(&mut self, bytes: usize) -> Option<usize> {
        (0..bytes)
            .map(|index| Some(usize::from(self.byte()?) << (8 * index)))
            .sum()
    }

    fn runs_of_next_string(&mut self) -> Option<Vec<FontRun>> {
        const IS_WIDE: u8 = 1;
        const HAS_PHONETICS: u8 = 4;
        const HAS_RUNS: u8 = 8;
        let length = self.number(2)?;
        let mut flags = self.byte()?;
        let run_count = if flags & HAS_RUNS == 0 {
            0
        } else {
            self.number(2)?
        };
        let phonetic_bytes = if flags & HAS_PHONETICS == 0 {
            0
        } else {
            self.number(4)?
        };
        for _ in 0..length {
            // Characters that go on in another record are given their width again.
            if self.data.is_empty() {
                flags = self.byte()?;
            }
            self.number(if flags & IS_WIDE == 0 { 1 } else { 2 })?;
        }
        let runs = (0..run_count)
            .map(|_| Some((self.number(2)?, self.number(2)?)))
            .collect();
        (0..phonetic_bytes).try_for_each(|_| self.byte().map(drop))?;
        runs
    }
}
