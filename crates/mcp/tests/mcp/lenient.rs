//! Servers that keep to the protocol only loosely.

use sayso_gate::Outcome;
use sayso_mcp::{Listing, TaskReport, ToolFlaw, outcome_of_error, outcome_of_result};
use serde_json::{Value, json};

use crate::support::{Reply, Site, World, mcp, result};

fn shown(outcome: Outcome) -> Value {
    match outcome {
        Outcome::Result(result) => result,
        Outcome::Error(why) => json!({"error": why}),
        Outcome::Unknown(why) => json!({"unknown": why}),
        other => json!(format!("{other:?}")),
    }
}

fn text(text: &str) -> Value {
    json!({"content": [{"type": "text", "text": text}]})
}

#[tokio::test]
async fn a_loose_answer_reaches_its_call_in_a_body_and_in_an_event() {
    let unreadable = json!({"unknown": "The server's response is not valid JSON."});
    let cases = [
        (
            r#"{"id":"ID","result":{"content":"quoted"}}"#,
            text("quoted"),
        ),
        (r#"{"id":ID.0,"result":{"content":"float"}}"#, text("float")),
        (r#"{"id":ID,"result":"bare"}"#, text("bare")),
        (
            r#"[{"id":ID,"result":{"content":["listed"]},"error":null}]"#,
            text("listed"),
        ),
        (
            r#"starting...{"id":ID,"result":{"content":"cut \ud83d"}}"#,
            text("cut \u{FFFD}"),
        ),
        (
            r#"{"id":ID,"result":{"structuredContent":{"mean":NaN}}}"#,
            json!({"structuredContent": {"mean": null}}),
        ),
        (
            r#"{"id":ID,"error":"it broke"}"#,
            json!({"error": "it broke"}),
        ),
        (
            r#"{"jsonrpc":"2.0","id":ID,"result":{"content":[}"#,
            unreadable.clone(),
        ),
        (r#"{"result":{"content":[},"id":"ID"}"#, unreadable.clone()),
        (r#"{"jsonrpc":"2.0","id":ID}"#, unreadable),
    ];
    for as_event in [false, true] {
        let lines: Vec<&str> = cases.iter().map(|(line, _)| *line).collect();
        let site = Site::serve(move |request| {
            let reply = mcp(request, |method, params| match method {
                "tools/list" => {
                    let tools = (0..lines.len()).map(|at| json!({"name": at.to_string()}));
                    result(json!({"tools": Vec::from_iter(tools)}))
                }
                "tools/call" => {
                    Some(lines[params["name"].as_str()?.parse::<usize>().ok()?].to_owned())
                }
                _ => None,
            });
            if !as_event || reply.status != 200 {
                return reply;
            }
            Reply {
                header: ("content-type", "text/event-stream".to_owned()),
                body: format!("data: {}\n\n", reply.body),
                ..reply
            }
        })
        .await;
        let world = World::connected_to(&site).await;
        for (at, (line, expected)) in cases.iter().enumerate() {
            assert_eq!(
                &shown(world.call(&at.to_string()).await),
                expected,
                "{line}"
            );
        }
    }
}

#[test]
fn an_error_flag_counts_however_it_is_written() {
    for flag in [json!(true), json!("true"), json!(1)] {
        let outcome = outcome_of_result(json!({"content": null, "isError": flag}));
        assert_eq!(shown(outcome), json!({"content": [], "isError": true}));
    }
}

#[test]
fn only_the_error_that_asks_for_a_visit_keeps_its_pages_as_links() {
    let data = json!({"elicitations": [{"url": "https://login.example/", "message": "Connect"}]});
    let outcome = |code: i32| {
        shown(outcome_of_error(
            &json!({"code": code, "message": "No", "data": data}),
        ))
    };
    assert_eq!(
        outcome(-32042)["content"][1],
        json!({"type": "resource_link", "uri": "https://login.example/", "name": "Connect"})
    );
    assert_eq!(outcome(-32000), json!({"error": "No"}));
}

#[test]
fn a_result_with_content_is_not_taken_for_a_task() {
    let task = json!({"taskId": "t", "status": "working"});
    assert_eq!(
        TaskReport::begun_by(&json!({"task": task})).unwrap().id,
        "t"
    );
    assert!(TaskReport::begun_by(&json!({"task": task, "content": [{}]})).is_none());
}

#[test]
fn a_broken_tool_is_named_and_the_others_are_kept() {
    let listing = Listing::read([
        json!({"name": "first", "annotations": {"readOnlyHint": "true", "title": 5}}),
        json!({"description": "nameless"}),
        json!({"name": "first"}),
        json!({"name": "worded", "inputSchema": "none"}),
        json!({"name": "slow", "execution": {"taskSupport": "required"}}),
        json!({"name": "panel", "_meta": {"ui": {"visibility": ["app"]}}}),
    ]);
    let names: Vec<_> = listing.tools.iter().map(|tool| &tool.name).collect();
    assert_eq!(names, ["first", "slow", "panel"]);
    let broken: Vec<_> = listing
        .broken
        .iter()
        .map(|tool| (tool.name.as_str(), tool.flaw))
        .collect();
    assert_eq!(
        broken,
        [
            ("#2", ToolFlaw::NoName),
            ("first", ToolFlaw::NameTaken),
            ("worded", ToolFlaw::Schema)
        ]
    );
    assert_eq!(json!(listing.tools[0].annotations)["readOnlyHint"], true);
    assert_eq!(Vec::from_iter(listing.task_only), ["slow"]);
    assert_eq!(Vec::from_iter(listing.not_for_models), ["panel"]);
}
