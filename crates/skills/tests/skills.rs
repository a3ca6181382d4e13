#![allow(clippy::unwrap_used)]

use std::fs;
use std::path::Path;

use sayso_skills::{Contents, Error, Manifest, skills_in, stamp};

const SKILL: &str = "---\nname: notes\ndescription: Takes notes.\n---\nBe brief.\n";

fn write(folder: &Path, name: &str, content: impl AsRef<[u8]>) {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

fn parse(front: &str) -> Result<Manifest, Error> {
    Manifest::parse(format!("---\n{front}\n---\nBody").as_bytes(), "My Folder")
}

#[test]
fn front_matter_is_read_as_people_write_it() {
    #[rustfmt::skip]
    let cases = [
        ("name: pdf\ndescription: Use when: the user has a PDF", "pdf", "Use when: the user has a PDF"),
        ("name: PDF Tools!\ndescription: \"Say \\\"hi\\\": twice\"", "pdf-tools", "Say \"hi\": twice"),
        ("description: >-\n  Folded\n\n  text\nlicense: MIT", "my-folder", "Folded text"),
        ("name: a\ndescription: |\n  One:\n  - two", "a", "One: - two"),
        ("name: a\ndescription: First line\n  Triggers: second", "a", "First line Triggers: second"),
        ("name: a\ndescription: [Beta] Does things", "a", "[Beta] Does things"),
        ("name: a\ndescription: \"Quoted\" at the start", "a", "\"Quoted\" at the start"),
        ("name: a\ndescription: *Always* use it", "a", "*Always* use it"),
        ("name: C#\ndescription: For C# and issue #12", "c#", "For C# and issue #12"),
        ("name: c++\ndescription: 'Quoted' # comment", "c++", "Quoted"),
        ("name: 2048\ndescription: `code` first", "2048", "`code` first"),
        ("argument-hint: [file] [mode]\nname: a # short\nmetadata:\n  name: b\n  description: c\ndescription: d", "a", "d"),
        ("Name:a\nDescription:\tWith a tab\nallowed-tools: Bash(git:*)", "a", "With a tab"),
        ("name: 議事録\ndescription: 会議の記録: 要約します", "議事録", "会議の記録: 要約します"),
        ("name: ../../x\u{202e}y\ndescription: d", "x-y", "d"),
    ];
    for (front, name, description) in cases {
        let manifest = parse(front).unwrap();
        assert_eq!(
            (&*manifest.name, &*manifest.description),
            (name, description),
            "{front}"
        );
        assert!(manifest.body == "Body" && !manifest.is_manual);
    }
    assert!(
        parse("description: d\ndisable-model-invocation: true # by hand")
            .unwrap()
            .is_manual
    );
    let long = parse(&format!("description: {}", "é".repeat(2000))).unwrap();
    assert_eq!(long.description.chars().count(), 1024);
}

#[test]
fn marks_line_endings_and_utf_16_make_no_difference() {
    let utf_16 = format!("\u{feff}{SKILL}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let variants = [
        format!("\u{feff}{SKILL}"),
        SKILL.replace('\n', "\r\n"),
        SKILL.replace('\n', "\r"),
        format!("\n{}", SKILL.replace("---", "---  ")),
    ];
    for bytes in variants.map(String::into_bytes).into_iter().chain([utf_16]) {
        assert_eq!(
            Manifest::parse(&bytes, ""),
            Manifest::parse(SKILL.as_bytes(), "")
        );
    }
    assert_eq!(
        Manifest::parse(SKILL.as_bytes(), "").unwrap().body,
        "Be brief."
    );
}

#[test]
fn what_cannot_be_read_has_its_cause() {
    let cases: [(&[u8], Error); 6] = [
        (b"", Error::NoFrontMatter),
        (b"# Title\n---\n", Error::NoFrontMatter),
        (b"---\ndescription: d\n", Error::NoFrontMatter),
        (b"---\nname: a\ndescription:\n---", Error::NoDescription),
        (b"---\ndescription: d\n---", Error::NoName),
        (
            b"---\ndescription: caf\xe9\n---",
            Error::NotText { line: 2 },
        ),
    ];
    for (bytes, cause) in cases {
        assert_eq!(Manifest::parse(bytes, "!"), Err(cause));
    }
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    assert_eq!(
        Contents::read(&folder.join("gone")).unwrap_err(),
        Error::NoFolder
    );
    assert_eq!(Contents::read(folder).unwrap_err(), Error::NoManifest);
    write(folder, "SKILL.md", SKILL);
    fs::File::create(folder.join("huge"))
        .unwrap()
        .set_len(1 << 40)
        .unwrap();
    assert!(matches!(
        Contents::read(folder),
        Err(Error::TooLarge { .. })
    ));
}

#[test]
fn a_skill_can_have_512_files_and_16_mebibytes() {
    let scratch = tempfile::tempdir().unwrap();
    write(scratch.path(), "SKILL.md", SKILL);
    for number in 0..512 {
        write(scratch.path(), &format!("assets/{number}"), [0; 32 << 10]);
    }
    assert_eq!(Contents::read(scratch.path()).unwrap().files.len(), 513);
}

#[cfg(unix)]
#[test]
fn every_change_to_a_file_changes_the_digest_and_the_stamp() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    write(folder, "SKILL.md", SKILL);
    write(folder, "scripts/a.py", "1");
    let script = folder.join("scripts/a.py");
    let changes: [&dyn Fn(); 6] = [
        &|| write(folder, "scripts/a.py", "22"),
        &|| fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap(),
        &|| fs::rename(&script, folder.join("scripts/b.py")).unwrap(),
        &|| write(folder, "scripts/.git/hidden.py", ""),
        &|| symlink("/etc/hostname", folder.join("link")).unwrap(),
        &|| fs::remove_file(folder.join("scripts/b.py")).unwrap(),
    ];
    let mut seen = vec![Contents::read(folder).unwrap()];
    for change in changes {
        change();
        let now = Contents::read(folder).unwrap();
        assert_eq!(stamp(folder).unwrap(), now.stamp);
        assert!(
            seen.iter()
                .all(|old| old.digest != now.digest && old.stamp != now.stamp)
        );
        seen.push(now);
    }
    let last = seen.pop().unwrap();
    assert_eq!(last.files["link"].text.as_deref(), Some("→ /etc/hostname"));
    write(folder, ".git/FETCH_HEAD", "new");
    write(folder, "SKILL.md", SKILL);
    assert_eq!(Contents::read(folder).unwrap().digest, last.digest);
}

