//! The names by which a model knows tools.

use sayso_llm::ProviderType::OpenaiCompatible;
use sayso_llm::ToolNames;
use serde_json::json;

use crate::support::{Chat, provider, tool};

#[test]
fn a_tool_keeps_its_own_name_unless_another_server_has_it_too() {
    let names = ToolNames::new([("a", "read"), ("a", "write"), ("b", "write")]);
    assert_eq!(names.name("a", "read"), "read");
    assert_eq!(names.name("a", "write"), "a__write");
    assert_eq!(names.name("b", "write"), "b__write");
    assert_eq!(names.resolve("a__read"), Some(("a", "read")));
    assert_eq!(names.resolve("write"), None);
}

#[test]
fn every_name_is_one_that_providers_accept_and_leads_back_to_its_tool() {
    let long = "x".repeat(70);
    let longer = "x".repeat(71);
    let tools = [
        ("s", "notes.read"),
        ("s", "notes/read"),
        ("s", "9lives"),
        ("s", &long),
        ("s", &longer),
        ("s", "読む"),
        ("s", "書く"),
        ("s", ""),
        ("my server", "write"),
        ("s", "write"),
        ("t", "s__write"),
    ];
    let names = ToolNames::new(tools);
    for (server, tool) in tools {
        let name = names.name(server, tool);
        assert!(name.len() <= 64, "{name}");
        assert!(
            name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_'),
            "{name}"
        );
        assert!(
            name.chars()
                .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-'),
            "{name}"
        );
        assert_eq!(names.resolve(&name), Some((server, tool)));
    }
}

#[test]
fn an_alias_does_not_depend_on_the_other_tools() {
    let alone = ToolNames::new([("s", "notes.read")]);
    let with_others = ToolNames::new([("a", "notes.read"), ("s", "x"), ("s", "notes.read")]);
    assert_eq!(
        alone.name("s", "notes.read"),
        with_others.name("s", "notes.read")
    );
}

#[test]
fn a_tool_that_is_gone_never_takes_the_name_of_one_that_is_there() {
    let names = ToolNames::new([("a", "read")]);
    assert_eq!(names.name("gone", "write"), "write");
    assert_eq!(names.resolve(&names.name("gone", "read")), None);
}

#[tokio::test]
async fn the_description_of_a_renamed_tool_starts_with_its_real_name() {
    let mut chat = Chat::started();
    chat.tools = vec![tool("読む", json!({}))];
    let body = chat.body_for(provider(OpenaiCompatible)).await;
    assert_eq!(
        body["tools"][0]["function"]["description"],
        "読む of notes. Does it."
    );
}
