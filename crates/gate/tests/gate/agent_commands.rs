//! What is remembered of a coding agent's commands, and of its calls to MCP servers.

use std::sync::Arc;

use sayso_gate::{AgentRun, Context, Gate, Proposal, Route, Span, Target};
use sayso_policy::{Action, Correction, Kind, Reason, Scope, Tool, ToolSpec};
use sayso_store::{RememberedApproval, Status};
use serde_json::{Value, json};

use crate::support::*;

/// One tool, as one run of an agent calls it.
struct Caller {
    gate: Gate,
    client: &'static str,
    target: Target,
    cautions: Vec<Reason>,
}

fn shell(world: &World, client: &'static str, project: &str) -> Caller {
    let name = if client == "gemini" {
        "run_shell_command"
    } else {
        "Bash"
    };
    let spec = ToolSpec {
        name: name.into(),
        ..ToolSpec::default()
    };
    let correction = Correction {
        kind: Some(Kind::Command),
        ..Correction::default()
    };
    let project = format!("/srv/projects/{project}");
    Caller {
        target: Target {
            server: client.into(),
            tool: name.into(),
            definition: Some(Arc::new(Tool::new(spec, &correction, false))),
            fingerprint: format!("hook.{client}"),
            base_folder: Some(project.clone()),
            ..Target::default()
        },
        gate: world.gate.for_agent(AgentRun {
            id: format!("{client}{project}"),
            project,
        }),
        client,
        cautions: Vec::new(),
    }
}

/// A tool of Codex's MCP server `db`, which looks just like a shell. `identity` is empty if the server is unknown.
fn on_db(world: &World, project: &str, identity: &str) -> Caller {
    let mut caller = shell(world, "codex", project);
    caller.target.server = "db".into();
    caller.target.fingerprint += identity;
    caller
}

fn line(text: &str) -> Value {
    json!({"command": text})
}

impl Caller {
    /// Returns the id of the call, unless it started at once.
    async fn call(&self, arguments: Value) -> Option<String> {
        let proposal = Proposal {
            target: self.target.clone(),
            arguments,
        };
        let context = Context {
            client: self.client.into(),
            cautions: self.cautions.clone(),
            ..Context::default()
        };
        let routed = self
            .gate
            .route_call(proposal, context, "ticket", |routing| {
                match routing.decision.action {
                    Action::Allow => Route::Run,
                    _ => Route::Ask,
                }
            });
        let call = routed.await.unwrap();
        (call.status != Status::Running).then_some(call.id)
    }

    async fn runs(&self, text: &str) -> bool {
        self.call(line(text)).await.is_none()
    }

    async fn offers(&self, id: &str) -> Vec<Scope> {
        let offers = self.gate.offers(id, &self.target, &[]).await.unwrap();
        offers.into_iter().map(|offer| offer.scope).collect()
    }

    async fn remember(&self, arguments: Value, is_wanted: fn(&Scope) -> bool, span: Span) {
        let id = self.call(arguments).await.unwrap();
        let scope = self.offers(&id).await.into_iter().find(is_wanted).unwrap();
        let answer = self.gate.answer(&id, None);
        answer
            .remember(&self.target, &[], scope, span)
            .await
            .unwrap();
    }
}

#[tokio::test]
async fn a_prefix_holds_for_every_agents_shell_in_its_project_whatever_its_span() {
    for span in [Span::Project, Span::Always, Span::Minutes { count: 5 }] {
        let world = World::new("").await;
        let claude = shell(&world, "claude-code", "a");
        claude
            .remember(line("npm test | tail"), Scope::is_across_agents, span)
            .await;
        for client in ["claude-code", "codex", "gemini"] {
            assert!(shell(&world, client, "a").runs("cd src && npm test").await);
            assert!(!shell(&world, client, "b").runs("npm test").await);
        }
        assert!(!on_db(&world, "a", "").runs("npm test").await);
    }
}

#[tokio::test]
async fn a_prefix_for_one_run_holds_for_no_other() {
    let world = World::new("").await;
    let claude = shell(&world, "claude-code", "a");
    claude
        .remember(line("npm test"), Scope::is_across_agents, Span::Run)
        .await;
    assert!(claude.runs("npm test -- a").await);
    assert!(!shell(&world, "codex", "a").runs("npm test").await);
}

