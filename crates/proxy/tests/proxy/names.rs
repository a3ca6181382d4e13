//! The name that a server gets when the proxy is given none.

use std::ffi::OsString;

use sayso_proxy::derived_name;

#[test]
fn a_servers_name_comes_from_its_package_or_script() {
    let cases: [(&[&str], &str); 8] = [
        (&["npx", "-y", "@scope/server-a@1.2", "/x"], "server-a"),
        (&["/bin/uvx", "--from", "pkg", "server-b"], "server-b"),
        (
            &["docker", "run", "-i", "-e", "KEY", "org/server-c:1"],
            "server-c",
        ),
        (&["python3.12", "/apps/server-d/main.py"], "server-d"),
        (
            &["cmd", "/c", "node", r"C:\server-e\dist\index.js"],
            "server-e",
        ),
        (&["./my server!.sh"], "myserver"),
        (&["node", "index.js"], "server"),
        (&[], "server"),
    ];
    for (words, name) in cases {
        let command: Vec<OsString> = words.iter().map(Into::into).collect();
        assert_eq!(derived_name(&command), name, "{words:?}");
    }
}
