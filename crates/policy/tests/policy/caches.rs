//! Removing a folder that a tool makes again is not a risky command.

use crate::support::{rules, run_in_app, table};

#[test]
fn only_generated_folders_are_removed_without_a_question() {
    let policy = rules("default_action: allow");
    table(
        [
            ("rm -rf __pycache__ tests/.pytest_cache", "allow"),
            ("rm -rf docs/_build && make html", "allow"),
            ("rm -rf */__pycache__", "allow"),
            ("rm -rf build", "ask"),
            ("rm -rf _build src", "ask"),
            ("rm -rf _build/../src", "ask"),
            ("rm -rf ../other/_build", "ask"),
            ("rm -rf _build/", "ask"),
            ("rm -rf $dir/_build", "ask"),
            ("ls | xargs rm -rf _build", "ask"),
            ("mv src _build && rm -rf _build", "ask"),
        ],
        |line| run_in_app(&policy, line).action.to_string(),
    );
}
