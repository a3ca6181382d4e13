//! JavaScript's meaning of a regex and of a value as text, which version 1 files rely on.

use serde_json::{Number, Value};

const WORD: &str = "0-9A-Za-z_";
const SPACE: &str =
    r"\t-\r \x{A0}\x{1680}\x{2000}-\x{200A}\x{2028}\x{2029}\x{202F}\x{205F}\x{3000}\x{FEFF}";

/// A value as text, as JavaScript's `String(value ?? "")` gives it.
pub(crate) fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Bool(flag) => flag.to_string(),
        Value::Number(number) => number_text(number),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(","),
        Value::Object(_) => "[object Object]".to_owned(),
    }
}

fn number_text(number: &Number) -> String {
    let value = number.as_f64().unwrap_or_default();
    match value.abs() {
        0.0 => "0".to_owned(),
        1e21.. => format!("{value:e}").replace('e', "e+"),
        ..1e-6 => format!("{value:e}"),
        _ => value.to_string(),
    }
}

/// Rewrites a JavaScript regex without flags in the syntax of version 2. Unless `exact_dot`, a `.`
/// is left as written, and so also matches a carriage return.
pub(crate) fn regex(source: &str, exact_dot: bool) -> Result<String, String> {
    let translate = |look_around: bool| {
        Translator {
            rest: source,
            exact_dot,
            look_around,
        }
        .run()
    };
    let linear = translate(false)?;
    // Only the linear engine has an ASCII `\b`; the other one needs it spelt as look-around.
    if linear.contains("(?-u:") && regex_syntax::parse(&linear).is_err() {
        translate(true)
    } else {
        Ok(linear)
    }
}

struct Translator<'a> {
    rest: &'a str,
    exact_dot: bool,
    look_around: bool,
}

/// One character, or a class such as `\d` that is already in the new syntax.
enum Atom {
    Char(char),
    Set(String),
}

impl Atom {
    fn into_regex(self) -> String {
        match self {
            Self::Char(c) if c.is_control() => format!(r"\x{{{:X}}}", u32::from(c)),
            Self::Char(c) => regex::escape(c.encode_utf8(&mut [0; 4])),
            Self::Set(set) => set,
        }
    }
}

