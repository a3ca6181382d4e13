//! The HTTP client under rmcp's Streamable HTTP transport. Unlike rmcp's own, it reads answers leniently.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use futures::stream::BoxStream;
use futures::{StreamExt, TryStreamExt};
use reqwest::StatusCode;
use reqwest::header::{HeaderName, HeaderValue};
use rmcp::model::{ClientJsonRpcMessage, ClientRequest, ErrorData, ServerJsonRpcMessage};
use rmcp::transport::streamable_http_client::{
    StreamableHttpClient, StreamableHttpPostResponse as Posted,
};
use sayso_core::locked;
use sse_stream::Sse;

use crate::jsonrpc::Id;
use crate::transport::MAX_MESSAGE_BYTES;
use crate::transport::http::{self, HttpError, SESSION};
use crate::transport::lenient;

type Events = BoxStream<'static, Result<Sse, sse_stream::Error>>;
type Headers = HashMap<HeaderName, HeaderValue>;

#[derive(Clone)]
pub(crate) struct LenientClient {
    client: reqwest::Client,
    /// A session that ended in a call which could not be sent again. The next request starts a new one.
    expired: Arc<Mutex<Option<Arc<str>>>>,
}

impl LenientClient {
    pub fn new(client: reqwest::Client) -> Self {
        Self {
            client,
            expired: Arc::default(),
        }
    }
}

fn repaired(events: Events) -> Events {
    let repair = |mut event: Sse| {
        let message = event
            .data
            .as_deref()
            .and_then(|data| lenient::messages(data).pop());
        event.data = message.map(|message| message.to_string()).or(event.data);
        event
    };
    events.map_ok(repair).boxed()
}

impl StreamableHttpClient for LenientClient {
    type Error = reqwest::Error;

    async fn post_message(
        &self,
        uri: Arc<str>,
        message: ClientJsonRpcMessage,
        session: Option<Arc<str>>,
        token: Option<String>,
        headers: Headers,
    ) -> Result<Posted, HttpError> {
        let is_request = matches!(message, ClientJsonRpcMessage::Request(_));
        if is_request && session.is_some() && locked(&self.expired).take() == session {
            return Err(HttpError::SessionExpired);
        }
        let post = |body: String| {
            let mut request = http::post(&self.client, &uri, body);
            if let Some(token) = &token {
                request = request.bearer_auth(token);
            }
            if let Some(session) = &session {
                request = request.header(SESSION, &**session);
            }
            http::send(request.headers(headers.clone().into_iter().collect()))
        };
        let response = post(serde_json::to_string(&message)?).await?;
        let status = response.status();
        let new_session = http::header(&response, SESSION);
        if matches!(status, StatusCode::ACCEPTED | StatusCode::NO_CONTENT) {
            return Ok(Posted::Accepted);
        }
        if http::has_events(&response) {
            return Ok(Posted::Sse(repaired(http::events(response)), new_session));
        }
        let body = http::body(response).await?;
        let call_id = match &message {
            ClientJsonRpcMessage::Request(sent) if sent.request.method() == "tools/call" => {
                Some(Id::new(&serde_json::to_string(&sent.id)?))
            }
            _ => None,
        };
        if session.is_some() && status.is_client_error() {
            let refusal = http::SessionRefusal::of(
                status,
                &body,
                call_id.as_ref(),
                post(http::PING.to_owned()),
            )
            .await;
            if refusal.has_expired && !refusal.names_request {
                return Err(HttpError::SessionExpired);
            } else if refusal.has_expired {
                locked(&self.expired).clone_from(&session);
            }
        }
        let refused = || http::status_text(status, &body);
        let ClientJsonRpcMessage::Request(sent) = message else {
            return if status.is_success() {
                Ok(Posted::Accepted)
            } else {
                Err(http::unexpected(refused()))
            };
        };
        let answer = lenient::messages(&body)
            .pop()
            .and_then(|answer| serde_json::from_value(answer).ok());
        // An older server may refuse `server/discover` with any client error, and with no JSON-RPC message.
        let is_probe = matches!(sent.request, ClientRequest::DiscoverRequest(_));
        let error = match answer {
            Some(ServerJsonRpcMessage::Error(error)) => error.error,
            Some(answer) if status.is_success() => return Ok(Posted::Json(answer, new_session)),
            _ if is_probe && status.is_client_error() && status != StatusCode::FORBIDDEN => {
                ErrorData::invalid_request(refused(), None)
            }
            _ => return Err(http::unexpected(refused())),
        };
        Ok(Posted::Json(
            ServerJsonRpcMessage::error(error, Some(sent.id)),
            None,
        ))
    }

    async fn delete_session(
        &self,
        uri: Arc<str>,
        session: Arc<str>,
        token: Option<String>,
        headers: Headers,
    ) -> Result<(), HttpError> {
        self.client
            .delete_session(uri, session, token, headers)
            .await
    }

    async fn get_stream(
        &self,
        uri: Arc<str>,
        session: Option<Arc<str>>,
        last_event: Option<String>,
        token: Option<String>,
        headers: Headers,
    ) -> Result<Events, HttpError> {
        let events = self.client.get_stream_with_max_sse_event_size(
            uri,
            session,
            last_event,
            token,
            headers,
            MAX_MESSAGE_BYTES,
        );
        events.await.map(repaired)
    }
}
