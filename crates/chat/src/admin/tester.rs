//! Tries calls against rules, for `sayso check`. Nothing runs and nothing is recorded.

use std::collections::HashMap;
use std::sync::Arc;

use chrono::{DateTime, FixedOffset};
use sayso_gate::{Gate, Proposal, Target};
use sayso_mcp::Hub;
use sayso_policy::{
    Action, Call, Decision, Definition, Facts, Kind, Machine, Policy, RuleCheck, Site, Standing,
    Step, Surroundings, ThisMachine, Tool,
};
use sayso_store::{Options, Store};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use crate::error::{Error, Result};

/// A call to try out, in the form of one line of `sayso check`'s input.
#[derive(Debug, Clone, Default, Deserialize)]
#[non_exhaustive]
pub struct SavedCall {
    /// The server's name. Without it, only rules for any server match.
    pub server: Option<String>,
    /// The tool's name.
    pub tool: String,
    /// The app that makes the call, which rules test as `$client`.
    pub client: Option<String>,
    /// The project folder. It takes the place of the server's base folder.
    pub project: Option<String>,
    /// Whether its server runs confined, with no network. The stored server decides if this is absent. A command
    /// of a server that is not stored then counts as a confined command of the built-in one.
    pub confined: Option<bool>,
    /// Whether undo covers every file that it can change. If this is absent, the stored server and the arguments decide.
    /// It never holds for a command that is not confined.
    pub undoable: Option<bool>,
    /// Whether a coding agent asks to run it outside its own sandbox. It does not if this is absent.
    pub escalated: Option<bool>,
    /// The tool's arguments. An empty object is assumed if they are absent.
    pub arguments: Option<Value>,
    /// When the call is made, which matters to limits. It is now if this is absent.
    pub at: Option<DateTime<FixedOffset>>,
}

/// What the rules would do with a call that was only tried out.
#[derive(Debug, Clone, Serialize, TS)]
#[non_exhaustive]
pub struct Trial {
    /// The action, and what decided it.
    pub decision: Decision,
    /// What each step of the decision made of the call.
    pub steps: Vec<Step>,
    /// The tool's kind. Absent for a tool that no server is known to have.
    pub kind: Option<Kind>,
    /// What each rule made of the call. A [`Tester`] leaves this empty.
    pub rules: Vec<RuleCheck>,
}

/// Decides calls by one policy and the calls that were tried before, so the result does not depend on history.
pub struct Tester {
    simulation: Simulation,
    /// The stored servers, which give each tool's base folder, kind and roles.
    hub: Option<Hub>,
}

#[derive(Default)]
struct Simulation {
    policy: Arc<Policy>,
    policy_file: Option<String>,
    data_folder: Option<String>,
    machine: ThisMachine,
    /// Definitions by name, which stand for the tools of every server.
    tools: Option<HashMap<String, Tool>>,
    /// When the allowed calls of each server and tool were made, for limits to count.
    runs: HashMap<(String, String), Vec<i64>>,
}

impl Tester {
    /// Starts a simulation, in which limits count only the calls that this tester has allowed.
    ///
    /// `file` is a policy with the path that it was read from. Without it the rules stored in `data` apply, or the
    /// default ones if nothing is stored there. No data folder is ever created. With `tools`, arguments are validated
    /// and a tool that is not among them is denied.
    pub async fn simulate(
        file: Option<(Policy, String)>,
        data: Option<Options>,
        tools: Option<HashMap<String, Tool>>,
    ) -> Result<Self> {
        let mut simulation = Simulation {
            data_folder: data
                .as_ref()
                .map(|data| data.folder.to_string_lossy().into_owned()),
            tools,
            ..Simulation::default()
        };
        let mut hub = None;
        if let Some((policy, path)) = file {
            simulation.policy = Arc::new(policy);
            simulation.policy_file = Some(path);
        } else if let Some(data) = data.filter(Options::has_data) {
            let store = Store::open(data).await?;
            let in_force = Gate::new(store.clone()).in_force().await?;
            simulation.policy = in_force.policy.map_err(Error::BrokenRules)?;
            hub = Some(Hub::new(store, sayso_mcp::Options::default()));
        }
        Ok(Self { simulation, hub })
    }

    /// Decides one call. Secrets in the decision's reason are masked.
    pub async fn try_call(&mut self, mut call: SavedCall) -> Result<Trial> {
        let server = call.server.take().unwrap_or_default();
        let target = match &self.hub {
            Some(hub) => hub.target(&server, &call.tool).await?,
            None => Target {
                server,
                tool: call.tool.clone(),
                ..Target::default()
            },
        };
        let arguments = call.arguments.take().unwrap_or_else(|| json!({}));
        let proposal = Proposal { target, arguments };
        let (decision, steps) = self.simulation.explain(&proposal, &call);
        let kind = proposal.target.definition.map(|tool| tool.kind());
        Ok(Trial {
            decision,
            steps,
            kind,
            rules: Vec::new(),
        })
    }
}

/// The value of `$undoable` if the call's files turn out to be within the limits.
pub(crate) fn is_undoable_at_best(call: Call<'_>, machine: &dyn Machine) -> bool {
    match call.definition {
        Definition::Known(tool) | Definition::Described(tool) => {
            call.footprint(tool.site(), machine).undoable.is_complete()
        }
        _ => false,
    }
}

impl Simulation {
    fn explain(&mut self, proposal: &Proposal, saved: &SavedCall) -> (Decision, Vec<Step>) {
        let Proposal { target, arguments } = proposal;
        let definition = match (&self.tools, &target.definition) {
            (Some(tools), _) => tools
                .get(&target.tool)
                .map_or(Definition::Missing, Definition::Known),
            (None, Some(stored)) => Definition::Described(stored),
            (None, None) => Definition::Unchecked,
        };
        let call = Call {
            definition,
            base_folder: saved.project.as_deref().or(target.base_folder.as_deref()),
            ..target.call(arguments, definition)
        };
        let surroundings = Surroundings {
            machine: &self.machine,
            data_folder: self.data_folder.as_deref(),
            policy_file: self.policy_file.as_deref(),
        };
        let mut facts = Facts::new(saved.client.as_deref(), target.confinement());
        facts.confined = saved.confined.unwrap_or(facts.confined);
        // A stored server is known not to be the built-in one, or else its tool says so itself.
        facts.confined_command = facts.confined && target.definition.is_none();
        facts.undoable = match saved.undoable {
            Some(true) if !facts.confined && call.confinement(target.confinement()).is_none() => {
                !call.footprint(&Site::Remote, &self.machine).runs_command
            }
            Some(given) => given,
            None => is_undoable_at_best(call, &self.machine),
        };
        facts.escalated = saved.escalated.unwrap_or(false);
        let assessment = sayso_gate::managed().assess(&self.policy, facts, call, surroundings);

        let runs = self
            .runs
            .entry((target.server.clone(), target.tool.clone()))
            .or_default();
        let now = saved
            .at
            .map_or_else(sayso_store::now, |at| at.timestamp_millis());
        // When time goes back, the gate counts the calls that seem to lie in the future as made now.
        for at in runs.iter_mut() {
            *at = now.min(*at);
        }
        let standing = Standing {
            now,
            runs: std::mem::take(runs),
            ..Standing::default()
        };
        let (decision, steps) = assessment.explain(&standing);
        *runs = standing.runs;
        if decision.action == Action::Allow {
            runs.push(standing.now);
        }
        (
            assessment.redactor(arguments).decision(decision, false),
            steps,
        )
    }
}
