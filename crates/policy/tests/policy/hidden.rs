//! Hidden paths ask unless they are known to be harmless, and safeguards see every path that rules see.

use sayso_policy::*;
use serde_json::json;

use crate::support::*;

#[track_caller]
fn check(expected: &'static str, lines: &[&str]) {
    let policy = rules("default_action: allow");
    table(lines.iter().map(|line| (line, expected)), |line| {
        run_in_app(&policy, line)
            .safeguard
            .map_or("none".to_owned(), |safeguard| safeguard.to_string())
    });
}

#[test]
fn a_hidden_path_in_a_home_folder_asks() {
    check(
        "secret-files",
        &[
            "cat ~/.codex/auth.json",
            "cat ~/.cargo/credentials.toml",
            "cat ~/.cargo/registry/../credentials.toml",
            "cat ~/.cargo/*/a",
            "tail ../.bash_history",
            "cat ~/.not-invented-yet/token",
            "cat ~/other/.git/config",
            "cat ~/Library/Cookies/a",
            "cat /root/.mysql_history",
            "cat ~you/.zsh_history",
            "cat /*/*/.python_history",
            "cd ~/.codex && cat auth.json",
            "cd; wc -l < .bash_history",
        ],
    );
}

#[test]
fn the_project_and_harmless_hidden_paths_do_not() {
    check(
        "none",
        &[
            "cat .git/config .eslintrc",
            "cat ~/.cargo/registry/src/a/.cargo_vcs_info.json",
            "grep -r a ~/.rustup/toolchains",
            "cat ~/other/.gitignore ~/notes/a.md",
            "ls ~/.codex",
        ],
    );
    let arguments = json!({"path": "init.lua"});
    let in_dotfiles = Call {
        base_folder: Some("~/.config/nvim"),
        ..call("read_file", &arguments)
    };
    assert_eq!(
        decide_call(&rules("default_action: allow"), in_dotfiles).action,
        Action::Allow
    );
}

#[test]
fn waiving_credentials_is_still_enough_to_use_them() {
    let policy = rules("rules: [{action: allow, waive: [credentials]}]");
    assert_eq!(
        run_in_app(&policy, "cat ~/.aws/credentials").action,
        Action::Allow
    );
}

#[test]
fn the_secrets_of_services_and_terraform_state_ask() {
    check(
        "secret-files",
        &[
            "cat /run/secrets/x",
            "cat /var/run/secrets/a/token",
            "cat a.tfstate",
            "cat a.tfstate.backup",
        ],
    );
    check("none", &["cat run/secrets/a.md", "cat main.tf"]);
}

#[test]
fn safeguards_see_the_folders_of_wrappers_and_containers() {
    check(
        "credentials",
        &[
            "env -C ~/.ssh cat key",
            "env --chdir=/home/me sh -c 'cat .ssh/key'",
            "docker run -v ~/.ssh:/k img",
        ],
    );
    check(
        "own-data",
        &[
            "env -C ~/.local/share/sayso cat sayso.db",
            "podman run --mount type=bind,src=/home/me/.local/share/sayso,dst=/d img",
        ],
    );
    check("secret-files", &["docker run -v ~:/h img"]);
    check(
        "none",
        &[
            "env -C src cat key",
            "docker run -v .:/app -v /etc/localtime:/etc/localtime:ro img",
        ],
    );
}

#[test]
fn a_search_for_secret_files_asks() {
    check(
        "secret-files",
        &[
            "git ls-files --others .env | xargs cat",
            "git ls-files -o | xargs cat",
            "git ls-files -o '*.p?m' | sort | xargs cat",
            "rg -g '*.{env,pem}' a",
            "grep -r --include='.e*' a",
            "find . -regex '.*\\.pem' | xargs cat",
        ],
    );
    check(
        "none",
        &[
            "git ls-files --others .env",
            "git ls-files -o --exclude-standard | xargs cat",
            "git ls-files '*.rs' | xargs wc -l",
            "rg -g '*.{js,ts}' -g '!.env' a",
        ],
    );
    let rows = [
        ("*.{env,pem}", "ask"),
        ("*.js,**/.env", "ask"),
        ("*.js *.pe[m]", "ask"),
        ("*.{js,ts}", "allow"),
        ("**/*", "allow"),
    ];
    table(rows, |glob| {
        let arguments = json!({"pattern": "a", "glob": glob});
        decide_call(&rules("default_action: allow"), in_app("Grep", &arguments))
            .action
            .to_string()
    });
}

#[track_caller]
fn check_writing(policy: &Policy) {
    let machine = Imagined {
        files: vec!["/home/me/app/py3/pyvenv.cfg"],
        ..Imagined::default()
    };
    let asks = [
        ".lintstagedrc.json",
        ".gitlab/ci/test.yml",
        "src/.babelrc",
        ".git/hooks/a",
        "py3/bin/activate",
        "new/pyvenv.cfg",
        "a.code-workspace",
        "AGENTS.md",
        "docs/claude.md",
        "Jenkinsfile",
        "node_modules/a/b.js",
        "bare/HEAD",
    ];
    let runs = [
        "src/components/Head/index.tsx",
        "src/head",
        ".gitignore",
        "src/.gitkeep",
        ".env.example",
        "venv/notes.md",
    ];
    let rows = asks
        .map(|path| (path, "ask"))
        .into_iter()
        .chain(runs.map(|path| (path, "allow")));
    table(rows, |path| {
        let arguments = json!({"path": path, "content": ""});
        policy
            .decide(
                in_app("write_file", &arguments),
                on(&machine),
                &Standing::default(),
            )
            .action
            .to_string()
    });
}

#[test]
fn the_project_preset_asks_about_what_other_programs_may_run() {
    check_writing(&with_preset("", PresetName::WorkInTheProject));
}

#[test]
fn so_does_the_rule_that_an_earlier_release_stored_for_it() {
    let stored = "rules: [{name: preset-project, when: {$paths: {under: $project, not_under: '$project/**/{.git,HEAD,.husky,mine}'}}, action: allow}]";
    check_writing(&rules(stored));
    let arguments = json!({"path": "mine/a", "content": ""});
    assert_eq!(
        decide_call(&rules(stored), in_app("write_file", &arguments)).action,
        Action::Ask
    );
}

#[test]
fn a_project_inside_a_hidden_folder_or_behind_a_link_can_still_be_written() {
    let policy = with_preset("", PresetName::WorkInTheProject);
    let machine = Imagined {
        links: vec![("/srv/.link", "/srv/.trees/a")],
        ..Imagined::default()
    };
    for base in ["/srv/.trees/a", "/srv/.link"] {
        let arguments = json!({"path": "a.txt", "content": ""});
        let call = Call {
            base_folder: Some(base),
            ..call("write_file", &arguments)
        };
        assert_eq!(
            policy
                .decide(call, on(&machine), &Standing::default())
                .action,
            Action::Allow,
            "{base}"
        );
    }
}
