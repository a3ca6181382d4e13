//! The built-in MCP server: list, read, search, write and edit inside one folder.
//!
//! It is an ordinary MCP server, so its calls pass the gate like any other's. The folder is opened
//! as a capability: no path or link can lead out of it, even one swapped after the gate's check.
#![warn(missing_docs)]

mod folder;
mod search;
mod tools;

use std::sync::Arc;

use rmcp::model::{
    CallToolRequestParams, CallToolResponse, CallToolResult, ContentBlock, Implementation,
    ListToolsResult, PaginatedRequestParams, ServerCapabilities, ServerConfig,
};
use rmcp::service::RequestContext;
use rmcp::{ErrorData, RoleServer, ServerHandler, ServiceExt};
use tokio::io::DuplexStream;

pub use folder::Folder;
pub use sayso_core::Text;

const PIPE_BYTES: usize = 64 << 10;

/// Serves `folder` in this process, until the returned end of the pipe is dropped.
pub fn serve(folder: Folder) -> DuplexStream {
    let (server_end, client_end) = tokio::io::duplex(PIPE_BYTES);
    tokio::spawn(async move {
        if let Ok(service) = Server(Arc::new(folder)).serve(server_end).await {
            let _ = service.waiting().await;
        }
    });
    client_end
}

struct Server(Arc<Folder>);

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
        _: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        let folder = Arc::clone(&self.0);
        let arguments = request.arguments.unwrap_or_default().into();
        let call = move || tools::call(&folder, &request.name, arguments);
        let outcome = tokio::task::spawn_blocking(call)
            .await
            .map_err(|error| ErrorData::internal_error(error.to_string(), None))?;
        Ok(CallToolResponse::Complete(match outcome {
            Ok(text) => CallToolResult::success(vec![ContentBlock::text(text)]),
            Err(error) => CallToolResult::error(vec![ContentBlock::text(error.to_string())]),
        }))
    }
}
