//! Policies that an administrator sets. They can only make things stricter.

mod listed;
mod parse;

use std::collections::BTreeMap;
use std::sync::Arc;

use sayso_core::Secret;
use serde::Deserialize;
use serde_json::{Map, Value};
use ts_rs::TS;
use url::Url;

pub use listed::Candidate;
use listed::{Address, ServerPattern};

use crate::{
    Assessment, Call, CommandAccess, Definition, Facts, Fence, Forbidden, Kind, Policy,
    Surroundings, Tool,
};

/// The contents of one managed policy file.
#[non_exhaustive]
pub struct ManagedPolicy {
    /// Its rules. Unless the file gives a default, that is to allow, which leaves the decision to the user's policy.
    pub policy: Policy,
    servers: Option<Vec<ServerPattern>>,
    providers: Option<Vec<Address>>,
    /// Whether a local server may start only if it is confined.
    pub require_confinement: bool,
    /// The collector that the machine's history has to be sent to.
    pub collector: Option<Collector>,
}

/// An OpenTelemetry collector that history is sent to.
#[derive(Debug, Clone, Deserialize, TS)]
#[non_exhaustive]
pub struct Collector {
    /// Its OTLP/HTTP address, with or without `/v1/logs`.
    pub url: String,
    /// Whether the masked arguments of calls are sent too.
    pub arguments: bool,
    /// HTTP headers for each request, such as a token.
    pub headers: BTreeMap<String, Secret>,
}

impl Collector {
    /// Describes a collector. The address and the headers are checked only when a sender is made for it.
    pub fn new(url: String, arguments: bool, headers: BTreeMap<String, Secret>) -> Self {
        Self {
            url,
            arguments,
            headers,
        }
    }
}

impl ManagedPolicy {
    /// The listed servers as they are written, or `None` if any server may be used.
    pub fn servers(&self) -> Option<Vec<String>> {
        Some(
            self.servers
                .as_ref()?
                .iter()
                .map(ServerPattern::to_string)
                .collect(),
        )
    }

    /// The listed addresses of providers, or `None` if any provider may be used.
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

/// A managed policy file as it was last read.
pub struct ManagedFile {
    /// Where the file is. No call may change it.
    pub path: String,
    /// Its contents, or the reason why they cannot be used, which then denies every call.
    pub terms: Result<ManagedPolicy, Forbidden>,
}

/// The managed policies in force, which are usually none.
#[derive(Clone, Default)]
pub struct Managed(pub Vec<Arc<ManagedFile>>);

impl Managed {
    /// The policies whose files could be read.
    pub fn policies(&self) -> impl Iterator<Item = &ManagedPolicy> {
        self.0.iter().flat_map(|file| &file.terms)
    }

    /// Fails if any of the files cannot be used.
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

    /// Fails unless every managed policy lets this server start.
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

    /// Fails if any managed policy restricts servers. This is for a server that a coding agent runs by itself, of
    /// which only the name is known.
    pub fn check_unguarded(&self) -> Result<(), Forbidden> {
        self.check_each(|terms| {
            if terms.servers.is_some() || terms.require_confinement {
                return Err(Forbidden::Unguarded);
            }
            Ok(())
        })
    }

    /// Fails unless every managed policy lets chats be sent to this address.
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

    /// Whether any managed policy denies every call of this tool. See [`Policy::always_denies`].
    pub fn always_denies(&self, server: &str, tool: &Tool) -> bool {
        self.policies()
            .any(|terms| terms.policy.always_denies(server, tool.as_listed()))
    }

    /// Whether `own` or any managed policy has a condition on `$undoable` that could apply to the call. If none has,
    /// that fact need not be worked out.
    pub fn tests_undoable(&self, own: &Policy, call: Call<'_>) -> bool {
        own.tests_undoable(call)
            || self
                .policies()
                .any(|terms| terms.policy.tests_undoable(call))
    }

    /// The limits that `own` and the managed policies put on a command of the built-in server. Returns `None` for any
    /// other call.
    pub fn fence(
        &self,
        own: &Policy,
        facts: Facts<'_>,
        call: Call<'_>,
        surroundings: Surroundings<'_>,
    ) -> Option<Fence> {
        let managed = self.0.iter().filter_map(|file| {
            let terms = file.terms.as_ref().ok()?;
            Some((&terms.policy, Some(file.path.as_str())))
        });
        let policies = managed.chain([(own, surroundings.policy_file)]);
        Fence::of(policies, facts, call, surroundings)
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
        let corrected = match call.definition {
            Definition::Known(tool) | Definition::Described(tool)
                if !std::ptr::eq(tool, tool.as_listed()) =>
            {
                Some(tool)
            }
            _ => None,
        };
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
        let mut facts = facts;
        if let Some(tool) = corrected.filter(|_| facts.undoable) {
            facts.undoable = call
                .footprint(tool.site(), surroundings.machine)
                .undoable
                .is_complete();
        }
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
        let access = call.command_site().map(|site| site.access(call.arguments));
        if access == Some(CommandAccess::Unconfined)
            && self.policies().any(|terms| terms.require_confinement)
        {
            assessment.forbid(Forbidden::Unconfined);
        }
        assessment
    }
}
