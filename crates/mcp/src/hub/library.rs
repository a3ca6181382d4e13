//! Prompts and resources. Only the user fetches these, so they do not pass the gate.

use std::collections::BTreeMap;
use std::time::Duration;

use iri_string::spec::UriSpec;
use iri_string::template::UriTemplateStr;
use iri_string::template::simple_context::SimpleContext;
use rmcp::model::{
    self, GetPromptRequestParams, PaginatedRequestParams, ReadResourceRequestParams,
};
use serde::Serialize;
use serde_json::{Value, json};
use ts_rs::TS;

use crate::paging::{self, Page, Pages};
use crate::transport::errors::root_cause;
use crate::{Error, Hub, Result};

const MAX_PAGES: usize = 20;
const REQUEST_TIMEOUT: Duration = Duration::from_secs(30);

/// A message template that a server offers. The composer shows it as a slash command.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Prompt {
    /// The name of the server that offers it.
    pub server: String,
    /// The name by which it is fetched.
    pub name: String,
    /// The server's description of it.
    pub description: Option<String>,
    /// The values that it takes.
    pub arguments: Vec<PromptArgument>,
}

/// A value that the user fills in for a prompt.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct PromptArgument {
    /// The key under which the value is sent.
    pub name: String,
    /// The server's description of it.
    pub description: Option<String>,
    /// Whether the prompt cannot be fetched without it.
    pub required: bool,
}

/// A document that a server offers, which the user can attach to a message.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Resource {
    /// The name of the server that offers it.
    pub server: String,
    /// The address by which it is read.
    pub uri: String,
    /// A name to show. It is the address if the server gave none.
    pub name: String,
    /// The server's description of it.
    pub description: Option<String>,
}

/// Resources whose address has parts for the user to fill in.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct ResourceTemplate {
    /// The name of the server that offers it.
    pub server: String,
    /// The URI template, as in RFC 6570.
    pub template: String,
    /// A name to show. It is the template if the server gave none.
    pub name: String,
    /// The server's description of it.
    pub description: Option<String>,
    /// The names of the template's variables, in order and without repeats.
    pub variables: Vec<String>,
}

/// The address that a template gives. Each value is escaped for its place.
pub fn filled_in(template: &str, values: BTreeMap<String, String>) -> Result<String> {
    let mut context = SimpleContext::new();
    for (name, value) in values {
        context.insert(name, value);
    }
    let expanded = UriTemplateStr::new(template)
        .and_then(|template| Ok(template.expand::<UriSpec, _>(&context)?.to_string()));
    expanded.map_err(|error| Error::Request(error.to_string()))
}

async fn with_timeout<T>(
    request: impl Future<Output = std::result::Result<T, rmcp::ServiceError>>,
) -> Result<T> {
    let answer = tokio::time::timeout(REQUEST_TIMEOUT, request)
        .await
        .map_err(|_| Error::Request("it did not answer in time".to_owned()))?;
    answer.map_err(|error| Error::Request(root_cause(&error)))
}

/// Reads every page of a list whose entries are told apart by `key_of`.
async fn list_all<T, F>(
    key_of: fn(&T) -> &str,
    read_page: impl Fn(Option<PaginatedRequestParams>) -> F,
) -> Result<Vec<T>>
where
    F: Future<Output = std::result::Result<Page<T>, rmcp::ServiceError>>,
{
    let pages = paging::read_all(Pages::new(key_of), MAX_PAGES, read_page);
    Ok(with_timeout(pages).await?.into_items())
}

