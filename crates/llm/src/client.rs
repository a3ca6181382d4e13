//! Requests a reply: streams it, retries transient failures, and falls back to another dialect after a refusal.

use std::sync::Mutex;

use futures::{FutureExt, StreamExt};
use reqwest::Method;
use sayso_core::{Secret, locked};
use serde_json::Value;

use crate::dialect::Dialect;
use crate::error::Error;
use crate::http::Connection;
use crate::limits::{self, Limits};
use crate::message::Request;
use crate::models::{self, Model};
use crate::names::sha256_hex;
use crate::provider::Provider;
use crate::reply::{Progress, Reply, ReplyBuilder};
use crate::retry::{FailedAttempt, MAX_ATTEMPTS};
use crate::spent::Spent;
use crate::wire::events;
use crate::wire::request::{EncodedRequest, encode};

/// Text is stored and redrawn repeatedly as it grows, so it has a lower limit than the stream that carries it.
const MAX_TEXT_BYTES: usize = 8 << 20;

/// A client for one model at one provider. It remembers what the model has refused and what its requests have cost.
pub struct Client {
    connection: Connection,
    cache_key: Option<String>,
    limits: Limits,
    dialect: Mutex<Dialect>,
    spent: Mutex<Spent>,
}

impl Client {
    /// Checks the settings and creates a client. It uses the system's proxy settings and certificates, but reaches a
    /// provider on this machine directly.
    pub fn new(provider: Provider, key: Option<Secret>) -> Result<Self, Error> {
        Ok(Self {
            connection: Connection::new(provider, key)?,
            cache_key: None,
            limits: Limits::default(),
            dialect: Mutex::default(),
            spent: Mutex::default(),
        })
    }

    /// Sends a digest of `chat_id` as a cache key, so that the provider can tell which requests belong together.
    #[must_use]
    pub fn for_chat(mut self, chat_id: &str) -> Self {
        self.cache_key = Some(sha256_hex(chat_id)[..32].to_owned());
        self
    }

    /// Holds requests to the model's `limits`, which [`Self::limits`] has reported.
    #[must_use]
    pub fn within(mut self, limits: Limits) -> Self {
        limits.apply_to(&mut self.connection.provider);
        self.limits = limits;
        self
    }

    /// Lowers the context window to `tokens`, as when a refusal has named that size.
    #[must_use]
    pub fn with_window_at_most(mut self, tokens: Option<u32>) -> Self {
        let provider = &mut self.connection.provider;
        provider.context_tokens = provider.context_window().into_iter().chain(tokens).min();
        self
    }

    /// Asks the provider for the model's context window and output limit.
    pub async fn limits(&self) -> Result<Limits, Error> {
        limits::fetch(&self.connection).await
    }

    /// The tokens and the cost of this client's requests so far, including those that failed.
    pub fn spent(&self) -> Spent {
        *locked(&self.spent)
    }

    /// Starts with the dialect that another client has learnt for the same model.
    #[must_use]
    pub fn speaking(self, dialect: Dialect) -> Self {
        *locked(&self.dialect) = dialect;
        self
    }

    /// The dialect of the last request that succeeded.
    pub fn dialect(&self) -> Dialect {
        *locked(&self.dialect)
    }

    /// The settings that this client was created with.
    pub fn provider(&self) -> &Provider {
        &self.connection.provider
    }

    /// Streams one reply, and passes its pieces and any retries to `report`.
    ///
    /// Tool calls are returned only with a finished reply, so a retry never repeats one.
    pub async fn reply(
        &self,
        request: Request<'_>,
        mut report: impl FnMut(Progress),
    ) -> Result<Reply, Error> {
        let count = request.tools.len();
        if let Some(most) = self.provider().kind.max_tools()
            && count > most
        {
            return Err(Error::TooManyTools { count, most });
        }
        self.limits.check_request(self.provider(), request)?;
        let mut dialect = self.dialect();
        let mut tried = Vec::new();
        let mut last_failure: Option<(EncodedRequest, Error)> = None;
        loop {
            let encoded = encode(
                self.provider(),
                self.limits,
                dialect,
                self.cache_key.as_deref(),
                request,
            )?;
            let outcome = match last_failure {
                // The new dialect has not changed the request, so the answer would be the same.
                Some((previous, error)) if previous == encoded => Err(error),
                _ => self.send_with_retries(&encoded, &mut report).await,
            };
            let error = match outcome {
                Ok(reply) => {
                    *locked(&self.dialect) = dialect;
                    // The estimate was too low if the server has counted a full window.
                    let counted = reply
                        .usage
                        .and_then(|usage| usize::try_from(usage.input).ok());
                    self.limits
                        .check_count(self.provider(), counted.unwrap_or(0))?;
                    return Ok(reply);
                }
                Err(error) => error,
            };
            tried.push(dialect);
            dialect = dialect.after_error(self.provider(), &error);
            if tried.contains(&dialect) {
                return Err(error);
            }
            last_failure = Some((encoded, error));
        }
    }

