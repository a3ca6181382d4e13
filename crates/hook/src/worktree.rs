//! Treats a git worktree that Claude Code has made for itself as a project.
//!
//! Claude Code keeps its worktrees in `.claude/worktrees`. No other folder can take the project's place, and neither
//! can one there that the project's repository does not list.

use std::path::{Path, PathBuf};

use sayso_apps::Agent;
use sayso_gate::{AgentRun, Context, Gate};
use sayso_policy::{Action, Decision, Reason, Source};

use crate::error::Result;
use crate::event::Event;
use crate::tools::proposal;

const WORKTREES: &str = ".claude/worktrees";

/// Returns the project in which to decide the event's call. `run` has the folder that the agent started in.
///
/// In a worktree, `$project` could mean either folder. The call is tried in both, so that a rule which protects
/// `$project/vendor` protects both copies of it.
pub(crate) async fn project_of_call(
    gate: &Gate,
    agent: Agent,
    event: &Event,
    run: AgentRun,
) -> Result<String> {
    if agent != Agent::ClaudeCode || event.tool_name.is_empty() {
        return Ok(run.project);
    }
    let Some(copy) = copy_in_worktree(Path::new(&run.project), Path::new(&event.cwd)) else {
        return Ok(run.project);
    };
    let decide_in = async |project: &str| -> Result<Decision> {
        let gate = gate.for_agent(AgentRun {
            id: run.id.clone(),
            project: project.to_owned(),
        });
        let context = Context {
            client: agent.to_string(),
            ..Context::default()
        };
        let explained = gate.explain_in(proposal(agent, event, project), context);
        Ok(explained.await?.decision)
    };
    let in_start = decide_in(&run.project).await?;
    let in_copy = decide_in(&copy).await?;
    // From the start folder, the worktree can look like a hidden folder outside the project. So a safeguard's question
    // counts only if it is asked in the copy too.
    if !only_safeguards_ask(&in_start) && weight(&in_start) > weight(&in_copy) {
        Ok(run.project)
    } else {
        Ok(copy)
    }
}

/// Whether a reason only says why no allow rule matched.
fn only_explains(reason: &Reason) -> bool {
    matches!(reason, Reason::ProtectedPath | Reason::LeavesProject)
}

fn only_safeguards_ask(decision: &Decision) -> bool {
    let is_safeguard = |reason: &Reason| matches!(reason.plain(), Reason::Safeguard { .. });
    let mut cautions = decision.cautions.iter();
    decision.action == Action::Ask
        && (decision.source == Source::Default || is_safeguard(&decision.why))
        && cautions.all(|reason| is_safeguard(reason) || only_explains(reason))
}

/// Of two decisions about one call, the one with the greater weight holds.
fn weight(decision: &Decision) -> u8 {
    if decision.source == Source::Default && decision.cautions.iter().all(only_explains) {
        return 0;
    }
    match decision.action {
        Action::Allow => 1,
        Action::Ask => 2,
        Action::Deny => 3,
    }
}

/// If `folder` is in one of Claude Code's worktrees of `project`, returns the project's copy in that worktree. The
/// project may be only a part of its repository.
fn copy_in_worktree(project: &Path, folder: &Path) -> Option<String> {
    let is_in_worktrees = |folder: &&Path| folder.parent().is_some_and(|p| p.ends_with(WORKTREES));
    // Most calls end here, without a look at the disk.
    folder.ancestors().find(is_in_worktrees)?;

    let folder = dunce::canonicalize(folder).ok()?;
    let project = dunce::canonicalize(project).ok()?;
    let checkout = project.ancestors().find(|up| up.join(".git").exists())?;
    let repository = repository_of(checkout)?;
    let worktree = folder.ancestors().find(is_in_worktrees)?;
    let is_kept_in = |root: &Path| worktree.parent() == Some(&root.join(WORKTREES));
    let is_own = is_kept_in(checkout) || repository.parent().is_some_and(is_kept_in);
    if worktree == checkout || !is_own || !is_listed(worktree, &repository) {
        return None;
    }
    let copy = worktree.join(project.strip_prefix(checkout).ok()?);
    let resolved = dunce::canonicalize(&copy).ok()?;
    // On the worktree's branch, the project's folder could be a link to anywhere.
    if resolved != copy {
        return None;
    }
    resolved.into_os_string().into_string().ok()
}

/// Returns the `.git` folder that a checkout shares with the other worktrees of its repository.
fn repository_of(checkout: &Path) -> Option<PathBuf> {
    let own = follow(checkout, ".git", "gitdir: ").unwrap_or_else(|| checkout.join(".git"));
    follow(&own, "commondir", "").or_else(|| dunce::canonicalize(own).ok())
}

/// Whether the worktree and an entry in the repository's list of worktrees point at each other.
fn is_listed(worktree: &Path, repository: &Path) -> bool {
    follow(worktree, ".git", "gitdir: ").is_some_and(|entry| {
        entry.parent() == Some(&repository.join("worktrees"))
            && follow(&entry, "gitdir", "") == Some(worktree.join(".git"))
    })
}

/// Reads one of git's files that hold a path after `prefix`, and returns where that leads from `folder`.
fn follow(folder: &Path, name: &str, prefix: &str) -> Option<PathBuf> {
    const MAX_BYTES: u64 = 8192;
    let file = folder.join(name);
    let metadata = file.metadata().ok()?;
    if !metadata.is_file() || metadata.len() > MAX_BYTES {
        return None;
    }
    let text = std::fs::read_to_string(file).ok()?;
    let path = text.strip_prefix(prefix)?.trim_end_matches(['\r', '\n']);
    dunce::canonicalize(folder.join(path)).ok()
}
