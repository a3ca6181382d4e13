//! `sayso doctor`.

use std::process::ExitCode;

use anyhow::Result;
use sayso_apps::{Agent, GuardState, HookHealth};
use sayso_chat::{Checkup, Subject};

use crate::output;

/// The verdict, what was checked, and the details.
type Row = [String; 3];

pub async fn run(json: bool) -> Result<ExitCode> {
    let options = sayso_store::Options::from_environment()?;
    let folder = options.folder.clone();
    let checkups = match sayso_chat::Sayso::open(options, false, |_| {}).await {
        Ok(sayso) => {
            let checkups = sayso.check_up().await;
            sayso.shut_down().await;
            checkups
        }
        Err(error) => vec![Checkup::of_data(&folder, Some(error))],
    };
    if json {
        checkups.iter().try_for_each(output::json)?;
    } else {
        let rows: Vec<Row> = checkups.iter().flat_map(rows).collect();
        output::list(&rows, false, "", Row::clone)?;
    }
    let is_well = checkups.iter().all(|checkup| checkup.ailment.is_none());
    Ok(if is_well {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

fn rows(checkup: &Checkup) -> Vec<Row> {
    if let Some(health) = &checkup.hook {
        return hook_rows(&checkup.name, health);
    }
    let subject = match checkup.subject {
        Subject::KeyFile => "key file".to_owned(),
        other => format!("{other:?}").to_lowercase(),
    };
    let (verdict, text) = match &checkup.ailment {
        Some(ailment) if checkup.name.is_empty() => ("FAULT", ailment.to_string()),
        Some(ailment) => ("FAULT", format!("{}: {ailment}", checkup.name)),
        None => ("ok", checkup.name.clone()),
    };
    vec![[verdict.to_owned(), subject, text]]
}

fn hook_rows(name: &str, health: &HookHealth) -> Vec<Row> {
    let row = |verdict: &str, text: &str| {
        [
            verdict.to_owned(),
            "guard".to_owned(),
            format!("{name}: {text}"),
        ]
    };
    let mut rows = Vec::new();
    match health.state {
        GuardState::NotInstalled => {
            let advice = format!(
                "Its own tools are not guarded. To guard them, run `sayso guard {} --defer`.",
                health.agent
            );
            return vec![row("note", &advice)];
        }
        GuardState::Guarded if health.agent == Agent::Gemini => {
            rows.push(row(
                "ok",
                "Its own tools are guarded in the folders that it trusts.",
            ));
        }
        GuardState::Guarded => rows.push(row("ok", "Its own tools are guarded.")),
        _ => {}
    }
    for problem in &health.problems {
        let is_fault = problem.state != GuardState::Guarded;
        rows.push(row(
            if is_fault { "FAULT" } else { "note" },
            &problem.message,
        ));
    }
    let mode = if health.defers {
        "Keep the agent's own permissions"
    } else {
        "Sayso decides every call"
    };
    let last_event = health.last_event.as_deref().unwrap_or("none yet");
    let details = format!("Mode: {mode}. Last event: {last_event}.");
    rows.push([String::new(), String::new(), details]);
    rows
}
