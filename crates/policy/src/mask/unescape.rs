//! A text with its escapes undone, so that a secret is found however it was quoted on the way.
//!
//! Backslash escapes, percent escapes and HTML entities are undone together and to any depth.
//! A backslash that escapes nothing is dropped. That loses something, but a secret is put through
//! the same before it is looked for, and loses the same.

use std::ops::Range;

/// The length of `&#x10FFFF;` and `\U0010FFFF`.
const MAX_ESCAPE_BYTES: usize = 10;
const ENTITIES: [(&[u8], u8); 5] = [
    (b"amp", b'&'),
    (b"lt", b'<'),
    (b"gt", b'>'),
    (b"quot", b'"'),
    (b"apos", b'\''),
];

pub(super) struct Unescaped {
    pub bytes: Vec<u8>,
    /// After each escape: a place in `bytes`, and the same place in the original.
    shifts: Vec<(usize, usize)>,
}

enum Meaning {
    Byte(u8),
    Character(u32),
}

impl Unescaped {
    /// `None` if `text` has no escapes.
    pub fn of(text: &[u8]) -> Option<Self> {
        if !b"\\%&".iter().any(|opener| text.contains(opener)) {
            return None;
        }
        let mut plain = Self {
            bytes: Vec::with_capacity(text.len()),
            shifts: Vec::new(),
        };
        let mut may_be_open = 0;
        for (read, byte) in (1..).zip(text) {
            plain.bytes.push(*byte);
            if matches!(byte, b'\\' | b'%' | b'&') {
                may_be_open = MAX_ESCAPE_BYTES;
            }
            while may_be_open > 0 && plain.undo_last(read) {
                may_be_open = MAX_ESCAPE_BYTES;
            }
            may_be_open = may_be_open.saturating_sub(1);
        }
        (!plain.shifts.is_empty()).then_some(plain)
    }

    /// Where a part of `bytes` stood in the original.
    pub fn origin(&self, place: Range<usize>) -> Range<usize> {
        let origin = |at: usize| {
            let before = self.shifts.partition_point(|(plain, _)| *plain <= at);
            let shift = before.checked_sub(1).and_then(|last| self.shifts.get(last));
            shift.map_or(at, |(plain, original)| original + (at - plain))
        };
        origin(place.start)..origin(place.end)
    }

    /// If `bytes` ends in an escape, replaces it by what it means. That always makes it shorter.
    fn undo_last(&mut self, read: usize) -> bool {
        let Some((length, meaning)) = last_escape(&self.bytes) else {
            return false;
        };
        let mut start = self.bytes.len() - length;
        let mut buffer = [0; 4];
        let meant: &[u8] = match meaning {
            Meaning::Byte(byte) => &[byte],
            Meaning::Character(mut code) => {
                let before = self
                    .bytes
                    .get(..start)
                    .and_then(|before| hex_after(before, b"\\u", 4));
                if let (Some(high @ 0xD800..=0xDBFF), 0xDC00..=0xDFFF) = (before, code) {
                    code = 0x10000 + ((high - 0xD800) << 10) + (code - 0xDC00);
                    start -= 6;
                }
                // The first half of a pair waits for the second.
                let Some(character) = char::from_u32(code) else {
                    return false;
                };
                character.encode_utf8(&mut buffer).as_bytes()
            }
        };
        self.bytes.truncate(start);
        self.bytes.extend_from_slice(meant);
        while self.shifts.pop_if(|(plain, _)| *plain > start).is_some() {}
        self.shifts.push((self.bytes.len(), read));
        true
    }
}

/// The length and the meaning of the escape that `bytes` ends in.
fn last_escape(bytes: &[u8]) -> Option<(usize, Meaning)> {
    match bytes {
        [.., b'\\', b'u' | b'U' | b'x'] => None,
        [.., b'\\', b'n'] => Some((2, Meaning::Byte(b'\n'))),
        [.., b'\\', b'r'] => Some((2, Meaning::Byte(b'\r'))),
        [.., b'\\', b't'] => Some((2, Meaning::Byte(b'\t'))),
        [.., b'\\', b'b'] => Some((2, Meaning::Byte(8))),
        [.., b'\\', b'f'] => Some((2, Meaning::Byte(12))),
        [.., b'\\', other] => Some((2, Meaning::Byte(*other))),
        [rest @ .., b';'] => {
            let name = rest
                .iter()
                .rev()
                .take(MAX_ESCAPE_BYTES)
                .position(|byte| *byte == b'&')?;
            Some((name + 2, entity(rest.get(rest.len() - name..)?)?))
        }
        [.., b'%', _, _] => Some((
            3,
            Meaning::Byte(u8::try_from(hex_after(bytes, b"%", 2)?).ok()?),
        )),
        [.., b'\\', b'x', _, _] => Some((
            4,
            Meaning::Byte(u8::try_from(hex_after(bytes, b"\\x", 2)?).ok()?),
        )),
        [.., b'\\', b'u', _, _, _, _] => {
            Some((6, Meaning::Character(hex_after(bytes, b"\\u", 4)?)))
        }
        _ => Some((10, Meaning::Character(hex_after(bytes, b"\\U", 8)?))),
    }
}

fn entity(name: &[u8]) -> Option<Meaning> {
    match name {
        [b'#', b'x' | b'X', digits @ ..] => number(digits, 16).map(Meaning::Character),
        [b'#', digits @ ..] => number(digits, 10).map(Meaning::Character),
        _ => ENTITIES
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, byte)| Meaning::Byte(*byte)),
    }
}

/// The number at the end of `bytes`, if it has so many hex digits and `opener` before them.
fn hex_after(bytes: &[u8], opener: &[u8], digits: usize) -> Option<u32> {
    let (before, digits) = bytes.split_at_checked(bytes.len().checked_sub(digits)?)?;
    if !before.ends_with(opener) {
        return None;
    }
    number(digits, 16)
}

fn number(digits: &[u8], radix: u32) -> Option<u32> {
    digits.first()?;
    digits.iter().try_fold(0u32, |sum, digit| {
        sum.checked_mul(radix)?
            .checked_add(char::from(*digit).to_digit(radix)?)
    })
}
