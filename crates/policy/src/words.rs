//! The words of a tool's or an argument's name, however it is cased.

/// `readTextFile`, `read_text_file` and `read-text-file` all give `read`, `text`, `file`.
pub(crate) struct Words(Vec<String>);

impl Words {
    pub fn of(name: &str) -> Self {
        let mut words: Vec<String> = Vec::new();
        let mut previous = ' ';
        for c in name.chars() {
            if c.is_alphanumeric() {
                let starts =
                    !previous.is_alphanumeric() || (c.is_uppercase() && !previous.is_uppercase());
                match words.last_mut() {
                    Some(word) if !starts => word.push(c.to_ascii_lowercase()),
                    _ => words.push(c.to_ascii_lowercase().to_string()),
                }
            }
            previous = c;
        }
        Self(words)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn last(&self) -> &str {
        self.0.last().map_or("", String::as_str)
    }

    /// Whether any word is in `list`.
    pub fn any_of(&self, list: &[&str]) -> bool {
        self.iter().any(|word| list.contains(&word))
    }
}

/// Whether some server would treat two keys as the same. Go's and .NET's parsers ignore letter
/// case, by Unicode's rules, and others also take `dry_run` for `dryRun`.
pub(crate) fn alike(a: &str, b: &str) -> bool {
    fn folded(key: &str) -> impl Iterator<Item = char> {
        let kept = key
            .chars()
            .take_while(|c| *c != '\0')
            .filter(|c| !matches!(c, '_' | '-'));
        kept.flat_map(char::to_lowercase)
            .flat_map(char::to_uppercase)
    }
    a == b || folded(a).eq(folded(b))
}
