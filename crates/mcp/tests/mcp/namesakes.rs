//! One of Sayso's own servers and a proxy's server that have the same name.

use std::ffi::OsString;

use sayso_gate::{Context, Gate, Proposal, Span, Target};
use sayso_mcp::{Hub, Remote, ServerDraft, Transport};
use sayso_policy::Scope;
use sayso_store::Collection;
use serde_json::{Value, json};

use crate::support::{World, specs, stdio};

/// The hub of a proxy that runs this command as `notes`.
async fn proxy(world: &World, words: &[&str]) -> Hub {
    let hub = world.other_hub();
    let command: Vec<OsString> = words.iter().map(Into::into).collect();
    hub.guard("notes", &command).await.unwrap();
    hub
}

/// The proxy's server lists one tool, `read`, with this description. Returns what a call of it is judged by.
async fn listing(proxy: &Hub, description: &str) -> Target {
    let tools = specs(&[("read", description)]);
    proxy.note_tools_for("notes", "", &tools).await.unwrap();
    proxy.guarded_target("notes", "read", &tools).await.unwrap()
}

fn own(transport: Transport) -> ServerDraft {
    let mut draft = ServerDraft::new("notes", transport);
    draft.server.base_folder = Some("~/own".to_owned());
    draft.server.trust_hints = true;
    draft
}

fn built_in(world: &World) -> ServerDraft {
    let folder = world.scratch.path().join("notes");
    std::fs::create_dir_all(&folder).unwrap();
    let path = folder.to_str().unwrap().to_owned();
    ServerDraft::new("notes", Transport::Folder { path })
}

async fn names(world: &World) -> Vec<String> {
    let views = world.hub.servers().await.unwrap();
    views.into_iter().map(|view| view.name).collect()
}

/// Records a call that waits for approval, and returns its id.
async fn waiting_call(world: &World, target: &Target, client: &str) -> String {
    let gate = Gate::new(world.store.clone());
    let proposal = Proposal {
        target: target.clone(),
        arguments: json!({"path": "."}),
    };
    let context = Context {
        client: client.to_owned(),
        ..Context::default()
    };
    gate.record(gate.decide(proposal, context).await.unwrap())
        .await
        .unwrap()
}

#[tokio::test]
async fn a_proxy_borrows_no_base_folder_and_its_tools_are_pinned() {
    let world = World::new().await;
    world.add(built_in(&world)).await;
    let own_tools = world.tools("notes").await;
    let proxy = proxy(&world, &["serve"]).await;
    let target = listing(&proxy, "first").await;
    assert_eq!(target.server, "notes");
    assert_eq!(target.base_folder, None);
    assert!(!target.unaccepted);
    assert!(listing(&proxy, "second").await.unaccepted);

    world.accept("notes (proxy)", "read").await;
    let set_folder = world.hub.adjust("notes (proxy)", |server| {
        server.base_folder = Some("~/theirs".to_owned())
    });
    set_folder.await.unwrap();
    let target = listing(&proxy, "second").await;
    assert!(!target.unaccepted);
    assert_eq!(target.base_folder.unwrap(), "~/theirs");

    world.hub.shut_down().await;
    assert_eq!(world.tools("notes").await, own_tools);
    assert_eq!(world.hub.rule_name("notes (proxy)").await.unwrap(), "notes");
}

#[tokio::test]
async fn an_own_server_that_is_added_later_takes_nothing_from_a_running_proxy() {
    let world = World::new().await;
    let proxy = proxy(&world, &["serve"]).await;
    listing(&proxy, "first").await;
    world
        .hub
        .adjust("notes", |server| server.outside_content = true)
        .await
        .unwrap();
    world.hub.add(own(stdio(&["another"]))).await.unwrap();

    assert_eq!(world.tools("notes").await.len(), 0);
    let target = listing(&proxy, "second").await;
    assert!(target.unaccepted && target.outside);
    assert_eq!(target.base_folder, None);

    world.hub.remove("notes").await.unwrap();
    assert!(listing(&proxy, "second").await.unaccepted);
}

#[tokio::test]
async fn the_same_server_shares_its_settings_until_one_side_changes() {
    let world = World::new().await;
    world
        .hub
        .add(own(stdio(&["serve --password", "first-password"])))
        .await
        .unwrap();
    let proxy = proxy(&world, &["serve", "--password", "second-password"]).await;
    assert_eq!(listing(&proxy, "first").await.base_folder.unwrap(), "~/own");
    assert_eq!(names(&world).await, ["notes"]);

    let mut changed = own(stdio(&["another"]));
    changed.server.base_folder = Some("~/another".to_owned());
    world.hub.update(changed).await.unwrap();
    let target = listing(&proxy, "second").await;
    assert!(target.unaccepted);
    assert_eq!(target.base_folder.unwrap(), "~/own");
}

