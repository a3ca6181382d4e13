//! The models that a provider lists.

use reqwest::Method;
use serde::Deserialize;
use serde_with::apply;

use crate::error::Error;
use crate::http::Connection;
use crate::lenient::{or_default, parse};
use crate::limits::Limits;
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

/// An entry of the list. Every provider has its own names for the limits.
#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Deserialize)]
pub(crate) struct ListEntry {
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
    max_tokens: Option<u32>,
    #[serde(rename = "outputTokenLimit")]
    output_token_limit: Option<u32>,
    max_completion_tokens: Option<u32>,
    top_provider: TopProvider,
    owned_by: String,
}

/// How llama.cpp has loaded the model.
#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct LlamaCppMeta {
    n_ctx: Option<u32>,
}

/// What OpenRouter's first choice of provider allows.
#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct TopProvider {
    max_completion_tokens: Option<u32>,
}

impl ListEntry {
    pub fn name(&self) -> Option<&str> {
        Some(
            self.id
                .as_ref()
                .or(self.name.as_ref())?
                .trim_start_matches("models/"),
        )
    }

    pub fn is_from_lm_studio(&self) -> bool {
        self.owned_by == "organization_owner"
    }

    pub fn is_from_llama_cpp(&self) -> bool {
        self.owned_by == "llamacpp"
    }

    pub fn limits(&self) -> Limits {
        let first =
            |counts: &[Option<u32>]| counts.iter().flatten().copied().find(|count| *count > 0);
        Limits {
            window: first(&[
                self.max_input_tokens,
                self.input_token_limit,
                self.context_length,
                self.context_window,
                self.max_context_length,
                self.max_model_len,
                self.meta.n_ctx,
            ]),
            max_output: first(&[
                self.max_tokens,
                self.output_token_limit,
                self.max_completion_tokens,
                self.top_provider.max_completion_tokens,
            ]),
            ..Limits::default()
        }
    }
}

pub(crate) async fn list(connection: &Connection) -> Result<Vec<Model>, Error> {
    let model = |entry: &ListEntry| {
        Some(Model {
            name: entry.name()?.to_owned(),
            window: entry.limits().window,
        })
    };
    let mut models: Vec<Model> = entries(connection)
        .await?
        .iter()
        .filter_map(model)
        .collect();
    models.sort();
    Ok(models)
}

pub(crate) async fn entries(connection: &Connection) -> Result<Vec<ListEntry>, Error> {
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
    let body = connection
        .json(connection.request(Method::GET, url)?)
        .await?;
    let Some(entries) = body[list_field].as_array().or(body.as_array()) else {
        return Err(Error::unreadable("it has no list of models"));
    };
    Ok(entries.iter().filter_map(parse).collect())
}
