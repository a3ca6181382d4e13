use std::process::Command;

use sayso_apps::{Agent, HookCommand, HookShell};

const ODD_FOLDERS: [&str; 5] = [
    "/data/plain",
    "/data/with space",
    "/data/O'Brien \u{2019}s \"x\"",
    "/data/$HOME `x` ; & | > #",
    r"C:\Users\名前\Sayso",
];

#[test]
fn a_powershell_command_has_the_call_operator_and_powershells_quotes() {
    let command = HookCommand::new(
        HookShell::PowerShell,
        r"C:\Program Files\Sayso\sayso.exe",
        Agent::Codex,
        "C:\\Users\\O'Brien\u{2019}s $x",
    );
    assert_eq!(
        command.line(true),
        "& 'C:\\Program Files\\Sayso\\sayso.exe' hook codex --data-folder 'C:\\Users\\O''Brien\u{2019}\u{2019}s $x' \
         --ask-timeout=570; if (-not $?) { exit 2 }"
    );
}

#[test]
fn a_command_is_read_back_as_it_was_written() {
    for shell in [HookShell::Posix, HookShell::PowerShell] {
        for folder in ODD_FOLDERS {
            let command =
                HookCommand::new(shell, &format!("{folder}/sayso"), Agent::Gemini, folder);
            for blocks in [false, true] {
                let line = command.line(blocks);
                assert_eq!(HookCommand::parse(&line).as_ref(), Some(&command), "{line}");
            }
        }
    }
}

#[test]
fn a_missing_program_exits_with_2_in_a_real_shell() {
    for folder in ODD_FOLDERS {
        let program = format!("/nonexistent/{folder}/sayso");
        let line = HookCommand::new(HookShell::Posix, &program, Agent::Codex, folder).line(true);
        let output = Command::new("/bin/sh")
            .args(["-c", &line])
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains(&program));
    }
}

#[test]
fn a_released_windows_command_becomes_valid_powershell_with_the_same_options() {
    let released = r"'C:\Old\sayso.exe' hook codex '--data-folder=C:\My Data' '--ask-timeout=90'";
    let mut command = HookCommand::new(
        HookShell::PowerShell,
        r"C:\New\sayso.exe",
        Agent::Codex,
        "x",
    );
    command.keep_choices_of(&HookCommand::parse(released).unwrap());
    assert_eq!(
        command.line(false),
        r"& 'C:\New\sayso.exe' hook codex --data-folder 'C:\My Data' --ask-timeout=90"
    );
}

#[test]
fn only_saysos_hook_is_recognised() {
    for line in [
        "sayso hook codex",
        r"C:\Tools\Sayso.EXE hook codex",
        r#""C:\Program Files\sayso.exe" hook codex"#,
        r#"&"$env:LOCALAPPDATA\Sayso\sayso.exe" hook codex"#,
        r"/my\ apps/sayso hook --defer codex 2>>log",
    ] {
        assert!(HookCommand::parse(line).is_some(), "{line}");
    }
    for line in [
        "",
        "&",
        "sayso",
        "sayso proxy",
        "echo sayso hook",
        "not-sayso hook codex",
        "sayso; hook",
    ] {
        assert!(HookCommand::parse(line).is_none(), "{line}");
    }
}
