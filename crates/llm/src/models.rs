//! The models that a provider lists.

use reqwest::Method;
use serde::Deserialize;
use serde_with::apply;

use crate::error::Error;
use crate::http::Connection;
use crate::lenient::{or_default, parse};
use crate::provider::ProviderType;

/// A model in a provider's list.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Model {
    /// The name to use as [`Provider::model`](crate::Provider::model).
    pub name: String,
    /// Its context window in tokens, if the list gives it.
    pub window: Option<u32>,
}

/// An entry of the list. Every provider has its own name for the context window.
#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Deserialize)]
struct ListEntry {
    id: Option<String>,
    name: Option<String>,
    max_input_tokens: Option<u32>,
    #[serde(rename = "inputTokenLimit")]
    input_token_limit: Option<u32>,
    context_length: Option<u32>,
    context_window: Option<u32>,
    max_context_length: Option<u32>,
    max_model_len: Option<u32>,
    meta: LlamaCppMeta,
}

/// How llama.cpp has loaded the model.
#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct LlamaCppMeta {
    n_ctx: Option<u32>,
}

impl ListEntry {
    fn into_model(self) -> Option<Model> {
        let name = self.id.or(self.name)?;
        let windows = [
            self.max_input_tokens,
            self.input_token_limit,
            self.context_length,
            self.context_window,
            self.max_context_length,
            self.max_model_len,
            self.meta.n_ctx,
        ];
        Some(Model {
            name: name.trim_start_matches("models/").to_owned(),
            window: windows.into_iter().flatten().find(|window| *window > 0),
        })
    }
}

pub(crate) async fn list(connection: &Connection) -> Result<Vec<Model>, Error> {
    let (path, list_field, page_size_parameter) = match connection.provider.kind {
        ProviderType::Ollama => ("api/tags", "models", None),
        ProviderType::Gemini => ("models", "models", Some("pageSize")),
        ProviderType::Anthropic => ("models", "data", Some("limit")),
        _ => ("models", "data", None),
    };
    let mut url = connection.provider.url(path)?;
    if let Some(parameter) = page_size_parameter {
        url.query_pairs_mut().append_pair(parameter, "1000");
    }
    let request = connection.request(Method::GET, url)?;
    let response = connection
        .send(request)
        .await
        .map_err(|failed| failed.error)?;
    let body = connection.whole_body(response).await?;
    let Some(entries) = body[list_field].as_array().or(body.as_array()) else {
        return Err(Error::unreadable("it has no list of models"));
    };
    let mut models: Vec<Model> = entries
        .iter()
        .filter_map(parse)
        .filter_map(ListEntry::into_model)
        .collect();
    models.sort();
    Ok(models)
}
