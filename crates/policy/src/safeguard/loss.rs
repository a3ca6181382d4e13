//! Commands that throw away what may be hard to get back: work, branches, databases, volumes and cloud resources.

use crate::Hazard;
use crate::words::listed;
use sayso_shell::git;
use sayso_shell::{Command, UNKNOWN, Word};

/// Programs, and words that all stand among their arguments. `a|b` is either, and `a*` is any word that starts so.
#[rustfmt::skip]
const DATA: [(&str, &str); 29] = [
    ("dropdb pg_dropcluster lvremove vgremove", ""),
    ("mysqladmin mariadb-admin",                "drop"),
    ("pg_restore",                              "--clean|-c"),
    ("mongorestore",                            "--drop"),
    ("redis-cli valkey-cli",                    "flushall|flushdb"),
    ("supabase",                                "db reset"),
    ("supabase",                                "stop --no-backup"),
    ("prisma",                                  "reset|--force-reset|--accept-data-loss"),
    ("drizzle-kit",                             "push --force"),
    ("rails rake",                              "db:drop*|db:reset|db:purge*|db:schema:load|db:migrate:reset|db:truncate_all"),
    ("manage.py django-admin",                  "flush|reset_db"),
    ("artisan",                                 "migrate:fresh|migrate:reset|migrate:refresh|db:wipe"),
    ("mix",                                     "ecto.drop|ecto.reset"),
    ("dotnet sqlx diesel",                      "database|db drop|reset"),
    ("sequelize sequelize-cli typeorm",         "db:drop|schema:drop"),
    ("flyway",                                  "clean"),
    ("liquibase",                               "drop-all|dropall"),
    ("alembic",                                 "downgrade base"),
    ("heroku",                                  "pg:reset"),
    ("docker podman nerdctl",                   "volume rm|remove|prune"),
    ("docker podman nerdctl",                   "system prune --volumes"),
    ("docker podman nerdctl",                   "compose down -v|--volumes"),
    ("docker-compose podman-compose",           "down -v|--volumes"),
    ("podman",                                  "system reset"),
    ("docker podman nerdctl",                   "rm -v|-fv|-vf|--volumes"),
    ("npm pnpm yarn bun",                       "db:reset|db:drop|db:wipe"),
    ("turso",                                   "destroy"),
    ("zfs zpool",                               "destroy"),
    ("btrfs",                                   "subvolume delete"),
];
#[rustfmt::skip]
const CLOUD: [(&str, &str); 13] = [
    ("terraform tofu terragrunt pulumi cdk cdktf vagrant fly flyctl", "destroy|-destroy"),
    ("pulumi azd railway",                                            "down"),
    ("serverless sls sst vercel",                                     "remove|rm"),
    ("kubectl oc eksctl gcloud az doctl hcloud sam",                  "delete|delete-batch"),
    ("wrangler supabase neonctl railway",                             "delete"),
    ("helm",                                                          "uninstall|delete"),
    ("aws",                                                           "delete-*|terminate-*|purge-*|batch-delete-*"),
    ("aws",                                                           "s3 rb|rm|--delete"),
    ("gsutil gcloud bq",                                              "rm|rb"),
    ("rclone",                                                        "purge|delete"),
    ("heroku",                                                        "apps:destroy|addons:destroy|destroy"),
    ("firebase",                                                      "firestore:delete|database:remove|functions:delete"),
    ("gh glab",                                                       "repo|release delete"),
];
/// One of their arguments may be the program that matters.
const RUNNERS: &str = "npx pnpx bunx npm pnpm yarn bun uv uvx poetry pipenv bundle python python3 php ruby cargo docker \
    podman docker-compose kubectl ssh dotenv";
/// How many of a runner's arguments are looked at.
const MOST_RUNNER_WORDS: usize = 12;
const SQL_CLIENTS: &str = "psql pgcli mysql mariadb mycli sqlite3 duckdb sqlcmd clickhouse-client clickhouse cockroach snowsql bq wrangler turso invoke-sqlcmd";

