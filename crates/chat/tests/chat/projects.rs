//! What a project gives its chats, and keeps from other chats.

use sayso_chat::window::request;
use sayso_chat::{ChatOptions, ProblemCode, Rest};
use serde_json::{Value, json};

use crate::support::{World, ask, messages};

async fn create(world: &World, name: &str, more: Value) -> Value {
    let folder = world.folder.with_file_name(name);
    std::fs::create_dir_all(&folder).unwrap();
    let mut project = json!({"name": name, "folder": folder, "auto_approve": true});
    project
        .as_object_mut()
        .unwrap()
        .extend(more.as_object().unwrap().clone());
    ask(world, "save_project", json!({"project": project})).await;
    ask(world, "projects", json!({}))
        .await
        .as_array()
        .unwrap()
        .last()
        .unwrap()
        .clone()
}

async fn chat_in(world: &World, project: &Value) -> String {
    let mut options = ChatOptions::default();
    options.project = project["id"].as_str().map(str::to_owned);
    world.sayso.new_chat(options).await.unwrap().id
}

/// The servers whose `write_file` the model is offered in a chat.
async fn servers_in(world: &World, chat: &str) -> Vec<String> {
    world.say(chat, "hello").await;
    let tools = world.last_request()["tools"]
        .as_array()
        .cloned()
        .unwrap_or_default();
    let server = |tool: &Value| {
        Some(
            tool["function"]["name"]
                .as_str()?
                .strip_suffix("__write_file")?
                .to_owned(),
        )
    };
    tools.iter().filter_map(server).collect()
}

fn write_with(server: &str) -> String {
    json!([[format!("{server}__write_file"), {"path": "a.txt", "content": "a"}]]).to_string()
}

#[tokio::test]
async fn a_projects_folder_and_instructions_are_for_its_own_chats_alone() {
    let world = World::new("").await;
    let earlier = world.new_chat().await;
    let mut thesis = create(
        &world,
        "thesis",
        json!({"instructions": "Cite everything."}),
    )
    .await;
    let taxes = create(&world, "taxes", json!({"servers": ["notes"]})).await;
    let (in_thesis, in_taxes) = (
        chat_in(&world, &thesis).await,
        chat_in(&world, &taxes).await,
    );
    let prompt = || {
        messages(&world.last_request())[0]["content"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    assert_eq!(servers_in(&world, &in_thesis).await, ["thesis"]);
    assert!(prompt().ends_with("\n\nCite everything."));
    assert_eq!(servers_in(&world, &in_taxes).await, ["notes", "taxes"]);
    assert_eq!(servers_in(&world, &earlier).await, ["notes"]);
    assert!(!prompt().contains("Cite"));

    let file = world.folder.with_file_name("thesis").join("a.txt");
    for chat in [&earlier, &in_taxes] {
        world.say(chat, &write_with("thesis")).await;
        assert!(!file.exists());
    }
    world.say(&in_thesis, &write_with("thesis")).await;
    assert!(file.exists());

    thesis["instructions"] = "Be brief.".into();
    thesis["servers"] = json!(["notes"]);
    ask(&world, "save_project", json!({"project": thesis})).await;
    assert_eq!(servers_in(&world, &in_thesis).await, ["notes", "thesis"]);
    assert!(prompt().ends_with("\n\nBe brief."));

    ask(&world, "delete_project", json!({"id": thesis["id"]})).await;
    assert!(servers_in(&world, &in_thesis).await.is_empty() && file.exists());
    let rules = world.sayso.rules().await.unwrap().document.rules;
    assert!(!rules.is_empty() && rules.iter().all(|rule| rule.name.starts_with("taxes-")));
}

#[tokio::test]
async fn an_approval_can_be_remembered_for_one_project_until_its_server_changes() {
    let world = World::new("").await;
    let one = create(&world, "one", json!({"servers": ["notes"]})).await;
    let two = create(&world, "two", json!({"servers": ["notes"]})).await;
    let asks = async |chat: String| world.say(&chat, &write_with("notes")).await == Rest::Waiting;
    assert!(asks(chat_in(&world, &one).await).await);
    let call_id = world.last_call().await.call_id;
    let preview = ask(
        &world,
        "preview",
        json!({"call_id": call_id, "reveal": false}),
    )
    .await;
    assert_eq!(preview["is_in_project"], true);
    let answer =
        json!({"call_id": call_id, "scope": {"type": "tool"}, "span": {"type": "project"}});
    ask(&world, "remember", answer).await;
    assert_eq!(
        world.sayso.remembered().await.unwrap()[0]
            .project
            .as_deref(),
        one["folder"].as_str()
    );

    assert!(!asks(chat_in(&world, &one).await).await);
    assert!(asks(chat_in(&world, &two).await).await);
    assert!(asks(world.new_chat().await).await);
    let path = world
        .scratch
        .path()
        .join("one")
        .to_string_lossy()
        .into_owned();
    let moved =
        |server: &mut sayso_mcp::Server| server.transport = sayso_mcp::Transport::Folder { path };
    world.sayso.adjust_server("notes", moved).await.unwrap();
    assert!(world.sayso.remembered().await.unwrap().is_empty());
}

#[tokio::test]
async fn a_mistake_in_a_project_is_named_and_leaves_nothing_behind() {
    let world = World::new("").await;
    create(&world, "one", json!({"folder": null})).await;
    for (project, code) in [
        (json!({"name": " "}), ProblemCode::Empty),
        (
            json!({"name": "one", "folder": world.folder}),
            ProblemCode::NameTaken,
        ),
        (
            json!({"name": "two", "folder": world.folder.join("absent")}),
            ProblemCode::NoFolder,
        ),
        (
            json!({"name": "two", "folder": "relative"}),
            ProblemCode::Entry,
        ),
        (
            json!({"name": "two", "instructions": "a".repeat(200_000)}),
            ProblemCode::LongInstructions,
        ),
    ] {
        let payload = json!({"project": project}).to_string();
        assert_eq!(
            request(&world.sayso, "save_project", &payload)
                .await
                .unwrap_err()
                .code,
            code
        );
    }
    assert_eq!(world.sayso.servers().await.unwrap().len(), 1);
}

#[tokio::test]
async fn agents_md_is_read_in_its_own_encoding() {
    let world = World::new("").await;
    let read = async || ask(&world, "agents_file", json!({"folder": world.folder})).await;
    assert_eq!(read().await, Value::Null);
    let text = "\u{feff}Café\r\nrules\r\n";
    let utf_16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes().to_vec(), utf_16] {
        std::fs::write(world.folder.join("AGENTS.md"), bytes).unwrap();
        assert_eq!(read().await, "Café\nrules");
    }
}
