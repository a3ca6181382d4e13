//! Summaries of calls that went through the gate, and so through the real masking.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};
use sayso_gate::{Approval, Call, Target};
use sayso_policy::{MASK, Tool};
use sayso_summary::{Loss, one_line};
use serde_json::{Map, Value, json};

use crate::support::{World, enter};

const CASES: usize = 250;
const RULES: &str = "safeguards: false\nrules: [{name: ask, action: ask, sensitive: [pin]}]";

/// Tools, with the arguments that they usually get.
const TOOLS: &[(&str, &[&str])] = &[
    ("read_text_file", &["path"]),
    ("read_multiple_files", &["paths"]),
    ("search_files", &["path", "pattern"]),
    ("write_file", &["path", "content"]),
    ("edit_file", &["path", "old_text", "new_text"]),
    ("move_file", &["source", "destination"]),
    ("delete_file", &["path"]),
    ("run_command", &["command", "cwd"]),
    ("execute_sql", &["sql"]),
    ("fetch", &["url"]),
    ("http_request", &["method", "url", "body"]),
    ("git_commit", &["repo_path", "message"]),
    ("git_add", &["repo_path", "paths"]),
    ("apply_patch", &["patch"]),
    ("create_issue", &["title", "body"]),
];
const EXTRAS: &[&str] = &[
    "description",
    "dryRun",
    "mode",
    "limit",
    "owner",
    "Path",
    "timeout",
];

/// Any value for the argument `name`. Every argument's value has a word of its own, by which a test can find it.
fn value_for(name: &str, word: &str, shape: usize) -> Value {
    let usual = match name {
        "path" | "source" | "destination" | "cwd" | "repo_path" => {
            json!(format!("/home/ann/notes/{word}.md"))
        }
        "paths" => (0..=shape).map(|at| format!("src/{word}{at}.rs")).collect(),
        "command" => json!(format!("npm test {word} && rm {word}.log")),
        "sql" => json!(format!("DELETE FROM orders WHERE note = '{word}'")),
        "url" => json!(format!("https://example.com/page?q={word}")),
        "method" => json!("POST"),
        "patch" => json!(format!(
            "*** Begin Patch\n*** Add File: a.txt\n+{word}\n*** End Patch"
        )),
        _ => json!(word),
    };
    match shape {
        0 => json!(format!("{word} “and” more\u{202E}\tof it")),
        1 => json!(format!("/{}/{word}", "deep/".repeat(60))),
        2 => json!(format!("first line\n{word}")),
        3 => json!({ "nested": word }),
        4 => json!([word, 7]),
        _ => usual,
    }
}

/// Puts `secret` into a call in one of the ways that masking knows, and returns the text that must not be shown.
fn add_secret(arguments: &mut Map<String, Value>, digits: &str, way: usize) -> String {
    let token = format!("ghp_{digits}{}", "aB3".repeat(8));
    match way {
        0 => drop(arguments.insert("password".into(), digits.into())),
        1 => drop(arguments.insert("pin".into(), digits.into())),
        2 => drop(arguments.insert(
            "headers".into(),
            json!({"Authorization": format!("Bearer {token}")}),
        )),
        _ => {
            let mut texts: Vec<&mut Value> = arguments
                .values_mut()
                .filter(|value| value.is_string())
                .collect();
            let count = texts.len().max(1);
            match texts.get_mut(way % count) {
                Some(Value::String(text)) => *text = format!("{text} {token}"),
                _ => drop(arguments.insert("note".into(), token.into())),
            }
        }
    }
    digits.to_owned()
}

fn calls() -> impl Strategy<Value = (&'static str, Value, String)> {
    let values = prop::collection::vec(("[a-z]{7}", 0..24_usize), 5);
    let extras = prop::collection::vec(select(EXTRAS), 0..2);
    (select(TOOLS), extras, values, "[1-9][0-9]{11}", 0..12_usize).prop_map(
        |((tool, names), extras, values, digits, way)| {
            let named = names.iter().chain(&extras).zip(values);
            let mut arguments: Map<String, Value> = named
                .map(|(name, (word, shape))| ((*name).to_owned(), value_for(name, &word, shape)))
                .collect();
            let secret = add_secret(&mut arguments, &digits, way);
            (tool, arguments.into(), secret)
        },
    )
}

async fn propose(world: &World, tool: &str, arguments: Value) -> (Approval, Call) {
    let target = Target {
        server: "s".into(),
        tool: tool.into(),
        definition: Some(Arc::new(Tool::from_call(tool, &arguments))),
        ..Target::default()
    };
    let id = enter(&world.gate, target, arguments)
        .await
        .err()
        .expect("it asks");
    let approval = world.shown(&id).await;
    (approval, world.gate.deny(&id, None).await.unwrap())
}

