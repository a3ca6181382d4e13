//! What Sayso does with the requests and notifications that a server sends. Sampling is not offered.

use std::sync::{Arc, Mutex};

use rmcp::model::{
    ClientCapabilities, ClientConfig, ElicitRequestParams, ElicitResult, ElicitationAction,
    ElicitationCapability, FormElicitationCapability, Implementation, ProgressNotificationParam,
    ProgressToken, UrlElicitationCapability,
};
use rmcp::service::{NotificationContext, RequestContext};
use rmcp::{ClientHandler, ErrorData, RoleClient};
use sayso_core::locked;
use serde::Serialize;
use tokio::sync::{Notify, watch};
use ts_rs::TS;

use crate::hub::shared::Shared;

/// The latest progress that a server has reported for a running call.
#[derive(Debug, Clone, Default, PartialEq, Serialize, TS)]
pub struct CallProgress {
    /// How much is done, in units of the server's choice.
    pub progress: f64,
    /// The value that `progress` will reach, if the server knows it.
    pub total: Option<f64>,
    /// What the server says it is doing.
    pub message: Option<String>,
}

pub(crate) struct InFlight {
    pub call_id: String,
    /// The progress tokens of the call's first request and of its latest.
    pub tokens: Vec<ProgressToken>,
    pub progress: watch::Sender<CallProgress>,
}

#[derive(Clone)]
pub(crate) struct Handler {
    pub server: String,
    pub hub: Arc<Shared>,
    pub in_flight: Arc<Mutex<Vec<InFlight>>>,
    pub tools_changed: Arc<Notify>,
}

impl Handler {
    pub async fn ask(
        &self,
        call_id: Option<String>,
        request: &ElicitRequestParams,
    ) -> ElicitResult {
        if !self.hub.options.forms {
            return ElicitResult::new(ElicitationAction::Decline);
        }
        let answer = self.hub.questions.ask(&self.server, call_id, request);
        self.hub.changed();
        let result = answer
            .await
            .unwrap_or_else(|_| ElicitResult::new(ElicitationAction::Cancel));
        self.hub.changed();
        result
    }
}

impl ClientHandler for Handler {
    fn get_info(&self) -> ClientConfig {
        let mut config = ClientConfig::new(
            ClientCapabilities::builder().enable_tasks().build(),
            Implementation::new("sayso", env!("CARGO_PKG_VERSION")),
        );
        let forms = ElicitationCapability::new()
            .with_form(FormElicitationCapability::new())
            .with_url(UrlElicitationCapability::new());
        if self.hub.options.forms {
            config.capabilities.elicitation = Some(forms);
        }
        config.with_protocol_version(rmcp::model::ProtocolVersion::LATEST_WITH_INITIALIZE)
    }

    async fn create_elicitation(
        &self,
        request: ElicitRequestParams,
        context: RequestContext<RoleClient>,
    ) -> Result<ElicitResult, ErrorData> {
        // Before 2026-07-28 a request does not say which call it is for.
        let call_id = match &locked(&self.in_flight)[..] {
            [only] => Some(only.call_id.clone()),
            _ => None,
        };
        let result = context
            .ct
            .run_until_cancelled(self.ask(call_id, &request))
            .await;
        self.hub.changed();
        Ok(result.unwrap_or_else(|| ElicitResult::new(ElicitationAction::Cancel)))
    }

    async fn on_progress(
        &self,
        params: ProgressNotificationParam,
        _: NotificationContext<RoleClient>,
    ) {
        if let Some(call) = locked(&self.in_flight)
            .iter()
            .find(|call| call.tokens.contains(&params.progress_token))
        {
            call.progress.send_replace(CallProgress {
                progress: params.progress,
                total: params.total,
                message: params.message,
            });
        }
    }

    async fn on_tool_list_changed(&self, _: NotificationContext<RoleClient>) {
        self.tools_changed.notify_one();
    }
}