#[tokio::test]
async fn a_prefix_answers_an_agents_prompt_but_never_lifts_its_sandbox() {
    let world = World::new("").await;
    let mut codex = shell(&world, "codex", "a");
    codex.cautions = vec![Reason::AgentAsks { reason: None }];
    codex
        .remember(
            line("npm test | tail"),
            Scope::is_across_agents,
            Span::Project,
        )
        .await;
    assert!(codex.runs("npm test | head").await);
    codex.cautions = vec![Reason::Escalated { reason: None }];
    for text in ["npm test", "npm test | head"] {
        let id = codex.call(line(text)).await.unwrap();
        assert!(codex.offers(&id).await.is_empty());
    }
}

#[tokio::test]
async fn no_prefix_is_offered_that_holds_a_secret_or_would_not_let_the_call_run() {
    let world = World::new("").await;
    let codex = shell(&world, "codex", "a");
    for text in [
        "DB_PASSWORD=hunter2hunter2 npm test",
        "npm test; rm a",
        "cd .. && npm test",
    ] {
        let id = codex.call(line(text)).await.unwrap();
        assert!(
            !codex.offers(&id).await.iter().any(Scope::is_across_agents),
            "{text}"
        );
    }
}

#[tokio::test]
async fn an_exact_command_holds_whatever_its_description() {
    let world = World::new("").await;
    let claude = shell(&world, "claude-code", "a");
    for text in ["touch a", "DB_PASSWORD=hunter2hunter2 ./migrate"] {
        let described = |description: &str| json!({"command": text, "description": description});
        claude
            .remember(described("One"), Scope::is_exact, Span::Project)
            .await;
        assert_eq!(claude.call(described("Another")).await, None, "{text}");
    }
    assert!(!claude.runs("DB_PASSWORD=other2other2 ./migrate").await);
}

#[tokio::test]
async fn an_approval_ends_with_its_mcp_server_whatever_its_span() {
    for span in [Span::Always, Span::Project, Span::Run] {
        let world = World::new("").await;
        let first = on_db(&world, "a", "/first");
        first
            .remember(line("x"), |scope| *scope == Scope::Tool, span)
            .await;
        assert!(first.runs("y").await);
        assert!(!on_db(&world, "a", "/second").runs("y").await);
        assert!(!on_db(&world, "a", "").runs("y").await);
        assert_eq!(
            on_db(&world, "b", "/first").runs("y").await,
            span == Span::Always
        );
    }
}

#[tokio::test]
async fn an_approval_for_an_unknown_mcp_server_is_kept_to_its_project() {
    let world = World::new("").await;
    let unknown = on_db(&world, "a", "");
    unknown
        .remember(line("x"), |scope| *scope == Scope::Tool, Span::Always)
        .await;
    assert!(unknown.runs("y").await);
    assert!(!on_db(&world, "b", "").runs("y").await);
    assert!(!on_db(&world, "a", "/first").runs("y").await);
    let listed = world.gate.remembered().await.unwrap();
    assert_eq!(listed[0].project.as_deref(), Some("/srv/projects/a"));
}

#[tokio::test]
async fn approvals_of_an_earlier_release_cover_what_they_did() {
    let world = World::new("").await;
    let mut ledger = world.store.ledger().await.unwrap();
    for (server, instance) in [("db", "codex"), ("codex", "project /srv/projects/a")] {
        let approval = RememberedApproval::new(server.into(), instance.into(), Scope::Tool);
        ledger.remember(&approval).await.unwrap();
    }
    ledger.commit().await.unwrap();
    assert!(on_db(&world, "b", "/first").runs("y").await);
    assert!(shell(&world, "codex", "a").runs("npm test").await);
    assert!(!shell(&world, "claude-code", "a").runs("npm test").await);
}

#[tokio::test]
async fn an_agents_prompt_has_a_prefix_to_remember_when_the_default_is_to_allow() {
    let world = World::new("default_action: allow").await;
    let mut claude = shell(&world, "claude-code", "a");
    claude.cautions = vec![Reason::AgentAsks { reason: None }];
    claude
        .remember(
            line("npm test | tail"),
            Scope::is_across_agents,
            Span::Project,
        )
        .await;
    assert!(claude.runs("cd src && npm test").await);
    assert!(!claude.runs("cargo test | tail").await);
}