impl Hub {
    /// Asks a connected server for its prompts. A server without that capability has none.
    pub async fn prompts(&self, server: &str) -> Result<Vec<Prompt>> {
        let peer = &self.live(server)?.peer;
        if peer
            .peer_info()
            .is_none_or(|info| info.capabilities.prompts.is_none())
        {
            return Ok(Vec::new());
        }
        let argument = |argument: model::PromptArgument| PromptArgument {
            name: argument.name,
            description: argument.description,
            required: argument.required == Some(true),
        };
        let read_page = |params| async move {
            let page = peer.list_prompts(params).await?;
            Ok(Page::new(page.prompts, page.next_cursor, page.ttl_ms))
        };
        let prompts = list_all(|prompt: &model::Prompt| &prompt.name, read_page)
            .await?
            .into_iter()
            .map(|prompt| {
                let arguments = prompt
                    .arguments
                    .into_iter()
                    .flatten()
                    .map(argument)
                    .collect();
                Prompt {
                    server: server.to_owned(),
                    name: prompt.name,
                    description: prompt.description,
                    arguments,
                }
            });
        Ok(prompts.collect())
    }

    /// The prompt's messages, as MCP content blocks.
    pub async fn prompt(
        &self,
        server: &str,
        name: &str,
        arguments: BTreeMap<String, String>,
    ) -> Result<Vec<Value>> {
        let request = GetPromptRequestParams::new(name).with_arguments(
            arguments
                .into_iter()
                .map(|(key, value)| (key, value.into()))
                .collect(),
        );
        let result = with_timeout(self.live(server)?.peer.get_prompt(request)).await?;
        Ok(result
            .messages
            .iter()
            .map(|message| json!(message.content))
            .collect())
    }

    /// Asks a connected server for its resources. A server without that capability has none.
    pub async fn resources(&self, server: &str) -> Result<Vec<Resource>> {
        let peer = &self.live(server)?.peer;
        if !has_resources(peer) {
            return Ok(Vec::new());
        }
        let read_page = |params| async move {
            let page = peer.list_resources(params).await?;
            Ok(Page::new(page.resources, page.next_cursor, page.ttl_ms))
        };
        let listed = list_all(|found: &model::Resource| &found.uri, read_page)
            .await?
            .into_iter();
        Ok(listed
            .map(|found| Resource {
                server: server.to_owned(),
                uri: found.uri,
                name: found.name,
                description: found.description,
            })
            .collect())
    }

    /// Asks a connected server for its resource templates. Many servers that have resources refuse this request, so a
    /// refusal counts as having none.
    pub async fn resource_templates(&self, server: &str) -> Result<Vec<ResourceTemplate>> {
        let peer = &self.live(server)?.peer;
        if !has_resources(peer) {
            return Ok(Vec::new());
        }
        let read_page = |params| async move {
            let page = peer.list_resource_templates(params).await?;
            Ok(Page::new(
                page.resource_templates,
                page.next_cursor,
                page.ttl_ms,
            ))
        };
        let listed = list_all(
            |found: &model::ResourceTemplate| &found.uri_template,
            read_page,
        )
        .await;
        let templates = listed.unwrap_or_default().into_iter().filter_map(|found| {
            let variables = UriTemplateStr::new(&found.uri_template).ok()?.variables();
            let variables: indexmap::IndexSet<String> =
                variables.map(|name| name.as_str().to_owned()).collect();
            Some(ResourceTemplate {
                server: server.to_owned(),
                variables: variables.into_iter().collect(),
                template: found.uri_template,
                name: found.name,
                description: found.description,
            })
        });
        Ok(templates.collect())
    }

    /// The resource's contents, as MCP content blocks.
    pub async fn resource(&self, server: &str, uri: &str) -> Result<Vec<Value>> {
        let result = with_timeout(
            self.live(server)?
                .peer
                .read_resource(ReadResourceRequestParams::new(uri)),
        )
        .await?;
        Ok(result
            .contents
            .iter()
            .map(|contents| json!({"type": "resource", "resource": contents}))
            .collect())
    }
}

/// Whether the server said that it has resources when it connected.
fn has_resources(peer: &rmcp::Peer<rmcp::RoleClient>) -> bool {
    peer.peer_info()
        .is_some_and(|info| info.capabilities.resources.is_some())
}
