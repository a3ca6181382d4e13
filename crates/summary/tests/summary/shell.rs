use sayso_summary::Loss;
use serde_json::json;

use crate::{assert_falls_back, loss, others, sentence};

fn of_line(line: &str) -> String {
    sentence(
        "Bash",
        json!({"command": line, "description": "Only looks around"}),
    )
}

#[test]
fn a_short_line_is_quoted_whole() {
    for line in [
        "npm test",
        "cat a.txt; rm b.txt",
        "cat a > b",
        "rm $FILE",
        "X=1 rm a",
        "sudo rm a",
        "rm a &",
        "! rm a",
        "./rm a",
        "rm a b c d",
        "cat a # rm b",
        "git status && git push",
    ] {
        assert_eq!(of_line(line), format!("Run “{line}”"));
        assert_eq!(
            others("Bash", json!({"command": line, "description": "x"})),
            ["description"]
        );
    }
}

#[test]
fn one_well_known_command_is_put_in_words_and_displayed_too() {
    for (line, expected) in [
        ("rm -f a.txt 'b c.txt'", "Delete a.txt and “b c.txt”"),
        ("rm -rf build", "Delete build, including any contents"),
        ("mv a.txt old", "Move a.txt to old"),
        ("mkdir -p src/util", "Create the folder src/util"),
        ("cat README.md", "Read README.md"),
        ("cat <<'EOF' > try.py\nprint(1)\nEOF", "Write to try.py"),
    ] {
        assert_eq!(of_line(line), expected);
        assert_eq!(others("Bash", json!({"command": line})), ["command"]);
    }
}

#[test]
fn a_long_line_names_every_program() {
    let padding = "x".repeat(200);
    assert_eq!(
        of_line(&format!("echo {padding} && sudo rm notes.md")),
        "Run a command that uses echo, sudo and rm, and delete notes.md"
    );
    assert_eq!(
        of_line("cat <<'EOF' > try.py\nprint(1)\nEOF\npython try.py"),
        "Run a command that uses cat and python, and write to try.py"
    );
    assert_eq!(
        of_line("cat <<EOF > a\n$(id)\nEOF"),
        "Run a command that uses id and cat, and write to a"
    );
    assert_eq!(
        of_line("cd /etc\nrm hosts"),
        "Run a command that uses cd and rm"
    );
    assert_eq!(
        of_line("echo $(curl x)\nls"),
        "Run a command that uses curl, echo and ls"
    );
}

#[test]
fn a_line_whose_programs_cannot_all_be_named_gives_only_its_length() {
    assert_eq!(
        of_line("a\nb\nc\nd\ne\nf\ng\nh\ni"),
        "Run a command of 17 characters"
    );
    assert_eq!(of_line("ls\n$PROGRAM"), "Run a command of 11 characters");
    let huge = "ls; ".repeat(1_000_000);
    assert_eq!(of_line(&huge), "Run a command of 4000000 characters");
    assert_eq!(
        loss("Bash", json!({"command": huge})),
        Some(Loss::Unchecked)
    );
}

#[test]
fn words_that_come_separately_are_part_of_the_line() {
    assert_eq!(
        sentence("shell", json!({"command": ["bash", "-lc", "ls -l"]})),
        "Run “bash -lc 'ls -l'”"
    );
    assert_eq!(
        sentence(
            "run_command",
            json!({"command": "ls", "args": ["-l"], "cwd": "/p"})
        ),
        "Run “ls -l” (in /p)"
    );
    assert_eq!(
        loss(
            "run_command",
            json!({"command": "git", "args": ["reset", "--hard"]})
        ),
        Some(Loss::DiscardsChanges)
    );
}

#[test]
fn a_line_that_runs_elsewhere_or_later_is_not_described_as_run() {
    assert_falls_back(
        "pods_exec",
        json!({"name": "db", "command": ["rm", "-rf", "/data"]}),
    );
    assert_falls_back(
        "run_command",
        json!({"command": "ls", "host": "production"}),
    );
    assert_falls_back(
        "run_command",
        json!({"command": "ls", "env": {"PATH": "/tmp"}}),
    );
    assert_falls_back("Bash", json!({"command": "ls", "cmd": "rm a"}));
    assert_eq!(
        loss(
            "pods_exec",
            json!({"name": "db", "command": ["rm", "-rf", "/data"]})
        ),
        Some(Loss::DeletesFiles)
    );
}

#[test]
fn a_loss_is_found_in_any_part_of_a_line() {
    for (line, expected) in [
        ("ls && rm a.txt", Some(Loss::DeletesFiles)),
        ("find . -name '*.o' | xargs rm", Some(Loss::DeletesFiles)),
        ("find . -name '*.o' -delete", Some(Loss::DeletesFiles)),
        ("sh -c 'git clean -fd'", Some(Loss::DeletesFiles)),
        ("git rm a.txt", Some(Loss::DeletesFiles)),
        (": > notes.md", Some(Loss::EmptiesFile)),
        ("git checkout -- .", Some(Loss::DiscardsChanges)),
        ("git push --force", Some(Loss::DiscardsHistory)),
        (
            "sqlite3 shop.db 'DELETE FROM orders WHERE id = 1'",
            Some(Loss::DeletesRows),
        ),
        (
            "curl -X DELETE https://example.com/a",
            Some(Loss::DeletesRemote),
        ),
        ("docker volume rm data", Some(Loss::DropsData)),
        ("echo 'unclosed", Some(Loss::Unchecked)),
        ("echo rm -rf /", None),
        ("git rm --cached a.txt", None),
        ("echo >> notes.md", None),
        ("npm test > /dev/null", None),
        ("cat <<EOF > a.txt\nx\nEOF", None),
    ] {
        assert_eq!(loss("Bash", json!({"command": line})), expected, "{line}");
    }
}

#[test]
fn a_line_offers_the_commands_that_it_really_runs_with_the_riskiest_first() {
    for (line, commands) in [
        (
            "cd src && npm test 2>&1 | grep 'a|b' > out",
            &["npm test", "grep 'a|b'"][..],
        ),
        ("python3 <<EOF\nimport os\nEOF", &["python3"]),
        ("for f in $(ls); do touch $f; done", &["touch", "ls"]),
        ("if make; then touch a; fi", &["touch a", "make"]),
        (
            "git status && make && rm -rf build",
            &["rm -rf build", "make", "git status"],
        ),
        (
            "bash -lc 'git push origin [redacted]'",
            &["git push origin"],
        ),
        ("$TOOL run", &[]),
    ] {
        assert_eq!(sayso_summary::commands_in(line), commands, "{line}");
    }
}

#[test]
fn the_prefix_to_deny_is_that_of_the_command_that_matters() {
    for (line, prefix) in [
        ("git add . && git commit -m x && git push", Some("git push")),
        ("git push && npm test", Some("git push")),
        ("npm run deploy && npm run build", Some("npm run deploy")),
        ("cd sub && sudo apt install jq | tail", Some("apt install")),
        ("./deploy.sh prod 2>&1 | tee log", Some("./deploy.sh")),
        ("rm -rf build && make", Some("rm")),
        ("$TOOL run", None),
    ] {
        assert_eq!(
            sayso_summary::prefix_to_deny(line).as_deref(),
            prefix,
            "{line}"
        );
    }
}