#[tokio::test]
async fn one_command_with_a_relative_path_is_another_server_in_another_folder() {
    // Tests run in the crate's folder.
    let here = std::env::current_dir().unwrap();
    for path in ["./server.js", "Cargo.toml"] {
        for is_here in [true, false] {
            let world = World::new().await;
            let cwd = if is_here { &here } else { world.scratch.path() };
            let transport = Transport::Stdio {
                command: "node".to_owned(),
                args: vec![path.to_owned()],
                cwd: cwd.to_str().map(str::to_owned),
            };
            world.hub.add(own(transport)).await.unwrap();
            let target = listing(&proxy(&world, &["node", path]).await, "").await;
            assert_eq!(target.base_folder.is_some(), is_here, "{path}");
        }
    }
}

#[tokio::test]
async fn remote_servers_are_the_same_only_at_the_same_address() {
    // Nothing is sent to these addresses.
    for (url, is_same) in [
        ("HTTP://127.0.0.1:9/mcp?team=a", true),
        ("http://127.0.0.1:9/mcp?team=b", false),
        ("http://127.0.0.1:9/other?team=a", false),
    ] {
        let world = World::new().await;
        let transport = Transport::Sse {
            url: "http://127.0.0.1:9/mcp?team=a".to_owned(),
        };
        world.hub.add(own(transport)).await.unwrap();
        let proxy = world.other_hub();
        let mut remote = Remote::default();
        remote.url = url.to_owned();
        proxy.bridge("notes", remote).await.unwrap();
        assert_eq!(
            listing(&proxy, "").await.base_folder.is_some(),
            is_same,
            "{url}"
        );
    }
}

#[tokio::test]
async fn a_proxys_settings_that_were_hidden_behind_an_own_server_are_kept() {
    let world = World::new().await;
    proxy(&world, &["serve"]).await;
    world
        .hub
        .adjust("notes", |server| server.outside_content = true)
        .await
        .unwrap();
    // Release 0.1 left both records under the one name.
    let hidden: Value = world
        .store
        .record(Collection::Guarded, "notes")
        .await
        .unwrap()
        .unwrap();
    world.hub.remove("notes").await.unwrap();
    world.hub.add(own(stdio(&["another"]))).await.unwrap();
    world
        .store
        .put_record(Collection::Guarded, "notes", &hidden, None)
        .await
        .unwrap();

    assert!(listing(&proxy(&world, &["serve"]).await, "").await.outside);
    assert_eq!(names(&world).await, ["notes", "notes (proxy)"]);
}

#[tokio::test]
async fn an_own_server_may_take_the_name_that_a_proxys_server_is_listed_under() {
    let world = World::new().await;
    world.hub.add(own(stdio(&["another"]))).await.unwrap();
    let proxy = proxy(&world, &["serve"]).await;
    listing(&proxy, "first").await;
    world
        .hub
        .add(ServerDraft::new("notes (proxy)", stdio(&["serve"])))
        .await
        .unwrap();
    assert!(listing(&proxy, "second").await.unaccepted);
    assert_eq!(world.tools("notes (proxy) (proxy)").await, ["read*"]);
    assert_eq!(world.tools("notes (proxy)").await.len(), 0);
}

#[tokio::test]
async fn a_waiting_call_is_traced_to_the_server_that_it_is_for() {
    let world = World::new().await;
    world.hub.add(own(stdio(&["same"]))).await.unwrap();
    let gate = Gate::new(world.store.clone());
    for (program, listed_name) in [("different", "notes (proxy)"), ("same", "notes")] {
        let target = listing(&proxy(&world, &[program]).await, "").await;
        let id = waiting_call(&world, &target, "Other App").await;
        let call = gate.call_record(&id).await.unwrap();
        assert_eq!(world.hub.server_of_call(&call).await.unwrap(), listed_name);
    }
}

#[tokio::test]
async fn removing_one_of_the_two_revokes_only_its_own_approvals() {
    for (removed, kept_tool) in [("notes", "read"), ("notes (proxy)", "list_directory")] {
        let world = World::new().await;
        world.add(built_in(&world)).await;
        let gate = Gate::new(world.store.clone());
        let own = world.hub.target("notes", "list_directory").await.unwrap();
        let proxied = listing(&proxy(&world, &["serve"]).await, "").await;
        for target in [own, proxied] {
            let id = waiting_call(&world, &target, "Other App").await;
            let answer = gate.answer(&id, None);
            answer
                .remember(&target, &[], Scope::Tool, Span::Always)
                .await
                .unwrap();
        }
        world.hub.remove(removed).await.unwrap();
        let kept = world.store.remembered_approvals(None).await.unwrap();
        assert_eq!(
            Vec::from_iter(kept.iter().flat_map(|one| &one.tool)),
            [kept_tool]
        );
    }
}
