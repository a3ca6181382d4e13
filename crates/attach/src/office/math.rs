//! Writes an Office equation on one line, as in `(a+b)/sqrt(x^2+1)`.

use super::xml::Element;

fn children(element: &Element) -> String {
    let mut text = String::new();
    let mut follows_compound = false;
    let pieces = element.children.iter().map(|child| (child, linear(child)));
    let mut pieces = pieces.filter(|(_, piece)| !piece.is_empty()).peekable();
    while let Some((child, mut piece)) = pieces.next() {
        let is_fraction = child.name() == "f";
        let is_divisor = text.trim_end().ends_with(['÷', '/', '∕', ':']);
        let is_factor = pieces.peek().is_some_and(|(_, next)| {
            next.starts_with(|c: char| c.is_alphanumeric() || "([{∫∑∏!".contains(c))
        });
        if is_fraction && (is_divisor || is_factor) {
            piece = format!("({piece})");
        }
        // Without a space, one and three quarters would read as 13/4, and x squared times 3 as x^23.
        let would_run_together =
            text.ends_with(char::is_alphanumeric) && piece.starts_with(char::is_alphanumeric);
        if would_run_together && (is_fraction || follows_compound) {
            text.push(' ');
        }
        text += &piece;
        follows_compound = child.name() != "r";
    }
    text
}

pub(super) fn linear(element: &Element) -> String {
    let part = |name| element.child(name).map(children).unwrap_or_default();
    let parts = |parent: &Element, separator| {
        parent
            .children_named("e")
            .map(children)
            .collect::<Vec<_>>()
            .join(separator)
    };
    let properties = element.child(&format!("{}Pr", element.name()));
    let property = |name, default| {
        properties
            .and_then(|all| all.value_of(name))
            .unwrap_or(default)
    };
    let script = |sign, name| match part(name).as_str() {
        "" => String::new(),
        text => format!("{sign}{}", grouped(text)),
    };
    let scripts = || script('_', "sub") + &script('^', "sup");
    match element.name() {
        "t" => element.text.clone(),
        "del" | "moveFrom" => String::new(),
        "f" if property("type", "bar") == "noBar" => {
            format!("{} atop {}", grouped(&part("num")), grouped(&part("den")))
        }
        "f" => format!("{}/{}", grouped(&part("num")), grouped(&part("den"))),
        "sSub" | "sSup" | "sSubSup" => grouped(&part("e")) + &scripts(),
        "sPre" => format!("{} {}", scripts(), part("e")),
        "limLow" => part("e") + &script('_', "lim"),
        "limUpp" => part("e") + &script('^', "lim"),
        "rad" => match part("deg").as_str() {
            "" => format!("sqrt({})", part("e")),
            degree => format!("root({degree}, {})", part("e")),
        },
        "nary" => format!(
            "{}{} {}",
            property("chr", "∫"),
            scripts(),
            grouped(&part("e"))
        ),
        "func" => format!("{} {}", part("fName"), grouped(&part("e"))),
        "d" => {
            let inside = parts(element, property("sepChr", "|"));
            format!(
                "{}{inside}{}",
                property("begChr", "("),
                property("endChr", ")")
            )
        }
        "m" => {
            let rows: Vec<_> = element
                .children_named("mr")
                .map(|row| parts(row, ", "))
                .collect();
            format!("[{}]", rows.join("; "))
        }
        "eqArr" => parts(element, "; "),
        "oMathPara" => element
            .children_named("oMath")
            .map(children)
            .collect::<Vec<_>>()
            .join("\n"),
        "acc" => grouped(&part("e")) + property("chr", "\u{302}"),
        "bar" => format!("bar({})", part("e")),
        _ => children(element),
    }
}

/// Puts `text` in parentheses, unless it is one number, one symbol, a function's name or already in a pair of them.
fn grouped(text: &str) -> String {
    let is_number = text.chars().all(|c| c.is_ascii_digit() || c == '.');
    let is_name = ["sin", "cos", "tan", "log", "ln"].contains(&text);
    let inner = text
        .strip_prefix("sqrt")
        .unwrap_or(text)
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    if is_number
        || is_name
        || text.chars().count() == 1
        || inner.is_some_and(|inner| !inner.contains(['(', ')']))
    {
        text.to_owned()
    } else {
        format!("({text})")
    }
}