/// Whether the sentence has all of `value`. A path may be written from a folder that the sentence names.
fn shows(sentence: &str, value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().all(|item| shows(sentence, item)),
        Value::String(text) => {
            let spelt = one_line(text)
                .replace('“', "<U+201C>")
                .replace('”', "<U+201D>");
            let (folder, name) = spelt.rsplit_once('/').unwrap_or_default();
            sentence.contains(&spelt)
                || (!name.is_empty() && sentence.contains(folder) && sentence.contains(name))
        }
        Value::Object(_) => false,
        other => sentence.contains(&other.to_string()),
    }
}

fn assert_covers(sentence: &str, others: Option<Value>, arguments: &Value) -> usize {
    let others = others.unwrap_or_default();
    let mut shown = 0;
    for (name, value) in arguments.as_object().unwrap() {
        if others.get(name) != Some(value) {
            assert!(
                shows(sentence, value),
                "{name} of {arguments} is not in: {sentence}"
            );
            shown += 1;
        }
    }
    shown
}

#[tokio::test]
async fn every_argument_is_in_the_summary_or_under_it_and_no_secret_is() {
    let world = World::new(RULES).await;
    let config = ProptestConfig {
        rng_seed: RngSeed::Fixed(24),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let mut runner = TestRunner::new(config);
    let mut shown = 0;
    let mut own_sentences = 0;
    for _ in 0..CASES {
        let (tool, arguments, secret) = calls().new_tree(&mut runner).unwrap().current();
        let names = |value: &Value| {
            value
                .as_object()
                .unwrap()
                .keys()
                .cloned()
                .collect::<Vec<_>>()
        };
        let (approval, call) = propose(&world, tool, arguments.clone()).await;
        assert_eq!(names(&approval.arguments), names(&arguments));

        let under = approval.summary_parts.other_arguments(&approval.arguments);
        assert!(under.iter().all(|under| {
            approval
                .prompt()
                .ends_with(&*sayso_core::visible(&format!("{under:#}")))
        }));
        shown += assert_covers(&approval.summary, under, &approval.arguments);
        assert_covers(
            &call.summary,
            call.summary_parts.other_arguments(&call.arguments),
            &call.arguments,
        );
        own_sentences += usize::from(!approval.summary.starts_with("Use “"));

        let everything = json!([approval.prompt(), approval, call]).to_string();
        assert!(!everything.contains(&secret), "{secret} is in {everything}");
    }
    // The property would also hold if no sentence showed anything.
    assert!(
        shown > CASES && own_sentences > CASES / 5,
        "{shown} arguments, {own_sentences} sentences"
    );
}

#[tokio::test]
async fn a_sensitive_argument_is_masked_in_the_summary_until_it_is_revealed() {
    let world = World::new("rules: [{name: r, action: ask, sensitive: [path]}]").await;
    let target = Target {
        server: "s".into(),
        tool: "read_file".into(),
        ..Target::default()
    };
    let arguments = json!({"path": "diagnosis.md"});
    let definition = Some(Arc::new(Tool::from_call("read_file", &arguments)));
    let id = enter(
        &world.gate,
        Target {
            definition,
            ..target
        },
        arguments,
    )
    .await
    .err()
    .unwrap();
    assert_eq!(world.shown(&id).await.summary, format!("Read “{MASK}”"));
    assert_eq!(
        world.gate.approvals(true).await.unwrap()[0].summary,
        "Read diagnosis.md"
    );
    assert!(!world.history(&id).await.contains("diagnosis"));
}

#[tokio::test]
async fn a_mask_does_not_hide_that_a_waiting_call_destroys_data() {
    let world = World::new("rules: [{name: r, action: ask, sensitive: [sql]}]").await;
    let (approval, _) = propose(
        &world,
        "execute_sql",
        json!({"sql": "DELETE FROM patients WHERE id = 1"}),
    )
    .await;
    assert_eq!(approval.summary_parts.loss, Some(Loss::DeletesRows));
    assert!(!approval.prompt().contains("patients"));
}

#[tokio::test]
async fn arguments_that_are_kept_out_of_history_are_summarised_only_while_the_call_waits() {
    let world = World::new("rules: [{name: r, action: ask, log_arguments: false}]").await;
    let (approval, call) = propose(&world, "delete_file", json!({"path": "diary.md"})).await;
    assert_eq!(
        [approval.summary, call.summary],
        ["Delete diary.md", "Use “Delete file”"]
    );
    assert!(!world.history(&call.call_id).await.contains("diary"));
}

#[tokio::test]
async fn history_masks_a_repeated_secret_that_the_approver_sees() {
    let world = World::new("").await;
    let arguments = json!({"password": "hunter2-hunter2", "note": "hunter2-hunter2"});
    let (approval, call) = propose(&world, "sign_in", arguments).await;
    assert!(approval.summary.ends_with("note: hunter2-hunter2"));
    assert!(!call.summary.contains("hunter2"));
}
