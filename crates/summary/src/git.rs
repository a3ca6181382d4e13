//! The tools of mcp-server-git, and the commonest `git` command lines.

use sayso_core::Kind;

use crate::draft::Draft;
use crate::{Clause, Phrase, Term, TermForm};

pub(crate) fn write(draft: &mut Draft<'_>) -> Option<Vec<Clause>> {
    let tool = draft.tool_key();
    let subcommand = tool.strip_prefix("git_")?;
    draft.show_place(&["repo_path"]);
    // Other servers have tools of the same names, which do other things when they are given no repository.
    draft.place.as_ref()?;
    let clause = if draft.kind == Kind::Write {
        changing(subcommand, draft)?
    } else {
        reading(subcommand, draft)?
    };
    Some(vec![clause])
}

fn reading(subcommand: &str, draft: &mut Draft<'_>) -> Option<Clause> {
    draft.accept(&[
        "context_lines",
        "max_count",
        "start_timestamp",
        "end_timestamp",
    ]);
    Some(match subcommand {
        "status" => Clause::new(Phrase::GitStatus, []),
        "log" => Clause::new(Phrase::GitLog, []),
        "diff_unstaged" => Clause::new(Phrase::GitUnstaged, []),
        "diff_staged" => Clause::new(Phrase::GitStaged, []),
        "diff" => Clause::new(Phrase::GitCompare, [revision(draft, "target")?]),
        "show" => Clause::new(Phrase::GitShow, [revision(draft, "revision")?]),
        "branch" => {
            draft.accept(&["branch_type", "contains", "not_contains"]);
            Clause::new(Phrase::GitBranches, [])
        }
        _ => return None,
    })
}

fn changing(subcommand: &str, draft: &mut Draft<'_>) -> Option<Clause> {
    Some(match subcommand {
        "add" => Clause::new(Phrase::GitStage, [draft.show_paths(&["files"])?]),
        "reset" => Clause::new(Phrase::GitUnstage, []),
        "commit" => Clause::new(
            Phrase::GitCommit,
            [draft.show_text(&["message"], Term::text)?],
        ),
        "checkout" => Clause::new(Phrase::GitCheckout, [revision(draft, "branch_name")?]),
        "create_branch" => {
            draft.accept(&["base_branch"]);
            Clause::new(Phrase::GitCreateBranch, [revision(draft, "branch_name")?])
        }
        _ => return None,
    })
}

/// A value that starts with a dash would reach git as an option, and is no revision.
fn revision(draft: &mut Draft<'_>, argument: &str) -> Option<Term> {
    let term = draft.show_text(&[argument], Term::name)?;
    let is_option = term.items.iter().any(|item| item.starts_with('-'));
    (!is_option).then_some(term)
}

/// Describes the words after `git`, if they are exactly one of a few common forms.
pub(crate) fn command_clauses(words: &[&str]) -> Option<Vec<Clause>> {
    // `+main` forces a push, and `:main` deletes a branch.
    let is_name = |word: &str| !word.starts_with(['-', '+']) && !word.contains(':');
    let of_branch = |phrase: Phrase, remote: &str, branch: &str| {
        let are_names = is_name(remote) && is_name(branch);
        are_names.then(|| Clause::new(phrase, [Term::name(branch), Term::name(remote)]))
    };
    let clause = match *words {
        ["status"] | ["status", "-s" | "--short" | "--porcelain"] => {
            Clause::new(Phrase::GitStatus, [])
        }
        ["log"] | ["log", "--oneline"] => Clause::new(Phrase::GitLog, []),
        ["branch"] | ["branch", "-a" | "--all" | "--list"] => Clause::new(Phrase::GitBranches, []),
        ["diff"] => Clause::new(Phrase::GitUnstaged, []),
        ["diff", "--staged" | "--cached"] => Clause::new(Phrase::GitStaged, []),
        ["reset"] => Clause::new(Phrase::GitUnstage, []),
        ["reset", "--hard"] | ["reset", "--hard", "HEAD"] => Clause::new(Phrase::GitDiscard, []),
        ["commit", "-m" | "--message", message] => {
            Clause::new(Phrase::GitCommit, [Term::text(message)])
        }
        ["add", ref paths @ ..] if !paths.is_empty() && paths.iter().all(|path| is_name(path)) => {
            Clause::new(
                Phrase::GitStage,
                [Term::list(TermForm::Path, paths.iter().copied())],
            )
        }
        ["switch", branch] if is_name(branch) => {
            Clause::new(Phrase::GitCheckout, [Term::name(branch)])
        }
        ["checkout", "-b", branch] | ["switch", "-c", branch] if is_name(branch) => {
            let phrases = [Phrase::GitCreateBranch, Phrase::GitCheckout];
            return Some(
                phrases
                    .map(|phrase| Clause::new(phrase, [Term::name(branch)]))
                    .into(),
            );
        }
        ["push", "-f" | "--force", remote, branch] | ["push", remote, branch, "-f" | "--force"] => {
            of_branch(Phrase::GitForcePush, remote, branch)?
        }
        ["push", remote, branch] | ["push", "-u" | "--set-upstream", remote, branch] => {
            of_branch(Phrase::GitPush, remote, branch)?
        }
        ["pull", remote, branch] => of_branch(Phrase::GitPull, remote, branch)?,
        _ => return None,
    };
    Some(vec![clause])
}
