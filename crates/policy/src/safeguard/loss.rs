//! Commands that throw away what may be hard to get back: work, branches, databases, volumes and cloud resources.

use crate::Hazard;

use sayso_shell::{Command, UNKNOWN, Word};

/// Programs, and groups of words. A command matches if it has a word of every group among its
/// arguments. A word that ends in `*` stands for any word that starts so.
type Pattern = (&'static [&'static str], &'static [&'static [&'static str]]);

#[rustfmt::skip]
const DATA: &[Pattern] = &[
    (&["dropdb", "pg_dropcluster", "lvremove", "vgremove"], &[]),
    (&["mysqladmin", "mariadb-admin"], &[&["drop"]]),
    (&["pg_restore"], &[&["--clean", "-c"]]),
    (&["mongorestore"], &[&["--drop"]]),
    (&["redis-cli", "valkey-cli"], &[&["flushall", "flushdb"]]),
    (&["supabase"], &[&["db"], &["reset"]]),
    (&["supabase"], &[&["stop"], &["--no-backup"]]),
    (&["prisma"], &[&["reset", "--force-reset", "--accept-data-loss"]]),
    (&["drizzle-kit"], &[&["push"], &["--force"]]),
    (&["rails", "rake"], &[&["db:drop*", "db:reset", "db:purge*", "db:schema:load", "db:migrate:reset", "db:truncate_all"]]),
    (&["manage.py", "django-admin"], &[&["flush", "reset_db"]]),
    (&["artisan"], &[&["migrate:fresh", "migrate:reset", "migrate:refresh", "db:wipe"]]),
    (&["mix"], &[&["ecto.drop", "ecto.reset"]]),
    (&["dotnet", "sqlx", "diesel"], &[&["database", "db"], &["drop", "reset"]]),
    (&["sequelize", "sequelize-cli", "typeorm"], &[&["db:drop", "schema:drop"]]),
    (&["flyway"], &[&["clean"]]),
    (&["liquibase"], &[&["drop-all", "dropall"]]),
    (&["alembic"], &[&["downgrade"], &["base"]]),
    (&["heroku"], &[&["pg:reset"]]),
    (&["docker", "podman", "nerdctl"], &[&["volume"], &["rm", "remove", "prune"]]),
    (&["docker", "podman", "nerdctl"], &[&["system"], &["prune"], &["--volumes"]]),
    (&["docker", "podman", "nerdctl"], &[&["compose"], &["down"], &["-v", "--volumes"]]),
    (&["docker-compose", "podman-compose"], &[&["down"], &["-v", "--volumes"]]),
    (&["podman"], &[&["system"], &["reset"]]),
    (&["docker", "podman", "nerdctl"], &[&["rm"], &["-v", "-fv", "-vf", "--volumes"]]),
    (&["npm", "pnpm", "yarn", "bun"], &[&["db:reset", "db:drop", "db:wipe"]]),
    (&["turso"], &[&["destroy"]]),
    (&["zfs", "zpool"], &[&["destroy"]]),
    (&["btrfs"], &[&["subvolume"], &["delete"]]),
];
#[rustfmt::skip]
const CLOUD: &[Pattern] = &[
    (&["terraform", "tofu", "terragrunt", "pulumi", "cdk", "cdktf", "vagrant", "fly", "flyctl"], &[&["destroy", "-destroy"]]),
    (&["pulumi", "azd", "railway"], &[&["down"]]),
    (&["serverless", "sls", "sst", "vercel"], &[&["remove", "rm"]]),
    (&["kubectl", "oc", "eksctl", "gcloud", "az", "doctl", "hcloud", "sam"], &[&["delete", "delete-batch"]]),
    (&["wrangler", "supabase", "neonctl", "railway"], &[&["delete"]]),
    (&["helm"], &[&["uninstall", "delete"]]),
    (&["aws"], &[&["delete-*", "terminate-*", "purge-*", "batch-delete-*"]]),
    (&["aws"], &[&["s3"], &["rb", "rm", "--delete"]]),
    (&["gsutil", "gcloud", "bq"], &[&["rm", "rb"]]),
    (&["rclone"], &[&["purge", "delete"]]),
    (&["heroku"], &[&["apps:destroy", "addons:destroy", "destroy"]]),
    (&["firebase"], &[&["firestore:delete", "database:remove", "functions:delete"]]),
    (&["gh", "glab"], &[&["repo", "release"], &["delete"]]),
];
const MONGO_DROPS: &[&str] = &[".drop(", "dropDatabase(", "deleteMany({})"];
#[rustfmt::skip]
const DRY_RUN_WORDS: &[&str] = &[
    "--help", "--dry-run", "--dryrun", "--dry-run=client", "--dry-run=server", "-whatif", "can-i",
];
/// These run other programs, so one of their arguments may be the program that matters.
#[rustfmt::skip]
const RUNNERS: &[&str] = &[
    "npx", "pnpx", "bunx", "npm", "pnpm", "yarn", "bun", "uv", "uvx", "poetry", "pipenv", "bundle", "python",
    "python3", "php", "ruby", "cargo", "docker", "podman", "docker-compose", "kubectl", "ssh", "dotenv",
];
/// How many of a runner's arguments are looked at.
const MAX_RUNNER_WORDS: usize = 12;
#[rustfmt::skip]
const SQL_CLIENTS: &[&str] = &[
    "psql", "pgcli", "mysql", "mariadb", "mycli", "sqlite3", "duckdb", "sqlcmd", "clickhouse-client",
    "clickhouse", "cockroach", "snowsql", "bq", "wrangler", "turso", "invoke-sqlcmd",
];

/// The command, and each that a runner such as `npx` or `docker exec` may make of its arguments.
fn candidates(command: &Command) -> impl Iterator<Item = (String, &[Word])> {
    let count = if RUNNERS.contains(&command.program().as_str()) {
        MAX_RUNNER_WORDS
    } else {
        1
    };
    command
        .words
        .iter()
        .enumerate()
        .take(count)
        .map(|(at, word)| {
            let name = word
                .text
                .rsplit(['/', '\\'])
                .next()
                .unwrap_or_default()
                .to_lowercase();
            let name = name
                .split('@')
                .next()
                .unwrap_or_default()
                .trim_end_matches(".exe");
            (name.to_owned(), &command.words[at + 1..])
        })
}

pub(super) fn loss(command: &Command) -> Option<Hazard> {
    if let Some(git) = command.git_subcommand() {
        return of_git(&git);
    }
    candidates(command).find_map(|(program, arguments)| of_program(&program, arguments))
}

fn of_program(program: &str, arguments: &[Word]) -> Option<Hazard> {
    let has_any = |wanted: &[&str]| {
        arguments.iter().any(|word| {
            let text = word.text.to_lowercase();
            wanted.iter().any(|one| match one.strip_suffix('*') {
                Some(start) => text.starts_with(start),
                None => text == *one,
            })
        })
    };
    let matches_one_of = |patterns: &[Pattern]| {
        let mut patterns = patterns.iter();
        patterns.any(|(programs, groups)| {
            programs.contains(&program) && groups.iter().all(|group| has_any(group))
        })
    };
    let drops_in_mongo = matches!(program, "mongo" | "mongosh")
        && arguments
            .iter()
            .any(|word| MONGO_DROPS.iter().any(|call| word.text.contains(call)));
    let hazard = if matches_one_of(DATA) || drops_in_mongo {
        Hazard::DropsData
    } else if program == "gh" && has_any(&["close"]) && has_any(&["--delete-branch", "-d"]) {
        Hazard::DropsBranch
    } else if matches_one_of(CLOUD) || program.starts_with("remove-az") {
        Hazard::DropsCloud
    } else {
        return None;
    };
    let is_dry_run = has_any(DRY_RUN_WORDS) || (has_any(&["plan"]) && has_any(&["-destroy"]));
    (!is_dry_run).then_some(hazard)
}

fn of_git(git: &Command) -> Option<Hazard> {
    let operands = git.operands(&["-b", "-B", "-c", "-C", "-s", "--source", "--orphan"]);
    if discards_work(git, &operands) {
        Some(Hazard::HardReset)
    } else if drops_history(git, &operands) {
        Some(Hazard::DropsBranch)
    } else {
        None
    }
}

/// Whether a git subcommand overwrites changes that were not committed.
fn discards_work(git: &Command, operands: &[&Word]) -> bool {
    let first = operands.first().map_or("", |word| word.text.as_str());
    let forces = git.has_option("f", "force");
    match git.program().as_str() {
        "reset" => git.has_option("", "hard"),
        "read-tree" => git.has_option("", "reset") && git.has_option("u", ""),
        "restore" => !git.has_option("S", "staged") || git.has_option("W", "worktree"),
        "checkout" => {
            let has_paths_after_dashes = git
                .arguments()
                .iter()
                .rev()
                .skip(1)
                .any(|word| word.text == "--");
            let names_files =
                operands.len() > 1 || operands.iter().any(|word| is_like_a_path(word));
            let creates_branch = git.has_option("bB", "orphan");
            forces || has_paths_after_dashes || (names_files && !creates_branch)
        }
        "switch" => forces || git.has_option("", "discard-changes"),
        "checkout-index" | "rm" => forces && !git.has_option("", "cached"),
        "worktree" => forces && first == "remove",
        "submodule" => forces && matches!(first, "deinit" | "update"),
        _ => false,
    }
}

/// Whether a git subcommand removes or replaces a branch, a stash or other history.
fn drops_history(git: &Command, operands: &[&Word]) -> bool {
    let first = operands.first().map_or("", |word| word.text.as_str());
    match git.program().as_str() {
        "checkout" => git.has_option("B", ""),
        "switch" => git.has_option("C", "force-create"),
        "stash" => matches!(first, "drop" | "clear"),
        "branch" => git.has_option("DMCf", "force"),
        "push" => {
            git.has_option("d", "delete")
                || git.has_option("", "prune")
                || operands.iter().any(|word| word.text.starts_with(':'))
        }
        "update-ref" => git.has_option("d", ""),
        "reflog" => matches!(first, "expire" | "delete"),
        "gc" => git
            .arguments()
            .iter()
            .any(|word| word.is_one_of(&["--prune=now", "--prune=all"])),
        "filter-branch" | "filter-repo" => true,
        _ => false,
    }
}

/// Only git knows whether `git checkout x` names a branch or a file. `v1.2` and `release/2.x` are branches.
fn is_like_a_path(word: &Word) -> bool {
    let name = word.text.rsplit('/').next().unwrap_or_default();
    let has_extension = name.rsplit_once('.').is_some_and(|(stem, extension)| {
        extension.starts_with(char::is_alphabetic)
            && !(extension == "x" && stem.ends_with(char::is_numeric))
    });
    word.is_glob
        || has_extension
        || word.text.starts_with(['.', '/', '~'])
        || word.text.ends_with('/')
        || word.is_one_of(&[
            "Makefile",
            "Dockerfile",
            "Gemfile",
            "LICENSE",
            "README",
            "src",
            "lib",
            "tests",
        ])
}

/// The texts that a database's command-line client may run as SQL. `piped` is what is printed into it.
pub(super) fn sql_texts(command: &Command, piped: Option<String>) -> Vec<String> {
    let Some((_, arguments)) =
        candidates(command).find(|(program, _)| SQL_CLIENTS.contains(&program.as_str()))
    else {
        return Vec::new();
    };
    let without_option = |word: &Word| match word.text.strip_prefix('-') {
        Some(long) if long.starts_with('-') => {
            long.split_once('=').map(|(_, value)| value.to_owned())
        }
        // `-Atc'…'`, and `-e'…'`.
        Some(short) => short
            .split_once(['c', 'e', 'q', 'Q'])
            .map(|(_, text)| text.to_owned()),
        None => Some(word.text.clone()),
    };
    let given = arguments.iter().filter_map(without_option);
    let texts = given.chain(command.input.clone()).chain(piped);
    texts
        .filter(|text| text.contains(char::is_whitespace))
        // A client's own commands, such as `.headers on`, end with their line.
        .map(|text| {
            text.lines()
                .filter(|line| !line.trim_start().starts_with(['.', '\\']))
                .collect::<Vec<_>>()
                .join("\n")
                .replace(UNKNOWN, "x")
        })
        .collect()
}