#[cfg(unix)]
#[test]
fn skills_are_found_in_collections_and_behind_links() {
    use std::os::unix::fs::symlink;

    let scratch = tempfile::tempdir().unwrap();
    let home = scratch.path().canonicalize().unwrap();
    for name in [
        "all/a/SKILL.md",
        "all/a/inner/SKILL.md",
        "all/group/b/skill.md",
        "all/.system/c/SKILL.md",
        "real/stowed/SKILL.md",
        "documents/SKILL.md",
    ] {
        write(&home, name, SKILL);
    }
    let all = home.join("all");
    fs::create_dir(all.join("stowed")).unwrap();
    symlink(
        home.join("real/stowed/SKILL.md"),
        all.join("stowed/SKILL.md"),
    )
    .unwrap();
    symlink(home.join("real/stowed"), all.join("linked")).unwrap();
    symlink(home.join("gone"), all.join("broken")).unwrap();
    assert_eq!(
        skills_in(&all),
        ["a", "broken", "group/b", "linked", "stowed"].map(|name| all.join(name))
    );
    assert_eq!(skills_in(&all.join("linked")), [all.join("linked")]);
    for name in ["linked", "stowed"] {
        assert_eq!(
            Contents::read(&all.join(name)).unwrap().folder,
            home.join("real/stowed")
        );
    }
    write(&home, "documents/taxes.txt", "private");
    write(&home, "own/run.sh", "");
    symlink(home.join("documents/SKILL.md"), home.join("own/SKILL.md")).unwrap();
    let own = Contents::read(&home.join("own")).unwrap();
    assert_eq!(Vec::from_iter(own.files.keys()), ["SKILL.md", "run.sh"]);
    assert!(
        Contents::read(&all.join("group/b"))
            .unwrap()
            .files
            .contains_key("SKILL.md")
    );
}
