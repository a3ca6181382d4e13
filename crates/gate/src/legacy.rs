//! Superseded parts of release 0.1's interface. Each forwards to what took its place.
#![expect(deprecated)]

use sayso_policy::{Decision, Reason, Scope};
use sayso_store::{CallRow, NewCall, RememberedRow, Ruling, Status, rfc3339};
use serde_json::{Value, json};

use crate::{
    Approval, Call, Context, Decided, Entered, Error, Gate, Permit, Proposal, Remembered, Result,
    Route, Span, Target, life,
};

#[deprecated = "use `Entered`"]
pub enum Admitted {
    /// It is on record as running.
    Running(Box<Permit>, Shown),
    /// It is on record as denied or pending, or as approved and still to be claimed.
    Recorded(String),
}

/// What a log may say of a call.
#[deprecated = "use `Permit::for_log`"]
pub struct Shown {
    pub arguments: Value,
    pub rule: Option<String>,
}

/// Whether an open call was decided by the stored rules, and not by a proxy's file or the tour.
#[deprecated = "use `Held::by_stored_rules`"]
pub fn by_stored_rules(row: &CallRow) -> bool {
    row.held
        .as_ref()
        .and_then(|held| held.get("by_stored_rules"))
        == Some(&Value::Bool(true))
}

fn copy(proposal: &Proposal) -> Proposal {
    Proposal {
        target: proposal.target.clone(),
        arguments: proposal.arguments.clone(),
    }
}

impl Gate {
    #[deprecated = "use `enter`"]
    pub async fn admit(&self, proposal: Proposal, context: &Context) -> Result<Admitted> {
        Ok(match self.enter(proposal, context.clone()).await? {
            Entered::Running(permit) => {
                let (arguments, rule) = permit.for_log();
                let shown = Shown {
                    arguments: Value::clone(arguments),
                    rule: rule.map(str::to_owned),
                };
                Admitted::Running(permit, shown)
            }
            Entered::Recorded { call_id, .. } => Admitted::Recorded(call_id),
        })
    }

    #[deprecated = "use `route_call`"]
    pub async fn enter_for_agent(
        &self,
        proposal: Proposal,
        context: Context,
        ticket: &str,
    ) -> Result<Entered> {
        let routed = self.route_new(proposal, context, ticket, |_| Route::Run);
        let (call, judged) = routed.await?;
        if call.status == Status::Running {
            let permit = judged.permit(self, call, None, false);
            return Ok(Entered::Running(Box::new(permit)));
        }
        let reason = match &call.held {
            Some(held) => held.decision.reason(),
            None => call.decision.reason(),
        };
        Ok(Entered::Recorded {
            call_id: call.id,
            reason,
        })
    }

    #[deprecated = "use `decide`"]
    pub async fn propose(&self, proposal: &Proposal, context: &Context) -> Result<NewCall> {
        let Decided { mut call, by, .. } = self.decide(copy(proposal), context.clone()).await?;
        life::apply(&mut call, None, by, self.store.process())?;
        let ruling = Ruling {
            status: call.status,
            source: call.decider.to_string(),
            rule: call.decision.rule.clone(),
            decision: json!(call.decision),
            steps: json!(call.steps),
            held: json!(call.held),
        };
        Ok(NewCall {
            id: call.id,
            client: call.client,
            server: call.server,
            tool: call.tool,
            kind: call.kind.to_string(),
            outside: call.outside,
            arguments: call.arguments.into_inner(),
            ruling,
        })
    }

    #[deprecated = "use `call_record`"]
    pub async fn row(&self, call_id: &str) -> Result<CallRow> {
        self.store
            .call(call_id)
            .await?
            .ok_or_else(|| Error::NoSuchCall(call_id.to_owned()))
    }

    #[deprecated = "use `answer`, which can say what was shown"]
    pub async fn approve(&self, call_id: &str) -> Result<Call> {
        self.answer(call_id, None).approve().await
    }

    #[deprecated = "use `answer`, which can say what was shown"]
    pub async fn approve_edited(
        &self,
        call_id: &str,
        target: &Target,
        cautions: &[Reason],
        edited: Value,
        shown: Option<Decision>,
    ) -> Result<Call> {
        self.answer(call_id, None)
            .approve_edited(target, cautions, edited, shown)
            .await
    }

    #[deprecated = "use `answer`, which can say what was shown"]
    pub async fn remember(
        &self,
        call_id: &str,
        target: &Target,
        cautions: &[Reason],
        scope: Scope,
        span: Span,
    ) -> Result<Call> {
        self.answer(call_id, None)
            .remember(target, cautions, scope, span)
            .await
    }
}

impl Approval {
    #[deprecated = "use `waiting`"]
    pub fn of(row: CallRow, reveal: bool) -> Result<Option<Self>> {
        Ok(Self::waiting(&row.try_into()?, reveal))
    }
}

impl TryFrom<CallRow> for Call {
    type Error = Error;

    fn try_from(row: CallRow) -> Result<Self> {
        Ok(sayso_store::CallRecord::try_from(row)?.into())
    }
}

impl TryFrom<RememberedRow> for Remembered {
    type Error = Error;

    fn try_from(row: RememberedRow) -> Result<Self> {
        Ok(Self {
            id: row.id,
            server: row.server,
            tool: row.tool,
            scope: serde_json::from_value(row.scope)?,
            arguments: row.example,
            chat_id: row.chat_id,
            one_run: false,
            project: None,
            until: row.expires_at.map(rfc3339),
            most_uses: row.most_uses,
            uses: row.uses,
            last_used: row.last_used_at.map(rfc3339),
        })
    }
}