impl Translator<'_> {
    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    /// Skips `prefix` if it comes next, and returns whether it did.
    fn eat(&mut self, prefix: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(prefix) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn run(mut self) -> Result<String, String> {
        let mut out = String::new();
        while let Some(c) = self.next() {
            match c {
                '\\' if self.eat("b") => out += &self.boundary(true),
                '\\' if self.eat("B") => out += &self.boundary(false),
                '\\' if self.rest.starts_with(|c| matches!(c, '1'..='9'))
                    || self.rest.starts_with("k<") =>
                {
                    out.push(c)
                }
                '\\' => out += &self.escape()?.into_regex(),
                '[' => out += &self.class()?,
                '.' if self.exact_dot => out += r"[^\n\r\x{2028}\x{2029}]",
                '(' if self.rest.starts_with('?')
                    && !self.rest[1..].starts_with([':', '=', '!', '<']) =>
                {
                    return Err(
                        "version 1 uses JavaScript's syntax, which has no such group. For inline flags, use `version: 2`".to_owned()
                    );
                }
                '{' => out += &self.repeat().unwrap_or_else(|| r"\{".to_owned()),
                '}' | ']' => out += &Atom::Char(c).into_regex(),
                _ => out.push(c),
            }
        }
        Ok(out)
    }

    /// Translates `\b`, or `\B` if `wanted` is false.
    fn boundary(&self, wanted: bool) -> String {
        match (self.look_around, wanted) {
            (false, true) => r"(?-u:\b)".to_owned(),
            (false, false) => r"(?-u:\B)".to_owned(),
            (true, true) => format!("(?:(?<=[{WORD}])(?![{WORD}])|(?<![{WORD}])(?=[{WORD}]))"),
            (true, false) => format!("(?:(?<=[{WORD}])(?=[{WORD}])|(?<![{WORD}])(?![{WORD}]))"),
        }
    }

    /// `{2}`, `{2,}` or `{2,5}`; any other brace is a plain character.
    fn repeat(&mut self) -> Option<String> {
        let (inside, rest) = self.rest.split_once('}')?;
        let (least, most) = inside.split_once(',').unwrap_or((inside, ""));
        let counted = !least.is_empty()
            && least
                .chars()
                .chain(most.chars())
                .all(|c| c.is_ascii_digit());
        if !counted {
            return None;
        }
        self.rest = rest;
        Some(format!("{{{inside}}}"))
    }

    fn hex(&mut self, digits: usize) -> Option<u32> {
        let text = self
            .rest
            .get(..digits)
            .filter(|text| text.chars().all(|c| c.is_ascii_hexdigit()))?;
        self.rest = &self.rest[digits..];
        u32::from_str_radix(text, 16).ok()
    }

    fn escape(&mut self) -> Result<Atom, String> {
        let c = self.next().ok_or("it ends in a backslash")?;
        let set = |members: &str| {
            Atom::Set(format!(
                "[{}{members}]",
                if c.is_ascii_uppercase() { "^" } else { "" }
            ))
        };
        Ok(match c {
            'd' | 'D' => set("0-9"),
            'w' | 'W' => set(WORD),
            's' | 'S' => set(SPACE),
            'b' => Atom::Char('\x08'),
            'f' => Atom::Char('\x0C'),
            'n' => Atom::Char('\n'),
            'r' => Atom::Char('\r'),
            't' => Atom::Char('\t'),
            'v' => Atom::Char('\x0B'),
            '0'..='7' => {
                let more = self
                    .rest
                    .bytes()
                    .take(2)
                    .take_while(|b| matches!(b, b'0'..=b'7'))
                    .count();
                let code = u8::from_str_radix(&format!("{c}{}", &self.rest[..more]), 8);
                self.rest = &self.rest[more..];
                Atom::Char(char::from(
                    code.map_err(|_| "an octal escape is too large")?,
                ))
            }
            'c' if self.rest.starts_with(|c: char| c.is_ascii_alphabetic()) => Atom::Char(
                self.next()
                    .map_or('c', |letter| char::from(letter as u8 % 32)),
            ),
            'x' => Atom::Char(self.hex(2).and_then(char::from_u32).unwrap_or('x')),
            'u' => match self.hex(4) {
                Some(high @ 0xD800..=0xDFFF) => Atom::Char(
                    self.surrogate_pair(high)
                        .ok_or("it has half of a surrogate pair")?,
                ),
                unit => Atom::Char(unit.and_then(char::from_u32).unwrap_or('u')),
            },
            other => Atom::Char(other),
        })
    }

    /// Reads the second half of a surrogate pair.
    fn surrogate_pair(&mut self, high: u32) -> Option<char> {
        if !self.eat(r"\u") {
            return None;
        }
        let low = self.hex(4)?;
        char::decode_utf16([u16::try_from(high).ok()?, u16::try_from(low).ok()?])
            .next()?
            .ok()
    }

    fn class(&mut self) -> Result<String, String> {
        let negated = self.eat("^");
        if self.eat("]") {
            return Ok(if negated { r"[\s\S]" } else { r"[^\s\S]" }.to_owned());
        }
        let mut out = String::from(if negated { "[^" } else { "[" });
        while !self.eat("]") {
            let first = self.member()?;
            if self.rest.starts_with("-]") || !self.eat("-") {
                out += &first.into_regex();
                continue;
            }
            let last = self.member()?;
            let dash = if matches!((&first, &last), (Atom::Char(_), Atom::Char(_))) {
                "-"
            } else {
                r"\-"
            };
            out += &format!("{}{dash}{}", first.into_regex(), last.into_regex());
        }
        Ok(out + "]")
    }

    fn member(&mut self) -> Result<Atom, String> {
        match self.next().ok_or("a `[` is never closed")? {
            '\\' => self.escape(),
            c => Ok(Atom::Char(c)),
        }
    }
}
