//! Finds the tool that a call is for, and asks the server for its list if the client has not.

use std::sync::Arc;
use std::time::Duration;

use sayso_gate::Target;
use sayso_mcp::Page;
use sayso_policy::ToolSpec;
use serde_json::Map;

use crate::catalogue::Listed;
use crate::error::Error;
use crate::message::{FromClient, ToolCall};
use crate::relay::Relay;
use crate::rpc::{self, Meta};

const MAX_PAGES: usize = 100;
const PAGE_TIMEOUT: Duration = Duration::from_secs(60);

impl Relay {
    /// Looks up the tool of a call, with the user's settings for it.
    pub async fn target(self: &Arc<Self>, call: &ToolCall) -> Result<Target, Error> {
        let setup = &self.setup;
        let generation = self.state().catalogue.generation();
        let known = self.state().catalogue.tools();
        let tools = match known {
            Some(tools) if tools.iter().any(|tool| tool.name == call.tool()) => Some(tools),
            // A server may add a tool without saying so.
            _ if setup.learns_tools => self.fetch_tools(&call.meta).await,
            _ => None,
        };
        if let Some(tools) = &tools {
            self.store_tools(tools).await?;
        }
        let tools = tools.as_deref().map_or(&[][..], Vec::as_slice);
        let target = setup
            .hub
            .guarded_target(&setup.server, call.tool(), tools)
            .await?;
        if target.definition.is_some() || !setup.learns_tools {
            self.state().catalogue.keep_target(generation, &target);
        }
        Ok(target)
    }

    /// Learns from a page of tools that is on its way to the client. This blocks, and runs on the server's thread.
    pub fn learn_from_page(
        self: &Arc<Self>,
        cursor: Option<&str>,
        meta: Meta,
        page: Page<ToolSpec>,
    ) {
        let listed = self.state().catalogue.read_page(cursor, page);
        match listed {
            Listed::Whole(tools) => self.runtime.block_on(self.store_tools_or_warn(&tools)),
            Listed::UpToEmptyCursor if self.setup.learns_tools => {
                let relay = Arc::clone(self);
                self.spawn(async move {
                    let fetching = relay.closing.run_until_cancelled(relay.fetch_tools(&meta));
                    if let Some(Some(tools)) = fetching.await {
                        relay.store_tools_or_warn(&tools).await;
                    }
                });
            }
            Listed::UpToEmptyCursor | Listed::Partly => {}
        }
    }

    async fn store_tools(&self, tools: &[ToolSpec]) -> Result<(), sayso_mcp::Error> {
        let capabilities = self.state().client_info.capabilities.clone();
        self.setup
            .hub
            .note_tools_for(&self.setup.server, &capabilities, tools)
            .await
    }

    async fn store_tools_or_warn(&self, tools: &[ToolSpec]) {
        if let Err(error) = self.store_tools(tools).await {
            self.setup
                .audit
                .warn(format_args!("the tool list could not be stored: {error}"));
        }
    }

    /// Asks the server for its whole list, on behalf of the client that `meta` describes.
    async fn fetch_tools(self: &Arc<Self>, meta: &Meta) -> Option<Arc<Vec<ToolSpec>>> {
        let mut pages = self.state().catalogue.pages_to_continue();
        for _ in 0..MAX_PAGES {
            let mut params = Map::new();
            if !meta.protocol.is_empty() {
                params.insert("_meta".to_owned(), meta.protocol.clone().into());
            }
            if let Some(cursor) = pages.cursor() {
                params.insert("cursor".to_owned(), cursor.into());
            }
            let (id, answer) = self.state().lists.add();
            let request = rpc::request(&id, "tools/list", &params.into());
            let send = move |relay: &Arc<Self>| {
                if let Ok(FromClient::Other(message)) = FromClient::read(&request) {
                    relay.to_server.writer().pass(message.line);
                }
            };
            let _ = self.on_thread(send).await;
            let is_complete = match tokio::time::timeout(PAGE_TIMEOUT, answer).await {
                Ok(Ok(Some(page))) => pages.add(page),
                Ok(Ok(None)) if pages.may_be_complete() => true,
                _ => return None,
            };
            if is_complete {
                return Some(self.state().catalogue.replace_tools(pages));
            }
        }
        None
    }
}
