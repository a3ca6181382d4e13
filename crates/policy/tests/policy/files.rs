use sayso_policy::*;
use serde_json::json;

use crate::support::*;

fn error(bytes: impl AsRef<[u8]>) -> String {
    Policy::parse(bytes.as_ref())
        .err()
        .expect("the policy should be refused")
        .to_string()
}

#[test]
fn an_error_names_its_line_and_suggests_a_word() {
    table(
        [
            (
                "  acton: allow",
                "line 4: unknown key `acton`; did you mean `action`?",
            ),
            (
                "  action: alow",
                "line 4: unknown value `alow`; did you mean `allow`?",
            ),
            ("  tool: x", "line 3: `action` is missing"),
            (
                "  action: deny\n  when:\n    path:\n      undr: /a",
                "line 7: unknown key `undr`; did you mean `under`?",
            ),
            (
                "  action: deny\n  when:\n    $path: {under: /a}",
                "line 6: unknown value `$path`; did you mean `$paths`?",
            ),
            (
                "  action: deny\n  when:\n    a: 5",
                "line 6: expected at least one operator, such as `{equals: ...}`",
            ),
            (
                "  action: deny\n  when:\n    a: {}",
                "line 6: expected at least one operator, such as `{equals: ...}`",
            ),
            (
                "  action: deny\n  when:",
                "line 5: expected keys with values",
            ),
            (
                "  action: deny\n  when: {a: {gt: many}}",
                "line 5: expected a number",
            ),
            (
                "  action: deny\n  when:\n    a:\n      under:\n        - /a\n        - b",
                "line 9: `b` is not a folder's full path. Start it with `/`, `~` or a drive letter, and do not use `*`",
            ),
            (
                "  action: deny\n  waive: [credential]",
                "line 5: unknown value `credential`; did you mean `credentials`?",
            ),
            (
                "  action: deny\n  limit: {calls: 1, per: soon}",
                "line 5: expected a period like 30s, 1m, 2h or 1d, of at most a year",
            ),
            (
                "  action: deny\n  enabled: maybe",
                "line 5: expected true or false",
            ),
        ],
        |rule| error(format!("version: 2\nrules:\n- name: r\n{rule}\n")),
    );
}

#[test]
fn broken_patterns_and_broken_yaml_name_their_line() {
    for rule in [
        "tool: {matches: '('}",
        "tool: '[a'",
        "when: {u: {host: 'https://a.example'}}",
        "name: again",
        "tool: *unknown",
    ] {
        let message = error(format!(
            "version: 2\nrules:\n- name: r\n  {rule}\n  enabled: false\n  action: allow"
        ));
        assert!(message.starts_with("line 4: "), "{message}");
    }
    assert!(error("version: 3").starts_with("line 1: unknown value `3`"));
    assert!(error("version: 2\n---\nversion: 2").contains("not valid YAML"));
    assert!(error("# nothing\n").contains("empty"));
}

#[test]
fn ordinary_encodings_and_line_endings_just_work() {
    let text = "# 規則\nversion: 2\nrules:\n  - {name: 読む, action: Allow}  # note\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ] {
        assert_eq!(
            Policy::parse(&bytes).unwrap().document().rules,
            [Rule::new("読む", Action::Allow)]
        );
    }
    assert_eq!(
        error(b"version: 2\n# caf\xE9\n"),
        "line 2: the file is not UTF-8 or UTF-16 text. Save it as UTF-8"
    );
}

#[test]
fn anchors_work_and_files_past_the_limits_are_refused() {
    let shared = rules(
        "rules:\n- &base {name: a, tool: &t [x, y], action: ask}\n- {<<: *base, name: b}\n- {name: c, tool: *t, action: deny}",
    );
    assert!(
        shared
            .document()
            .rules
            .iter()
            .all(|rule| rule.tool == shared.document().rules[0].tool)
    );

    assert_eq!(
        error(vec![b' '; MAX_FILE_BYTES + 1]),
        "the file is larger than 8 MiB, which is the limit for a policy file"
    );
    assert!(error(format!("rules: {}", "[".repeat(100_000))).contains("not valid YAML"));
    let laughs: String = (1..12)
        .map(|n| {
            format!(
                "a{n}: &a{n} [{}]\n",
                vec![format!("*a{}", n - 1); 9].join(",")
            )
        })
        .collect();
    assert!(error(format!("a0: &a0 [x]\n{laughs}")).contains("not valid YAML"));
}

#[test]
fn the_published_schema_is_current_and_fits_the_reader() {
    let schema = Document::json_schema();
    let published: serde_json::Value =
        serde_json::from_str(include_str!("../../../../docs/policy.schema.json")).unwrap();
    assert_eq!(published, schema, "run scripts/generate");
    let mut document = rules(crate::paths::PROJECT).document().clone();
    PresetName::Relaxed.apply(&mut document);
    assert!(jsonschema::is_valid(&schema, &json!(document)));
    assert!(jsonschema::is_valid(
        &schema,
        &json!({"version": 2, "default_action": "block"})
    ));
    assert!(!jsonschema::is_valid(
        &schema,
        &json!({"version": 2, "rules": [{"name": "r", "acton": "allow"}]})
    ));
}
