use sayso_shell::Segment;

use crate::analyse;

fn outline(segments: &[Segment]) -> String {
    let one = |segment: &Segment| {
        if segment.inner.is_empty() {
            segment.text.clone()
        } else {
            format!("[{}]", outline(&segment.inner))
        }
    };
    segments.iter().map(one).collect::<Vec<_>>().join(", ")
}

fn split(line: &str) -> String {
    outline(&analyse(line).segments(line))
}

#[test]
fn a_line_is_split_into_pipelines_and_commands() {
    assert_eq!(
        split("a 1 && b 2>&1 | c; d\ne || f"),
        "a 1, [b 2>&1, c], d, e, f"
    );
    assert_eq!(split("a 2>&1 | b"), "a 2>&1, b");
    assert_eq!(
        split("# first\n(cd x && A=1 b) && \\\n c 2>/dev/null"),
        "cd x, A=1 b, c 2>/dev/null"
    );
    assert_eq!(split("a 'b && c'"), "");
    assert_eq!(
        split("# let's go\na 2>&1 | b # that's all"),
        "[a 2>&1, b # that's all]"
    );
}

#[test]
fn the_script_of_a_shell_is_split_too() {
    assert_eq!(split("zsh -lc 'a'"), "a");
    assert_eq!(
        split("a && bash -c \"b; sh -c 'c | d'\""),
        "a, [b, [[c, d]]]"
    );
    for line in [
        "A=1 bash -c a",
        "bash -c a < f",
        "./bash -c a",
        "bash -ic a",
        "bash -c a b",
        "env a",
    ] {
        assert_eq!(split(line), "", "{line}");
    }
}

#[test]
fn a_line_with_anything_else_is_not_split() {
    for line in [
        "a & b",
        "a && ! b",
        "while a; do b; done",
        "if a; then b; fi",
        "a && b > f",
        "a && b $X",
        "a && b $(c)",
        "A=1; b",
        "a && [[ -f b ]]",
        "a && b '",
        "# it's\na '; c' && b",
        "a # it's\nb '; c'",
        "a # b; c\nd",
        "a <<E && b\nx\nE",
    ] {
        assert_eq!(split(line), "", "{line}");
    }
}

#[test]
fn a_quoted_here_document_is_plain_text() {
    let is_plain = |text: &str| {
        let script = analyse(&format!("git commit -am \"$(cat <<'M'\n{text}\nM\n)\"")).script;
        !script.is_complex && !script.has_errors && script.commands.len() == 1
    };
    for text in [
        "Charge $5",
        "fix(cart): use $HOME and `id`",
        "1) it's $5",
        "Call $(id) \"once\"",
    ] {
        assert!(is_plain(text), "{text}");
    }
    // Bash 3.2 ends the substitution at these brackets.
    for text in [") $(id)", "'(' ) `id`", "\\( )\"; id; \""] {
        assert!(!is_plain(text), "{text}");
    }
}
