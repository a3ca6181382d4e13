use sayso_confine::{Error, Grant, Grants, Host};

#[test]
fn a_host_is_a_name_or_an_address_with_an_optional_port() {
    for (written, tidied) in [
        (" PyPI.org. ", "pypi.org"),
        ("bücher.example:8443", "xn--bcher-kva.example:8443"),
        ("10.0.0.5:5432", "10.0.0.5:5432"),
        ("[fd00::1]", "[fd00::1]"),
        ("[::1]:5432", "[::1]:5432"),
    ] {
        assert_eq!(written.parse::<Host>().unwrap().to_string(), tidied);
    }
    for written in [
        "",
        "https://pypi.org",
        "pypi.org/simple",
        "*.org",
        "a b",
        "a:0",
        "a:70000",
        "-a",
        "me@a",
        "::1",
    ] {
        assert!(
            matches!(written.parse::<Host>(), Err(Error::Host { .. })),
            "{written}"
        );
    }
    for written in [
        "localhost",
        "127.0.0.1:80",
        "2130706433",
        "[::ffff:127.0.0.1]",
    ] {
        assert!(
            matches!(written.parse::<Host>(), Err(Error::LocalPort { .. })),
            "{written}"
        );
    }
}

#[test]
fn a_grant_covers_its_own_host_and_port_alone() {
    let mut grants = Grants::default();
    grants.hosts = vec!["pypi.org".into(), "localhost:5432".into()];
    for (host, is_covered) in [
        ("pypi.org:443", true),
        ("pypi.org:80", true),
        ("127.0.0.1:5432", true),
        ("pypi.org:22", false),
        ("test.pypi.org", false),
        ("pypi.org.example", false),
        ("localhost:5433", false),
        ("127.0.0.2:5432", false),
    ] {
        assert_eq!(
            grants.has(&Grant::Host { host: host.into() }),
            is_covered,
            "{host}"
        );
    }
    assert!(!grants.only_narrow(&Grants::default()));
    assert_eq!(
        grants.options().last().unwrap(),
        "--may-connect-to=localhost:5432"
    );
}
