//! Checks what Sayso depends on, without starting a server or asking a provider. No finding holds a secret.

use std::path::Path;

use sayso_apps::{GuardState, HookCause, HookDefect, HookHealth};
use sayso_gate::Gate;
use sayso_mcp::{AppServer, ConfigFile, Hub, Trouble, app_servers, config_files, has_program};
use sayso_store::{Collection, KeyHome, Store};
use serde::Serialize;
use ts_rs::TS;

use crate::admin::collectors::Collectors;
use crate::admin::hooks::{HookStatus, hook_statuses};
use crate::admin::providers::{ProviderDraft, Providers};
use crate::error::{Error, Problem, Result};

/// The result of one of `sayso doctor`'s checks.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Checkup {
    /// What kind of thing was checked.
    pub subject: Subject,
    /// Which one, where there can be several.
    pub name: String,
    /// What is wrong. Absent if the check passed.
    pub ailment: Option<Ailment>,
    /// For a coding agent, the state and the mode of its hook, its last event, and each problem with its fix.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub hook: Option<HookHealth>,
}

/// The kinds of thing that `sayso doctor` checks.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[ts(rename = "CheckupSubject")]
#[non_exhaustive]
pub enum Subject {
    /// The database opens and is intact.
    Data,
    /// The stored policy can be read.
    Rules,
    /// The master key in the OS keychain decrypts a secret that was stored under it.
    Keychain,
    /// The master key in the data folder decrypts a secret that was stored under it.
    KeyFile,
    /// A provider's address and key are usable.
    Provider,
    /// A server can be started.
    Server,
    /// Another app's proxy or hook runs this Sayso.
    Guard,
    /// A managed policy can be read.
    Managed,
    /// History reaches a collector.
    Collector,
    /// A coding agent is set up on this computer, and has no hook. That is the user's choice, so it is no fault.
    UnguardedAgent,
}

/// Why a check failed. Each message says how to fix it.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ailment {
    /// The check met an error.
    #[error("{}", problem.message)]
    Problem {
        /// The error.
        problem: Problem,
    },
    /// A server cannot be started or reached.
    #[error("{trouble}")]
    Trouble {
        /// Why not.
        trouble: Trouble,
    },
    /// The stored policy cannot be read, so every call is denied.
    #[error(
        "Sayso cannot read the saved rules, so it denies every call. Replace them with `sayso rules import` or `sayso rules preset`"
    )]
    BrokenRules,
    /// A guard runs a `sayso` that no longer exists.
    #[error(
        "the app is set to run {program}, which does not exist. Run `sayso guard APP` to repair it"
    )]
    ProxyGone {
        /// The path in the other app's config.
        program: String,
    },
    /// A guard uses another data folder than this one.
    #[error(
        "the app follows the rules in another data folder, {folder}. Run `sayso guard APP --undo`, and then guard the app again"
    )]
    OtherData {
        /// The folder that it uses.
        folder: String,
    },
    /// A guard names no data folder, and this one is not in the default place.
    #[error(
        "the app's config does not name a data folder, so it may follow different rules. Run `sayso guard APP --undo`, and then guard the app again"
    )]
    NoDataFolder,
    /// An agent's hook is installed, but does not see every call.
    #[error(
        "the hook does not cover every tool, or hooks are switched off in the agent's settings. Switch them on, and run `sayso guard APP` again"
    )]
    HookOff,
    /// The last attempt to send to a collector failed.
    #[error("the last attempt to send History failed: {detail}")]
    NotSent {
        /// The error's message.
        detail: String,
    },
}

impl Checkup {
    fn new(subject: Subject, name: impl ToString, ailment: Option<Ailment>) -> Self {
        Self {
            subject,
            name: name.to_string(),
            ailment,
            hook: None,
        }
    }

    fn of_hook(status: HookStatus) -> Self {
        let name = format!("{}: hook", status.app);
        let Some(health) = status.health else {
            let name = format!("{name} in {}", status.path.display());
            return Self::new(Subject::Guard, name, status.problem.map(ailment_of));
        };
        let mut checkup = match health.state {
            GuardState::NotInstalled => Self::new(Subject::UnguardedAgent, status.app, None),
            GuardState::Guarded => Self::new(Subject::Guard, name, None),
            _ => Self::new(Subject::Guard, name, Some(hook_ailment(&health))),
        };
        checkup.hook = Some(health);
        checkup
    }

    /// The result of checking the data folder. It needs no open database, so it can report that opening failed.
    pub fn of_data(folder: &Path, error: Option<Error>) -> Self {
        Self::new(Subject::Data, folder.display(), error.map(ailment_of))
    }
}

fn ailment_of(error: impl Into<Problem>) -> Ailment {
    Ailment::Problem {
        problem: error.into(),
    }
}

/// Sums up a hook's problems as one ailment. [`Checkup::hook`] has each of them.
fn hook_ailment(health: &HookHealth) -> Ailment {
    let specific = health
        .problems
        .iter()
        .find_map(|problem| match &problem.cause {
            HookCause::Broken { defects, .. } => match defects.first()? {
                HookDefect::ProgramGone { program } | HookDefect::NotExecutable { program } => {
                    Some(Ailment::ProxyGone {
                        program: program.clone(),
                    })
                }
                _ => None,
            },
            HookCause::OtherData { folder, .. } => Some(Ailment::OtherData {
                folder: folder.clone(),
            }),
            HookCause::NoDataFolder => Some(Ailment::NoDataFolder),
            _ => None,
        });
    specific.unwrap_or(Ailment::HookOff)
}

