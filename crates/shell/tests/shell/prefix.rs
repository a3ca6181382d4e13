//! The first words by which a command is allowed or denied.

use sayso_shell::{Prefix, Script};

fn prefix(line: &str) -> Option<Prefix> {
    Script::parse(line).commands.first()?.prefix()
}

#[test]
fn a_command_is_allowed_by_the_words_that_a_developer_would_choose() {
    for (line, wanted) in [
        ("npm test -- --watch=false", "npm test"),
        ("npm run build -- --mode dev", "npm run build"),
        ("pnpm --filter web test", "pnpm --filter web test"),
        ("cargo test -p core parser", "cargo test"),
        ("cargo +nightly fmt --all", "cargo +nightly fmt"),
        ("go test -race -count=1 -run 'TestA|TestB' ./...", "go test"),
        ("git commit -m 'Fix parse(), at last; see $1'", "git commit"),
        ("pytest -k 'a and not b' --tb=short", "pytest"),
        ("go mod tidy", "go mod tidy"),
        ("git commit -m 'Fix it'", "git commit"),
        ("git push -u origin feature/x", "git push"),
        ("gh pr view 12", "gh pr view"),
        ("pytest -x tests/test_a.py", "pytest"),
        ("python -m pytest -k slow", "python -m pytest"),
        (
            ".venv/bin/python3.12 -m mypy .",
            ".venv/bin/python3.12 -m mypy",
        ),
        ("uv run pytest tests", "uv run pytest"),
        ("uv run python -m pytest", "uv run python -m pytest"),
        ("npx tsc --noEmit", "npx tsc"),
        ("make lint -j4", "make lint"),
        ("make lint deploy", "make lint deploy"),
        ("./gradlew test --tests a.B", "./gradlew test"),
        ("python manage.py test app", "python manage.py test"),
        ("python3 check.py --fast", "python3 check.py"),
        ("./scripts/test --fast", "./scripts/test"),
        ("CI=1 npm test", "CI=1 npm test"),
        ("timeout 60 cargo build", "cargo build"),
    ] {
        let allowed = prefix(line).and_then(|prefix| prefix.to_allow);
        assert_eq!(allowed.as_deref(), Some(wanted), "{line}");
    }
}

#[test]
fn no_prefix_is_allowed_that_could_stand_for_anything() {
    let nested = "npx ".repeat(5000) + "tsc";
    #[rustfmt::skip]
    let lines = [
        "bash", "bash -c ls", "python", "python -c 'print(1)'", "python -", "python /dev/stdin", "python -m pip install x",
        "python manage.py shell", "node -e 1", "npx", "npx cowsay", "npx someone/tsc", "npx -p evil tsc", "uv run",
        "uv run bash", "uv run --with evil pytest", "sudo npm test", "env npm test", "xargs", "npm", "npm run",
        "npm install left-pad", "npm --unknown test publish", "yarn run node", "git", "git -c core.hooksPath=x commit",
        "git checkout .", "git push --force", "git push origin :main", "git push https://example.org/x", "gh pr",
        "gh api x", "make", "make lint SHELL=x", "make lint -k deploy", "docker run x", "rm a", "curl example.org",
        "../other/run.sh", "node_modules/.bin/zx", "/opt/tool", "python *.py", &nested,
        "npm test --script-shell=echo", "npm run build --node-options=--inspect", "pytest --pastebin=all",
        "uv run python -m pytest -p plugin", "go test -ldflags=-extld=id ./...", "npx mocha --eval 'run()'",
        "node --test --import 'data:text/javascript,run%28%29'",
    ];
    for line in lines {
        assert_eq!(
            prefix(line).and_then(|prefix| prefix.to_allow),
            None,
            "{line}"
        );
    }
}

#[test]
fn a_command_is_denied_by_the_words_that_say_what_it_does() {
    for (line, wanted) in [
        ("npm run deploy -- --prod", "npm run deploy"),
        ("gh pr merge 12 --squash", "gh pr merge"),
        ("git -C sub push --force origin", "git push"),
        ("TOKEN=x /usr/bin/git push", "git push"),
        ("git stash drop", "git stash drop"),
        ("docker compose down -v", "docker compose down"),
        ("aws s3 rm s3://bucket", "aws s3 rm"),
        ("kubectl -n prod delete pod a", "kubectl -n prod delete"),
        ("npx prisma migrate reset", "npx prisma migrate"),
        ("python -c 'print(1)'", "python -c"),
        ("vercel deploy", "vercel deploy"),
        ("rm build", "rm"),
        ("curl https://example.org", "curl"),
    ] {
        assert_eq!(prefix(line).unwrap().to_deny, wanted, "{line}");
    }
    assert_eq!(prefix("$TOOL run"), None);
}
