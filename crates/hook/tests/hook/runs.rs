//! A run's project, limits on calls that are left to the agent, and questions that lose their window.

use std::path::Path;

use sayso_apps::Agent::{ClaudeCode, Codex};
use sayso_policy::{Document, PresetName, Source};
use sayso_store::Status::{Denied, Running};
use sayso_store::Store;
use serde_json::{Value, json};

use crate::support::{World, call, decision_in, shell, with, with_rules};

fn at(folder: &Path, event: Value) -> Value {
    with(event, json!({"cwd": folder}))
}

fn start(source: &str) -> Value {
    json!({"hook_event_name": "SessionStart", "source": source})
}

async fn project_of(world: &World<'_>, event: Value) -> String {
    world.send(Codex, event).await;
    let project = world.last_call().await.project.unwrap();
    let home = world.home.path("");
    project.replace(home.to_str().unwrap(), "")
}

#[test]
fn a_resumed_session_has_the_folder_that_it_was_resumed_in() {
    with_rules("default_action: allow", async |world| {
        let ls_in = |folder: &str| at(&world.home.path(folder), shell(Codex, "ls"));
        world.send(Codex, start("startup")).await;
        let other = world.home.path("other");
        world.send(Codex, at(&other, start("resume"))).await;
        for folder in ["other", "other/.git", "elsewhere"] {
            assert_eq!(project_of(world, ls_in(folder)).await, "other");
        }
    });
}

#[test]
fn a_session_keeps_its_project_when_its_other_terminal_closes() {
    with_rules("default_action: allow", async |world| {
        world.send(Codex, start("startup")).await;
        let other = world.home.path("other");
        for folder in [world.home.path("project"), other] {
            world.send(Codex, at(&folder, start("resume"))).await;
            let end = json!({"hook_event_name": "SessionEnd"});
            world.send(Codex, at(&folder, end)).await;
            let event = at(&world.home.path("project/src"), shell(Codex, "ls"));
            assert_eq!(project_of(world, event).await, "project");
        }
    });
}

#[test]
fn a_session_whose_start_was_missed_does_not_follow_the_model() {
    with_rules("default_action: allow", async |world| {
        world.home.write("project/.git/HEAD", "");
        for (session, first) in [
            ("a", "project"),
            ("b", "project/.git/hooks"),
            ("c", "project/.github/workflows"),
        ] {
            for folder in [first, "project/src", "elsewhere"] {
                let event = with(shell(Codex, "ls"), json!({"session_id": session}));
                let event = at(&world.home.path(folder), event);
                assert_eq!(project_of(world, event).await, "project", "{first}");
            }
        }
        // Codex itself starts its hooks in the project, as this test is.
        let event = with(
            shell(Codex, "ls"),
            json!({"session_id": "d", "turn_id": "t"}),
        );
        let event = at(&world.home.path("elsewhere"), event);
        assert_eq!(project_of(world, event).await, "project");
    });
}

const KEEP_VENDOR: &str =
    "rules: [{name: vendor, when: {$paths: {under: $project/vendor}}, action: deny}]";

/// Applies the project preset, and starts a session in the project.
async fn work_in_project(world: &World<'_>) {
    let policy = world.gate.in_force().await.unwrap().policy.unwrap();
    let mut document: Document = policy.document().clone();
    PresetName::WorkInTheProject.apply(&mut document);
    world.gate.save_policy(document, None).await.unwrap();
    world.send(ClaudeCode, start("startup")).await;
}

/// Writes the two files by which git ties `folder` to the project's repository.
fn add_worktree(world: &World<'_>, name: &str, folder: &str) {
    let entry = world.home.path("project/.git/worktrees").join(name);
    let file = format!("gitdir: {}\n", entry.display());
    let file = world.home.write(format!("{folder}/.git"), file);
    let back = format!("{}\n", file.display());
    world.home.write(entry.join("gitdir"), back);
}

async fn write_from(world: &World<'_>, folder: &str, path: &str) -> String {
    let event = call("Write", json!({"file_path": path, "content": "a"}));
    world
        .send(ClaudeCode, at(&world.home.path(folder), event))
        .await;
    let action = world.last_call().await.decision.action;
    json!(action).as_str().unwrap().to_owned()
}

