use crate::analyse;

#[track_caller]
fn check(expected: bool, lines: &[&str]) {
    let wrong: Vec<_> = lines
        .iter()
        .filter(|line| analyse(line).is_read_only != expected)
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn tests_of_files_only_read() {
    check(
        true,
        &[
            "test -f a",
            "test ! -d a && ls",
            "[ -f a ] && cat a",
            "[ -e 'a b' ] || echo none",
        ],
    );
    check(
        false,
        &[
            "test -v 'a[$(id)]'",
            "test -f *",
            "test 'a[$(id)]' -eq 1",
            "[[ -f a ]]",
            "[ -f $(id) ]",
            "[ -f a ] > b",
        ],
    );
}

#[test]
fn looking_a_program_up_only_reads() {
    check(true, &["command -v x", "command -V node npm"]);
    check(false, &["command x", "command rm -v a", "command -p x"]);
}

#[test]
fn printf_only_reads_unless_it_can_set_or_evaluate_something() {
    check(
        true,
        &[
            "printf 'a\\n'",
            "printf '%s\\n' a b",
            "printf '%-10s 100%%' a",
            "printf %d 3",
            "printf '--- a ---\\n'",
        ],
    );
    check(
        false,
        &[
            "printf -v a b",
            "printf %n a",
            "printf %d 'a[$(id)]'",
            "printf '\\x25n' a",
            "printf *",
            "printf a > b",
        ],
    );
}

#[test]
fn asking_for_a_version_only_reads() {
    check(
        true,
        &["node --version", "python3 -V", "npm -v", "git --version"],
    );
    check(
        false,
        &[
            "node",
            "node a.js --version",
            "node --version a.js",
            "python3 -v",
            "cargo --version",
            "yarn --version",
        ],
    );
}

#[test]
fn input_from_a_file_only_reads() {
    check(
        true,
        &["wc -l < f", "sort <f | uniq", "wc -l < 'a b' 2>/dev/null"],
    );
    check(
        false,
        &[
            "cat < /dev/tcp/a/80",
            "cat <> f",
            "< f",
            "bash < f",
            "ls | xargs cat < list",
            "ls | sort < list | xargs cat",
        ],
    );
}

#[test]
fn questions_to_git_only_read() {
    check(
        true,
        &[
            "git remote get-url origin",
            "git symbolic-ref --short HEAD",
            "git rev-list --left-right --count a...b",
        ],
    );
    check(
        false,
        &[
            "git symbolic-ref HEAD refs/heads/a",
            "git symbolic-ref -d HEAD",
            "git remote set-url origin a",
        ],
    );
}

#[test]
fn a_comment_may_have_an_apostrophe_unless_that_could_unquote_a_command() {
    check(
        true,
        &[
            "# let's look\nls",
            "# what's \"here\"?\ngrep 'a b' c",
            "ls\n# that's all",
            "ls # don't worry.",
        ],
    );
    check(
        false,
        &[
            "# it's\necho '; rm a; '",
            "# it's\necho '$(id)'",
            "uniq a # b",
            "cat a # .env",
            "sort a # -o b",
            "git branch # b",
            "# a; rm b\nls",
        ],
    );
}
