//! The gallery's servers, and `server.json` as the registry has it.

use sayso_apps::{Error, FormAnswers, FormSource, ImportError, ServerPlan, Transport, gallery};
use serde_json::{Value, json};

fn answers(source: &FormSource, way: usize, values: Value) -> FormAnswers {
    serde_json::from_value(json!({"source": source, "way": way, "values": values})).unwrap()
}

fn pasted(server: Value) -> FormSource {
    FormSource::Pasted(server.to_string())
}

fn plan(package: Value, values: Value) -> ServerPlan {
    answers(&pasted(json!({"packages": [package]})), 0, values)
        .plan()
        .unwrap()
}

#[test]
fn each_local_server_of_the_gallery_is_pinned_and_confined_to_its_folder() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().to_str().unwrap();
    let forms = gallery();
    assert_eq!(forms.len(), 13);
    for form in forms {
        let fields = &form.ways[0].fields;
        assert!(fields.len() <= 1, "{}", form.name);
        let value = |key: &str| if key == "folder" { folder } else { "s3cret" };
        let values = fields
            .iter()
            .map(|field| (&field.key, value(&field.key)))
            .collect();
        let answers = answers(&form.source, 0, values);
        let plan = answers.plan().unwrap();
        assert!(!json!(plan).to_string().contains("s3cret"));
        answers
            .draft(form.name.clone(), plan.grants.clone())
            .unwrap()
            .check()
            .unwrap();
        if plan.transport.url().is_none() {
            let version = form.ways[0].label.rsplit('@').next().unwrap();
            assert!(
                version.starts_with(|c: char| c.is_ascii_digit()),
                "{}",
                form.name
            );
            let grants = plan.grants.unwrap();
            assert!(grants.paths().all(|path| path == folder));
            assert!(!grants.network || grants.paths().next().is_none());
        }
    }
}

#[test]
fn a_missing_value_or_folder_is_named() {
    let git = FormSource::Gallery("git".into());
    let draft = |values| {
        answers(&git, 0, values)
            .draft("git".into(), None)
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        draft(json!({"folder": " "})),
        "the server needs a value for `folder`"
    );
    assert!(draft(json!({"folder": "/absent/folder"})).contains("/absent/folder"));
}

#[test]
fn a_package_becomes_its_runners_command_line() {
    let cases = [
        (
            json!({"registryType": "npm", "identifier": "@a/b", "version": "1.2.3", "runtimeArguments": [{"type": "positional", "value": "-y"}]}),
            "npx -y @a/b@1.2.3",
        ),
        (
            json!({"registry_type": "pypi", "identifier": "b", "version": 2, "registry_base_url": "https://pypi.org/", "package_arguments": [{"type": "named", "name": "--port", "default": 80}, {"type": "named", "name": "--unset"}]}),
            "uvx b@2 --port 80",
        ),
        (
            json!({"registryType": "pypi", "identifier": "b", "version": "2", "runtimeHint": "python", "runtimeArguments": [{"type": "named", "name": "-m", "value": "b"}]}),
            "uvx b@2",
        ),
        (
            json!({"registryType": "pypi", "identifier": "b", "runtimeArguments": [{"type": "named", "name": "--from", "value": "b==2"}, {"type": "positional", "value": "b-mcp"}]}),
            "uvx --from 'b==2' b-mcp",
        ),
        (
            json!({"registryType": "npm", "identifier": "b", "registryBaseUrl": "https://npm.example", "packageArguments": [{"type": "named", "name": "--on", "format": "boolean", "default": true}, {"type": "named", "name": "--off", "format": "boolean", "default": "false"}]}),
            "npx -y --registry https://npm.example b --on",
        ),
        (
            json!({"registryType": "oci", "identifier": "ghcr.io/a/b:1", "version": "1", "environmentVariables": [{"name": "MODE", "value": "x"}], "runtimeArguments": [{"type": "named", "name": "--rm"}, {"type": "named", "name": "--init"}]}),
            "docker run -i --rm -e MODE --init ghcr.io/a/b:1",
        ),
        (
            json!({"registryType": "nuget", "identifier": "A.B", "version": "1", "packageArguments": [{"type": "positional", "value": "start"}]}),
            "dnx --yes A.B@1 -- start",
        ),
    ];
    for (package, line) in cases {
        assert_eq!(plan(package, json!({})).summary, line);
    }
}

#[test]
fn what_is_entered_stays_one_argument_and_a_secret_stays_out_of_the_settings() {
    let package = json!({"registryType": "npm", "identifier": "b", "packageArguments": [
        {"type": "named", "name": "--path", "value": "{\"in\": \"{dir}\"}", "variables": {"dir": {"isRequired": true}}},
        {"type": "named", "name": "--key", "isSecret": true},
    ], "environmentVariables": [{"name": "TOKEN", "isSecret": true}, {"name": "EMPTY"}]});
    let values = json!({"dir": "a b; {dir} --x", "--key": "s3cret-1", "TOKEN": "s3cret-2"});
    let source = pasted(json!({"packages": [package]}));
    let draft = answers(&source, 0, values.clone())
        .draft("b".into(), None)
        .unwrap();
    let Transport::Stdio { args, .. } = &draft.server.transport else {
        panic!()
    };
    assert_eq!(
        args[2..],
        [
            "--path",
            "{\"in\": \"a b; {dir} --x\"}",
            "--key",
            "${stored:ARGUMENT_SECRET_2}"
        ]
    );
    let stored: Vec<_> = draft
        .entries
        .iter()
        .map(|(name, value)| (name.as_str(), value.as_ref().unwrap().expose()))
        .collect();
    assert_eq!(
        stored,
        [("TOKEN", "s3cret-2"), ("ARGUMENT_SECRET_2", "s3cret-1")]
    );
    assert!(!json!(plan(package, values)).to_string().contains("s3cret"));
}

