//! A tool as the policy sees it: its schema, its kind and the roles of its arguments.

pub(crate) mod agent;
pub(crate) mod arguments;
pub(crate) mod built_in;
pub(crate) mod call;
pub(crate) mod commands;
pub(crate) mod effect;
pub(crate) mod footprint;
pub(crate) mod kind;
mod paths;
mod pattern;
mod quoted;
mod read_only;
pub(crate) mod role;
pub(crate) mod schema;
pub(crate) mod search;
pub(crate) mod sql;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::tool::kind::Claim;
use crate::tool::role::{Guess, ToolContext};
use crate::words::{Words, alike};
use crate::{Action, AgentTool, Hints, Kind, Reason, Role, Site, tidy_schema};

const MAX_SCHEMA_DEPTH: usize = 4;
const MAX_PROBLEMS: usize = 8;
const SCHEMA_REGEX_STEPS: usize = 100_000;

/// One entry of a `tools/list` result.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ToolSpec {
    /// The name by which the tool is called.
    pub name: String,
    /// What the server says that the tool does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// The JSON Schema of its arguments, or null if it has none.
    #[serde(default)]
    pub input_schema: Value,
    /// The server's hints about its behaviour.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub annotations: Option<Hints>,
}

/// What the user says of a tool. It overrides whatever is inferred.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
#[serde(default)]
pub struct Correction {
    /// The tool's kind, if the user has set one.
    pub kind: Option<Kind>,
    /// The roles that the user has given to arguments, by dotted path.
    pub roles: BTreeMap<String, Role>,
}

/// A tool's definition, with the kind and the argument roles that are inferred from it.
pub struct Tool {
    spec: ToolSpec,
    kind: Kind,
    /// The kind that release 0.1 inferred. A rule that was written then must not allow more now.
    former_kind: Kind,
    pub(crate) claim: Claim,
    /// The names of the arguments that say where it saves something.
    outputs: Vec<String>,
    pub(crate) name: Words,
    context: ToolContext,
    /// The role of each argument, by dotted path.
    guesses: IndexMap<String, Guess>,
    validator: OnceLock<Result<jsonschema::Validator, String>>,
    /// The tool as the server lists it, if the user has adjusted this one.
    listed: Option<Box<Tool>>,
    /// `None` unless it is one of a coding agent's own tools.
    pub(crate) agent: Option<AgentTool>,
    site: Site,
    /// The folder of the project whose chat is using it.
    project: Option<String>,
}

impl Tool {
    /// Infers the tool's kind and roles, and applies `correction`. Only with `trust_hints` can the server's hints
    /// make the kind milder.
    pub fn new(spec: ToolSpec, correction: &Correction, trust_hints: bool) -> Self {
        let name = Words::of(&spec.name);
        let description = spec.description.as_deref().unwrap_or("");
        let context = ToolContext::new(&name, description, &spec.input_schema);
        let mut guesses = IndexMap::new();
        collect_guesses(&spec.input_schema, "", 0, &context, &mut guesses);
        guesses.extend(
            correction
                .roles
                .iter()
                .map(|(path, role)| (path.clone(), Guess::Certain(*role))),
        );
        let roles: Vec<Role> = guesses.values().map(|guess| guess.usual()).collect();
        let hints = spec.annotations.clone().unwrap_or_default();
        // Release 0.1 gave no role to text that is typed into a program.
        let former_roles: Vec<Role> = guesses
            .values()
            .filter(|guess| **guess != Guess::Typed)
            .map(|guess| guess.usual())
            .collect();
        let inferred = kind::infer(&name, &roles, description, &hints);
        let corrected = |kind: Kind| match correction.kind {
            Some(corrected) => corrected,
            None => kind::with_hints(kind, &hints, trust_hints),
        };
        let kind = corrected(inferred);
        let former_kind = corrected(kind::infer_as_released(&name, &former_roles));
        let types_input = guesses.values().any(|guess| *guess == Guess::Typed);
        let claim = match correction.kind {
            _ if types_input => Claim::Changes,
            Some(Kind::Read) => Claim::Reads,
            Some(Kind::Write | Kind::Other) => Claim::Changes,
            Some(Kind::Command | Kind::Database) => Claim::DependsOnInput,
            _ => kind::claim(&name, inferred, &hints, context.takes_language),
        };
        Self {
            outputs: outputs(&spec.input_schema),
            spec,
            kind,
            former_kind,
            claim,
            name,
            context,
            guesses,
            validator: OnceLock::new(),
            listed: None,
            agent: None,
            site: Site::Remote,
            project: None,
        }
    }

