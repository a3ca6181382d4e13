//! Finds the remembered approvals that answer a call.

use std::sync::Arc;

use sayso_core::{instance_in, locked};
use sayso_policy::{Assessment, Definition, Machine, Scope};
use sayso_store::RememberedApproval;

use crate::agent_run::{EVERY_AGENT, instance_in_chats_project};
use crate::rules::Reading;
use crate::{Context, Gate, Proposal, Result, Target};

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
        let is_shell = self.is_agents_shell(target, &context.client);
        let on_server = self.remembered_on(&target.server, reading).await?;
        let on_agents = if is_shell {
            self.remembered_on(EVERY_AGENT, reading).await?
        } else {
            Arc::default()
        };
        let instances = self.instances_for(target, &context.client);
        let mut fitting: Vec<_> = on_server.iter().chain(on_agents.iter()).collect();
        fitting.retain(|approval| {
            instances.contains(&approval.instance)
                && (is_shell || !approval.scope.is_across_agents())
                && approval
                    .tool
                    .as_ref()
                    .is_none_or(|tool| *tool == target.tool)
                && (approval.chat_id.is_none() || approval.chat_id == context.chat_id)
        });
        fitting.sort_by_key(|approval| (!approval.scope.is_exact(), approval.most_uses.is_some()));
        let fitting: Vec<_> = fitting
            .into_iter()
            .map(|approval| (approval.id.as_str(), &approval.scope))
            .collect();
        for &(id, scope) in &fitting {
            let call = proposal.call(Definition::Missing);
            let covers = match scope {
                Scope::Exact { digest } if digest.starts_with(KEYED) => {
                    self.is_keyed(Scope::exactly(call, self.machine()), scope)
                        .await
                        || (is_shell
                            && self
                                .is_keyed(Scope::exact_command(call, self.machine()), scope)
                                .await)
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

    /// The `instance` values of the approvals that can answer a call to `target`.
    fn instances_for(&self, target: &Target, client: &str) -> Vec<String> {
        let mut instances = vec![instance_in(&target.fingerprint).to_owned()];
        instances.extend(instance_in_chats_project(target));
        if let Some(run) = &self.agent {
            instances.extend(run.instances());
            instances.extend(run.instances_on(&target.fingerprint));
            // Earlier releases knew an agent's MCP server only by its name and the agent's.
            instances.push(client.to_owned());
        }
        instances
    }

    /// Whether `stored` is the keyed form of `scope`. Without the key, it is not.
    async fn is_keyed(&self, scope: Scope, stored: &Scope) -> bool {
        self.keyed(scope).await.is_ok_and(|keyed| keyed == *stored)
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
        let approvals = self.store.remembered_approvals(Some(server)).await?;
        let approvals: Arc<[_]> = approvals.into();
        locked(&self.last_remembered).insert(server.to_owned(), Arc::clone(&approvals));
        Ok(approvals)
    }
}
