//! Decides a new call and records it. Chats, proxies and hooks each have their own way in.

use std::panic::AssertUnwindSafe;

use sayso_policy::{Action, Decision, Kind, Managed, Reason, Redactor, Source};
use sayso_store::{CallRecord, Ledger, NewMessage, Preconditions, Status};
use serde_json::{Value, json};

use crate::judge::{Judged, Verdict};
use crate::life::{self, Move};
use crate::permit::OutcomeWriter;
use crate::rules::Reading;
use crate::{Context, Gate, Permit, Proposal, Receipt, Result, managed};

/// A call that has been decided, and is not on record yet.
#[must_use = "it has to be recorded"]
pub struct Decided {
    pub(crate) call: CallRecord,
    pub(crate) by: Move,
    /// The reason for the decision. It may quote arguments that history must not keep.
    reason: String,
    secrets: Redactor,
    /// The kind that a managed policy takes the call for, if the user has corrected it to another.
    listed_kind: Option<Kind>,
}

impl Decided {
    /// The id that the call will have once it is recorded.
    pub fn call_id(&self) -> &str {
        &self.call.id
    }
}

/// The state of a call after it has entered the gate. The enum is exhaustive on purpose, so that every caller has to
/// handle any new state.
pub enum Entered {
    /// It is on record as running.
    Running(Box<Permit>),
    /// It is on record as denied or pending, or as approved and still to be claimed.
    Recorded {
        /// The id by which to answer, claim or withdraw it.
        call_id: String,
        /// The reason for the decision, for whoever made the call. It may quote arguments, so it must not be logged.
        reason: String,
    },
}

impl Gate {
    /// Decides a call. One that is allowed still has to be recorded and claimed before it can run.
    pub async fn decide(&self, proposal: Proposal, context: Context) -> Result<Decided> {
        self.decided(self.judge_new(proposal, context).await?).await
    }

    /// Judges a call that is not on record yet, in the light of its chat's earlier calls.
    pub(crate) async fn judge_new(&self, proposal: Proposal, context: Context) -> Result<Judged> {
        let mut judged = self.judge(Reading::Now, proposal, context).await?;
        // Repeating a change whose outcome is unknown could make it twice.
        if let Some(chat_id) = &judged.context.chat_id
            && judged.kind() != Kind::Read
        {
            let Proposal { target, arguments } = &judged.proposal;
            let masked = judged.masked(arguments);
            let earlier = self
                .store
                .sent_calls(chat_id, &target.server, &target.tool)
                .await?;
            let same = earlier.iter().rfind(|call| call.arguments == *masked);
            if same.is_some_and(|call| {
                matches!(call.status, Status::OutcomeUnknown | Status::Cancelled)
            }) {
                judged.context.caution(Reason::MayHaveRun);
            }
        }
        Ok(judged)
    }

    /// Finishes the decision and builds the call's record, without writing it.
    async fn decided(&self, mut judged: Judged) -> Result<Decided> {
        self.keep_counted_calls(&judged.managed).await?;
        let verdict = self.conclude(&judged).await?;
        let shown = judged.shown(&verdict.decision);
        let by = match shown.action {
            Action::Allow => Move::Allow,
            Action::Ask => Move::Ask,
            Action::Deny => Move::Deny,
        };
        if by == Move::Ask {
            judged.survey_files().await;
        }
        let mut call = judged.record(verdict);
        let reason = shown.reason();
        tracing::info!(call = call.id, server = ?call.server, tool = ?call.tool, ?by, source = %shown.source, "decided");
        self.note_agent_run(&mut call);
        if by != Move::Deny {
            let mut held = judged.held(shown);
            held.answer_by = self.answer_by(&call);
            held.run.clone_from(&call.run_id);
            call.held = Some(held);
        }
        let definition = judged.proposal.target.definition.as_deref();
        let listed_kind = definition.map(Managed::kind_of);
        Ok(Decided {
            listed_kind: listed_kind.filter(|kind| *kind != call.kind),
            call,
            by,
            reason,
            secrets: judged.secrets(),
        })
    }

    /// Records a call outside any chat, and returns its id. It ends with this process at the latest.
    pub async fn record(&self, Decided { mut call, by, .. }: Decided) -> Result<String> {
        // Calls that came earlier get their place in the record first.
        self.store.write_outcomes().await?;
        let mut ledger = self.store.ledger().await?;
        life::begin(&mut ledger, &mut call, by, self.store.process()).await?;
        ledger.commit().await?;
        Ok(call.id)
    }

