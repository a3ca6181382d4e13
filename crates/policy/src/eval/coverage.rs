//! Whether a scope covers a call.

use std::collections::BTreeSet;

use sayso_shell::{Analysis, Command};
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::eval::bounds::{only_reads_in, reading_folder};
use crate::eval::command_scope::{reads_beside, runs_only, stays_in, without_description};
use crate::location::{Location, is_absolute};
use crate::tool::arguments::Arguments;
use crate::tool::commands::is_working_dir_name;
use crate::{Assessment, Bounds, Call, Kind, Machine, Role, Scope};

/// Starts the digest of an exact scope that leaves out a command's description and timeout.
const OF_COMMAND: &str = "command:";

impl Scope {
    /// The scope of this call alone.
    pub fn exactly(call: Call<'_>, machine: &dyn Machine) -> Self {
        Self::Exact {
            digest: digest(call, machine),
        }
    }

    /// The scope of this call of a coding agent's shell tool, whatever its description and its timeout are.
    pub fn exact_command(call: Call<'_>, machine: &dyn Machine) -> Self {
        let arguments = without_description(call.arguments);
        let call = Call {
            arguments: &arguments,
            ..call
        };
        Self::Exact {
            digest: format!("{OF_COMMAND}{}", digest(call, machine)),
        }
    }

    /// The scopes that cover `call`, narrowest first.
    pub fn around(call: Call<'_>, machine: &dyn Machine) -> Vec<Self> {
        let bounds = call.read(machine, |arguments| {
            let mut bounds = Bounds::default();
            arguments
                .items()
                .iter()
                .try_for_each(|item| bounds.take_in(item, arguments))
                .map(|()| bounds)
        });
        let scopes = [
            Some(Self::exactly(call, machine)),
            bounds.map(Self::Within),
            call.read(machine, reading_folder)
                .map(|folder| Self::ReadsIn { folder }),
            Some(Self::Tool),
            Some(Self::Reads),
        ];
        scopes
            .into_iter()
            .flatten()
            .filter(|scope| scope.covers(call, machine))
            .collect()
    }

    /// Whether an approval with this scope answers `call`. The caller has to compare the server,
    /// and also the tool unless the scope [is across tools](Self::is_across_tools). If it
    /// [is across agents](Self::is_across_agents), the caller checks instead that the tool is an agent's shell.
    pub fn covers(&self, call: Call<'_>, machine: &dyn Machine) -> bool {
        match self {
            Self::Exact { digest } if digest.starts_with(OF_COMMAND) => {
                *self == Self::exact_command(call, machine)
            }
            Self::Exact { digest: wanted } => *wanted == digest(call, machine),
            Self::Tool => true,
            _ => call.read(machine, |arguments| self.covers_in_general(arguments)),
        }
    }

    /// Like [`Self::covers`], except that an exact approval covers nothing.
    fn covers_in_general(&self, arguments: &Arguments<'_>) -> bool {
        match self {
            Self::Exact { .. } => false,
            Self::Within(bounds) => bounds.hold(arguments),
            Self::Tool => true,
            Self::Reads => arguments.tool.kind() == Kind::Read,
            Self::ReadsIn { folder } => only_reads_in(folder, arguments),
            Self::Commands { prefixes, project } => runs_only(prefixes, project, arguments),
        }
    }
}

impl Assessment {
    /// Tries to cover the commands of the call's line that no rule allows with remembered approvals.
    /// `call` is the call that was assessed. An approval of exact arguments never takes part.
    ///
    /// If every such command is covered, returns the assessment that then holds, and the positions
    /// of the `scopes` that it relies on. For each command, the first scope that covers it is used.
    pub fn combined_with(
        &self,
        scopes: &[&Scope],
        call: Call<'_>,
        machine: &dyn Machine,
    ) -> Option<(Self, Vec<usize>)> {
        let combination = self.combination.as_ref()?;
        if scopes.iter().all(|scope| scope.is_exact()) {
            return None;
        }
        let used: Option<Vec<usize>> = call.read(machine, |whole| {
            // An agent does not check a line that Sayso approves. So a preset must not add a read
            // outside the project to it, which the agent would have asked about.
            let uses_preset = combination
                .ruling
                .rules
                .iter()
                .any(|rule| rule.is_of_preset);
            let takes_part = |scope: &Scope| match scope {
                Scope::Commands { project, .. } if uses_preset => stays_in(project, whole),
                _ => true,
            };
            let covering = |alone: &Arguments<'_>| {
                scopes.iter().position(|scope| {
                    (scope.covers_in_general(alone) || reads_beside(scope, alone, whole))
                        && takes_part(scope)
                })
            };
            let segments = combination.unapproved.iter();
            segments
                .map(|segment| segment.visit(whole, covering))
                .collect()
        });
        let mut used = used?;
        used.sort_unstable();
        used.dedup();
        let combined = Self {
            ruling: combination.ruling.clone(),
            combination: None,
            ..self.clone()
        };
        Some((combined, used))
    }
}

/// A digest of the arguments, and of where their paths lead.
fn digest(call: Call<'_>, machine: &dyn Machine) -> String {
    let paths = call
        .effects(machine)
        .into_iter()
        .filter(|effect| effect.role == Role::Path);
    let mut places: Vec<_> = paths.map(|effect| (effect.argument, effect.text)).collect();
    // Nothing is added where the arguments already settle the places, so stored digests of such calls stay valid.
    let in_commands = call.read(machine, places_in_commands);
    places.extend(
        in_commands
            .into_iter()
            .map(|place| ("$commands".to_owned(), place)),
    );
    places.sort();
    let mut whole = json!([call.arguments, places]);
    whole.sort_all_objects();
    hex::encode(Sha256::digest(whole.to_string()))
}

/// The places that the call's command lines depend on and that its arguments do not spell out: the
/// folder that they start in, and the targets of links.
fn places_in_commands(arguments: &Arguments<'_>) -> BTreeSet<String> {
    let mut places = BTreeSet::new();
    let mut add_readings = |path: &str| {
        let readings = arguments.readings(path);
        places.extend(readings.iter().flatten().map(Location::to_string));
    };
    let mut arguments_with_paths = arguments.with_role(Role::Path);
    let names_working_dir = arguments_with_paths.any(|item| is_working_dir_name(item.name));
    if !names_working_dir
        && arguments
            .command_lines()
            .any(|line| depends_on_working_dir(&arguments.analysis(line)))
        && let Some(dir) = arguments.working_dir()
    {
        add_readings(&dir);
    }
    for path in arguments.command_paths() {
        let text = &path.word.text;
        let written = arguments
            .resolver
            .written(text)
            .map(|place| vec![place.tidied()]);
        if written != *arguments.readings(text) {
            add_readings(text);
        }
    }
    places
}

fn depends_on_working_dir(analysis: &Analysis) -> bool {
    let script = &analysis.script;
    let runs_local_file = |command: &Command| {
        command
            .words
            .first()
            .is_some_and(|word| word.text.contains(['/', '\\']))
    };
    script.is_complex
        || analysis.has_unknown_paths
        || script
            .commands
            .iter()
            .any(|command| !command.only_uses_its_paths() || runs_local_file(command))
        || analysis
            .paths
            .iter()
            .any(|path| !is_absolute(&path.word.text))
}
