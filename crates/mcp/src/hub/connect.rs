//! Opens one connection, over whichever transport and protocol revision the server has.

use std::path::Path;
use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use rmcp::RoleClient;
use rmcp::model::ProtocolVersion;
use rmcp::service::{ClientCacheConfig, ClientLifecycleMode, ClientServiceExt, RunningService};
use rmcp::transport::async_rw::AsyncRwTransport;
use rmcp::transport::auth::AuthClient;
use rmcp::transport::streamable_http_client::StreamableHttpClientTransportConfig;
use rmcp::transport::{IntoTransport, StreamableHttpClientTransport};
use sayso_apps::expand;
use url::Url;

use crate::auth::secrets::Secrets;
use crate::auth::tokens;
use crate::hub::handler::Handler;
use crate::transport::MAX_MESSAGE_BYTES;
use crate::transport::environment::{self, LaunchSettings};
use crate::transport::errors::classify;
use crate::transport::http::Sender;
use crate::transport::lenient;
use crate::transport::log::Log;
use crate::transport::process::{ServerProcess, spawn_tree};
use crate::transport::sandbox;
use crate::transport::sse::SseTransport;
use crate::transport::streamable::LenientClient;
use crate::{Grants, Transport, Trouble};

pub(crate) struct Connection {
    pub service: RunningService<RoleClient, Handler>,
    pub process: Option<ServerProcess>,
}

pub(crate) struct Connector<'a> {
    pub handler: &'a Handler,
    pub transport: &'a Transport,
    pub confined: Option<&'a Grants>,
    pub secrets: &'a Secrets,
    pub log: &'a Arc<Log>,
}

