use sayso_shell::{Access, Origin};

use crate::analyse;

/// Each path whose content the line reaches, with its access and the folders that it may start from.
fn reached(line: &str) -> Vec<String> {
    let analysis = analyse(line);
    let paths = analysis
        .paths
        .iter()
        .filter(|path| path.access != Access::Inspect);
    paths
        .map(|path| {
            let dirs: Vec<_> = analysis.working_dirs[path.command]
                .iter()
                .map(|dir| dir.unwrap_or("?"))
                .collect();
            format!(
                "{:?} {} in {}",
                path.access,
                path.word.text,
                dirs.join(" or ")
            )
        })
        .collect()
}

#[test]
fn a_path_comes_with_its_access_and_working_folder() {
    assert_eq!(
        reached("cd src && cat a > b"),
        ["Write b in /p/src", "Read a in /p/src"]
    );
    assert_eq!(reached("rm -r old"), ["RemoveTree old in /p"]);
    assert_eq!(reached("cd $X && cat a"), ["Read a in ?"]);
}

#[test]
fn a_cd_that_may_fail_leaves_both_folders() {
    assert_eq!(reached("cd src; cat a"), ["Read a in /p/src or /p"]);
}

#[test]
fn a_wrapper_changes_the_folder_of_its_own_commands_only() {
    for wrapper in [
        "env -C /k",
        "env -C/k",
        "env -iC /k",
        "env --chdir=/k",
        "env --ch /k",
        "sudo -D /k",
        "env -C / env -C k",
    ] {
        let found = reached(&format!("{wrapper} cat a && cat b"))
            .join(", ")
            .replace("//", "/");
        assert_eq!(found, "Read a in /k, Read b in /p", "{wrapper}");
    }
    assert_eq!(
        reached("env -C /k sh -c 'cat a' && cat b"),
        ["Read a in /k", "Read b in /p"]
    );
}

#[test]
fn a_wrapper_has_files_of_its_own() {
    assert_eq!(reached("xargs -a /k/list echo"), ["Read /k/list in /p"]);
}

#[test]
fn a_container_can_read_all_that_is_mounted_in_it() {
    for option in [
        "-v /k:/m",
        "-v/k:/m:ro",
        "--volume=/k:/m",
        "--mount type=bind,source=/k,target=/m",
        "--mount=src=/k,dst=/m",
    ] {
        let found = reached(&format!("docker run {option} image"));
        assert!(
            found.contains(&"Search /k in /p".to_owned()),
            "{option}: {found:?}"
        );
    }
    assert!(
        !reached("docker run -v cache:/m image")
            .iter()
            .any(|path| path.starts_with("Search"))
    );
}

#[test]
fn a_search_with_no_path_reads_the_working_folder_wherever_its_output_goes() {
    assert_eq!(
        reached("grep -r a > out"),
        ["Write out in /p", "Search . in /p"]
    );
    assert!(reached("echo a | rg a").is_empty());
}

#[test]
fn a_search_gives_the_names_that_it_is_after() {
    let patterns = |line: &str| -> Vec<String> {
        let paths = analyse(line).paths.into_iter();
        paths
            .filter(|path| path.origin == Origin::NamePattern)
            .map(|path| path.word.text)
            .collect()
    };
    assert_eq!(
        patterns("rg -g '*.{env,pem}' -g '!*.md' a"),
        ["*.env", "*.pem"]
    );
    assert_eq!(patterns("rg -g.env a"), [".env"]);
    assert_eq!(patterns("find . -path '*/.env' | xargs cat"), ["*/.env"]);
    assert_eq!(
        patterns("find . -path ./.git -prune -o -name '*.rs' -print | xargs wc"),
        ["*.rs"]
    );
    assert_eq!(patterns("git ls-files -o '.e*' | xargs cat"), [".e*"]);
    assert!(patterns("find . -name .env").is_empty());
    let many = patterns(&"rg -g '{a,b,c,d}{a,b,c,d}{a,b,c,d}{a,b,c,d}' x; ".repeat(100));
    assert!(many.len() < 1000 && many.last().unwrap() == ".*");
}

#[test]
fn a_line_that_cannot_be_followed_says_so() {
    assert!(!analyse("cd a && cd - && ls").has_unknown_paths);
    assert!(analyse("cd - && ls").has_unknown_paths);
    assert!(analyse("echo 'a").has_unknown_paths);
    assert!(analyse(&"cd a && ".repeat(40)).has_unknown_paths);
}