#[test]
fn a_worktree_is_a_project_and_both_copies_keep_their_protection() {
    with_rules(KEEP_VENDOR, async |world| {
        let worktree = "project/.claude/worktrees/w";
        add_worktree(world, "w", worktree);
        add_worktree(world, "next", "project/.claude/worktrees/next");
        work_in_project(world).await;
        for (path, wanted) in [
            ("src/a.rs", "allow"),
            (".git", "ask"),
            (".github/workflows/a.yml", "ask"),
            (".claude/commands/a.md", "ask"),
            ("CLAUDE.md", "ask"),
            ("../next/a.rs", "ask"),
            ("../../../.git/hooks/pre-commit", "ask"),
            ("vendor/a.rs", "deny"),
            ("../../../vendor/a.rs", "deny"),
        ] {
            assert_eq!(write_from(world, worktree, path).await, wanted, "{path}");
        }
        let remove = shell(ClaudeCode, "rm ../../../vendor/a.rs");
        let remove = at(&world.home.path(worktree), remove);
        assert_eq!(world.decision(ClaudeCode, remove).await, "deny");
    });
}

#[test]
fn no_other_folder_becomes_the_project() {
    with_rules(KEEP_VENDOR, async |world| {
        let home = world.home;
        add_worktree(world, "real", "project/.claude/worktrees/real");
        add_worktree(world, "beside", "beside");
        add_worktree(world, "foreign", "other/.claude/worktrees/foreign");
        home.write("project/.claude/worktrees/plain/a", "");
        let real = std::fs::read(home.path("project/.claude/worktrees/real/.git")).unwrap();
        home.write("project/.claude/worktrees/copied/.git", real);
        let link = home.path("project/.claude/worktrees/link");
        std::os::unix::fs::symlink(home.path("beside"), link).unwrap();
        work_in_project(world).await;
        for folder in [
            "beside",
            "other/.claude/worktrees/foreign",
            "project/.claude/worktrees/plain",
            "project/.claude/worktrees/copied",
            "project/.claude/worktrees/link",
        ] {
            assert_eq!(write_from(world, folder, "a.rs").await, "ask", "{folder}");
        }
    });
}

#[test]
fn a_project_that_is_part_of_a_repository_is_the_same_part_of_its_worktree() {
    with_rules(KEEP_VENDOR, async |world| {
        let worktree = "project/.claude/worktrees/w";
        add_worktree(world, "w", worktree);
        for root in ["project", worktree] {
            world.home.write(format!("{root}/app/a.rs"), "");
        }
        work_in_project(world).await;
        let end = json!({"hook_event_name": "SessionEnd"});
        world.send(ClaudeCode, end).await;
        let app = world.home.path("project/app");
        world.send(ClaudeCode, at(&app, start("startup"))).await;
        for (path, wanted) in [
            ("app/a.rs", "allow"),
            ("app/vendor/a.rs", "deny"),
            ("lib/a.rs", "ask"),
        ] {
            assert_eq!(write_from(world, worktree, path).await, wanted, "{path}");
        }
    });
}

/// Opens a window, which closes when the store is dropped.
async fn open_window(world: &World<'_>) -> Store {
    let options = sayso_store::Options::in_folder(world.home.data());
    let window = Store::open(options).await.unwrap();
    window.show_window();
    window
}

#[test]
fn a_question_whose_window_closes_goes_the_way_of_no_window() {
    let rules =
        "rules: [{name: pushes, when: {$commands: {starts_with_command: git push}}, action: ask}]";
    with_rules(rules, async |world| {
        for (agent, command, wanted, status) in [
            (ClaudeCode, "git push", "ask", Running),
            (Codex, "git push", "deny", Denied),
            (Codex, "make", "none", Running),
        ] {
            let window = open_window(world).await;
            let close = async {
                world.question().await;
                window.close().await;
                drop(window);
            };
            let (reply, ()) = tokio::join!(world.send(agent, shell(agent, command)), close);
            assert_eq!(decision_in(&reply), wanted, "{agent} {command}");
            assert_eq!(world.last_call().await.status, status);
        }
    });
}

#[test]
fn waiting_calls_that_are_left_to_the_agent_share_their_limit() {
    let rules = "rules: [{name: few, action: ask, limit: {calls: 2, per: 1h}}]";
    with_rules(rules, async |world| {
        // All four are decided while the limit still has room.
        let window = open_window(world).await;
        let close = async {
            while world.gate.approvals(false).await.unwrap().len() < 4 {
                tokio::task::yield_now().await;
            }
            window.close().await;
            drop(window);
        };
        let send = || world.decision(ClaudeCode, shell(ClaudeCode, "make"));
        let (a, b, c, d, ()) = tokio::join!(send(), send(), send(), send(), close);
        let mut replies = [a, b, c, d];
        replies.sort();
        assert_eq!(replies, ["ask", "ask", "deny", "deny"]);
        for call in world.history().await {
            assert_eq!(call.status == Denied, call.decision.source == Source::Limit);
        }
    });
}
