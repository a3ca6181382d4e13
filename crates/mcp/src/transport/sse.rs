//! The HTTP+SSE transport of revision 2024-11-05, for which rmcp has no client: one event stream
//! down, and a POST for each message up.

use futures::StreamExt;
use futures::stream::BoxStream;
use reqwest::header::ACCEPT;
use rmcp::RoleClient;
use rmcp::service::{RxJsonRpcMessage, TxJsonRpcMessage};
use url::Url;

use crate::transport::http::{self, HttpError, Sender};
use crate::transport::lenient;

pub(crate) struct SseTransport {
    sender: Sender,
    pub endpoint: Url,
    /// The data of each event.
    pub events: BoxStream<'static, String>,
}

fn succeeded(response: reqwest::Response) -> Result<reqwest::Response, HttpError> {
    Ok(response
        .error_for_status()
        .map_err(reqwest::Error::without_url)?)
}

impl SseTransport {
    pub async fn open(sender: Sender, url: &Url) -> Result<Self, HttpError> {
        let request = sender.client.get(url.clone()).header(ACCEPT, http::EVENTS);
        let events = http::events(succeeded(sender.send(request).await?)?);
        let mut events = events
            .scan((), |(), event| std::future::ready(event.ok()))
            .boxed();
        while let Some(event) = events.next().await {
            if event.event.as_deref() == Some("endpoint") {
                // Headers and tokens go to this address, so it has to be the server's own.
                let endpoint = url.join(event.data.unwrap_or_default().trim()).ok();
                let endpoint = endpoint.filter(|to| to.origin() == url.origin());
                return Ok(Self {
                    sender,
                    endpoint: endpoint
                        .ok_or_else(|| http::unexpected("the endpoint is on another host"))?,
                    events: events
                        .filter_map(|event| std::future::ready(event.data))
                        .boxed(),
                });
            }
        }
        Err(HttpError::UnexpectedEndOfStream)
    }
}

impl rmcp::transport::Transport<RoleClient> for SseTransport {
    type Error = HttpError;

    fn send(
        &mut self,
        message: TxJsonRpcMessage<RoleClient>,
    ) -> impl Future<Output = Result<(), HttpError>> + Send + 'static {
        let request = self
            .sender
            .client
            .post(self.endpoint.clone())
            .json(&message);
        let sender = self.sender.clone();
        async move { succeeded(sender.send(request).await?).map(drop) }
    }

    async fn receive(&mut self) -> Option<RxJsonRpcMessage<RoleClient>> {
        loop {
            let message = lenient::messages(&self.events.next().await?).pop();
            if let Some(Ok(message)) = message.map(serde_json::from_value) {
                return Some(message);
            }
        }
    }

    async fn close(&mut self) -> Result<(), HttpError> {
        self.events = futures::stream::empty().boxed();
        Ok(())
    }
}
