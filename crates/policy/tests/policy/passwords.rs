//! Passwords in command lines, SQL and URLs. In each example, `«` and `»` mark what is masked.

use sayso_policy::{MASK, Redactor};
use serde_json::json;

fn check(examples: &[&str], mask: impl Fn(&str) -> String) {
    let mut wrong = Vec::new();
    for example in examples {
        let parts: Vec<&str> = example.split(['«', '»']).collect();
        let kept: Vec<&str> = parts.iter().copied().step_by(2).collect();
        let masked = mask(&parts.concat());
        if masked != kept.join(MASK) {
            wrong.push(format!("{example}\n  became {masked}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn for_history(text: &str) -> String {
    Redactor::default().text(text).into_owned()
}

fn for_approval(text: &str) -> String {
    let shown = Redactor::default().for_approval(&json!(text));
    shown.as_str().unwrap().to_owned()
}

#[test]
fn a_password_option_is_found_however_the_command_is_written() {
    check(
        &[
            "curl 'https://h/?a=1&b=2' -u a:«pw»",
            "curl -su a:«pw» h",
            "curl -fsSLua:«pw» h",
            "curl -H 'A: b; c|d' --user 'a:«p w»' -U b:«pw» h",
            "curl -u \"$USER:«pw»\" h",
            "curl -d '{\n  \"a\": 1\n}' -u a:«pw» h",
            "curl h \\\n  -u \\\n  a:«pw»",
            "curl -u a:«p\\\nw» h",
            "curl 2>&1 -u  a:«pw»",
            "curl -u é:«パス» h",
            "mysql -e 'select 1; select 2' -Bp«pw» shop",
            "mysql -uapp -p«pw» <<EOF\nselect 1;\nEOF",
            "mysql -p'«a<<b$C»'",
            "mysql -p$'«a b»' shop",
            "mariadb-dump -p«pw» shop",
            "mysql.exe -p«pw»",
            "docker login -u a -p «pw» r.example",
            "sshpass -p «one» ssh -p 22 h mysql -p«two»",
            "x=$(curl -su a:«pw» h) && redis-cli --pass «pw» ping",
        ],
        for_history,
    );
}

#[test]
fn a_password_option_is_found_inside_other_commands() {
    check(
        &[
            "sudo -u x env A=1 timeout 5 curl -su a:«pw» h",
            "docker exec db mysql -p«pw» shop",
            "bash -c 'curl \"h?a&b\" -u a:«pw»'",
            r#"bash -c 'mysql -p'\''«a b»'\'' shop'"#,
            r#"ssh h "sh -c 'curl -su a:«pw» h'""#,
            "sh <<'EOF'\ncd /\ncurl -su a:«pw» h\nEOF",
            "echo $(curl -su a:«pw» h) \"$(mysql -p«pw» shop)\"",
            "CMD='mysql -p«pw»'; $CMD",
        ],
        for_history,
    );
}

#[test]
fn a_password_option_is_found_in_text_that_is_not_a_script() {
    check(
        &[
            "Don't run mysql -p«pw» here.\nIt's slow.",
            "Don't run curl 'h?a&b' -u a:«pw»",
            "Run `mysql -p«pw»` (as root).",
            "# curl -u a:«pw» h",
            "$ mysql -p«pw»",
            r#"{"command":"mysql -p«pw»","cwd":"/a"}"#,
            r#"{"command": "curl -su a:«pw»", "cwd": "/a"}"#,
            r#"os.system("mysql -p«pw»", "b")"#,
            "error (1): mysql -p«pw» failed",
            "mysql -p'«cut sho»",
        ],
        for_history,
    );
}

#[test]
fn other_options_are_not_taken_for_passwords() {
    check(
        &[
            "mysql -uapp -hprod shop",
            "curl -ou:x h; sort -u a:b",
            "curl -u a h",
            "curl -u \"a:$PW\" h",
            "bash -c 'mysql -p\"$PW\"'",
            "curl h\nsort -u a:b",
            "docker run -p 80:80 img",
        ],
        for_history,
    );
}

#[test]
fn a_password_in_sql_is_masked() {
    check(
        &[
            "CREATE USER IF NOT EXISTS 'a'@'%' IDENTIFIED BY '«pw»'",
            "CREATE USER a IDENTIFIED BY '«one»', b IDENTIFIED BY \"«two»\";",
            "ALTER USER a IDENTIFIED BY '«new»' REPLACE '«old»'",
            "ALTER ROLE é WITH LOGIN\r\n  PASSWORD\n'«pw»' VALID UNTIL '2030-01-01'",
            "create /* it's; new */ role a createdb password -- here\n '«it''s; ok»';",
            "CREATE ROLE a PASSWORD $x$«p'w»$x$; ALTER ROLE a PASSWORD E'«pw»'",
            r"CREATE USER a IDENTIFIED BY '«p\'w»'",
            "CREATE USER `a` IDENTIFIED BY '«pw»'",
            "CREATE LOGIN a WITH PASSWORD = N'«pw»'",
            "SET PASSWORD FOR 'a'@'h' = '«pw»'",
            "GRANT ALL ON *.* TO 'a'@'%' IDENTIFIED BY '«pw»'",
            "CREATE USER MAPPING FOR a SERVER s OPTIONS (user 'b', password '«pw»')",
            "CREATE USER scott IDENTIFIED BY «tiger#1» QUOTA 1M ON a",
            "psql -c \"ALTER USER a PASSWORD '«one»'\" -c \"ALTER USER b PASSWORD '«two»'\"",
            r#"psql -c 'ALTER USER a PASSWORD '"'"'«pw»'"'"';'"#,
            "psql <<EOF\nCREATE USER a\nPASSWORD '«pw»';\nEOF",
            "ALTER USER a PASSWORD '«cut sho»",
            "CREATE USER a IDENTIFIED BY RANDOM PASSWORD; SELECT 'b'",
            "ALTER USER a PASSWORD EXPIRE COMMENT 'b'",
            "We grant access to people identified by name.",
        ],
        for_history,
    );
}

#[test]
fn nothing_is_left_of_a_password_in_escaped_quotes() {
    for text in [
        r"psql -c 'ALTER USER a PASSWORD '\''hunter hunter'\'''",
        r#"mysql -e "CREATE USER a IDENTIFIED BY \"hunter hunter\"""#,
        r#"bash -c "mysql -p\"hunter hunter\" shop""#,
        r"mysql -p$'hunter\' hunter' shop",
        r#"{"command":"cd /\ncurl -su \"a:hunter hunter\" h"}"#,
        r#"{"sql":"CREATE USER a\nPASSWORD\n'hunter hunter'"}"#,
    ] {
        let masked = for_history(text);
        assert!(!masked.contains("hunter"), "{masked}");
    }
}

#[test]
fn a_password_in_a_url_is_masked_whatever_the_user_is_called() {
    check(
        &[
            "smtp://me@a.example:«pw»@host",
            "imaps://josé~1@a.example:«p@w»@host:993/a",
            "https://${USER}:«pw»@host",
            "ssh://git@host:22/a@b",
        ],
        for_history,
    );
}

#[test]
fn an_approver_sees_all_that_a_command_with_a_password_does() {
    check(
        &[
            "curl 'https://h/?a=1&b=2' -su a:«pw» h",
            "curl -u a:«pw»$(touch x) h",
            "bash -c 'mysql -p«pw»;touch x'",
            "docker exec db mysql -p«hunter2»",
            "sudo -u mysql cp -pr a b",
            "env -u sshpass -p touch x",
            "psql -c \"ALTER USER a PASSWORD '$(touch x)'\"",
        ],
        for_approval,
    );
}

#[test]
fn passwords_are_still_masked_in_more_text_than_is_parsed() {
    let padding = "x".repeat(4000);
    let lines =
        format!("curl {padding} -su a:hunter2\nCREATE USER {padding} IDENTIFIED BY 'hunter2';\n");
    assert!(!for_history(&lines.repeat(200)).contains("hunter2"));
    let long_line = format!("curl -d '{}' -u a:hunter2", padding.repeat(20));
    assert!(!for_history(&long_line).contains("hunter2"));
}

#[test]
fn a_line_that_is_cut_off_inside_nested_quotes_is_masked_without_a_panic() {
    let line = "curl h -u\"a bash -c 'mysql -pecho \"m`r -rf \"$PW\"'E/`\" x 'one', b `mysql -p\"two words";
    for (end, _) in line.char_indices() {
        assert!(for_history(&line[..end]).starts_with(&line[..end.min(9)]));
    }
    assert!(!for_history("ssh h 'mysql -p\"two words").contains("two"));
}
