use crate::analyse;

fn folders(line: &str) -> Option<String> {
    let mut folders = analyse(line).git_use(line)?.folders;
    folders.dedup();
    Some(folders.join(" "))
}

#[test]
fn plain_git_commands_may_stand_beside_commands_that_read() {
    for (line, wanted) in [
        (
            "git add -A && git commit -m 'Fix it' && git log -1 | head",
            "/p",
        ),
        ("git add *.md; git commit -am\"- x; y\" --no-verify", "/p"),
        ("git commit -m '-x is not an option here' 2>&1", "/p"),
        ("git --no-pager stash push -m wip", "/p"),
        (
            "git reset --soft HEAD~1 && git restore --staged -- a.txt",
            "/p",
        ),
        ("cd app && git switch -c work", "/p/app"),
        ("git -C app tag -a v1 -m one && git status", "/p/app /p"),
    ] {
        assert_eq!(folders(line).as_deref(), Some(wanted), "{line}");
    }
}

#[test]
fn anything_that_could_run_a_program_or_write_a_file_is_not_plain() {
    for line in [
        "git status",
        "git add . && npm test",
        "./git add .",
        "GIT_DIR=x git add .",
        "git -c core.editor=x commit",
        "git --git-dir=x commit",
        "git ci -m alias",
        "git config user.name x",
        "git mv a b",
        "git apply a.patch",
        "git init .git/objects",
        "git gc --prune=now",
        "git rebase -x make main",
        "git rebase -ix make main",
        "git rebase -m -xmake main",
        "git rebase --exe=make main",
        "git rebase *",
        "git stash show --output=.git/config",
        "git fetch --upload-pack=x .",
        "git init --template=x",
        "git commit -m \"$(make)\"",
        "git commit -m x > .git/HEAD",
        "git add . &",
        "ls | xargs git rebase",
        "bash -c 'git add .; make'",
    ] {
        assert_eq!(folders(line), None, "{line}");
    }
}

#[test]
fn the_commits_whose_files_a_line_brings_in_are_listed() {
    for (line, wanted) in [
        ("git switch feature", "feature,origin/feature"),
        ("git merge -", "@{-1}"),
        ("git merge -- -n side", "side"),
        ("git checkout -b new main", "main,origin/main"),
        (
            "git merge -m 'A message' side && git revert HEAD",
            "side,HEAD^",
        ),
        ("git reset --hard HEAD~1", "HEAD~1,"),
        (
            "git reset HEAD~1 && git checkout main -- a.txt && git stash pop && git pull",
            "@{upstream}",
        ),
    ] {
        assert_eq!(
            analyse(line).git_use(line).unwrap().revisions.join(","),
            wanted,
            "{line}"
        );
    }
}
