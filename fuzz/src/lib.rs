//! What the fuzzer runs on each input. `scripts/fuzz` starts it. Nothing here executes a command.
#![deny(missing_docs)]

use std::sync::LazyLock;

use sayso_policy::{
    Call, Definition, Document, Machine, Policy, PresetName, Redactor, Standing, Surroundings,
};
use sayso_shell::{Analysis, Environment, Segment};
use serde_json::json;

const RULES: &str = "version: 2
rules:
  - {name: private, when: {$paths: {under: ~/private}}, action: deny}
  - {name: push, when: {$commands: {starts_with_command: git push}}, action: ask}
  - {name: test, when: {$commands: {starts_with_command: npm test}, $in_project: {under: ~/app}}, action: allow}";

static POLICY: LazyLock<Policy> = LazyLock::new(|| {
    let parsed = Policy::parse(RULES.as_bytes());
    let mut document =
        parsed.map_or_else(|_| Document::default(), |policy| policy.document().clone());
    PresetName::WorkInTheProject.apply(&mut document);
    let policy = Policy::new(document).unwrap_or_default();
    assert_eq!(policy.document().rules.len(), 6, "the rules are valid");
    policy
});

/// A machine with no files, so that an input always takes the same course.
struct EmptyMachine;

impl Machine for EmptyMachine {
    fn home(&self) -> Option<&str> {
        Some("/home/me")
    }

    fn is_windows(&self) -> bool {
        false
    }

    fn read_link(&self, _: &str) -> Option<String> {
        None
    }

    fn same_place(&self, _: &str, _: &str) -> bool {
        false
    }
}

/// Analyses `line`, checks that the result is consistent, and decides a call that has the line.
pub fn shell(line: &str) {
    let change_dir = |from: Option<&str>, to: &str| Some(format!("{}/{to}", from?));
    let analysis = Analysis::of(line, Environment::new(Some("/app"), false, &change_dir));
    let commands = analysis.script.commands.len();
    assert_eq!(analysis.working_dirs.len(), commands);
    assert!(analysis.paths.iter().all(|path| path.command < commands));
    assert!(!analysis.is_read_only || analysis.paths.iter().all(|path| !path.access.changes()));
    check_segments(&analysis.segments(line), commands);

    let arguments = json!({"command": line});
    let call = Call {
        server: "shell",
        tool: "run",
        arguments: &arguments,
        definition: Definition::Unchecked,
        base_folder: Some("/home/me/app"),
        exposure: None,
    };
    let surroundings = Surroundings {
        machine: &EmptyMachine,
        data_folder: Some("~/.local/share/sayso"),
        policy_file: None,
    };
    POLICY.decide(call, surroundings, &Standing::default());
}

fn check_segments(segments: &[Segment], commands: usize) {
    for segment in segments {
        assert!(!segment.commands.is_empty() && segment.commands.end <= commands);
        check_segments(&segment.inner, commands);
    }
}

/// Masks `text` as an argument, in the dialog, in a result and in a note.
pub fn masking(text: &str) {
    let arguments = json!({"command": text, "words": text.split(' ').collect::<Vec<_>>()});
    let redactor = Redactor::new(&arguments, &[]);
    assert!(redactor.value(&arguments)["command"].is_string());
    assert!(redactor.for_approval(&arguments)["command"].is_string());
    redactor.masked_note(text);
    redactor.for_result().text(text);
}
