//! What a query finds.

use sayso_search::{Entry, rank, topics};

const TOOLS: [(&str, &str, &str); 8] = [
    ("tracker", "create_issue", "Files a new issue in a project."),
    ("tracker", "deleteIssue", "Deletes an issue for good."),
    (
        "tracker",
        "list_issue_labels",
        "Lists the labels of an issue.",
    ),
    (
        "post",
        "send_message",
        "Sends an email to one or more people.",
    ),
    (
        "disk",
        "list-directory",
        "Gives the entries of a directory.",
    ),
    ("disk", "x1", "Compresses files into an archive."),
    ("経理", "tool_1", "経費精算を申請します。"),
    ("経理", "tool_2", "請求書を検索します。"),
];

fn found(query: &str) -> Vec<&'static str> {
    let entries = TOOLS.map(|(server, name, description)| Entry {
        server,
        name,
        description,
        arguments: "",
    });
    rank(&entries, query, 3)
        .into_iter()
        .map(|at| TOOLS[at].1)
        .collect()
}

#[test]
fn the_best_tool_is_first() {
    for (query, tool) in [
        ("open a ticket", "create_issue"),
        ("removing bugs", "deleteIssue"),
        ("What is in this folder?", "list-directory"),
        ("compressing", "x1"),
        ("X1", "x1"),
        (
            "use list_issue_labels to create an issue",
            "list_issue_labels",
        ),
        ("post", "send_message"),
        ("課題を削除して", "deleteIssue"),
        ("ﾒｰﾙを送りたい", "send_message"),
        ("ＥＭＡＩＬ", "send_message"),
        ("経費の精算", "tool_1"),
        ("find an invoice", "tool_2"),
    ] {
        assert_eq!(found(query).first(), Some(&tool), "{query}");
    }
}

#[test]
fn a_query_that_shares_nothing_finds_nothing() {
    for query in ["", " ", "the", "zebra", "😀", "を", &"é".repeat(100_000)] {
        assert_eq!(found(query), [""; 0]);
    }
}

#[test]
fn a_description_may_be_cut_anywhere() {
    for pad in 0..4 {
        let description = format!("{}{}", "a".repeat(pad), "検索😀".repeat(200));
        let entry = Entry {
            server: "",
            name: "",
            description: &description,
            arguments: &description,
        };
        assert_eq!(rank(&[entry; 9], "検索", 8), [0, 1, 2, 3, 4, 5, 6, 7]);
    }
}

#[test]
fn topics_are_the_commonest_nouns() {
    assert_eq!(
        topics(TOOLS[..3].iter().map(|tool| tool.1), 2),
        ["issue", "labels"]
    );
}

#[test]
fn a_tool_is_found_by_a_phrase_or_by_a_value_of_its_argument() {
    let tool = |name, arguments| Entry {
        server: "s",
        name,
        description: "",
        arguments,
    };
    let entries = [
        tool("current_user", ""),
        tool("manage_light", "dim brighten action"),
    ];
    assert_eq!(rank(&entries, "Who am I?", 8), [0]);
    assert_eq!(rank(&entries, "brighten", 8), [1]);
}