    /// Like [`Self::new`], for a correction or trust that comes from the user. The uncorrected tool is kept for
    /// managed policies.
    pub fn as_user_has_it(spec: ToolSpec, correction: &Correction, trust_hints: bool) -> Self {
        let is_adjusted = trust_hints || *correction != Correction::default();
        let mut listed = None;
        if is_adjusted {
            listed = Some(Box::new(Self::new(
                spec.clone(),
                &Correction::default(),
                false,
            )));
        }
        Self {
            listed,
            ..Self::new(spec, correction, trust_hints)
        }
    }

    /// The tool without the user's corrections or trust.
    pub(crate) fn as_listed(&self) -> &Self {
        self.listed.as_deref().unwrap_or(self)
    }

    /// Infers a tool that has no definition from its name and the arguments of one call.
    pub fn from_call(name: &str, arguments: &Value) -> Self {
        let mut tool = Self::new(
            ToolSpec {
                name: name.to_owned(),
                ..ToolSpec::default()
            },
            &Correction::default(),
            false,
        );
        let given = arguments.as_object().into_iter().flatten();
        let roles: Vec<Role> = given
            .map(|(key, value)| tool.guess(key).for_value(value))
            .collect();
        let hints = Hints::default();
        tool.kind = kind::infer(&tool.name, &roles, "", &hints);
        tool.former_kind = kind::infer_as_released(&tool.name, &roles);
        let mut guesses = arguments
            .as_object()
            .into_iter()
            .flatten()
            .map(|(key, _)| tool.guess(key));
        tool.claim = if guesses.any(|guess| guess == Guess::Typed) {
            Claim::Changes
        } else {
            kind::claim(&tool.name, tool.kind, &hints, tool.context.takes_language)
        };
        tool
    }

    /// The same tool, known to run at `site`. Otherwise it counts as remote, and none of its calls can be undone.
    #[must_use]
    pub fn at(mut self, site: Site) -> Self {
        if let Some(listed) = &mut self.listed {
            listed.site = site.clone();
        }
        Self { site, ..self }
    }

    /// The same tool, used by a chat of the project in `folder`. That is `$project` unless the tool's server has a base
    /// folder. Relative paths are not resolved against it, because the server does not know of it.
    #[must_use]
    pub fn in_project(mut self, folder: Option<String>) -> Self {
        if let Some(listed) = &mut self.listed {
            listed.project.clone_from(&folder);
        }
        self.project = folder;
        self
    }

    /// The folder that was given to [`Self::in_project`].
    pub fn project(&self) -> Option<&str> {
        self.project.as_deref()
    }

    /// Where the tool runs.
    pub fn site(&self) -> &Site {
        &self.site
    }

    /// The definition as the server lists it.
    pub fn spec(&self) -> &ToolSpec {
        &self.spec
    }

    /// What sort of thing the tool does, after any correction.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Whether a rule with these kinds applies to it. If its kind has changed since release 0.1, an allow
    /// rule has to list both kinds, and any other rule needs only one.
    pub(crate) fn is_among(&self, kinds: &[Kind], action: Action) -> bool {
        let now = kinds.contains(&self.kind);
        let formerly = kinds.contains(&self.former_kind);
        if action == Action::Allow {
            now && formerly
        } else {
            now || formerly
        }
    }

    /// Whether `$read_only` holds for an ordinary call of it.
    pub fn only_reads(&self) -> bool {
        let reaches_further =
            |(_, role): (&str, Role)| matches!(role, Role::Url | Role::Command | Role::Sql);
        self.claim == Claim::Reads && !self.arguments().any(reaches_further)
    }

    /// Whether the tool saves something at the path in this argument.
    pub(crate) fn writes_to(&self, argument: &str) -> bool {
        self.outputs.iter().any(|name| alike(name, argument))
            || Words::of(argument).any_of(&["output", "out", "dest", "destination", "dst", "save"])
            || self.name.any_of(&["download", "export"])
            || (Words::of(argument).any_of(&["local"])
                && self.name.any_of(&["get", "fetch", "retrieve"]))
    }

    /// Whether `key` stands for a role that none of its arguments can have.
    pub(crate) fn lacks(&self, key: &str) -> bool {
        let may_have = |role: Role| {
            self.arguments()
                .any(|(_, usual)| usual == role || usual == Role::Command)
        };
        Role::from_key(key).is_some_and(|role| !may_have(role))
    }