#[derive(Clone)]
pub(crate) struct Doctor {
    pub store: Store,
    pub gate: Gate,
    pub hub: Hub,
    pub providers: Providers,
    pub collectors: Collectors,
}

impl Doctor {
    pub async fn check_up(&self) -> Vec<Checkup> {
        let mut found = Vec::new();
        let failure = self.store.check().await.err().map(Into::into);
        let failure = self.check_stored(&mut found).await.err().or(failure);
        found.insert(0, Checkup::of_data(self.store.folder(), failure));
        for ConfigFile { app, path } in config_files() {
            match app_servers(&path, self.store.folder()) {
                Ok(servers) => {
                    for server in servers.iter().filter(|server| server.guarded) {
                        let name = format!("{app}: {}", server.name);
                        found.push(Checkup::new(
                            Subject::Guard,
                            name,
                            check_guard(server, self.store.folder()).await,
                        ));
                    }
                }
                Err(error) => found.push(Checkup::new(
                    Subject::Guard,
                    path.display(),
                    Some(ailment_of(error)),
                )),
            }
        }
        let hooks = hook_statuses(&self.store).await;
        found.extend(hooks.into_iter().map(Checkup::of_hook));
        found
    }

    async fn check_stored(&self, found: &mut Vec<Checkup>) -> Result<()> {
        let is_broken = self.gate.in_force().await?.policy.is_err();
        found.push(Checkup::new(
            Subject::Rules,
            "",
            is_broken.then_some(Ailment::BrokenRules),
        ));
        for file in sayso_gate::managed().0 {
            let ailment = file.terms.as_ref().err().cloned().map(ailment_of);
            found.push(Checkup::new(Subject::Managed, &file.path, ailment));
        }
        for view in self.collectors.collectors().await? {
            let unusable = self.collectors.sender(&view).await.err().map(ailment_of);
            let ailment = unusable.or(view.failure.map(|detail| Ailment::NotSent { detail }));
            found.push(Checkup::new(Subject::Collector, view.address, ailment));
        }
        for (home, subject) in [
            (KeyHome::Keychain, Subject::Keychain),
            (KeyHome::File, Subject::KeyFile),
        ] {
            if let Some(opened) = self.open_a_secret(home).await? {
                found.push(Checkup::new(subject, "", opened.err().map(ailment_of)));
            }
        }
        for view in self.providers.providers().await? {
            let draft = ProviderDraft {
                name: view.name.clone(),
                provider: view.provider,
                key: None,
            };
            found.push(Checkup::new(
                Subject::Provider,
                view.name,
                self.providers.client(draft).await.err().map(ailment_of),
            ));
        }
        for view in self.hub.servers().await? {
            let ailment = match view.trouble {
                _ if !view.server.enabled && !view.guarded => continue,
                Some(trouble) => Some(Ailment::Trouble { trouble }),
                None if view.guarded => continue,
                None => match self.hub.foreseen_trouble(&view.name).await {
                    Ok(trouble) => trouble.map(|trouble| Ailment::Trouble { trouble }),
                    Err(error) => Some(ailment_of(error)),
                },
            };
            found.push(Checkup::new(Subject::Server, view.name, ailment));
        }
        Ok(())
    }

    /// Tries to decrypt one secret that is stored under the key in `home`. `None` if there is no such secret.
    async fn open_a_secret(&self, home: KeyHome) -> Result<Option<sayso_store::Result<()>>> {
        use Collection::{Collectors, Guarded, Keys, ProviderHeaders, Providers, Servers, SignIns};
        for collection in [
            Providers,
            ProviderHeaders,
            Servers,
            SignIns,
            Guarded,
            Keys,
            Collectors,
        ] {
            for (name, _) in self
                .store
                .records::<serde::de::IgnoredAny>(collection)
                .await?
            {
                if self.store.key_home(collection, &name).await? == Some(home) {
                    return Ok(Some(self.store.secret(collection, &name).await.map(drop)));
                }
            }
        }
        Ok(None)
    }
}

/// Checks that the `sayso` which a guard runs exists, and uses this data folder.
async fn check_sayso(program: String, data_folder: Option<String>, ours: &Path) -> Option<Ailment> {
    if !has_program(&program).await {
        return Some(Ailment::ProxyGone { program });
    }
    let is_moved = ["SAYSO_HOME", "XDG_DATA_HOME"]
        .iter()
        .any(|name| std::env::var_os(name).is_some());
    match data_folder {
        Some(folder) if Path::new(&folder).canonicalize().ok() != ours.canonicalize().ok() => {
            Some(Ailment::OtherData { folder })
        }
        None if is_moved => Some(Ailment::NoDataFolder),
        _ => None,
    }
}

/// Checks the `sayso` and the program that a guarded server runs. A server that is not guarded passes.
pub(super) async fn check_guard(server: &AppServer, data_folder: &Path) -> Option<Ailment> {
    if let Some(ailment) = check_sayso(
        server.proxy.clone()?,
        server.data_folder.clone(),
        data_folder,
    )
    .await
    {
        return Some(ailment);
    }
    let command = server.program.as_ref()?;
    // Only the other app can expand its variables, and only it knows where a relative path starts.
    let has_variables = command.contains(['$', '{']);
    let is_relative = !Path::new(command).is_absolute() && command.contains(['/', '\\', '~']);
    if has_variables || is_relative || has_program(command).await {
        return None;
    }
    let program = command.split(' ').next().unwrap_or_default().to_owned();
    let command = sayso_mcp::shown_words(&[program]).concat();
    Some(Ailment::Trouble {
        trouble: Trouble::NotFound { command },
    })
}