    /// The names of the models that the provider lists, in alphabetical order.
    pub async fn models(&self) -> Result<Vec<String>, Error> {
        let models = self.listed_models().await?;
        Ok(models.into_iter().map(|model| model.name).collect())
    }

    /// The models that the provider lists, with their context windows, in alphabetical order.
    pub async fn listed_models(&self) -> Result<Vec<Model>, Error> {
        models::list(&self.connection).await
    }

    async fn send_with_retries(
        &self,
        request: &EncodedRequest,
        report: &mut impl FnMut(Progress),
    ) -> Result<Reply, Error> {
        let mut attempt = 1;
        loop {
            let failed = match self.send_once(request, report).await {
                Ok(reply) => return Ok(reply),
                Err(failed) => failed,
            };
            let Some(wait) = failed.wait_before_retry(attempt) else {
                return Err(failed.error);
            };
            attempt += 1;
            report(Progress::Retrying {
                attempt,
                most: MAX_ATTEMPTS,
                wait_ms: u32::try_from(wait.as_millis()).unwrap_or(u32::MAX),
                cause: failed.error,
            });
            tokio::time::sleep(wait).await;
        }
    }

    /// Makes one attempt, and counts its tokens even if it fails.
    async fn send_once(
        &self,
        request: &EncodedRequest,
        report: &mut impl FnMut(Progress),
    ) -> Result<Reply, FailedAttempt> {
        let mut reply = ReplyBuilder::default();
        let outcome = self.stream_into(request, &mut reply, report).await;
        reply.progress.drain(..).for_each(report);
        if outcome.is_ok() || reply.usage.tokens().is_some() {
            let Provider { prices, model, .. } = self.provider();
            let prices = prices.as_ref().and_then(|prices| prices.get(model));
            *locked(&self.spent) += reply.usage.spent(prices);
        }
        outcome?;
        reply.build()
    }

    async fn stream_into(
        &self,
        request: &EncodedRequest,
        reply: &mut ReplyBuilder,
        report: &mut impl FnMut(Progress),
    ) -> Result<(), FailedAttempt> {
        let post = self.connection.request(Method::POST, request.url.clone())?;
        let response = self.connection.send(post.json(&request.body)).await?;
        let mut events = self.connection.events(response).await?;
        let mut decoder = events::decoder(request.format);
        loop {
            // Pieces are reported once no more have arrived, because a later one can show that they were reasoning.
            let next = match events.next().now_or_never() {
                Some(next) => next,
                None => {
                    reply.progress.drain(..).for_each(&mut *report);
                    events.next().await
                }
            };
            let event = match next {
                None => break,
                // The reply is complete. Only the token counts that may follow it are lost.
                Some(Err(_)) if reply.finish.is_some() => break,
                Some(event) => event?,
            };
            let event = match event.trim() {
                "" => continue,
                "[DONE]" => {
                    decoder.on_done_marker(reply);
                    break;
                }
                text => parse_event(text)?,
            };
            // An error event is decoded too, because it may carry token counts.
            decoder.on_event(&event, reply);
            if let Some(error) = events::error_in(&event) {
                return Err(self.connection.failed_attempt(None, error, None));
            }
            if reply.text_bytes > MAX_TEXT_BYTES {
                reply.progress.clear();
                return Err(Error::unreadable("its text is over 8 MiB").into());
            }
        }
        decoder.on_end(reply);
        Ok(())
    }
}

fn parse_event(text: &str) -> Result<Value, Error> {
    match serde_json::from_str(text) {
        Ok(event) => Ok(event),
        Err(error) if error.is_eof() => Err(Error::BrokenOff),
        Err(error) => Err(Error::unreadable(format!("an event is not JSON: {error}"))),
    }
}