    /// The arguments that the schema names, by dotted path, each with its usual role.
    pub fn arguments(&self) -> impl Iterator<Item = (&str, Role)> {
        self.guesses
            .iter()
            .map(|(path, guess)| (path.as_str(), guess.usual()))
    }

    /// The role of the argument at a dotted path, whether or not the schema names it.
    pub(crate) fn guess(&self, path: &str) -> Guess {
        if let Some(guess) = self.guesses.get(path) {
            return *guess;
        }
        let lookalike = self
            .guesses
            .iter()
            .find(|(known, guess)| guess.usual() != Role::None && alike(known, path));
        match lookalike {
            Some((_, guess)) => *guess,
            None => self
                .context
                .guess(path.rsplit('.').next().unwrap_or(path), None),
        }
    }

    /// Whether the schema has an argument at this dotted path.
    pub(crate) fn names(&self, path: &str) -> bool {
        self.guesses.contains_key(path)
    }

    fn validator(&self) -> &Result<jsonschema::Validator, String> {
        self.validator.get_or_init(|| {
            let patterns =
                jsonschema::PatternOptions::fancy_regex().backtrack_limit(SCHEMA_REGEX_STEPS);
            let options = jsonschema::options()
                .offline()
                .should_validate_formats(false)
                .with_pattern_options(patterns);
            options
                .build(&self.spec.input_schema)
                .or_else(|_| options.build(&tidy_schema(&self.spec.input_schema)))
                .map_err(|error| error.to_string())
        })
    }

    /// Small models write a list, an object or a number as a string of JSON. This parses each such string where the
    /// schema forbids a string. It returns `None` unless the arguments were invalid, and are valid after that.
    pub fn parse_quoted_values(&self, arguments: &Value) -> Option<Value> {
        quoted::parse(self.validator().as_ref().ok()?, arguments)
    }

    /// Checks the arguments against the schema. Problems name the place and the constraint but
    /// never the value, which may be a secret.
    pub(crate) fn validate(&self, arguments: &Value) -> Result<(), Reason> {
        if self.spec.input_schema.is_null() {
            return Ok(());
        }
        let validator = self
            .validator()
            .as_ref()
            .map_err(|detail| Reason::BrokenSchema {
                detail: detail.clone(),
            })?;
        if validator.is_valid(arguments) {
            return Ok(());
        }
        let problems = validator
            .iter_errors(arguments)
            .take(MAX_PROBLEMS)
            .map(|error| {
                let place = error
                    .instance_path()
                    .as_str()
                    .trim_start_matches('/')
                    .replace('/', ".");
                let subject = if place.is_empty() {
                    "the call".to_owned()
                } else {
                    format!("`{place}`")
                };
                let problem = error.masked_with(subject.clone()).to_string();
                if place.is_empty() || problem.contains(&subject) {
                    problem
                } else {
                    format!("{subject}: {problem}")
                }
            });
        Err(Reason::Schema {
            problems: problems.collect(),
        })
    }
}

/// The arguments whose description says that something is saved there.
fn outputs(schema: &Value) -> Vec<String> {
    let saves = |property: &Value| {
        let description = property.get("description").and_then(Value::as_str);
        description.is_some_and(|text| {
            Words::of(text).any_of(&["save", "saves", "saved", "write", "writes", "written"])
        })
    };
    let properties = schema
        .get("properties")
        .and_then(Value::as_object)
        .into_iter()
        .flatten();
    properties
        .filter(|(_, property)| saves(property))
        .map(|(name, _)| name.clone())
        .collect()
}

/// Guesses the role of each argument in `schema` that has no arguments inside it.
fn collect_guesses(
    schema: &Value,
    prefix: &str,
    depth: usize,
    context: &ToolContext,
    guesses: &mut IndexMap<String, Guess>,
) {
    let holder = schema.get("items").unwrap_or(schema);
    let Some(properties) = holder.get("properties").and_then(Value::as_object) else {
        return;
    };
    for (name, property) in properties {
        let path = format!("{prefix}{name}");
        let known = guesses.len();
        if depth < MAX_SCHEMA_DEPTH {
            collect_guesses(property, &format!("{path}."), depth + 1, context, guesses);
        }
        if guesses.len() == known {
            guesses.insert(path, context.guess(name, Some(property)));
        }
    }
}
