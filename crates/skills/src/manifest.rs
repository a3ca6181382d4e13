//! Parses `SKILL.md` as people write it, which is often not quite YAML.

use serde_json::Value;

use crate::Error;

const DESCRIPTION: &str = "description";
const MAX_NAME_CHARS: usize = 64;
const MAX_DESCRIPTION_CHARS: usize = 1024;

/// What a skill's `SKILL.md` says. Its other fields, such as `allowed-tools` and `hooks`, are ignored.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Manifest {
    /// In lower case, with hyphens between its words.
    pub name: String,
    /// When to use the skill, on one line.
    pub description: String,
    /// Whether only the user may load it, as `disable-model-invocation` asks.
    pub is_manual: bool,
    /// The instructions that follow the front matter.
    pub body: String,
}

impl Manifest {
    /// `folder_name` stands in for a name that is missing.
    pub fn parse(bytes: &[u8], folder_name: &str) -> Result<Self, Error> {
        let text = sayso_core::decode_text(bytes).map_err(|line| Error::NotText { line })?;
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut lines = text.lines().skip_while(|line| line.trim().is_empty());
        let is_fence = |line: &str| line.trim_end() == "---";
        if !lines.next().is_some_and(is_fence) {
            return Err(Error::NoFrontMatter);
        }
        let lines: Vec<&str> = lines.collect();
        let mut halves = lines.splitn(2, |line| is_fence(line));
        let (Some(front), Some(body)) = (halves.next(), halves.next()) else {
            return Err(Error::NoFrontMatter);
        };

        let name = [field(front, "name"), folder_name.to_owned()]
            .iter()
            .map(|name| slug(name))
            .find(|name| !name.is_empty())
            .ok_or(Error::NoName)?;
        let description = field(front, DESCRIPTION);
        if description.is_empty() {
            return Err(Error::NoDescription);
        }
        Ok(Self {
            name,
            description: description.chars().take(MAX_DESCRIPTION_CHARS).collect(),
            is_manual: ["true", "yes", "on", "1"].contains(
                &field(front, "disable-model-invocation")
                    .to_lowercase()
                    .as_str(),
            ),
            body: body.join("\n").trim().to_owned(),
        })
    }
}

/// The value of a top-level key, on one line. Each key is parsed by itself, so that a mistake in another does no harm.
/// A value that is not a YAML string, such as one with an unquoted colon, is taken as it is written.
fn field(front: &[&str], key: &str) -> String {
    let value_in = |line: &'_ str| -> Option<String> {
        let (name, value) = line.split_once(':')?;
        let name = name.trim_end().trim_matches(['"', '\'']);
        name.eq_ignore_ascii_case(key).then(|| value.to_owned())
    };
    let mut lines = front.iter();
    let Some(first) = lines.find_map(|line| value_in(line)) else {
        return String::new();
    };
    let continued = lines.take_while(|line| line.is_empty() || line.starts_with([' ', '\t']));
    let written = continued.fold(first, |text, line| text + "\n" + line);
    let options = serde_saphyr::options! { strict_booleans: true, with_snippet: false };
    let parsed: Option<Value> =
        serde_saphyr::from_str_with_options(&format!("value: {written}\n"), options).ok();
    let text = match parsed.as_ref().and_then(|parsed| parsed.get("value")) {
        // In prose, `#12` is a number and not the start of a comment.
        Some(Value::String(text))
            if key == DESCRIPTION && written.trim_start().starts_with(text) =>
        {
            &written
        }
        Some(Value::String(text)) => text,
        Some(Value::Bool(true)) => "true",
        Some(Value::Null) => "",
        _ => &written,
    };
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Turns a name such as "PDF Tools" into one that can be typed after a slash.
fn slug(name: &str) -> String {
    let name: String = name.to_lowercase().chars().take(MAX_NAME_CHARS).collect();
    let words = name
        .split(|c: char| !(c.is_alphanumeric() || "_+#".contains(c)) || sayso_core::is_hidden(c));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    words.join("-")
}