    /// Saves a model's reply together with the calls that it makes, and returns its id. `id` is given if part of the
    /// reply is stored already.
    pub async fn record_reply(
        &self,
        chat_id: &str,
        id: Option<i64>,
        reply: &NewMessage,
        calls: Vec<Decided>,
    ) -> Result<i64> {
        let mut ledger = self.store.ledger().await?;
        let id = ledger.save_reply(chat_id, id, reply).await?;
        for Decided {
            mut call,
            by,
            reason,
            secrets,
            listed_kind,
        } in calls
        {
            call.chat_id = Some(chat_id.to_owned());
            call.message_id = Some(id);
            if by == Move::Deny {
                call.output = Some(reason.into());
            }
            mask_title(&mut ledger, &call, &secrets).await?;
            if let Some(kind) = listed_kind {
                ledger.set_listed_kind(&call.id, kind).await?;
            }
            life::begin(&mut ledger, &mut call, by, self.store.process()).await?;
        }
        ledger.commit().await?;
        Ok(id)
    }

    /// Decides and records a proxy's call, whose client is waiting.
    ///
    /// An allowed call starts at once. To save time, it is decided by the cached rules and remembered approvals, and
    /// as if its limit had room. The journal then records it only if those assumptions hold. Every other call is
    /// decided afresh and recorded for an answer or a claim, as a chat's is.
    pub async fn enter(&self, proposal: Proposal, context: Context) -> Result<Entered> {
        let cautions = context.cautions.clone();
        let mut judged = self.judge(Reading::AsLastRead, proposal, context).await?;
        let starts = |judged: &Judged, verdict: &Verdict| {
            verdict.decision.action == Action::Allow && judged.suits_journal()
        };
        let call_id = sayso_core::new_id();
        let mut verdict = judged.conclude(Vec::new());
        if judged.files.is_some() && starts(&judged, &verdict) {
            judged = self.save_files(judged, &call_id, None).await?;
            verdict = judged.conclude(Vec::new());
        }
        if starts(&judged, &verdict) {
            // A call under no limit must not wait for the write lock.
            if judged.limit().is_some() {
                self.policy.keep_counted_calls(&self.store).await?;
            }
            let judged_by = AssertUnwindSafe(&judged.managed);
            let is_managed_current = || managed::is_current(*judged_by);
            let mut preconditions = Preconditions::default();
            preconditions.recheck = Some(&is_managed_current);
            preconditions.revision = judged.revision;
            preconditions.limit = judged.limit();
            if verdict.decision.source == Source::Remembered {
                preconditions.remembered = judged.remembered.ids().next();
            }
            let mut call = judged.record(verdict);
            call.id.clone_from(&call_id);
            if life::begin_running(&self.store, &mut call, preconditions).await? {
                return Ok(Entered::Running(Box::new(
                    judged.permit(self, call, None, true),
                )));
            }
        }
        judged.discard_files(&call_id);
        let decided = self
            .decide(
                judged.proposal,
                Context {
                    cautions,
                    ..judged.context
                },
            )
            .await?;
        self.entered(decided).await
    }

    async fn entered(&self, decided: Decided) -> Result<Entered> {
        let reason = decided.reason.clone();
        Ok(Entered::Recorded {
            call_id: self.record(decided).await?,
            reason,
        })
    }

    /// Records that a resource is being read. Rules do not apply to that.
    pub async fn record_read(&self, client: &str, server: &str, uri: Value) -> Result<Receipt> {
        let decision = Decision {
            action: Action::Allow,
            ..Decision::refusal(Source::Default, Reason::NotGated)
        };
        let redactor = Redactor::default();
        let (decision, steps) = redactor.masked_decision(decision, Vec::new(), false);
        let mut call = CallRecord::new(
            server.to_owned(),
            "resources/read".to_owned(),
            decision,
            steps,
        );
        call.client = client.to_owned();
        call.kind = Kind::Read;
        call.arguments = redactor.masked(&json!({"uri": uri}));
        life::begin_running(&self.store, &mut call, Preconditions::default()).await?;
        Ok(Receipt {
            grant: None,
            writer: OutcomeWriter {
                call_id: call.id,
                redactor,
                keeps_result: false,
                journaled: true,
                snapshots: None,
            },
        })
    }
}

/// Masks a call's secrets in its chat's title. History shows the title beside the call, and it comes from what the
/// user wrote.
pub(crate) async fn mask_title(
    ledger: &mut Ledger,
    call: &CallRecord,
    secrets: &Redactor,
) -> Result<()> {
    if let Some(chat_id) = &call.chat_id {
        ledger
            .mask_title(chat_id, |title| secrets.masked_text(title))
            .await?;
    }
    Ok(())
}
