//! How tables, comments, superscripts and subscripts are written as text, whatever file they come from.

const SCRIPT_CHARACTERS: &str = "0123456789+-−=()";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎";

/// Where text stands in relation to its line.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Script {
    #[default]
    Normal,
    Super,
    Sub,
}

impl Script {
    /// Reads Office's name for a vertical alignment.
    pub fn named(name: Option<&str>) -> Self {
        match name {
            Some("superscript") => Self::Super,
            Some("subscript") => Self::Sub,
            _ => Self::Normal,
        }
    }

    /// Marks raised or lowered text, without which 10⁴ would read as 104.
    pub fn apply(self, text: &str) -> String {
        let (forms, sign) = match self {
            Self::Normal => return text.to_owned(),
            Self::Super => (SUPERSCRIPTS, '^'),
            Self::Sub => (SUBSCRIPTS, '_'),
        };
        let content = text.trim();
        if !content.contains(char::is_alphanumeric) || ["st", "nd", "rd", "th"].contains(&content) {
            return text.to_owned();
        }
        let form = |c| {
            forms
                .chars()
                .nth(SCRIPT_CHARACTERS.chars().position(|known| known == c)?)
        };
        let marked: Option<String> = content.chars().map(form).collect();
        let marked = marked.unwrap_or_else(|| format!("{sign}({content})"));
        text.replacen(content, &marked, 1)
    }
}

/// Text in one format, and whatever follows it in the same format. Programs split a word into runs at will.
#[derive(Default)]
pub(crate) struct FormattedText {
    runs: Vec<(Format, String)>,
}

/// The formatting that changes what text means.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Format {
    pub script: Script,
    pub is_struck_out: bool,
}

impl FormattedText {
    pub fn push(&mut self, format: Format, text: &str) {
        match self.runs.last_mut() {
            Some((last, run)) if *last == format => run.push_str(text),
            _ => self.runs.push((format, text.to_owned())),
        }
    }

    pub fn push_plain(&mut self, text: &str) {
        self.push(Format::default(), text);
    }

    /// Adds text that must not run together with a word or a number before it.
    pub fn push_apart(&mut self, text: &str) {
        let last = self
            .runs
            .last()
            .and_then(|(_, run)| run.chars().next_back());
        if !text.is_empty() && last.is_some_and(|last| !last.is_whitespace() && last != '(') {
            self.push_plain(" ");
        }
        self.push_plain(text);
    }

    /// Adds the address of a link, unless its `label` already shows it.
    pub fn push_link(&mut self, address: Option<&str>, label: &str) {
        if let Some(address) = address
            && address.contains(':')
            && address.trim_start_matches("mailto:") != label.trim()
        {
            self.push_apart(&format!("<{address}>"));
        }
    }

    pub fn has_format(&self) -> bool {
        self.runs
            .iter()
            .any(|(format, _)| *format != Format::default())
    }

    pub fn finish(self) -> String {
        let mut text = String::new();
        for (format, run) in self.runs {
            let run = format.script.apply(&run);
            if format.is_struck_out && !run.trim().is_empty() {
                text += &format!("~~{run}~~");
            } else {
                text += &run;
            }
        }
        text
    }
}

/// A row of a Markdown table, without a line break.
pub(crate) fn table_row(cells: &[String]) -> String {
    let mut row = String::new();
    for cell in cells {
        row += &format!("| {} ", cell.replace('|', "\\|").replace('\n', " "));
    }
    row + "|"
}

/// A comment on a document. `author` may be empty.
pub(crate) fn comment(author: &str, text: &str) -> String {
    match author.trim() {
        "" => format!("[Comment: {}]", text.trim()),
        author => format!("[Comment by {author}: {}]", text.trim()),
    }
}

/// Adds `line` on a line of its own, unless it is blank.
pub(crate) fn push_line(text: &mut String, line: &str) {
    if line.trim().is_empty() {
        return;
    }
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    text.push_str(line.trim_end());
}
