use sayso_chat::Replacement;
#[test]
fn a_file_is_replaced_only_by_a_whole_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("calls.csv");
    std::fs::write(&path, "earlier").unwrap();
    let left = || {
        (
            std::fs::read_to_string(&path).unwrap(),
            folder.path().read_dir().unwrap().count(),
        )
    };

    let mut abandoned = Replacement::of(&path).unwrap();
    abandoned.write(&"x".repeat(100_000)).unwrap();
    drop(abandoned);
    assert_eq!(left(), ("earlier".to_owned(), 1));

    let mut whole = Replacement::of(&path).unwrap();
    whole.write("later").unwrap();
    whole.finish().unwrap();
    assert_eq!(left(), ("later".to_owned(), 1));
}
