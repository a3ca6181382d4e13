use sayso_apps::{ImportError, MAX_CONFIG_BYTES, read_config, read_json};
use serde_json::json;

/// Returns the name and the command line of the only server in a config.
fn only_server(config: impl AsRef<[u8]>) -> String {
    let [entry] = read_config(config.as_ref()).unwrap().try_into().unwrap();
    format!(
        "{}: {}",
        entry.name,
        entry.draft.unwrap().server.transport.summary()
    )
}

#[test]
fn a_config_is_read_in_each_syntax_and_as_people_paste_it() {
    for config in [
        r#"{"mcpServers": {"notes": {"command": "npx", "args": ["-y"]}}}"#,
        "// Mine\n{\"servers\": {\"notes\": {\"command\": \"npx\", /* pinned */ \"args\": [\"-y\",],},},}",
        r#""mcpServers": {"notes": {"command": "npx -y"}}"#,
        r#""notes": {"command": "npx -y"},"#,
        r#"{"name": "notes", "command": "npx -y"}"#,
        r#"{"mcpServers": [{"name": "notes", "command": "npx -y"}]}"#,
        "[mcp_servers.notes]\ncommand = 'npx'\nargs = ['-y']",
        "# Mine\nextensions:\n  notes:\n    cmd: npx\n    args: [-y]",
        "Add this:\n```toml\n[mcp_servers.notes]\ncommand\u{A0}=\u{A0}\"npx -y\"\n```",
        "mcpServers:\n  notes:\n    command:\u{A0}npx -y",
    ] {
        assert_eq!(only_server(config), "notes: npx -y", "{config}");
    }
}

#[test]
fn utf_16_is_read() {
    let text = "\u{FEFF}{\"mcpServers\": {\"メモ\": {\"command\": \"npx\"}}}";
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(only_server(bytes), "メモ: npx");
}

#[test]
fn yaml_arguments_that_look_like_numbers_keep_their_spelling() {
    let config = "mcpServers:\n  one: {command: srv, args: [0800, 1.10, 7]}";
    assert_eq!(only_server(config), "one: srv 0800 1.10 7");
}

#[test]
fn an_error_names_the_syntax_and_the_line() {
    for (config, wanted) in [
        (
            &b"{\n\"mcpServers\": {\n  \"a\": ]"[..],
            "line 3 is not valid JSON",
        ),
        (
            b"[mcp_servers.a]\ncommand = npx",
            "line 2 is not valid TOML",
        ),
        (b"extensions:\n  a:\n\tcmd: x", "line 3 is not valid YAML"),
        (b"{\n\"caf\xE9\": 1}", "line 2 is not UTF-8"),
        (b"{\"theme\": \"dark\"}", "no server was found"),
        (b"", "no server was found"),
    ] {
        let error = read_config(config).unwrap_err().to_string();
        assert!(error.starts_with(wanted), "{error}");
    }
    assert_eq!(
        read_config(&vec![b' '; MAX_CONFIG_BYTES + 1]),
        Err(ImportError::TooLarge)
    );
}

#[test]
fn read_json_takes_pasted_json_but_no_other_syntax() {
    assert_eq!(
        read_json(b"```json\n{\"a\": [1,],}\n```"),
        Ok(json!({"a": [1]}))
    );
    assert!(matches!(
        read_json(b"[table]\na = 1"),
        Err(ImportError::Syntax { .. })
    ));
}
