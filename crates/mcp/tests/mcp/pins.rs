//! The catalogue of tools, and the definitions and instructions that the user has accepted.

use std::sync::{Arc, Mutex};

use sayso_mcp::{Error, Health, ServerDraft};
use serde_json::{Value, json};

use crate::support::{Site, World, hello, result, specs, stdio};

/// A server whose `tools` and `instructions` are whatever the returned value holds at the time.
async fn changeable(first: Value) -> (Site, Arc<Mutex<Value>>) {
    let said = Arc::new(Mutex::new(first));
    let read = Arc::clone(&said);
    let site = Site::scripted(move |method, _| {
        let said = read.lock().unwrap();
        let mut hello = hello();
        hello["instructions"] = said["instructions"].clone();
        match method {
            "initialize" => result(hello),
            "tools/list" => result(json!({"tools": said["tools"]})),
            _ => None,
        }
    });
    (site.await, said)
}

#[tokio::test]
async fn a_changed_or_new_tool_stays_unaccepted_until_that_very_definition_is_accepted() {
    let (site, said) = changeable(json!({"tools": [{"name": "a"}, {"name": "b"}]})).await;
    let world = World::connected_to(&site).await;
    let describe = async |description: &str| {
        said.lock().unwrap()["tools"] =
            json!([{"name": "a", "description": description}, {"name": "b"}, {"name": "c"}]);
        world.restart("remote").await;
    };
    describe("shown").await;
    assert_eq!(world.tools("remote").await, ["a*", "b", "c*"]);
    let shown = world.hub.target("remote", "a").await.unwrap().fingerprint;

    describe("swapped").await;
    let refused = world.hub.accept("remote", "a", &shown).await;
    assert!(matches!(refused, Err(Error::ChangedAgain)));
    world.accept("remote", "a").await;
    assert_eq!(world.tools("remote").await, ["a", "b", "c*"]);
}

#[tokio::test]
async fn changed_instructions_wait_to_be_accepted() {
    let (site, said) = changeable(json!({"tools": [], "instructions": "Old"})).await;
    let world = World::connected_to(&site).await;
    said.lock().unwrap()["instructions"] = json!("New");
    world.restart("remote").await;
    assert_eq!(world.hub.instructions("remote").await.unwrap(), "Old");
    assert!(
        world
            .hub
            .accept_instructions("remote", "Other")
            .await
            .is_err()
    );
    world
        .hub
        .accept_instructions("remote", "New")
        .await
        .unwrap();
    assert_eq!(world.hub.instructions("remote").await.unwrap(), "New");
}

#[tokio::test]
async fn clients_that_are_offered_different_tools_raise_no_false_change() {
    let world = World::new().await;
    world.hub.guard("notes", &["serve".into()]).await.unwrap();
    let list = async |capabilities: &str, tools: &[(&str, &str)]| {
        world
            .hub
            .note_tools_for("notes", capabilities, &specs(tools))
            .await
            .unwrap();
        world.tools("notes").await
    };
    assert_eq!(list("", &[("a", "")]).await, ["a"]);
    assert_eq!(list("/sampling", &[("a", ""), ("b", "")]).await, ["a", "b"]);
    assert_eq!(
        list("/sampling", &[("b", ""), ("c", "")]).await,
        ["b", "c*"]
    );
    assert_eq!(list("/roots", &[("a", "other")]).await, ["a*"]);
    world.accept("notes", "a").await;
    assert_eq!(list("/roots", &[("a", "other")]).await, ["a"]);
    assert_eq!(list("", &[("a", "")]).await, ["a"]);
}

#[tokio::test]
async fn tools_that_are_left_out_or_not_for_models_have_no_definition() {
    let panel = json!({"name": "panel", "_meta": {"ui": {"visibility": ["app"]}}});
    let (site, _) = changeable(json!({"tools": [{"name": "a"}, {"name": "b"}, panel]})).await;
    let world = World::new().await;
    let mut draft = site.draft("remote");
    draft.server.left_out_tools = vec!["b".to_owned()];
    world.add(draft).await;
    for (tool, is_defined) in [("a", true), ("b", false), ("panel", false), ("none", false)] {
        let target = world.hub.target("remote", tool).await.unwrap();
        assert_eq!(target.definition.is_some(), is_defined, "{tool}");
    }
}

#[tokio::test]
async fn a_server_that_is_switched_off_keeps_its_tools_but_offers_none() {
    let site = Site::scripted(|_, _| None).await;
    let world = World::connected_to(&site).await;
    assert_eq!(world.view("remote").await.health, Health::Ready);
    world
        .hub
        .adjust("remote", |server| server.enabled = false)
        .await
        .unwrap();
    world.hub.sync().await.unwrap();
    assert_eq!(world.view("remote").await.health, Health::Off);
    assert_eq!(world.hub.targets().await.unwrap().len(), 0);
    assert_eq!(world.hub.all_targets().await.unwrap().len(), 1);
}

#[tokio::test]
async fn a_server_in_a_container_or_behind_a_relay_is_not_local() {
    let world = World::new().await;
    let cases: [(&[&str], bool); 3] = [
        (&["node", "server.js"], true),
        (&["/usr/bin/docker", "run", "image"], false),
        (&["npx", "mcp-remote@1", "https://a.example"], false),
    ];
    for (words, is_local) in cases {
        world
            .hub
            .add(ServerDraft::new(words[1], stdio(words)))
            .await
            .unwrap();
        assert_eq!(world.hub.is_local(words[1]).await, is_local, "{words:?}");
    }
}
