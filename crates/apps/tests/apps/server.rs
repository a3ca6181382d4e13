use sayso_apps::{
    EntryFault, ServerDraft, Transport, Trouble, check_name, command_words, expand, shown_words,
};
use sayso_core::Secret;

use crate::home::{in_scratch_home, with_folders};

#[test]
fn a_command_line_is_split_unless_it_may_be_one_path() {
    in_scratch_home(|home| {
        assert_eq!(
            command_words(" npx -y 'my notes' "),
            ["npx", "-y", "my notes"]
        );
        assert_eq!(
            command_words("'/opt/my app/srv' -v"),
            ["/opt/my app/srv", "-v"]
        );
        home.write("project/my server", "");
        for whole in [
            "/opt/my app/srv",
            r"C:\Program Files\srv.exe",
            "my server",
            "it's",
        ] {
            assert_eq!(command_words(whole), [whole]);
        }
    });
}

#[test]
fn variables_are_expanded_and_a_missing_one_is_named() {
    with_folders(&[("NOTES", "notes")], |home| {
        let notes = home.path("notes").display().to_string();
        for text in [
            "${NOTES}",
            "${env:NOTES}",
            "${NOTES:-other}",
            "~/notes",
            "${userHome}/notes",
        ] {
            assert_eq!(expand(text).unwrap(), notes, "{text}");
        }
        assert_eq!(
            expand("${UNSET:-a} ~b ${not a name} $NOTES").unwrap(),
            "a ~b ${not a name} $NOTES"
        );
        assert_eq!(
            expand("${UNSET}"),
            Err(Trouble::NoVariable {
                name: "UNSET".into()
            })
        );
    });
}

#[test]
fn keys_are_masked_for_display_but_references_to_them_are_not() {
    let words = [
        "srv",
        "--key",
        "first",
        "--team-pat=second",
        "https://a.example/?key=third&x=1",
        "--key=${KEY}",
        "--monkey",
        "fourth",
    ];
    assert_eq!(
        shown_words(&words.map(str::to_owned)).join(" "),
        "srv --key [redacted] --team-pat=[redacted] https://a.example/?key=[redacted]&x=1 --key=${KEY} --monkey fourth"
    );
}

#[test]
fn a_name_is_short_and_visible() {
    assert_eq!(check_name(&"メ".repeat(64)), Ok(()));
    for name in ["", " a", "a\nb", "a\u{202E}b", &"a".repeat(65)] {
        assert_eq!(check_name(name), Err(EntryFault::Name), "{name:?}");
    }
}

#[test]
fn a_draft_is_checked_against_its_transport() {
    let check = |change: fn(&mut ServerDraft)| {
        let mut draft = ServerDraft::new(
            "a",
            Transport::Http {
                url: "https://a.example".into(),
            },
        );
        change(&mut draft);
        draft.check()
    };
    assert_eq!(check(|_| {}), Ok(()));
    assert_eq!(
        check(|draft| draft.server.confined = Some(Default::default())),
        Err(EntryFault::NotConfinable)
    );
    assert_eq!(
        check(|draft| draft.server.base_folder = Some("notes".into())),
        Err(EntryFault::Folder {
            found: "notes".into()
        })
    );
    assert!(matches!(
        check(|draft| draft.server.callback = Some("http://a.example:80/callback".into())),
        Err(EntryFault::Callback { .. })
    ));
    let with_line_break = |draft: &mut ServerDraft| {
        draft
            .entries
            .insert("X-Key".into(), Some(Secret::new("a\nb")));
    };
    assert_eq!(
        check(with_line_break),
        Err(EntryFault::Entry {
            key: "X-Key".into()
        })
    );
}