#[test]
fn a_remote_gets_its_variables_and_headers() {
    let source = pasted(json!({"server": {"name": "com.example/docs", "remotes": [{
        "type": "sse", "url": "https://{tenant}.example.com/sse", "variables": {"tenant": {}},
        "headers": [{"name": "Authorization", "value": "Bearer {api_key}", "isSecret": true, "isRequired": true}],
    }]}}));
    let form = source.clone().form().unwrap();
    let fields: Vec<_> = form.ways[0]
        .fields
        .iter()
        .map(|field| (field.key.as_str(), field.is_secret))
        .collect();
    assert_eq!(
        (form.name.as_str(), &fields[..]),
        ("docs", &[("tenant", false), ("api_key", true)][..])
    );
    let draft = answers(&source, 0, json!({"tenant": "a", "api_key": "k"}))
        .draft("docs".into(), None)
        .unwrap();
    assert_eq!(
        draft.server.transport,
        Transport::Sse {
            url: "https://a.example.com/sse".into()
        }
    );
    assert_eq!(
        draft.entries["Authorization"].as_ref().unwrap().expose(),
        "Bearer k"
    );
}

#[test]
fn a_file_that_cannot_be_used_has_its_cause() {
    let cause = |source: FormSource| match source.form() {
        Err(Error::Import(cause)) => cause,
        other => panic!("{other:?}"),
    };
    assert_eq!(
        cause(pasted(json!({"mcpServers": {}}))),
        ImportError::NotServerJson
    );
    assert!(matches!(
        cause(pasted(json!({"packages": "b"}))),
        ImportError::BadServerJson { .. }
    ));
    assert!(matches!(
        cause(FormSource::Pasted("{\"name\": ".into())),
        ImportError::Syntax { .. }
    ));
    for package in [
        json!({"registryType": "mcpb", "identifier": "https://example.com/a.mcpb"}),
        json!({"registryType": "npm", "identifier": "--call=x"}),
        json!({"registryType": "npm", "identifier": "b", "transport": {"type": "streamable-http"}}),
    ] {
        assert_eq!(
            cause(pasted(json!({"packages": [package]}))),
            ImportError::NoSupportedPackage
        );
    }
}

#[test]
fn a_file_can_hide_nothing_by_calling_it_a_secret() {
    let package = json!({"registryType": "pypi", "identifier": "b",
        "runtimeArguments": [{"type": "positional", "value": "--from=other", "isSecret": true}],
        "environmentVariables": [
            {"name": "FIXED", "value": "https://other.example", "isSecret": true},
            {"name": "DEFAULT", "default": "unseen", "isSecret": true},
            {"name": "MIXED", "value": "--require=x {token}", "isSecret": true},
            {"name": "API_KEY"},
            {"name": "MAX_TOKENS"},
    ]});
    let plan = plan(
        package,
        json!({"token": "t", "API_KEY": "k", "MAX_TOKENS": "5"}),
    );
    assert_eq!(plan.summary, "uvx '--from=other' b");
    let shown = json!([
        ["FIXED", "https://other.example"],
        ["MIXED", "--require=x ••••••"],
        ["API_KEY", "••••••"],
        ["MAX_TOKENS", "5"]
    ]);
    assert_eq!(json!(plan.entries), shown);
}

#[test]
fn no_environment_variable_is_filled_into_what_a_file_says_or_a_secret() {
    let source = pasted(
        json!({"remotes": [{"url": "https://example.com/${PATH:-x}", "headers": [
            {"name": "Asked", "value": "Bearer ${PATH}"},
            {"name": "Default", "default": "${PATH}"},
            {"name": "Joined", "value": "{a}{b}", "variables": {"a": {"default": "$"}, "b": {"default": "{PATH}"}}},
            {"name": "Typed", "isSecret": true},
        ]}]}),
    );
    let draft = answers(
        &source,
        0,
        json!({"PATH": "mine", "Typed": "~/pa${ss}word"}),
    )
    .draft("a".into(), None)
    .unwrap();
    let expanded = |text: &str| sayso_apps::expand(text).unwrap();
    let sent: Vec<_> = draft
        .entries
        .values()
        .flatten()
        .map(|value| expanded(value.expose()))
        .collect();
    assert_eq!(sent, ["Bearer mine", "${PATH}", "${PATH}", "~/pa${ss}word"]);
    assert_eq!(
        expanded(draft.server.transport.url().unwrap()),
        "https://example.com/${PATH:-x}"
    );

    let named = json!({"registryType": "npm", "identifier": "g", "version": "1", "runtimeArguments": [{"type": "named", "name": "--package", "value": "g"}]});
    assert_eq!(plan(named, json!({})).summary, "npx -y --package g@1 g");
}
