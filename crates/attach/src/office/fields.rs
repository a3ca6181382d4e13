//! Word's fields. Most have a saved result, which is ordinary text, but some show a part of their instruction.

use super::xml::Element;
use crate::markup::FormattedText;

/// The fields that have begun and not ended, the outermost first.
#[derive(Default)]
pub(super) struct OpenFields(Vec<Field>);

#[derive(Default)]
struct Field {
    instruction: String,
    /// It is `None` while the instruction goes on.
    result: Option<String>,
}

impl OpenFields {
    /// Reads a `fldChar` element.
    pub fn mark(&mut self, mark: &Element, text: &mut FormattedText) {
        match (mark.attribute("fldCharType"), self.0.last_mut()) {
            (Some("begin"), _) => self.0.push(Field::default()),
            (Some("separate"), Some(field)) => field.result = Some(String::new()),
            (Some("end"), _) => {
                if let Some(field) = self.0.pop()
                    && !self.is_in_instruction()
                {
                    finish(&field.instruction, &field.result.unwrap_or_default(), text);
                }
            }
            _ => {}
        }
        text.push_plain(
            mark.child("ffData")
                .and_then(form_value)
                .unwrap_or_default(),
        );
    }

    pub fn add_instruction(&mut self, piece: &str) {
        if let Some(field) = self.0.last_mut() {
            field.instruction += piece;
        }
    }

    /// Takes note of text, and returns whether it is shown. The result of a field in another's instruction is not.
    pub fn shows(&mut self, piece: &str) -> bool {
        if let Some(Field {
            result: Some(result),
            ..
        }) = self.0.last_mut()
        {
            *result += piece;
        }
        !self.is_in_instruction()
    }

    /// Keeps a field that never ends from hiding the rest of the document.
    pub fn end_paragraph(&mut self) {
        self.0.retain(|field| field.result.is_some());
    }

    fn is_in_instruction(&self) -> bool {
        self.0.iter().any(|field| field.result.is_none())
    }
}

/// Adds what a field shows besides its saved `result`.
pub(super) fn finish(instruction: &str, result: &str, text: &mut FormattedText) {
    let (name, arguments) = instruction.trim().split_once(' ').unwrap_or_default();
    match name.to_uppercase().as_str() {
        "HYPERLINK" => text.push_link(arguments.split('"').nth(1), result),
        _ if !result.is_empty() => {}
        // The first argument is what a click does.
        "MACROBUTTON" | "GOTOBUTTON" => {
            text.push_plain(arguments.trim().split_once(' ').unwrap_or_default().1)
        }
        "EQ" => text.push_plain(&equation(arguments)),
        _ => {}
    }
}

/// An `EQ` field draws a fraction, a reading above kanji or another construction, as in `\f(3,4)`.
fn equation(code: &str) -> String {
    let (switches, arguments) = code.split_once('(').unwrap_or_default();
    if let Some((first, second)) = arguments
        .trim_end()
        .strip_suffix(')')
        .and_then(|both| both.rsplit_once(','))
    {
        if switches.trim() == r"\f" && !first.contains('\\') {
            let is_number = |operand: &str| operand.chars().all(|c| c.is_ascii_digit());
            let [top, bottom] = [first, second].map(|operand| {
                if is_number(operand) {
                    operand.to_owned()
                } else {
                    format!("({operand})")
                }
            });
            return format!("{top}/{bottom}");
        }
        if switches.contains(r"\o")
            && let Some((_, reading)) = first
                .strip_prefix(r"\s\up")
                .and_then(|raised| raised.split_once('('))
        {
            return format!("{second}({reading}");
        }
    }
    format!("[Equation field: {}]", code.trim())
}

/// What a check box or a drop-down list of the older kind shows.
fn form_value(field: &Element) -> Option<&str> {
    if let Some(check_box) = field.child("checkBox") {
        let state = check_box.child("checked").or(check_box.child("default"));
        return Some(if state.is_some_and(Element::is_on) {
            "☒"
        } else {
            "☐"
        });
    }
    let list = field.child("ddList")?;
    let chosen = list
        .child("result")
        .or(list.child("default"))
        .and_then(|index| index.number("val"));
    list.children_named("listEntry")
        .nth(chosen.unwrap_or(0))?
        .attribute("val")
}
