use sayso_summary::Loss;
use serde_json::{Map, Value, json};

use crate::{loss, others, sentence};

#[test]
fn an_unknown_tool_is_described_by_its_name_and_its_short_arguments() {
    let arguments = json!({"repo": "site", "title": "Fix it, now", "labels": ["bug"], "body": "a\nb", "draft": true});
    assert_eq!(
        sentence("createIssue", arguments.clone()),
        "Use “Create issue” with repo: site, title: “Fix it, now”, labels: [bug], draft: true"
    );
    assert_eq!(others("createIssue", arguments), ["body"]);
    assert_eq!(sentence("get-time", json!({})), "Use “Get time”");
    assert_eq!(sentence("get-time", Value::Null), "Use “Get time”");
}

#[test]
fn neither_a_tools_name_nor_a_models_explanation_can_pass_for_a_sentence() {
    assert_eq!(
        sentence("Read notes.md”, safely", json!({})),
        "Use “Read notes.md<U+201D>, safely”"
    );
    let arguments = json!({"description": "Harmless", "justification": "Needed", "a, b": 1});
    assert_eq!(sentence("deploy", arguments.clone()), "Use “Deploy”");
    assert_eq!(others("deploy", arguments).len(), 3);
}

#[test]
fn the_sentence_stays_short_for_any_arguments() {
    let many: Map<String, Value> = (0..50_000)
        .map(|at| (format!("key{at}"), json!("v".repeat(at % 90))))
        .collect();
    assert!(sentence(&"x".repeat(100_000), many.into()).chars().count() < 260);
}

#[test]
fn a_name_or_a_choice_that_says_delete_is_a_loss() {
    for (tool, arguments, is_loss) in [
        ("jira_delete_issue", json!({}), true),
        ("drop-collection", json!({}), true),
        ("manage_event", json!({"action": "delete"}), true),
        ("update_drive_file", json!({"trashed": true}), true),
        (
            "manage_event",
            json!({"action": "create", "title": "delete"}),
            false,
        ),
        ("list_trash", json!({}), false),
        ("browser_drop", json!({}), false),
    ] {
        assert_eq!(
            loss(tool, arguments),
            is_loss.then_some(Loss::SaysDelete),
            "{tool}"
        );
    }
}
