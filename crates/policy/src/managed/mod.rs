//! Policies that an administrator sets. They can only make things stricter.

mod listed;
mod stricter;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use sayso_core::Secret;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use ts_rs::TS;
use url::Url;

pub(crate) use listed::{Address, ServerPattern};
pub(crate) use stricter::add_managed;

use crate::{Assessment, Call, Definition, Facts, Kind, Policy, Surroundings, Tool};

/// One file's terms.
#[non_exhaustive]
pub struct ManagedPolicy {
    /// Its default is to allow, which has no say, unless it gives one.
    pub policy: Policy,
    pub(crate) servers: Option<Vec<ServerPattern>>,
    pub(crate) providers: Option<Vec<Address>>,
    pub require_confinement: bool,
    pub collector: Option<Collector>,
}

/// Where history is sent.
#[derive(Debug, Clone, Deserialize, TS)]
#[non_exhaustive]
pub struct Collector {
    pub url: String,
    /// Whether arguments go too.
    pub arguments: bool,
    pub headers: BTreeMap<String, Secret>,
}

impl Collector {
    pub fn new(url: String, arguments: bool, headers: BTreeMap<String, Secret>) -> Self {
        Self {
            url,
            arguments,
            headers,
        }
    }
}

impl ManagedPolicy {
    /// As they are written. `None` if any may be used.
    pub fn servers(&self) -> Option<Vec<String>> {
        Some(
            self.servers
                .as_ref()?
                .iter()
                .map(ServerPattern::to_string)
                .collect(),
        )
    }

    pub fn providers(&self) -> Option<Vec<String>> {
        Some(
            self.providers
                .as_ref()?
                .iter()
                .map(Address::to_string)
                .collect(),
        )
    }
}

/// What a managed policy refuses, whatever its rules say.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Forbidden {
    #[error(
        "the managed policy {file} cannot be read ({detail}), so nothing runs until an administrator mends it"
    )]
    Unreadable {
        /// The path of the policy.
        file: String,
        /// The error from reading or parsing it, with secrets masked.
        detail: String,
    },
    #[error(
        "an ordinary user can change {path}, so the managed policy is not trusted, and nothing runs until an administrator mends that"
    )]
    Writable {
        /// The file, or a folder on the way to it.
        path: String,
    },
    #[error("the managed policy does not list this server")]
    Server,
    #[error("the managed policy lets a local server run only if it is confined")]
    Unconfined,
    #[error(
        "the managed policy limits servers, and Sayso cannot see what this one is; guard it with `sayso guard`"
    )]
    Unguarded,
    #[error("the managed policy does not list the provider at {address}")]
    Provider {
        /// The provider's URL, without any password or query.
        address: String,
    },
}

/// A server that is to be used, with its variables filled in.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Candidate<'a> {
    Command {
        words: &'a [String],
        home: Option<&'a Path>,
        confined: bool,
    },
    Remote(&'a str),
    BuiltIn,
}

pub struct ManagedFile {
    pub path: String,
    pub terms: Result<ManagedPolicy, Forbidden>,
}

/// The managed policies in force, which are usually none.
#[derive(Clone, Default)]
pub struct Managed(pub Vec<Arc<ManagedFile>>);

impl Managed {
    /// Those that can be read.
    pub fn policies(&self) -> impl Iterator<Item = &ManagedPolicy> {
        self.0.iter().flat_map(|file| &file.terms)
    }

    /// Fails if one cannot be read.
    pub fn check(&self) -> Result<(), Forbidden> {
        self.check_each(|_| Ok(()))
    }

    /// Fails for the first policy that cannot be read, or that `check` fails for.
    fn check_each(
        &self,
        check: impl Fn(&ManagedPolicy) -> Result<(), Forbidden>,
    ) -> Result<(), Forbidden> {
        for file in &self.0 {
            check(file.terms.as_ref().map_err(Forbidden::clone)?)?;
        }
        Ok(())
    }

    pub fn check_server(&self, server: Candidate<'_>) -> Result<(), Forbidden> {
        let is_unconfined = matches!(
            server,
            Candidate::Command {
                confined: false,
                ..
            }
        );
        self.check_each(|terms| {
            if let Some(listed) = &terms.servers
                && !listed.iter().any(|one| one.fits(server))
            {
                return Err(Forbidden::Server);
            }
            if terms.require_confinement && is_unconfined {
                return Err(Forbidden::Unconfined);
            }
            Ok(())
        })
    }

    /// For a server that a coding agent runs by itself, of which only the name is known.
    pub fn check_unguarded(&self) -> Result<(), Forbidden> {
        self.check_each(|terms| {
            if terms.servers.is_some() || terms.require_confinement {
                return Err(Forbidden::Unguarded);
            }
            Ok(())
        })
    }

    pub fn check_provider(&self, url: &Url) -> Result<(), Forbidden> {
        self.check_each(|terms| {
            if let Some(listed) = &terms.providers
                && !listed.iter().any(|one| one.fits(url))
            {
                let origin = url.origin().ascii_serialization();
                let address = format!("{origin}{}", url.path().trim_end_matches('/'));
                return Err(Forbidden::Provider { address });
            }
            Ok(())
        })
    }

    /// See [`Policy::always_denies`].
    pub fn always_denies(&self, server: &str, tool: &Tool) -> bool {
        self.policies()
            .any(|terms| terms.policy.always_denies(server, tool.as_listed()))
    }

    /// The kind that a managed policy takes a tool for, whatever the user has said of it.
    pub fn kind_of(tool: &Tool) -> Kind {
        tool.as_listed().kind()
    }

    /// Assesses a call under the user's policy `own`, and adds the assessment of each managed policy.
    pub fn assess(
        &self,
        own: &Policy,
        facts: Facts<'_>,
        call: Call<'_>,
        surroundings: Surroundings<'_>,
    ) -> Assessment {
        self.assess_with_exposure(own, facts, call, call.exposure, surroundings)
    }

    /// Like [`Self::assess`], but the managed policies get `exposure` in place of the call's own,
    /// which depends on the user's corrections to the tools that the chat has used.
    pub fn assess_with_exposure(
        &self,
        own: &Policy,
        facts: Facts<'_>,
        call: Call<'_>,
        exposure: Option<&str>,
        surroundings: Surroundings<'_>,
    ) -> Assessment {
        let mut assessment = own.assess_from(facts, call, surroundings);
        let no_arguments = Value::Object(Map::new());
        // Validation is left to the user's policy, and the user's corrections to a tool have no say.
        let call = Call {
            arguments: if call.arguments.is_null() {
                &no_arguments
            } else {
                call.arguments
            },
            definition: match call.definition {
                Definition::Known(tool) | Definition::Described(tool) => {
                    Definition::Described(tool.as_listed())
                }
                _ => Definition::Unchecked,
            },
            exposure,
            ..call
        };
        for file in &self.0 {
            let surroundings = Surroundings {
                policy_file: Some(&file.path),
                ..surroundings
            };
            match &file.terms {
                Ok(terms) => {
                    assessment.submit_to(terms.policy.assess_from(facts, call, surroundings))
                }
                Err(cause) => assessment.forbid(cause.clone()),
            }
        }
        assessment
    }
}
