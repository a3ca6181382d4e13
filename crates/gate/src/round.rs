//! A server may answer a call by asking for input, and the call is then sent again with it.
//! Each such round needs a permit of its own.

use sayso_policy::Reason;

use crate::permit::Grant;
use crate::recall::Recalled;
use crate::rules::Reading;
use crate::shown::is_covered;
use crate::{Context, Error, Outcome, Permit, Proposal, Receipt, Target};

const MAX_ROUNDS: usize = 20;

/// Why a call gets no further round.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The call has had as many rounds as are allowed.
    #[error(
        "The tool was still asking for input after {MAX_ROUNDS} requests, so Sayso stopped the call."
    )]
    TooMany,
    /// The tool's definition or its server is no longer the one that was permitted.
    #[error(
        "The tool asked for input, but Sayso did not continue the call, because the tool or its server has changed."
    )]
    Changed,
    /// The policy now denies the call or asks about it, for this reason.
    #[error(
        "The tool asked for input, but Sayso did not continue the call, because it is no longer allowed. {0}"
    )]
    Rules(String),
    /// The gate could not decide.
    #[error(
        "The tool asked for input, but Sayso did not continue the call, because it could not check the rules: {0}"
    )]
    Failed(#[from] Error),
}

/// A call that ends between two rounds.
#[non_exhaustive]
pub struct Stopped {
    /// The receipt with which the call still has to be finished.
    pub receipt: Receipt,
    /// Why it gets no further round.
    pub refusal: Refusal,
}

impl Stopped {
    /// Returns the arguments for [`Gate::finish`](crate::Gate::finish), which record the call as failed.
    pub fn into_outcome(self) -> (Receipt, Outcome) {
        (self.receipt, Outcome::Error(self.refusal.to_string()))
    }
}

impl Receipt {
    /// Decides the call again, with the same arguments, against the rules, the tool and the server as
    /// they are now. It is one call however many rounds it has, so it takes no further room in a limit
    /// and no further use of a remembered approval.
    pub async fn next_round(
        self,
        target: &Target,
        cautions: &[Reason],
    ) -> Result<Permit, Box<Stopped>> {
        let Self { grant, writer } = self;
        let refusal = match grant {
            None => Refusal::Changed,
            Some(mut grant) => match grant.check(target, cautions).await {
                Ok(()) => {
                    grant.round += 1;
                    return Ok(Permit { grant, writer });
                }
                Err(refusal) => refusal,
            },
        };
        Err(Box::new(Stopped {
            receipt: Self {
                grant: None,
                writer,
            },
            refusal,
        }))
    }
}

impl Grant {
    async fn check(&self, target: &Target, cautions: &[Reason]) -> Result<(), Refusal> {
        let gate = self.gate.upgrade().ok_or(Refusal::Changed)?;
        let first = &self.proposal.target;
        gate.store.check_present().map_err(Error::from)?;
        if self.round >= MAX_ROUNDS {
            return Err(Refusal::TooMany);
        }
        if (&target.server, &target.tool, &target.fingerprint)
            != (&first.server, &first.tool, &first.fingerprint)
        {
            return Err(Refusal::Changed);
        }
        let proposal = Proposal {
            target: target.clone(),
            arguments: self.proposal.arguments.clone(),
        };
        let context = Context {
            cautions: cautions.to_vec(),
            ..self.context.clone()
        };
        let mut judged = gate
            .judge_knowing(Reading::Now, proposal, context, self.undo_obstacle.as_ref())
            .await?;
        judged.recall_again(&self.remembered, gate.machine());
        for id in self.remembered.ids() {
            if !gate.store.is_remembered(id).await.map_err(Error::from)? {
                judged.remembered = Recalled::default();
            }
        }
        let decision = judged.shown(&judged.conclude(Vec::new()).decision);
        if is_covered(
            &decision,
            &judged.doubted(&decision),
            self.approved.as_ref(),
        ) {
            Ok(())
        } else {
            Err(Refusal::Rules(decision.reason()))
        }
    }
}
