//! Checks what Sayso depends on, without starting a server or asking a provider. No finding holds a secret.

use std::path::Path;

use sayso_gate::Gate;
use sayso_mcp::{
    AppServer, ConfigFile, Hub, Trouble, agent_hooks, app_servers, config_files, has_program,
};
use sayso_store::{Collection, KeyHome, Store};
use serde::Serialize;
use ts_rs::TS;

use crate::admin::collectors::Sending;
use crate::admin::providers::{ProviderDraft, Providers};
use crate::error::{Error, Problem, Result};

#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Checkup {
    pub subject: Subject,
    pub name: String,
    /// Null if all is well.
    pub ailment: Option<Ailment>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[ts(rename = "CheckupSubject")]
#[non_exhaustive]
pub enum Subject {
    Data,
    Rules,
    /// The master key is in the OS keychain, and opens what it has sealed.
    Keychain,
    /// The same for the key in the data folder.
    KeyFile,
    Provider,
    Server,
    Guard,
    Managed,
    Collector,
}

/// Each message says how to mend it.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ailment {
    #[error("{}", problem.message)]
    Problem { problem: Problem },
    #[error("{trouble}")]
    Trouble { trouble: Trouble },
    #[error(
        "the stored rules cannot be read, so nothing runs; replace them with `sayso rules import` or a preset"
    )]
    BrokenRules,
    #[error("it runs {program}, which is not there; undo the guard and guard it again")]
    ProxyGone { program: String },
    #[error("it follows the rules in {folder}, and not these; undo the guard and guard it again")]
    OtherData { folder: String },
    #[error(
        "it names no data folder, so it may follow other rules than these; undo the guard and guard it again"
    )]
    NoDataFolder,
    #[error(
        "it misses some tools, or the agent's settings switch hooks off; switch them on and guard it again"
    )]
    HookOff,
    #[error("history could not be sent the last time: {detail}")]
    NotSent { detail: String },
}

impl Checkup {
    fn new(subject: Subject, name: impl ToString, ailment: Option<Ailment>) -> Self {
        Self {
            subject,
            name: name.to_string(),
            ailment,
        }
    }

    /// For when the data cannot even be opened.
    pub fn of_data(folder: &Path, error: Option<Error>) -> Self {
        Self::new(Subject::Data, folder.display(), error.map(problem))
    }
}

fn problem(error: impl Into<Problem>) -> Ailment {
    Ailment::Problem {
        problem: error.into(),
    }
}

#[derive(Clone)]
pub(crate) struct Doctor {
    pub store: Store,
    pub gate: Gate,
    pub hub: Hub,
    pub providers: Providers,
    pub sending: Sending,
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
                            self.check_guard(server).await,
                        ));
                    }
                }
                Err(error) => found.push(Checkup::new(
                    Subject::Guard,
                    path.display(),
                    Some(problem(error)),
                )),
            }
        }
        for hook in agent_hooks(self.store.folder())
            .into_iter()
            .filter_map(|(_, hook)| hook.ok())
            .filter(|hook| hook.present)
        {
            let words = shell_words::split(&hook.command).unwrap_or_default();
            let folder = words
                .iter()
                .find_map(|word| word.strip_prefix("--data-folder="))
                .map(str::to_owned);
            let ailment = self
                .check_sayso(words.first().cloned().unwrap_or_default(), folder)
                .await;
            found.push(Checkup::new(
                Subject::Guard,
                format!("{}: hook", hook.app),
                ailment.or((hook.switched_off || !hook.guarded).then_some(Ailment::HookOff)),
            ));
        }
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
            let ailment = file.terms.as_ref().err().cloned().map(problem);
            found.push(Checkup::new(Subject::Managed, &file.path, ailment));
        }
        for view in self.sending.collectors().await? {
            let unusable = self.sending.sender(&view).await.err().map(problem);
            let ailment = unusable.or(view.failure.map(|detail| Ailment::NotSent { detail }));
            found.push(Checkup::new(Subject::Collector, view.address, ailment));
        }
        for (home, subject) in [
            (KeyHome::Keychain, Subject::Keychain),
            (KeyHome::File, Subject::KeyFile),
        ] {
            if let Some(opened) = self.open_a_secret(home).await? {
                found.push(Checkup::new(subject, "", opened.err().map(problem)));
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
                self.providers.client(draft).await.err().map(problem),
            ));
        }
        for view in self.hub.servers().await? {
            let ailment = match view.trouble {
                _ if !view.server.enabled && !view.guarded => continue,
                Some(trouble) => Some(Ailment::Trouble { trouble }),
                None if view.guarded => continue,
                None => match self.hub.foreseen_trouble(&view.name).await {
                    Ok(trouble) => trouble.map(|trouble| Ailment::Trouble { trouble }),
                    Err(error) => Some(problem(error)),
                },
            };
            found.push(Checkup::new(Subject::Server, view.name, ailment));
        }
        Ok(())
    }

    /// None if nothing is sealed under the key in `home`.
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

    /// The `sayso` that a guard runs, and the data that it names.
    async fn check_sayso(&self, program: String, data_folder: Option<String>) -> Option<Ailment> {
        let ours = self.store.folder();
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

    async fn check_guard(&self, server: &AppServer) -> Option<Ailment> {
        if let Some(ailment) = self
            .check_sayso(server.proxy.clone()?, server.data_folder.clone())
            .await
        {
            return Some(ailment);
        }
        // Only the app can fill in its variables, or knows the folder that a path starts from.
        let command = server.program.clone().filter(|command| {
            !command.contains(['$', '{'])
                && (Path::new(command).is_absolute() || !command.contains(['/', '\\', '~']))
        })?;
        let shown =
            sayso_mcp::shown_words(&[command.split(' ').next().unwrap_or_default().to_owned()])
                .concat();
        (!has_program(&command).await).then_some(Ailment::Trouble {
            trouble: Trouble::NotFound { command: shown },
        })
    }
}
