use sayso_policy::*;
use serde_json::{Value, json};

use crate::support::*;

fn offered(tool: &str, arguments: &Value) -> Vec<Scope> {
    Scope::around(call(tool, arguments), &Imagined::default())
}

fn bounds(tool: &str, arguments: &Value) -> Option<Scope> {
    offered(tool, arguments)
        .into_iter()
        .find(|scope| matches!(scope, Scope::Within(_)))
}

#[test]
fn the_narrowest_scope_comes_first() {
    let scopes: Vec<String> = offered("read_file", &json!({"path": "~/p/a.txt"}))
        .iter()
        .map(Scope::to_string)
        .collect();
    assert_eq!(
        scopes,
        [
            "exactly these arguments",
            "this tool in /home/me/p",
            "reading anywhere in /home/me/p",
            "this tool",
            "this server's reading tools"
        ]
    );
    assert_eq!(offered("pay", &json!({"amount": 1})).len(), 2);
}

#[test]
fn bounds_are_no_wider_than_the_call_gives_reason_for() {
    let run = |line: &str| ("run", json!({"command": line}));
    table(
        [
            (
                ("write_file", json!({"path": "~/a.txt"})),
                "this tool in /home/me/a.txt",
            ),
            (
                ("write_file", json!({"path": "/a.txt"})),
                "this tool in /a.txt",
            ),
            (
                ("write_file", json!({"path": "/srv/app/Makefile"})),
                "this tool in /srv/app/Makefile",
            ),
            (
                ("list_directory", json!({"path": "/srv/app.old"})),
                "this tool in /srv/app.old",
            ),
            (("list_directory", json!({"path": "/home"})), "none"),
            (("write_file", json!({"path": "a.txt"})), "none"),
            (
                (
                    "move_file",
                    json!({"source": "/a/x.md", "destination": "/b/x.md"}),
                ),
                "this tool in /a, /b",
            ),
            (
                ("fetch", json!({"url": "https://Docs.rs/x"})),
                "this tool on docs.rs",
            ),
            (
                ("run_sql", json!({"sql": "SELECT 1"})),
                "this tool for SQL that only reads",
            ),
            (
                ("run_sql", json!({"sql": "DELETE FROM t WHERE a = 1"})),
                "none",
            ),
            (
                run("git status --short | wc -l"),
                "this tool for git status, wc where that only reads",
            ),
            (run("npm run lint -- --fix"), "this tool for npm run lint"),
            (run("git -c a=b log"), "none"),
            (run("rm a.txt"), "none"),
            (run("python3 -c 'print(1)'"), "none"),
            (run("ls > out.txt"), "none"),
            // Followed by more words, these would run anything.
            (run("python3"), "none"),
            (run("env"), "none"),
            (run("git"), "none"),
        ],
        |(tool, arguments)| {
            bounds(tool, arguments).map_or("none".to_owned(), |scope| scope.to_string())
        },
    );
}

#[test]
fn bounds_do_not_cover_a_call_that_leaves_them_or_adds_another_kind_of_target() {
    let scope = bounds("download", &json!({"url": "https://a.example/x"})).unwrap();
    let covers =
        |arguments: Value| scope.covers(call("download", &arguments), &Imagined::default());
    assert!(covers(
        json!({"url": "https://a.example/y", "note": "other"})
    ));
    assert!(!covers(json!({"url": "https://a.example.org/"})));
    assert!(!covers(
        json!({"url": "https://a.example/y", "path": "/tmp/out"})
    ));
    assert!(!covers(json!({})));
}

#[test]
fn an_exact_scope_ignores_key_order_but_not_a_swapped_link() {
    let exact = &offered("write_file", &json!({"path": "/p/a", "content": "x"}))[0];
    let reordered = json!({"content": "x", "path": "/p/a"});
    assert!(exact.covers(call("write_file", &reordered), &Imagined::default()));
    assert!(!exact.covers(
        call("write_file", &reordered),
        &Imagined {
            links: vec![("/p/a", "/p/.env")],
            ..Imagined::default()
        }
    ));
    assert!(!exact.covers(
        call("write_file", &json!({"path": "/p/a", "content": "y"})),
        &Imagined::default()
    ));
}

#[test]
fn only_an_exact_scope_quiets_an_asking_safeguard() {
    let arguments = json!({"path": "/p/.env"});
    for policy in [Policy::default(), rules("default_action: allow")] {
        let with = |scope: Scope| {
            let standing = Standing {
                remembered: Some(scope),
                ..Standing::default()
            };
            policy
                .decide(
                    call("read_file", &arguments),
                    on(&Imagined::default()),
                    &standing,
                )
                .source
        };
        let sources: Vec<Source> = offered("read_file", &arguments)
            .into_iter()
            .map(with)
            .collect();
        assert_eq!(
            sources,
            [
                Source::Remembered,
                Source::Caution,
                Source::Caution,
                Source::Caution,
                Source::Caution
            ]
        );
    }
}

#[test]
fn an_exact_approval_of_a_command_holds_only_where_its_paths_lead_to_the_same_places() {
    let plain = Imagined::default();
    let linked = Imagined {
        links: vec![("/home/me/app/data", "/srv/data")],
        ..Imagined::default()
    };
    let rows = [
        ("rm -rf data", "true false false"),
        ("make clean", "true false true"),
        ("./rm /tmp/a", "true false true"),
        ("rm -rf /tmp/a", "true true true"),
        ("rm -rf ~/app/data/a", "true true false"),
    ];
    table(rows, |line| {
        let arguments = json!({"command": line});
        let here = in_app("run", &arguments);
        let elsewhere = Call {
            base_folder: Some("/home/me/other"),
            ..here
        };
        let scope = Scope::exactly(here, &plain);
        format!(
            "{} {} {}",
            scope.covers(here, &plain),
            scope.covers(elsewhere, &plain),
            scope.covers(here, &linked)
        )
    });
}
