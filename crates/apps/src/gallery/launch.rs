//! Turns a package of a `server.json` into a command line, and a remote into an address.

use std::collections::BTreeMap;

use super::format::{Endpoint, Input, Package, ServerJson};
use super::inputs::Inputs;
use crate::server::words::literal;
use crate::{ImportError, Transport};

/// The program that runs the packages of one kind of registry.
pub(super) struct Runner {
    registry_type: &'static str,
    program: &'static str,
    /// The arguments that it always needs.
    arguments: &'static [&'static str],
    usual_registry: &'static str,
    /// The option that names another registry.
    registry_option: &'static str,
}

#[rustfmt::skip]
const RUNNERS: [Runner; 4] = [
    Runner { registry_type: "npm", program: "npx", arguments: &["-y"], usual_registry: "https://registry.npmjs.org", registry_option: "--registry" },
    Runner { registry_type: "pypi", program: "uvx", arguments: &[], usual_registry: "https://pypi.org", registry_option: "--default-index" },
    Runner { registry_type: "nuget", program: "dnx", arguments: &["--yes"], usual_registry: "https://api.nuget.org", registry_option: "--source" },
    Runner { registry_type: "oci", program: DOCKER, arguments: &["run", "-i", "--rm"], usual_registry: "https://docker.io", registry_option: "" },
];
const DOCKER: &str = "docker";

/// One way to run or reach a server.
pub(super) enum Way<'a> {
    Package(&'a Package, &'static Runner),
    Remote(&'a Endpoint),
}

impl<'a> Way<'a> {
    /// The ways that Sayso supports, with first those that it can confine. Fails if there is none.
    pub fn all_of(server: &'a ServerJson) -> Result<Vec<Self>, ImportError> {
        let mut ways = Vec::new();
        for runner in &RUNNERS {
            let fits = |package: &&Package| {
                package.registry_type == runner.registry_type
                    && package
                        .transport
                        .as_ref()
                        .is_none_or(|transport| transport.kind == "stdio")
                    && package
                        .identifier
                        .starts_with(|c: char| c.is_ascii_alphanumeric() || c == '@')
            };
            ways.extend(
                server
                    .packages
                    .iter()
                    .filter(fits)
                    .map(|package| Self::Package(package, runner)),
            );
        }
        // An address is not stored encrypted.
        let fits = |remote: &&'a Endpoint| {
            let no_values = BTreeMap::new();
            let mut inputs = Inputs::new(&no_values);
            inputs.value("", &remote.address());
            !remote.url.is_empty() && !inputs.fields.iter().any(|field| field.is_secret)
        };
        ways.extend(server.remotes.iter().filter(fits).map(Self::Remote));
        if ways.is_empty() {
            return Err(ImportError::NoSupportedPackage);
        }
        Ok(ways)
    }

    pub fn label(&self) -> String {
        match self {
            Self::Package(package, runner) => {
                format!("{} {}", runner.program, pinned(package, runner))
            }
            Self::Remote(remote) => remote.url.clone(),
        }
    }

    /// Also adds the server's variables or headers to `inputs`.
    pub fn transport(&self, inputs: &mut Inputs<'_>) -> Transport {
        match self {
            Self::Package(package, runner) => Transport::Stdio {
                command: runner.program.to_owned(),
                args: arguments(package, runner, inputs),
                cwd: None,
            },
            Self::Remote(remote) => {
                let url = inputs.value("", &remote.address());
                let url = url.map_or_else(|| literal(&remote.url, false), |url| url.stored());
                inputs.add_entries(&remote.headers);
                match remote.kind.as_str() {
                    "sse" => Transport::Sse { url },
                    _ => Transport::Http { url },
                }
            }
        }
    }
}

fn other_registry<'a>(package: &'a Package, runner: &Runner) -> Option<&'a str> {
    let url = package.registry_base_url.as_deref()?.trim_end_matches('/');
    (!url.is_empty() && url != runner.usual_registry).then_some(url)
}

/// The package with its version, as its runner takes it.
fn pinned(package: &Package, runner: &Runner) -> String {
    let mut name = package.identifier.clone();
    let last_part = name.rsplit('/').next().unwrap_or_default();
    let has_version = last_part.contains(['@', ':']);
    if let Some(version) = package
        .version
        .as_deref()
        .filter(|version| !version.is_empty() && !has_version)
    {
        name += if runner.program == DOCKER { ":" } else { "@" };
        name += version;
    }
    let host = other_registry(package, runner).and_then(|url| url.rsplit("://").next());
    match host {
        Some(host) if runner.program == DOCKER && !name.starts_with(host) => {
            format!("{host}/{name}")
        }
        _ => name,
    }
}

fn arguments(package: &Package, runner: &Runner, inputs: &mut Inputs<'_>) -> Vec<String> {
    inputs.add_entries(&package.environment_variables);
    let mut words: Vec<String> = runner
        .arguments
        .iter()
        .copied()
        .map(str::to_owned)
        .collect();
    if runner.program == DOCKER {
        // A container gets only the variables that are named.
        words.extend(
            inputs
                .entries
                .keys()
                .flat_map(|name| ["-e".to_owned(), literal(name, false)]),
        );
    } else if let Some(url) = other_registry(package, runner) {
        words.extend([runner.registry_option.to_owned(), literal(url, false)]);
    }
    // Arguments that are meant for another runner would mean something else to this one.
    if package
        .runtime_hint
        .as_deref()
        .is_none_or(|hint| hint == runner.program)
    {
        for input in &package.runtime_arguments {
            let own = if is_bare_option(input) {
                vec![literal(&input.name, false)]
            } else {
                inputs.words(input)
            };
            if !matches!(&own[..], [word] if runner.arguments.contains(&word.as_str())) {
                words.extend(own);
            }
        }
    }
    let pinned = literal(&pinned(package, runner), false);
    // Some files name the package among the runner's arguments, and perhaps then the program that is in it.
    match words
        .iter()
        .position(|word| ["--from", "--package"].contains(&word.as_str()))
    {
        Some(at) => {
            if let Some(named) = words
                .get_mut(at + 1)
                .filter(|named| **named == package.identifier)
            {
                *named = pinned;
            }
            if words.len() <= at + 2 {
                words.push(literal(&package.identifier, false));
            }
        }
        None => words.push(pinned),
    }
    if runner.program == "dnx" && !package.package_arguments.is_empty() {
        words.push("--".to_owned());
    }
    words.extend(
        package
            .package_arguments
            .iter()
            .flat_map(|input| inputs.words(input)),
    );
    words
}

/// Whether it is an option such as `--init`, which says nothing of a value.
fn is_bare_option(input: &Input) -> bool {
    let hints = [
        &input.value,
        &input.value_hint,
        &input.default,
        &input.format,
    ];
    input.name.starts_with('-')
        && hints.iter().all(|hint| hint.is_none())
        && input.choices.is_empty()
        && !input.is_secret
}
