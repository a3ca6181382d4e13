//! What is known of the words that common programs start with.
//!
//! Only what is listed here is ever offered to be allowed. A program that is missing can still be denied.

/// These check, format or build a project, whatever their arguments are.
#[rustfmt::skip]
pub(super) const ROUTINE_PROGRAMS: &[&str] = &[
    "pytest", "unittest", "mypy", "pyright", "pylint", "flake8", "black", "isort", "sphinx-build", "jest", "vitest",
    "mocha", "tsc", "eslint", "prettier", "stylelint", "rspec", "rubocop", "phpunit", "ctest", "gofmt", "rustfmt",
    "shellcheck", "mkdir",
];

/// The subcommands that test, build or commit.
#[rustfmt::skip]
pub(super) const ROUTINE_SUBCOMMANDS: &[(&str, &[&str])] = &[
    ("cargo", &["test", "build", "check", "clippy", "fmt", "doc", "bench", "nextest", "tree"]),
    ("go", &["test", "build", "vet", "fmt"]),
    ("go mod", &["tidy", "download"]),
    ("golangci-lint", &["run"]),
    ("dotnet", &["test", "build", "format", "restore"]),
    ("swift", &["test", "build"]),
    ("mix", &["test", "compile", "format"]),
    ("flutter", &["test", "analyze"]),
    ("dart", &["test", "analyze", "format"]),
    ("bazel", &["test", "build"]),
    ("npm", &["test", "ci"]),
    ("pnpm", &["test", "build", "lint", "check", "typecheck", "format"]),
    ("yarn", &["test", "build", "lint", "check", "typecheck", "format"]),
    ("bun", &["test"]),
    ("deno", &["test", "check", "lint", "fmt"]),
    ("playwright", &["test"]),
    ("vite", &["build"]),
    ("biome", &["check", "lint", "format"]),
    ("ruff", &["check", "format"]),
    ("uv", &["sync", "lock"]),
    ("pip", &["list", "show"]),
    ("bundle", &["install"]),
    ("manage.py", &["test", "check", "makemigrations"]),
    ("rails", &["test"]),
    ("artisan", &["test"]),
    ("terraform", &["fmt", "validate"]),
    ("git", &["add", "commit"]),
    ("gh pr", &["view", "list", "diff", "checks", "status"]),
    ("gh issue", &["view", "list"]),
    ("gh run", &["view", "list", "watch"]),
    ("docker compose", &["build", "ps", "logs"]),
];

/// For these programs, the options that only choose what to test or build, or how to report it. Some of their other
/// options run a program or send data elsewhere.
#[rustfmt::skip]
pub(super) const KNOWN_OPTIONS: &[(&str, &[&str])] = &[
    ("npm", &[
        "-s", "-w", "--workspace", "--workspaces", "--prefix", "--if-present", "--ignore-scripts", "--loglevel",
        "--no-audit", "--no-fund", "--omit",
    ]),
    ("go", &[
        "-v", "-x", "-p", "-run", "-skip", "-count", "-race", "-short", "-timeout", "-failfast", "-parallel", "-shuffle",
        "-json", "-tags", "-cover", "-covermode", "-coverpkg", "-bench", "-benchmem", "-benchtime", "-list", "-trimpath",
    ]),
    ("pytest", &[
        "-v", "-vv", "-vvv", "-qq", "-x", "-s", "-xq", "-xv", "-vs", "-sv", "-xvs", "-k", "-m", "-n", "-l", "-r", "-ra", "-rA",
        "--verbose", "--exitfirst", "--maxfail", "--tb", "--lf", "--last-failed", "--ff", "--co", "--collect-only",
        "--no-header", "--disable-warnings", "--durations", "--color", "--capture", "--ignore", "--deselect", "--timeout",
        "--cov", "--no-cov",
    ]),
];
/// The arguments of these programs may be any text, such as a commit message.
pub(super) const TAKE_PROSE: &[&str] = &["git", "gh"];

/// The subcommands that run the project's own program.
pub(super) const RUN_THE_PROJECT: &[&str] = &["cargo run", "npm start", "pnpm start", "yarn start"];

