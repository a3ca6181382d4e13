use sayso_summary::Loss;
use serde_json::json;

use crate::{assert_falls_back, loss, others, sentence};

#[test]
fn git_tools_name_their_repository() {
    #[rustfmt::skip]
    let cases = [
        ("git_status", json!({"repo_path": "/r"}), "Show the git status (in /r)"),
        ("git_diff", json!({"repo_path": "/r", "target": "main"}), "Compare the working files with main (in /r)"),
        ("git_add", json!({"repo_path": "/r", "files": ["a", "b"]}), "Stage a and b for the next commit (in /r)"),
        ("git_commit", json!({"repo_path": "/r", "message": "Fix it"}), "Commit the staged changes as “Fix it” (in /r)"),
        ("git_reset", json!({"repo_path": "/r"}), "Unstage all changes (in /r)"),
        ("git_checkout", json!({"repo_path": "/r", "branch_name": "dev"}), "Check out dev (in /r)"),
    ];
    for (tool, arguments, expected) in cases {
        assert_eq!(sentence(tool, arguments.clone()), expected);
        assert_eq!(
            (others(tool, arguments.clone()).len(), loss(tool, arguments)),
            (0, None)
        );
    }
    assert_eq!(
        others(
            "git_commit",
            json!({"repo_path": "/r", "message": "Fix it\n\nBecause."})
        ),
        ["message"]
    );
}

#[test]
fn a_git_tool_with_other_options_is_not_taken_for_the_known_one() {
    let hard = json!({"repo_path": "/r", "mode": "hard"});
    assert_falls_back("git_reset", hard.clone());
    assert_eq!(loss("git_reset", hard), Some(Loss::SaysDelete));
    assert_falls_back(
        "git_diff",
        json!({"repo_path": "/r", "target": "--output=/etc/hosts"}),
    );
}

#[test]
fn only_the_exact_forms_of_git_command_lines_are_put_in_words() {
    for (line, expected) in [
        (
            "git commit -m 'Fix it'",
            "Commit the staged changes as “Fix it”",
        ),
        (
            "git checkout -b dev",
            "Create the branch dev, and check out dev",
        ),
        ("git push -u origin dev", "Push dev to origin"),
        ("git push --force origin dev", "Force-push dev to origin"),
        ("git reset --hard", "Discard all uncommitted changes"),
        ("git push origin +dev", "Run “git push origin +dev”"),
        ("git push origin :dev", "Run “git push origin :dev”"),
        ("git -C /other status", "Run “git -C /other status”"),
        ("git commit --amend -m x", "Run “git commit --amend -m x”"),
    ] {
        assert_eq!(sentence("Bash", json!({"command": line})), expected);
    }
}
