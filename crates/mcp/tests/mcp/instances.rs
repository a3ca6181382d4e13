//! When a server stays the same instance, so that its approvals hold. These tests use the built-in server.

use futures::future::try_join_all;
use sayso_gate::{Claimed, Context, Gate, Outcome, Permit, Proposal, Span};
use sayso_mcp::{Hub, ServerDraft, Transport};
use sayso_policy::Scope;
use sayso_store::{Options, Secret, Store};
use serde_json::json;
use tempfile::TempDir;
use tokio_util::sync::CancellationToken;

struct World {
    scratch: TempDir,
    store: Store,
    gate: Gate,
    hub: Hub,
}

impl World {
    async fn new() -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let store = Store::open(Options::in_folder(scratch.path().join("data")))
            .await
            .unwrap();
        let gate = Gate::new(store.clone());
        let hub = Hub::new(store.clone(), Default::default());
        let world = Self {
            scratch,
            store,
            gate,
            hub,
        };
        world.hub.add(world.draft("one", "key")).await.unwrap();
        world.start().await;
        world
    }

    fn draft(&self, folder: &str, key: &str) -> ServerDraft {
        let path = self.scratch.path().join(folder);
        std::fs::create_dir_all(&path).unwrap();
        let mut draft = ServerDraft::new(
            "notes",
            Transport::Folder {
                path: path.to_string_lossy().into(),
            },
        );
        draft.entries.insert("KEY".into(), Some(Secret::new(key)));
        draft
    }

    async fn start(&self) {
        self.hub.sync().await.unwrap();
        self.hub.settle("notes").await;
    }

    /// Approves a write, for good, and claims it.
    async fn permit(&self) -> Permit {
        let target = self.hub.target("notes", "write_file").await.unwrap();
        let proposal = Proposal {
            target: target.clone(),
            arguments: json!({"path": "a.txt", "content": "x"}),
        };
        let id = self
            .gate
            .record(
                self.gate
                    .decide(proposal, Context::default())
                    .await
                    .unwrap(),
            )
            .await
            .unwrap();
        self.gate
            .answer(&id, None)
            .remember(&target, &[], Scope::Tool, Span::Always)
            .await
            .unwrap();
        let Claimed::Permit(permit) = self.gate.claim(&id, &target, &[]).await.unwrap() else {
            panic!("no permit")
        };
        *permit
    }

    async fn is_sent(&self, permit: Permit) -> bool {
        let (_, outcome) = self
            .hub
            .dispatch(permit, &CancellationToken::new(), |_| {})
            .await;
        let written = ["one", "two"]
            .iter()
            .any(|folder| self.scratch.path().join(folder).join("a.txt").exists());
        assert_eq!(
            matches!(outcome, Outcome::Result(_)),
            written,
            "{outcome:?}"
        );
        written
    }
}

#[tokio::test]
async fn approvals_outlast_settings_that_leave_the_server_the_same() {
    let world = World::new().await;
    let permit = world.permit().await;
    world.hub.update(world.draft("one", "key")).await.unwrap();
    world
        .hub
        .adjust("notes", |server| server.timeout_seconds = Some(5))
        .await
        .unwrap();
    world.start().await;
    assert!(world.is_sent(permit).await);
    assert_eq!(world.gate.remembered().await.unwrap().len(), 1);
}

#[tokio::test]
async fn permits_and_remembered_approvals_die_with_their_server() {
    for (is_removed, folder, key) in [
        (true, "one", "key"),
        (false, "one", "other key"),
        (false, "two", "key"),
    ] {
        let world = World::new().await;
        let permit = world.permit().await;
        if is_removed {
            world.hub.remove("notes").await.unwrap();
            world.hub.add(world.draft(folder, key)).await.unwrap();
        } else {
            world.hub.update(world.draft(folder, key)).await.unwrap();
        }
        world.start().await;
        assert!(!world.is_sent(permit).await, "{folder} {key}");
        assert_eq!(world.gate.remembered().await.unwrap(), []);
    }
}

#[tokio::test]
async fn nothing_is_sent_to_a_server_that_is_switched_off() {
    let world = World::new().await;
    let permit = world.permit().await;
    world
        .hub
        .adjust("notes", |server| server.enabled = false)
        .await
        .unwrap();
    world.start().await;
    assert!(!world.is_sent(permit).await);
}

#[tokio::test]
async fn proxies_of_one_name_are_one_instance_only_with_one_command_whose_secrets_are_not_stored() {
    let world = World::new().await;
    let instance = async |folder: &str, password: &str| {
        let hub = Hub::new(world.store.clone(), Default::default());
        hub.guard(
            "files",
            &["serve", folder, "--password", password].map(Into::into),
        )
        .await
        .unwrap();
        sayso_core::instance_in(
            &hub.guarded_target("files", "t", &[])
                .await
                .unwrap()
                .fingerprint,
        )
        .to_owned()
    };
    let first = instance("/a", "planted").await;
    assert_ne!(instance("/a", "another").await, first);
    assert_ne!(instance("/b", "planted").await, first);
    assert_eq!(instance("/a", "planted").await, first);
    assert_eq!(
        world.hub.servers().await.unwrap()[1].summary,
        "serve /a --password '[redacted]'"
    );
}

#[tokio::test]
async fn changes_to_one_server_at_once_are_all_kept_and_none_brings_it_back() {
    let World { scratch, hub, .. } = World::new().await;
    let store = Store::open(Options::in_folder(scratch.path().join("data")));
    let other = Hub::new(store.await.unwrap(), Default::default());
    let correct = |tool: usize| {
        [&hub, &other][tool % 2].adjust("notes", move |server| {
            server.corrections.entry(tool.to_string()).or_default();
        })
    };
    let switch_off = other.adjust("notes", |server| server.enabled = false);
    tokio::try_join!(switch_off, try_join_all((0..8).map(correct))).unwrap();
    let server = hub.draft("notes").await.unwrap().server;
    assert_eq!((server.enabled, server.corrections.len()), (false, 8));

    let slowly = async {
        for tool in 0..50 {
            correct(tool).await?;
        }
        Ok::<_, sayso_mcp::Error>(())
    };
    let (removed, _) = tokio::join!(hub.remove("notes"), slowly);
    removed.unwrap();
    assert!(hub.servers().await.unwrap().is_empty());
}

#[tokio::test]
async fn a_proxy_whose_server_is_unchanged_starts_while_that_is_being_changed() {
    let world = World::new().await;
    let command = ["serve".into()];
    world.hub.guard("files", &command).await.unwrap();
    let _held = world.store.server_lock("files").await.unwrap();
    world.hub.guard("files", &command).await.unwrap();
    let refused = world.hub.adjust("files", |_| {}).await;
    assert!(matches!(
        refused,
        Err(sayso_mcp::Error::Store(sayso_store::Error::Locked))
    ));
}
