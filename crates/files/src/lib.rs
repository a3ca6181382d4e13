//! The built-in MCP server: list, read, search, write, edit, move and delete inside one folder.
//!
//! It is an ordinary MCP server, so its calls pass the gate like any other's. The folder is opened
//! as a capability: no path or link can lead out of it, even one swapped after the gate's check.
#![warn(missing_docs)]

mod arrange;
mod change;
mod document;
mod folder;
mod lookalike;
mod reader;
mod save;
mod search;
mod seen;
mod tools;

use std::sync::{Arc, Mutex};

use rmcp::model::{
    CallToolRequestParams, CallToolResponse, CallToolResult, ContentBlock, Implementation,
    ListToolsResult, PaginatedRequestParams, ServerCapabilities, ServerConfig,
};
use rmcp::service::RequestContext;
use rmcp::{ErrorData, RoleServer, ServerHandler, ServiceExt};
use sayso_core::locked;
use serde_json::json;
use tokio::io::DuplexStream;

pub use folder::Folder;
pub use sayso_core::Text;
use seen::Seen;
pub use seen::{SEEN_KEY, Versions};

const PIPE_BYTES: usize = 64 << 10;

/// Serves `folder` in this process, until the returned end of the pipe is dropped.
pub fn serve(folder: Folder) -> DuplexStream {
    let (server_end, client_end) = tokio::io::duplex(PIPE_BYTES);
    tokio::spawn(async move {
        let server = Server {
            folder: Arc::new(folder),
            seen: Mutex::default(),
        };
        if let Ok(service) = server.serve(server_end).await {
            let _ = service.waiting().await;
        }
    });
    client_end
}

struct Server {
    folder: Arc<Folder>,
    /// For calls that bring no versions of their own.
    seen: Mutex<Versions>,
}

impl ServerHandler for Server {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build()).with_server_info(
            Implementation::new("sayso-files", env!("CARGO_PKG_VERSION")),
        )
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> Result<ListToolsResult, ErrorData> {
        Ok(ListToolsResult::with_all_items(tools::definitions()))
    }

    async fn call_tool(
        &self,
        request: CallToolRequestParams,
        context: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        let folder = Arc::clone(&self.folder);
        let arguments = request.arguments.unwrap_or_default().into();
        let brought = context.meta.get(SEEN_KEY).cloned();
        let brought = brought.and_then(|seen| serde_json::from_value::<Versions>(seen).ok());
        let client_remembers = brought.is_some();
        let mut seen = Seen {
            before: brought.unwrap_or_else(|| locked(&self.seen).clone()),
            noted: Versions::new(),
        };
        let call = move || {
            (
                tools::call(&folder, &mut seen, &request.name, arguments),
                seen.noted,
            )
        };
        let (outcome, noted) = tokio::task::spawn_blocking(call)
            .await
            .map_err(|error| ErrorData::internal_error(error.to_string(), None))?;
        let mut result = match outcome {
            Ok(texts) => {
                CallToolResult::success(texts.into_iter().map(ContentBlock::text).collect())
            }
            Err(error) => CallToolResult::error(vec![ContentBlock::text(error.to_string())]),
        };
        if client_remembers {
            let meta = result.meta.get_or_insert_default();
            meta.insert(SEEN_KEY.to_owned(), json!(noted));
        } else {
            locked(&self.seen).extend(noted);
        }
        Ok(CallToolResponse::Complete(result))
    }
}
