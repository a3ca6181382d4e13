//! Which commands wait for someone to type into them.

use sayso_shell::Script;

fn waits(line: &str) -> bool {
    let script = Script::parse(line);
    (0..script.commands.len()).any(|at| script.waits_for_commands(at))
}

#[test]
fn a_shell_or_an_interpreter_with_nothing_to_do_waits() {
    #[rustfmt::skip]
    let lines = [
        "bash", "/bin/zsh -l", "sh -i", "bash --noprofile --norc", "bash -s a b", "bash -euo pipefail", "bash -",
        "bash /dev/stdin", "bash < /dev/tty", "bash 2>&1", "bash | tee log", "cat | sh", "cd src && bash",
        "exec bash", "env -i PS1=x bash", "timeout 600 python3", "bash -c bash", "bash -lc 'cd src; python'",
        "python", "python3.13 -q", "python -W ignore", ".venv/bin/python -u", "python -i a.py", "python -ic 'a = 1'",
        "python -m pdb a.py", "ipython", "node", "node -r ./a.js", "deno", "bun repl", "irb", "php -a", "perl -de1",
        "pwsh -NoLogo", "powershell -NoExit -File a.ps1", "sqlite3 a.db", "psql -h localhost -U me app",
        "mysql -u me -p app", "redis-cli -p 6380", "ssh -p 22 host", "uv run python", "bundle exec irb", "npx tsx",
        "docker exec -it web bash", "docker compose exec web sh", "kubectl exec -it pod -- /bin/sh",
    ];
    let missed: Vec<_> = lines.into_iter().filter(|line| !waits(line)).collect();
    assert_eq!(missed, [""; 0]);
}

#[test]
fn one_that_has_a_job_or_other_input_does_not() {
    #[rustfmt::skip]
    let lines = [
        "bash script.sh", "bash -x script.sh -i", "bash -euo pipefail script.sh", "bash -lc ls", "bash --version",
        "bash -n script.sh", "sh < script.sh", "env bash < script.sh", "echo ls | bash", "cat script.sh | sh",
        "cat < script.sh | sh", "echo 1 | timeout 5 python", "echo 1 | bash -c python", "bash <<< ls",
        "python - <<'E'\nprint(1)\nE", "cd src && python3 <<E | tail\nprint(1)\nE", "cat <<'E' | python\nprint(1)\nE",
        "cat > a.ps1 <<'E'\nGet-Item C:\\a\npython\nE", "python -c 'print(1)'", "python -uc 'print(1)'", "python -V",
        "python -m pytest -i", "python -mvenv v", "python -W ignore a.py", "python \"$script\"", "ls | xargs python",
        "node --version", "node -v", "node --test", "node -pe 1", "node --run build", "node .", "deno test",
        "perl -pi -e s/a/b/ a", "perl -ne print a", "ruby -v", "php -S localhost:8000", "php -i", "which bash",
        "command -v python", "type node", "echo bash", "pwsh -NoProfile -Command ls", "pwsh -File a.ps1", "cmd /c dir",
        "sqlite3 a.db .tables", "sqlite3 -version", "psql app -Atc 'select 1'", "mysql -u me -p -e 'select 1'",
        "mysql app < a.sql", "redis-cli ping", "ssh host uptime", "ssh -T git@host", "uv run python a.py",
        "uv run pytest -k python", "uv python list", "npm run build", "npx tsx a.ts", "docker pull python",
        "docker run --rm node", "docker exec -it web python a.py", "docker exec -i web sh < a.sh",
        "docker compose run web python --version",
    ];
    let stopped: Vec<_> = lines.into_iter().filter(|line| waits(line)).collect();
    assert_eq!(stopped, [""; 0]);
}