impl Connector<'_> {
    /// The `server/discover` probe kills some older servers, so after a failure the other handshake
    /// is tried on a fresh start. `was_legacy` puts the one that worked last time first.
    pub async fn connect(&self, was_legacy: bool) -> Result<Connection, Trouble> {
        let probe = ClientLifecycleMode::Auto {
            preferred_versions: vec![ProtocolVersion::LATEST],
            legacy_version: None,
        };
        let (first, second) = if was_legacy && self.transport.url().is_none() {
            (ClientLifecycleMode::Initialize, probe)
        } else {
            (probe, ClientLifecycleMode::Initialize)
        };
        let connection = match (self.attempt(first).await, self.transport) {
            (Err(Trouble::Exited { .. } | Trouble::Protocol { .. }), Transport::Stdio { .. }) => {
                self.attempt(second).await
            }
            (Err(Trouble::Protocol { .. }), Transport::Http { url }) => match self
                .attempt(second)
                .await
            {
                Err(trouble @ Trouble::Protocol { .. }) => self.sse(url).await.map_err(|_| trouble),
                outcome => outcome,
            },
            (outcome, _) => outcome,
        }?;
        // The gate has to see a tool as it is now.
        connection
            .service
            .set_response_cache_config(ClientCacheConfig::disabled())
            .await;
        Ok(connection)
    }

    async fn attempt(&self, mode: ClientLifecycleMode) -> Result<Connection, Trouble> {
        match self.transport {
            Transport::Stdio { command, args, cwd } => {
                self.stdio(command, args, cwd.as_deref(), mode).await
            }
            Transport::Sse { url } => self.sse(url).await,
            Transport::Http { url } => {
                let (url, sender) = self.http(url)?;
                let headers = sender
                    .headers
                    .iter()
                    .map(|(name, value)| (name.clone(), value.clone()));
                let config = StreamableHttpClientTransportConfig::with_uri(url.as_str())
                    .custom_headers(headers.collect())
                    .reinit_on_expired_session(true);
                let client = LenientClient::new(sender.client);
                match self.signed_in(&url, client.clone()).await? {
                    Some(client) => {
                        self.handshake(
                            StreamableHttpClientTransport::with_client(client, config),
                            mode,
                        )
                        .await
                    }
                    None => {
                        self.handshake(
                            StreamableHttpClientTransport::with_client(client, config),
                            mode,
                        )
                        .await
                    }
                }
            }
            Transport::Folder { path } => {
                let folder = sayso_files::Folder::open(
                    Path::new(&expand(path)?),
                    self.handler.hub.store.folder(),
                );
                let pipe = sayso_files::serve(
                    folder.map_err(|_| Trouble::NoFolder { path: path.clone() })?,
                );
                self.handshake(pipe, ClientLifecycleMode::Initialize).await
            }
        }
    }

    async fn handshake<E, A>(
        &self,
        transport: impl IntoTransport<RoleClient, E, A>,
        mode: ClientLifecycleMode,
    ) -> Result<Connection, Trouble>
    where
        E: std::error::Error + Send + Sync + 'static,
    {
        let service = Box::pin(self.handler.clone().serve_with_lifecycle(transport, mode)).await;
        Ok(Connection {
            service: service.map_err(|error| classify(&error))?,
            process: None,
        })
    }

    async fn stdio(
        &self,
        command: &str,
        args: &[String],
        cwd: Option<&str>,
        mode: ClientLifecycleMode,
    ) -> Result<Connection, Trouble> {
        let entries = &self.secrets.entries;
        let LaunchSettings {
            program,
            args,
            cwd,
            variables,
        } = LaunchSettings::of(command, args, cwd, entries).await?;
        let variables = environment::inherited().chain(
            variables
                .into_iter()
                .map(|(name, value)| (name.into(), value)),
        );
        let (mut command, confined) = match self.confined {
            Some(grants) => {
                let Handler { hub, server, .. } = self.handler;
                let sandbox = sandbox::of_own_server(hub.store.folder(), server, grants.clone());
                let args = args.into_iter().map(Into::into).collect();
                let program = sayso_confine::Program::new(program, args, cwd, variables.collect());
                let redactor = self.secrets.redactor();
                let (command, confined) =
                    sandbox::command(&sandbox, &program, self.log, &redactor).await?;
                (command, Some(confined))
            }
            None => {
                let mut command = tokio::process::Command::new(program);
                command
                    .args(args)
                    .current_dir(cwd)
                    .env_clear()
                    .envs(variables);
                (command, None)
            }
        };
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut process = spawn_tree(command).map_err(|error| Trouble::CannotStart {
            detail: error.to_string(),
        })?;
        if let Some(confined) = confined {
            process = process.followed_by(confined);
        }
        let (Some(stdin), Some(stdout), Some(stderr)) = (
            process.take_stdin(),
            process.take_stdout(),
            process.take_stderr(),
        ) else {
            return Err(Trouble::CannotStart {
                detail: "Sayso could not connect to its input and output".to_owned(),
            });
        };
        let log = Arc::clone(self.log);
        let redactor = self.secrets.redactor();
        let draining = tokio::spawn(async move { log.drain(stderr, &redactor).await });
        let transport = AsyncRwTransport::new_client(lenient::lines(stdout), stdin)
            .with_max_line_length(MAX_MESSAGE_BYTES);
        match self.handshake(transport, mode).await {
            Ok(connection) => Ok(Connection {
                process: Some(process),
                ..connection
            }),
            Err(trouble) => {
                let status = process.end().await;
                let _ = tokio::time::timeout(Duration::from_secs(1), draining).await;
                if self.confined.is_some() {
                    sandbox::can_confine().await?;
                }
                let failed = status.filter(|status| {
                    !status.success() || matches!(&trouble, Trouble::Protocol { detail } if detail.contains("closed"))
                });
                Err(failed.map_or(trouble, |status| Trouble::Exited {
                    status: status.code(),
                    detail: self.log.tail(),
                }))
            }
        }
    }

    async fn sse(&self, url: &str) -> Result<Connection, Trouble> {
        let (url, mut sender) = self.http(url)?;
        sender.signed_in = self.signed_in(&url, sender.client.clone()).await?;
        let transport = SseTransport::open(sender, &url)
            .await
            .map_err(|error| classify(&error))?;
        self.handshake(transport, ClientLifecycleMode::Initialize)
            .await
    }

    fn http(&self, url: &str) -> Result<(Url, Sender), Trouble> {
        let url = Url::parse(&expand(url)?).map_err(|_| Trouble::CannotStart {
            detail: "the URL is not valid once its variables are filled in".to_owned(),
        })?;
        let sender = Sender::new(&url, self.secrets.expanded()?)?;
        Ok((url, sender))
    }

    async fn signed_in<C>(&self, url: &Url, client: C) -> Result<Option<AuthClient<C>>, Trouble> {
        tokens::signed_in(&self.handler.hub.store, &self.handler.server, url, client).await
    }
}