/// The command, and each that a runner such as `npx` or `docker exec` may make of its arguments.
fn candidates(command: &Command) -> impl Iterator<Item = (String, &[Word])> {
    let most = if listed(RUNNERS, &command.program()) {
        MOST_RUNNER_WORDS
    } else {
        1
    };
    command
        .words
        .iter()
        .enumerate()
        .take(most)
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
    if command.program() == "git" {
        return of_git(&git::subcommand(command));
    }
    candidates(command).find_map(|(program, arguments)| {
        let has = |wanted: &str| {
            arguments.iter().any(|word| {
                let text = word.text.to_lowercase();
                wanted.split('|').any(|one| {
                    one.strip_suffix('*')
                        .map_or(text == one, |start| text.starts_with(start))
                })
            })
        };
        let is_in = |rows: &[(&str, &str)]| {
            rows.iter().any(|(programs, words)| {
                listed(programs, &program) && words.split_whitespace().all(has)
            })
        };
        let drops_in_mongo = listed("mongo mongosh", &program)
            && arguments.iter().any(|word| {
                [".drop(", "dropDatabase(", "deleteMany({})"]
                    .iter()
                    .any(|call| word.text.contains(call))
            });
        let hazard = match () {
            () if is_in(&DATA) || drops_in_mongo => Hazard::DropsData,
            () if program == "gh" && has("close") && has("--delete-branch|-d") => {
                Hazard::DropsBranch
            }
            () if is_in(&CLOUD) || program.starts_with("remove-az") => Hazard::DropsCloud,
            () => return None,
        };
        let is_trial =
            has("--help|--dry-run|--dryrun|--dry-run=client|--dry-run=server|-whatif|can-i")
                || (has("plan") && has("-destroy"));
        (!is_trial).then_some(hazard)
    })
}

fn of_git(git: &Command) -> Option<Hazard> {
    let operands = git.operands("-b -B -c -C -s --source --orphan");
    let first = operands.first().map_or("", |word| word.text.as_str());
    let forces = git.has_option("f", "force");
    let (discards, drops) = match git.program().as_str() {
        "reset" => (git.has_option("", "hard"), false),
        "read-tree" => (
            git.has_option("", "reset") && git.has_option("u", ""),
            false,
        ),
        "restore" => (
            !git.has_option("S", "staged") || git.has_option("W", "worktree"),
            false,
        ),
        "checkout" => {
            let after_dashes = git
                .arguments()
                .iter()
                .rev()
                .skip(1)
                .any(|word| word.text == "--");
            let names_files =
                operands.len() > 1 || operands.iter().any(|word| is_like_a_path(word));
            let branches = git.has_option("bB", "orphan");
            (
                forces || after_dashes || (names_files && !branches),
                git.has_option("B", ""),
            )
        }
        "switch" => (
            git.has_option("f", "discard-changes") || forces,
            git.has_option("C", "force-create") && !forces,
        ),
        "checkout-index" | "rm" => (forces && !git.has_option("", "cached"), false),
        "worktree" => (first == "remove" && forces, false),
        "submodule" => (listed("deinit update", first) && forces, false),
        "stash" => (false, listed("drop clear", first)),
        "branch" => (false, git.has_option("DMC", "") || forces),
        "push" => (
            false,
            git.has_option("d", "delete")
                || git.has_option("", "prune")
                || operands.iter().any(|word| word.text.starts_with(':')),
        ),
        "update-ref" => (false, git.has_option("d", "")),
        "reflog" => (false, listed("expire delete", first)),
        "gc" => (
            false,
            git.arguments()
                .iter()
                .any(|word| listed("--prune=now --prune=all", &word.text)),
        ),
        "filter-branch" | "filter-repo" => (false, true),
        _ => (false, false),
    };
    discards
        .then_some(Hazard::HardReset)
        .or(drops.then_some(Hazard::DropsBranch))
}

/// Only git knows whether `git checkout x` names a branch or a file. `v1.2` and `release/2.x` are branches.
fn is_like_a_path(word: &Word) -> bool {
    let name = word.text.rsplit('/').next().unwrap_or_default();
    let has_extension = name.rsplit_once('.').is_some_and(|(stem, extension)| {
        extension.starts_with(char::is_alphabetic)
            && !(extension == "x" && stem.ends_with(char::is_numeric))
    });
    word.glob
        || has_extension
        || word.text.starts_with(['.', '/', '~'])
        || word.text.ends_with('/')
        || listed(
            "Makefile Dockerfile Gemfile LICENSE README src lib tests",
            &word.text,
        )
}

/// The texts that a database's command-line client may run as SQL. `piped` is what is printed into it.
pub(super) fn sql_texts(command: &Command, piped: Option<String>) -> Vec<String> {
    let Some((_, arguments)) =
        candidates(command).find(|(program, _)| listed(SQL_CLIENTS, program))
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
