//! The one place where a chat's or a person's tool call leaves Sayso.

use rmcp::model::{
    CallToolRequest, CallToolRequestParams, ClientRequest, CustomRequest, ServerResult,
};
use rmcp::service::PeerRequestOptions;
use sayso_gate::{Outcome, Permit, Receipt, Target};
use sayso_policy::Reason;
use sayso_store::Collection;
use serde_json::json;
use tokio_util::sync::CancellationToken;

use crate::hub::active_call::{ActiveCall, Input};
use crate::hub::catalogue::fingerprint;
use crate::hub::command::{self, Watcher};
use crate::hub::notes::add_texts;
use crate::hub::running::Slot;
use crate::hub::seen_files::SeenFiles;
use crate::hub::stored::Stored;
use crate::hub::supervise::Connected;
use crate::transport::lenient::{outcome_of_result, result_of};
use crate::{CallProgress, Hub, TaskReport, Transport, Trouble};

const CHANGED: &str =
    "The tool or its server changed after the call was checked. The call was not sent.";

fn is_as_permitted(permit: &Permit, slot: &Slot, live: &Connected) -> bool {
    let definition = live.tools.iter().find(|spec| spec.name == permit.tool());
    fingerprint(&slot.started_as, definition) == permit.fingerprint()
}

/// Sends one request with the permit's own arguments, to the very server and tool that it is for.
async fn send(
    permit: Permit,
    input: Input,
    seen: Option<&SeenFiles>,
    call: &mut ActiveCall<'_>,
    report: &mut impl FnMut(CallProgress),
) -> (Receipt, Result<ServerResult, Outcome>) {
    if !is_as_permitted(&permit, &call.slot, &call.live) {
        return (
            permit.into_receipt(),
            Err(Outcome::Error(CHANGED.to_owned())),
        );
    }
    let tool = permit.tool().to_owned();
    let (arguments, receipt) = permit.spend();
    let request = if call.live.task_only.contains(&tool) {
        // rmcp's types have no place for `task`.
        let params = json!({"name": tool, "arguments": arguments, "task": {}});
        ClientRequest::CustomRequest(CustomRequest::new("tools/call", Some(params)))
    } else {
        let mut params = CallToolRequestParams::new(tool).with_arguments(arguments);
        params.input_responses = input.responses;
        params.request_state = input.state;
        if let Some(seen) = seen {
            let meta = params.meta.get_or_insert_default();
            meta.insert(sayso_files::SEEN_KEY.to_owned(), json!(seen.versions));
        }
        ClientRequest::CallToolRequest(CallToolRequest::new(params))
    };
    let sent = call
        .live
        .peer
        .send_cancellable_request(request, PeerRequestOptions::no_options())
        .await;
    let answer = match sent {
        Ok(request) => call.answer(request, report).await,
        Err(error) => Err(call.outcome(&error)),
    };
    (receipt, answer)
}

/// The text of an outcome that is an error.
fn failure(outcome: &Outcome) -> Option<&str> {
    match outcome {
        Outcome::Error(text) => Some(text),
        Outcome::Result(result) if result.get("isError")?.as_bool()? => {
            result.pointer("/content/0/text")?.as_str()
        }
        _ => None,
    }
}

impl Hub {
    /// Sends the permitted call once and waits for its outcome. A call that breaks off is never sent again.
    pub async fn dispatch(
        &self,
        permit: Permit,
        stop: &CancellationToken,
        report: impl FnMut(CallProgress),
    ) -> (Receipt, Outcome) {
        let server = permit.server().to_owned();
        let tool = permit.tool().to_owned();
        let current =
            || async { Ok::<_, crate::Error>((self.target(&server, &tool).await?, Vec::new())) };
        self.dispatch_with(permit, stop, report, current).await
    }