/// Git's subcommands that talk to a remote. Some of their options run a program or delete a branch.
pub(super) const REMOTE_SUBCOMMANDS: &[&str] = &["git push", "git pull", "git fetch"];
#[rustfmt::skip]
pub(super) const REMOTE_OPTIONS: &[&str] = &[
    "-u", "--set-upstream", "-q", "--quiet", "-v", "--verbose", "--tags", "--all", "--rebase", "--ff-only", "--dry-run",
];

/// These are followed by the name of one of the project's scripts.
#[rustfmt::skip]
pub(super) const SCRIPT_RUNNERS: &[&str] = &[
    "npm run", "npm run-script", "pnpm run", "yarn run", "bun run", "deno task", "composer run",
];
/// These are followed by any number of the project's targets.
#[rustfmt::skip]
pub(super) const TARGET_RUNNERS: &[&str] = &[
    "make", "just", "task", "rake", "ninja", "mvn", "mvnw", "gradle", "gradlew",
];
/// A script or a target whose name starts with one of these is taken for routine work.
#[rustfmt::skip]
pub(super) const ROUTINE_NAMES: &[&str] = &["test", "build", "lint", "check", "typecheck", "format", "fmt"];

/// These are followed by another program.
#[rustfmt::skip]
pub(super) const LAUNCHERS: &[&str] = &[
    "npx", "bunx", "uvx", "uv run", "poetry run", "pipenv run", "pdm run", "bundle exec", "npm exec", "pnpm exec",
    "yarn exec",
];
/// These are followed by a file to run. `python3.12` and the like count as `python`.
#[rustfmt::skip]
pub(super) const INTERPRETERS: &[&str] = &[
    "python", "node", "tsx", "ts-node", "ruby", "perl", "php", "bash", "sh", "zsh",
];
#[rustfmt::skip]
pub(super) const SCRIPT_EXTENSIONS: &[&str] = &["py", "js", "mjs", "cjs", "ts", "mts", "rb", "pl", "php", "sh"];

/// Further programs that have subcommands, beside those that have routine ones.
#[rustfmt::skip]
pub(super) const WITH_SUBCOMMANDS: &[&str] = &[
    "kubectl", "helm", "podman", "aws", "gcloud", "az", "glab", "apt", "apt-get", "dnf", "brew", "systemctl", "poetry",
    "pipenv", "pdm", "composer",
];
/// Every subcommand of these programs has subcommands of its own.
pub(super) const WITH_GROUPS: &[&str] = &["gh", "glab", "aws", "gcloud", "az"];
/// Further subcommands that have subcommands of their own.
#[rustfmt::skip]
pub(super) const GROUPS: &[&str] = &[
    "git stash", "git remote", "git worktree", "git submodule", "docker container", "docker image", "docker volume",
    "docker network", "docker system", "uv pip", "uv tool", "terraform state",
];
/// The first operand of these is a file, a host or a text, even where it looks like a subcommand.
#[rustfmt::skip]
pub(super) const WITHOUT_SUBCOMMANDS: &[&str] = &[
    "rm", "rmdir", "mv", "cp", "ln", "touch", "chmod", "chown", "cat", "ls", "head", "tail", "grep", "rg", "find", "sed",
    "awk", "tee", "echo", "printf", "kill", "pkill", "killall", "curl", "wget", "ssh", "scp", "rsync", "tar", "unzip",
    "psql", "mysql", "sqlite3",
];

/// The options before a subcommand or a target that take a value, and say only where it applies.
#[rustfmt::skip]
pub(super) const PLACE_OPTIONS: &[&str] = &[
    "-C", "--prefix", "--cwd", "--dir", "--workspace", "--filter", "-F", "-f", "-n", "--namespace", "--context", "-R",
    "--repo", "--profile", "--region",
];
/// The options that take no value, and do not change which program, script or target is run.
#[rustfmt::skip]
pub(super) const NEUTRAL_OPTIONS: &[&str] = &[
    "-q", "--quiet", "--silent", "-y", "--yes", "--frozen", "--locked", "--offline", "--no-sync", "--no-install",
    "--no-daemon", "--no-pager", "-u", "-B", "-b", "-bb",
];
