use base64::prelude::*;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use sayso_policy::{MASK, Redactor};
use serde_json::json;

fn each(text: &str, spell: impl Fn(char) -> Option<String>) -> String {
    text.chars()
        .map(|c| spell(c).unwrap_or(c.to_string()))
        .collect()
}

fn in_json(text: &str) -> String {
    let quoted = json!(text).to_string();
    quoted[1..quoted.len() - 1].to_owned()
}

/// The ways in which programs escape text. One may be applied on top of another.
const ESCAPES: [fn(&str) -> String; 8] = [
    str::to_owned,
    in_json,
    // Python's and Go's JSON, then PHP's.
    |text| {
        each(&in_json(text), |c| {
            let units = c
                .encode_utf16(&mut [0; 2])
                .iter()
                .map(|unit| format!("\\u{unit:04x}"))
                .collect();
            (!c.is_ascii() || "<>&".contains(c)).then_some(units)
        })
    },
    |text| in_json(text).replace('/', "\\/"),
    |text| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string(),
    |text| {
        each(text, |c| {
            let bytes = c
                .to_string()
                .bytes()
                .map(|byte| format!("%{byte:02x}"))
                .collect();
            (!c.is_ascii_alphanumeric() && !"/!'()*".contains(c)).then_some(bytes)
        })
    },
    |text| {
        each(&text.replace('&', "&amp;").replace('<', "&lt;"), |c| {
            "'\"é".contains(c).then(|| format!("&#{};", u32::from(c)))
        })
    },
    |text| each(text, |c| " '\"$#\\".contains(c).then(|| format!("\\{c}"))),
];

/// Encodings, which are recognised only directly on the secret.
const ENCODINGS: [fn(&str) -> String; 8] = [
    str::to_owned,
    str::to_uppercase,
    |text| text.replace('\'', "''"),
    |text| text.replace('"', "\"\""),
    |text| text.replace(' ', "+"),
    |text| BASE64_STANDARD.encode(text),
    |text| hex::encode(text),
    |text| text.replace('\'', r"'\''"),
];

fn secret() -> impl Strategy<Value = String> {
    "[A-Z]{2}[a-z0-9 '\"\\\\/%&<#$+é日😀\n]{4,70}[0-9]{2}"
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_secret_is_left_in_any_spelling(
        secrets in prop::collection::vec(secret(), 1..4),
        encode in select(ENCODINGS.to_vec()),
        inner in select(ESCAPES.to_vec()),
        outer in select(ESCAPES.to_vec()),
    ) {
        let redactor = Redactor::new(&json!({"passwords": [], "credentials": secrets}), &[]);
        for secret in &secrets {
            let text = format!("said: {} .", outer(&inner(&encode(secret))));
            prop_assert_eq!(redactor.text(&text), "said: [redacted] .", "{}", text);
        }
    }

    #[test]
    fn a_secret_is_masked_wherever_it_falls_in_base64(secret in secret(), user in "[a-z]{0,6}") {
        let redactor = Redactor::new(&json!({"password": secret}), &[]);
        for engine in [BASE64_STANDARD, BASE64_URL_SAFE] {
            let masked = redactor.text(&engine.encode(format!("{user}:{secret}!"))).replace(MASK, "");
            prop_assert!(masked.len() <= (user.len() + 2) * 4 / 3 + 6, "{}", masked);
        }
    }

    /// The parsers' positions are used to cut the text, so no mix of syntax may put one out of range.
    #[test]
    fn masking_only_replaces_parts_of_a_text_and_shows_an_approver_all_its_syntax(
        pieces in prop::collection::vec(
            select(vec![
                "curl -u a:", "mysql -p", "bash -c ", "CREATE USER a ", "PASSWORD ", "IDENTIFIED BY ", "$$", "$(", ")",
                "`", "'", "\"", r"'\''", "\\", "\n", "\r", " ", ";", "<<", "/*", "--", "#", "E'", "é", "%ff", "x",
            ]),
            0..40,
        ),
    ) {
        let text = pieces.concat();
        let redactor = Redactor::default();
        let mut rest = text.as_str();
        for kept in redactor.text(&text).split(MASK) {
            rest = &rest[rest.find(kept).expect("only masks are added") + kept.len()..];
        }
        let shown = redactor.for_approval(&json!(text));
        let syntax = |text: &str| text.replace(|c| !"$()`'\";<\n\\ ".contains(c), "");
        prop_assert_eq!(syntax(shown.as_str().unwrap()), syntax(&text));
    }

    /// A mask stands for at least one byte of the input, and is never masked again.
    #[test]
    fn the_output_is_linear_in_the_input(
        secrets in prop::collection::vec("[\\[\\]redact]{4,10}", 0..300),
        pieces in prop::collection::vec(
            select(vec!["[redacted]", "reda", "cted]", "pwd=", "x", " ", "\\", "%5C", "&#92;", "\\ud83d", "\\ude00", "mysql -p", "'", "\"", "\n", "é"]),
            0..200,
        ),
    ) {
        let text = pieces.concat();
        let redactor = Redactor::new(&json!({"secrets": secrets, "text": text}), &[]);
        let masked = redactor.text(&text);
        prop_assert!(masked.len() <= text.len() * 4);
        let mut rest = text.as_str();
        for kept in masked.split(MASK) {
            prop_assert!(secrets.iter().all(|secret| !kept.contains(secret)), "{}", masked);
            rest = &rest[rest.find(kept).expect("only masks are added") + kept.len()..];
        }
    }
}

/// Each would take hours if any part of it were read once for each repeat.
#[test]
fn long_repeats_of_what_starts_a_secret_come_to_an_end() {
    let runs: Vec<String> = (4..200).map(|length| "a".repeat(length)).collect();
    let redactor = Redactor::new(&json!({"secrets": runs}), &[]);
    let repeats = [
        "a",
        "eyJ-AKIA0000000000000000-",
        "token=$A",
        "pwd='",
        "\npwd=(",
        "mysql ",
        "curl -u",
        "curl -u a:b '",
        "$(mysql -p\"",
        "CREATE USER a PASSWORD '",
        "%25",
        "\\",
        "://a:",
    ];
    for repeat in repeats {
        let text = repeat.repeat(30_000 / repeat.len());
        assert!(redactor.text(&text).len() <= text.len() * 4, "{repeat}");
    }
}
