use std::collections::HashMap;

use sayso_chat::{Error, Tester, Trial};
use sayso_policy::Action::{Allow, Ask, Deny};
use sayso_policy::{Correction, Kind, Policy, Source, Tool, ToolSpec};
use sayso_store::{HistoryFilter, Options};
use serde_json::{Value, json};

use crate::support::{World, document};

const LIMITED: &str = "rules: [{name: few, action: allow, limit: {calls: 1, per: 1h}}]";

fn file(yaml: &str) -> Option<(Policy, String)> {
    Some((Policy::new(document(yaml)).unwrap(), "/rules.yaml".into()))
}

async fn try_call(tester: &mut Tester, call: Value) -> Trial {
    tester
        .try_call(serde_json::from_value(call).unwrap())
        .await
        .unwrap()
}

#[tokio::test]
async fn a_simulation_makes_no_data_folder() {
    let scratch = tempfile::tempdir().unwrap();
    let data = Options::in_folder(scratch.path().join("data"));
    for (policy, expected) in [(None, Ask), (file("default_action: deny"), Deny)] {
        let mut tester = Tester::simulate(policy, Some(data.clone()), None)
            .await
            .unwrap();
        assert_eq!(
            try_call(&mut tester, json!({"tool": "t"}))
                .await
                .decision
                .action,
            expected
        );
    }
    assert!(!data.folder.exists());
}

#[tokio::test]
async fn a_simulated_limit_counts_each_tools_allowed_calls_at_their_own_times() {
    let mut tester = Tester::simulate(file(LIMITED), None, None).await.unwrap();
    for (tool, time, expected) in [
        ("a", "10:00", Allow),
        ("a", "10:30", Deny),
        ("b", "10:30", Allow),
        ("a", "11:10", Allow),
    ] {
        let call = json!({"tool": tool, "at": format!("2026-01-01T{time}:00Z")});
        assert_eq!(
            try_call(&mut tester, call).await.decision.action,
            expected,
            "{tool} at {time}"
        );
    }
}

#[tokio::test]
async fn given_tools_are_the_only_ones_and_their_arguments_are_validated() {
    let spec = ToolSpec {
        name: "pay".into(),
        input_schema: json!({"type": "object", "required": ["amount"]}),
        ..ToolSpec::default()
    };
    let tools = HashMap::from([(
        "pay".to_owned(),
        Tool::new(spec, &Correction::default(), false),
    )]);
    let mut tester = Tester::simulate(file("default_action: allow"), None, Some(tools))
        .await
        .unwrap();
    for (call, expected) in [
        (
            json!({"tool": "pay", "arguments": {"amount": 1}}),
            Source::Default,
        ),
        (json!({"tool": "pay"}), Source::Invalid),
        (json!({"tool": "other"}), Source::Invalid),
    ] {
        assert_eq!(try_call(&mut tester, call).await.decision.source, expected);
    }
}

#[tokio::test]
async fn the_window_and_a_simulation_agree_on_the_stored_rules_and_servers() {
    let world = World::new(
        "rules: [{name: here, kind: read, when: {$paths: {under: $project}}, action: allow}]",
    )
    .await;
    // A server's tools are known once it has run.
    world.say(&world.new_chat().await, "hello").await;
    let mut tester = Tester::simulate(None, Some(world.data()), None)
        .await
        .unwrap();
    for (path, expected) in [("a.md", Allow), ("../a.md", Ask)] {
        let arguments = json!({"path": path});
        let live = world
            .sayso
            .try_call("notes", "read_file", &arguments.to_string())
            .await
            .unwrap();
        let call = json!({"server": "notes", "tool": "read_file", "arguments": arguments});
        let simulated = try_call(&mut tester, call).await;
        assert_eq!(
            (live.decision.action, live.kind),
            (expected, Some(Kind::Read))
        );
        assert_eq!(
            (simulated.decision, simulated.kind),
            (live.decision, live.kind)
        );
    }
    assert_eq!(
        world
            .sayso
            .history(&HistoryFilter::default(), None, 1)
            .await
            .unwrap(),
        []
    );
    assert!(matches!(
        world.sayso.try_call("notes", "read_file", "{").await,
        Err(Error::BadJson(_))
    ));
}

#[tokio::test]
async fn only_the_window_counts_recorded_calls_against_a_limit() {
    let world = World::new(LIMITED).await;
    let arguments = json!({"path": "."});
    world.call("list_directory", arguments.clone()).await;
    let live = world
        .sayso
        .try_call("notes", "list_directory", &arguments.to_string())
        .await
        .unwrap();
    let mut tester = Tester::simulate(None, Some(world.data()), None)
        .await
        .unwrap();
    let call = json!({"server": "notes", "tool": "list_directory", "arguments": arguments});
    assert_eq!(
        (
            live.decision.action,
            try_call(&mut tester, call).await.decision.action
        ),
        (Deny, Allow)
    );
}