    /// The same, for a caller that has cautions of its own. If the server asks for input, the gate decides
    /// the call again before each further round, and `current` gives it the tool and the cautions as they are then.
    pub async fn dispatch_with<F, E>(
        &self,
        mut permit: Permit,
        stop: &CancellationToken,
        mut report: impl FnMut(CallProgress),
        mut current: impl FnMut() -> F,
    ) -> (Receipt, Outcome)
    where
        F: Future<Output = Result<(Target, Vec<Reason>), E>>,
        E: ToString,
    {
        let server = permit.server().to_owned();
        let (Ok(stored), Some(slot), Ok(live)) = (
            self.stored(&server).await,
            self.slot(&server),
            self.live(&server),
        ) else {
            let why = "The server is not connected. The call was not sent.";
            return (permit.into_receipt(), Outcome::Error(why.to_owned()));
        };
        if permit.fence().is_some() {
            if !is_as_permitted(&permit, &slot, &live) {
                return (permit.into_receipt(), Outcome::Error(CHANGED.to_owned()));
            }
            return self.run_command(permit, &stored, &live, stop, report).await;
        }
        let mut _granted_for_now = None;
        if let Some(confined) = live
            .confined
            .as_ref()
            .filter(|_| !stored.hosts_once.is_empty())
        {
            let hosts = self.take_hosts_once(&server, |_| true).await;
            _granted_for_now = confined.grant_for_now(&hosts.unwrap_or_default());
        }
        let mut seen = None;
        if matches!(stored.server.transport, Transport::Folder { .. }) {
            match SeenFiles::for_call(self.store(), permit.call_id()).await {
                Ok(files) => seen = Some(files),
                Err(error) => {
                    let why = format!("The call was not sent, because {error}.");
                    return (permit.into_receipt(), Outcome::Error(why));
                }
            }
        }
        let mut call = ActiveCall::new(permit.call_id(), slot, live, stored.server.timeout(), stop);
        let mut input = Input::default();
        let (mut receipt, mut outcome) = loop {
            let (receipt, answer) =
                send(permit, input, seen.as_ref(), &mut call, &mut report).await;
            let gathered = match answer {
                Ok(ServerResult::InputRequiredResult(needs)) => call.gather(needs).await,
                Ok(result) => match result_of(result) {
                    begun if TaskReport::begun_by(&begun).is_some() => {
                        Err(call.run_task(&begun, &mut report).await)
                    }
                    result => Err(outcome_of_result(result)),
                },
                Err(outcome) => Err(outcome),
            };
            input = match gathered {
                Ok(input) => input,
                Err(outcome) => break (receipt, outcome),
            };
            let (target, cautions) = match current().await.map_err(|error| error.to_string()) {
                Ok(now) => now,
                Err(why) => break (receipt, Outcome::Error(why)),
            };
            permit = match receipt.next_round(&target, &cautions).await {
                Ok(permit) => permit,
                Err(stopped) => break stopped.into_outcome(),
            };
        };
        if let Some(seen) = seen {
            seen.update(self.store(), &mut outcome).await;
        }
        if let Some(confined) = &call.live.confined {
            if let Some(text) = failure(&outcome) {
                call.slot.log.note_failure(text);
                self.shared.changed();
            }
            add_texts(&mut outcome, &confined.note(&mut receipt));
        }
        if let Some(Trouble::SignIn { challenge }) = self.trouble(&server) {
            // The sign-in may happen in another process. If this is lost, the next refusal says it again.
            let _ = self
                .store()
                .put_record(Collection::Challenges, &server, &challenge, None)
                .await;
        }
        (
            receipt
                .hiding(&call.live.secrets.named())
                .hiding(&call.typed),
            outcome,
        )
    }

    /// Runs the permit's own command line, under the permit's own fence.
    async fn run_command(
        &self,
        permit: Permit,
        stored: &Stored,
        live: &Connected,
        stop: &CancellationToken,
        report: impl FnMut(CallProgress),
    ) -> (Receipt, Outcome) {
        let folder = self.store().folder().to_owned();
        let mut job = match command::job_for(&permit, folder, &live.secrets).await {
            Ok(job) => job,
            Err(why) => return (permit.into_receipt(), command::not_run(&why)),
        };
        // The call was decided with the hosts that were allowed once, but another command may have used them since.
        let granted = stored.server.command_site().unwrap_or_default().hosts;
        let decided = std::mem::replace(&mut job.fence.site.hosts, granted);
        if !job.fence.only_reads && !stored.hosts_once.is_empty() {
            let once = self
                .take_hosts_once(permit.server(), |host| decided.contains(host))
                .await;
            job.fence.site.hosts.extend(once.unwrap_or_default());
        }
        let watcher = Watcher {
            time_limit: stored.server.command_time_limit(),
            stop,
            redactor: &live.redactor,
            report,
        };
        let mut receipt = permit.into_receipt().hiding(&live.secrets.named());
        let (outcome, notes) = command::run(job, watcher).await;
        receipt.note(notes);
        (receipt, outcome)
    }
}
