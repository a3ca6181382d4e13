use sayso_policy::Redactor;
use serde_json::json;

use crate::{others, sentence};

#[test]
fn a_password_that_an_approver_may_see_is_displayed_under_the_sentence_and_not_in_it() {
    for (tool, name, text) in [
        ("query", "sql", "CREATE USER bob IDENTIFIED BY 'hunter2x'"),
        ("query", "sql", "ALTER USER bob WITH PASSWORD 'hunter2x'"),
        ("query", "sql", "SET PASSWORD FOR bob = 'hunter2x'"),
        ("Bash", "command", "npm config set _authToken hunter2x"),
        ("Bash", "command", "mysql -p'a&hunter2x' shop"),
        ("note", "text", "ALTER ROLE bob PASSWORD 'hunter2x'"),
    ] {
        let real = json!({name: text});
        let waiting = Redactor::new(&real, &[]).for_approval(&real);
        assert!(waiting.to_string().contains("hunter2x"), "{waiting}");
        let sentence = sentence(tool, waiting.clone());
        assert!(!sentence.contains("hunter2x"), "{sentence}");
        assert_eq!(others(tool, waiting), [name]);
    }
}

#[test]
fn a_line_that_is_masked_already_is_shown_in_full() {
    let arguments = json!({"command": "mysql -p[redacted] shop"});
    assert_eq!(
        sentence("Bash", arguments.clone()),
        "Run “mysql -p[redacted] shop”"
    );
    assert!(others("Bash", arguments).is_empty());
}
