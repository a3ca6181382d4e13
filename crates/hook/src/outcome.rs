//! Records how an agent's calls ended.

use std::time::Duration;

use sayso_gate::{Gate, Outcome, Report};
use sayso_policy::Reason;
use sayso_store::{Status, now};
use serde_json::json;

use crate::decide::Hook;
use crate::error::Result;
use crate::process::{agent_process, is_running};
use crate::response::{exited, report, text_result};
use crate::ticket::Origin;
use crate::tools::proposal;
use crate::transcript::{Bookmark, News};

/// The search index is updated once this many calls are missing from it.
const INDEX_BATCH: u32 = 50;
/// For this long after a command's end, the event with its output is waited for.
const EVENT_DELAY_MS: i64 = 30_000;
/// Codex writes its transcript in the background, so an exit code may get there just after the event.
const EXIT_CODE_PAUSES_MS: [u64; 5] = [5, 10, 20, 40, 80];

/// Ends the calls of coding agents whose outcomes are only in the agents' transcripts, such as a call that was denied
/// at the agent's own prompt. Returns whether there were any.
pub async fn end_unreported_calls(gate: &Gate) -> sayso_gate::Result<bool> {
    let mut ended = false;
    for (ticket, call_id) in gate.with_agents().await? {
        if let Some(report) = unreported_end(&ticket, false) {
            ended |= end_call(gate, &call_id, &ticket, report).await?;
        }
    }
    Ok(ended)
}

/// Returns how a call ended according to its agent's transcript, unless an event may still tell more.
pub(crate) fn unreported_end(ticket: &str, is_session_over: bool) -> Option<Report> {
    let says = |text: &str| Outcome::Result(text_result(text));
    let outcome = match Origin::in_ticket(ticket).transcript?.news()? {
        News::Refused => return Some(Report::Refused),
        News::Exited { code, at } if is_session_over || now() - at > EVENT_DELAY_MS => {
            return Some(exited(json!({"content": []}), code));
        }
        News::InBackground if is_session_over => {
            return Some(Report::Unconfirmed {
                output: None,
                why: Reason::InBackground,
            });
        }
        News::Exited { .. } | News::InBackground => return None,
        News::Stopped => Outcome::Cancelled,
        News::Succeeded => says("The agent reports that this call finished in the background."),
        News::Failed => Outcome::Error("The agent reports that this call failed.".to_owned()),
        News::PassedOver => {
            Outcome::Unknown("The agent went on without reporting how this call ended.".to_owned())
        }
    };
    Some(Report::Ended(outcome))
}

/// Ends a call with a report that holds none of its output.
pub(crate) async fn end_call(
    gate: &Gate,
    call_id: &str,
    ticket: &str,
    report: Report,
) -> sayso_gate::Result<bool> {
    stop_asking(gate, call_id, ticket).await?;
    gate.record_report(call_id, None, report).await
}

/// An agent may show its own prompt while Sayso asks too. If the call has ended, the user has answered there.
async fn stop_asking(gate: &Gate, call_id: &str, ticket: &str) -> sayso_gate::Result<()> {
    if gate.call_record(call_id).await?.status == Status::Pending {
        gate.leave_to_agent(call_id, ticket).await?;
    }
    Ok(())
}

async fn exit_code(transcript: &Bookmark) -> Option<i64> {
    let mut pauses = EXIT_CODE_PAUSES_MS.into_iter();
    while transcript.has_file() {
        if let Some(News::Exited { code, .. }) = transcript.news() {
            return Some(code);
        }
        tokio::time::sleep(Duration::from_millis(pauses.next()?)).await;
    }
    None
}

impl Hook {
    /// Returns the stored ticket and the id of the running call that this event is about.
    ///
    /// Of several identical calls, this takes the newest. An older one was more likely refused in the agent than is still
    /// running.
    async fn running_call(&self) -> Result<Option<(String, String)>> {
        let ticket = self.event.ticket();
        let running = self.gate.with_agents().await?;
        Ok(running
            .into_iter()
            .rfind(|(stored, _)| ticket.matches(stored)))
    }

    /// Records the outcome of a call that the agent has run.
    pub async fn after_tool(&self) -> Result<()> {
        let mut calls = Vec::from_iter(self.running_call().await?);
        if let Some(command) = self.event.command_with_patch() {
            let ticket = self.event.ticket();
            let mut running = self.gate.with_agents().await?.into_iter();
            calls.extend(running.find(|(stored, _)| ticket.is_of_call(stored, command)));
        }
        for (ticket, call_id) in calls {
            stop_asking(&self.gate, &call_id, &ticket).await?;
            if let Some(report) = self.final_report(&ticket).await {
                let proposal = proposal(self.agent, &self.event, &self.project);
                self.gate
                    .record_report(&call_id, Some(proposal), report)
                    .await?;
            }
        }
        end_unreported_calls(&self.gate).await?;
        self.tidy_up(INDEX_BATCH).await
    }

    /// Completes the event's report from the transcript. Returns `None` for a call that goes on in the background, and
    /// whose end the transcript will tell.
    async fn final_report(&self, ticket: &str) -> Option<Report> {
        let report = report(self.agent, &self.event);
        let (Report::Unconfirmed { output, why }, Some(transcript)) =
            (&report, Origin::in_ticket(ticket).transcript)
        else {
            return Some(report);
        };
        if *why == Reason::InBackground && output.is_none() {
            return None;
        }
        if *why == Reason::NoExitCode {
            let output = output.clone().unwrap_or_else(|| json!({"content": []}));
            if let Some(code) = exit_code(&transcript).await {
                return Some(exited(output, code));
            }
            // If its sandbox has stopped the command, Codex writes the exit code only once this hook has ended.
            if self.turn().is_some() {
                return Some(Report::Printed(output));
            }
        }
        Some(report)
    }

    /// Ends the calls of this session whose outcomes the agent never reported.
    pub async fn session_end(&self) -> Result<()> {
        let ticket = self.event.ticket();
        let own_process = agent_process();
        for (stored, call_id) in self.gate.with_agents().await? {
            // The session may still be open in another terminal.
            let process = Origin::in_ticket(&stored).process;
            let runs_elsewhere = process != own_process && process.is_some_and(is_running);
            if !ticket.has_same_session(&stored) || runs_elsewhere {
                continue;
            }
            match unreported_end(&stored, true) {
                Some(report) => {
                    end_call(&self.gate, &call_id, &stored, report).await?;
                }
                None => self.gate.abandon(&call_id).await?,
            }
        }
        self.tidy_up(1).await
    }

    /// Ends the calls that have lost their owner, and updates the search index if it lacks `index_batch` calls or more.
    async fn tidy_up(&self, index_batch: u32) -> Result<()> {
        self.gate.end_orphans().await?;
        // History is complete without the index, so a failure here need not be reported to the agent.
        let _ = self.store.index_some(index_batch).await;
        // The same goes for a sweep, which stays due.
        let _ = self.gate.sweep_snapshots_if_due().await;
        Ok(())
    }
}
