//! Finds the remembered approvals that answer a call.

use std::sync::Arc;

use sayso_core::{instance_in, locked};
use sayso_policy::{Assessment, Definition, Machine, Scope};
use sayso_store::RememberedApproval;

use crate::rules::Reading;
use crate::{Context, Gate, Proposal, Result};

/// Starts the digest of an exact scope whose arguments hold a secret.
const KEYED: &str = "keyed:";

/// The remembered approvals that answer a call: none, one that covers the whole call, or several
/// that each cover some commands of its line.
#[derive(Clone, Default)]
pub(crate) struct Recalled {
    /// Each approval's id and scope.
    approvals: Vec<(String, Scope)>,
    /// If they cover separate commands, the assessment that holds with them.
    combined: Option<Assessment>,
}

impl Recalled {
    pub fn whole(id: String, scope: Scope) -> Self {
        Self {
            approvals: vec![(id, scope)],
            combined: None,
        }
    }

    /// Chooses among `candidates` those that cover the commands of a line that no rule allows.
    pub fn by_command(
        candidates: &[(&str, &Scope)],
        assessment: &Assessment,
        proposal: &Proposal,
        machine: &dyn Machine,
    ) -> Self {
        let scopes: Vec<&Scope> = candidates.iter().map(|(_, scope)| *scope).collect();
        let call = proposal.call(Definition::Missing);
        let Some((combined, used)) = assessment.combined_with(&scopes, call, machine) else {
            return Self::default();
        };
        let used = used
            .into_iter()
            .filter_map(|at| candidates.get(at).copied());
        Self {
            approvals: used
                .map(|(id, scope)| (id.to_owned(), scope.clone()))
                .collect(),
            combined: Some(combined),
        }
    }

    /// The same approvals, for a new assessment of the same call.
    pub fn for_assessment(
        &self,
        assessment: &Assessment,
        proposal: &Proposal,
        machine: &dyn Machine,
    ) -> Self {
        if self.combined.is_none() {
            return self.clone();
        }
        // The rules may have changed, and with them the commands that need an approval.
        let candidates: Vec<_> = self
            .approvals
            .iter()
            .map(|(id, scope)| (id.as_str(), scope))
            .collect();
        Self::by_command(&candidates, assessment, proposal, machine)
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = &str> {
        self.approvals.iter().map(|(id, _)| id.as_str())
    }

    pub fn is_empty(&self) -> bool {
        self.approvals.is_empty()
    }

    /// The scope of the approval that covers the whole call, if one does.
    pub fn whole_scope(&self) -> Option<Scope> {
        match (&self.combined, self.approvals.first()) {
            (None, Some((_, scope))) => Some(scope.clone()),
            _ => None,
        }
    }

    /// The assessment to conclude from, given the policy's `own`.
    pub fn assessment<'a>(&'a self, own: &'a Assessment) -> &'a Assessment {
        self.combined.as_ref().unwrap_or(own)
    }
}

impl Gate {
    /// Finds the remembered approvals that answer a call. An exact one is tried first, because it also
    /// answers safeguards, and one that is not counted is tried before one that is. Remembered
    /// approvals belong to the stored rules, so a gate with a policy of its own finds none.
    pub(crate) async fn recall(
        &self,
        assessment: &Assessment,
        proposal: &Proposal,
        context: &Context,
        reading: Reading,
    ) -> Result<Recalled> {
        if !assessment.can_be_remembered() || !self.policy.is_stored() {
            return Ok(Recalled::default());
        }
        let target = &proposal.target;
        let approvals = self.remembered_on(&target.server, reading).await?;
        let own: Vec<String> = self.agent.iter().flat_map(|run| run.instances()).collect();
        let fitting = approvals.iter().filter(|approval| {
            (approval.instance == instance_in(&target.fingerprint)
                || own.contains(&approval.instance))
                && approval
                    .tool
                    .as_ref()
                    .is_none_or(|tool| *tool == target.tool)
                && (approval.chat_id.is_none() || approval.chat_id == context.chat_id)
        });
        let fitting: Vec<_> = fitting
            .map(|approval| (approval.id.as_str(), &approval.scope))
            .collect();
        for &(id, scope) in &fitting {
            let call = proposal.call(Definition::Missing);
            let covers = match scope {
                Scope::Exact { digest } if digest.starts_with(KEYED) => {
                    // Without the key it covers nothing.
                    self.keyed(Scope::exactly(call, self.machine()))
                        .await
                        .is_ok_and(|keyed| keyed == *scope)
                }
                _ => scope.covers(call, self.machine()),
            };
            if covers {
                return Ok(Recalled::whole(id.to_owned(), scope.clone()));
            }
        }
        Ok(Recalled::by_command(
            &fitting,
            assessment,
            proposal,
            self.machine(),
        ))
    }

    /// A plain digest of a short secret, such as a PIN, could be found by trying them all.
    pub(crate) async fn keyed(&self, scope: Scope) -> Result<Scope> {
        let Scope::Exact { digest } = &scope else {
            return Ok(scope);
        };
        Ok(Scope::Exact {
            digest: format!("{KEYED}{}", self.store.keyed_digest(digest).await?),
        })
    }

    async fn remembered_on(
        &self,
        server: &str,
        reading: Reading,
    ) -> Result<Arc<[RememberedApproval]>> {
        if reading == Reading::AsLastRead
            && let Some(last) = locked(&self.last_remembered).get(server)
        {
            return Ok(Arc::clone(last));
        }
        let mut approvals = self.store.remembered_approvals(Some(server)).await?;
        approvals
            .sort_by_key(|approval| (!approval.scope.is_exact(), approval.most_uses.is_some()));
        let approvals: Arc<[_]> = approvals.into();
        locked(&self.last_remembered).insert(server.to_owned(), Arc::clone(&approvals));
        Ok(approvals)
    }
}
