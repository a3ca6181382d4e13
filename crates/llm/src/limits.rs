//! How much a model can read and write, as its provider reports it.

use reqwest::Method;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::error::Error;
use crate::http::Connection;
use crate::message::Request;
use crate::models::{self, ListEntry};
use crate::provider::{Provider, ProviderType};

/// English takes about this many bytes for a token, and most other text takes fewer.
const BYTES_PER_TOKEN: usize = 4;

/// A model's limits, in tokens. Each is `None` if the provider does not say.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Limits {
    /// The largest context window.
    pub window: Option<u32>,
    /// The window that an Ollama model's own settings ask for.
    pub usual_window: Option<u32>,
    /// The most that one reply can take.
    pub max_output: Option<u32>,
    /// Whether the server is LM Studio, which cuts a longer request instead of refusing it.
    pub truncates: bool,
}

impl Limits {
    /// Fills in the context window of `provider`, and lowers the settings that the model cannot meet.
    pub(crate) fn apply_to(self, provider: &mut Provider) {
        // An extra field replaces the window that Sayso asks Ollama for.
        let in_extra_body = provider
            .extra_body
            .as_ref()
            .and_then(|fields| token_count(&fields.get("options")?["num_ctx"]));
        provider.context_tokens = in_extra_body
            .or(provider.context_tokens)
            .or(self.usual_window);
        // Elsewhere a larger window may be real, as with a beta header, and the provider says so if it is not.
        if self.may_truncate(provider) || provider.context_tokens.is_none() {
            provider.context_tokens = provider
                .context_window()
                .into_iter()
                .chain(self.window)
                .min();
        }
        if let (Some(wanted), Some(most)) = (&mut provider.max_output_tokens, self.max_output) {
            *wanted = most.min(*wanted);
        }
    }

    /// Ollama is told not to truncate, but its older versions do not know that option.
    fn may_truncate(self, provider: &Provider) -> bool {
        self.truncates || provider.kind == ProviderType::Ollama
    }

    /// Refuses a request that the server might otherwise cut without a word.
    pub(crate) fn check_request(
        self,
        provider: &Provider,
        request: Request<'_>,
    ) -> Result<(), Error> {
        if !self.may_truncate(provider) {
            return Ok(());
        }
        let bytes = request.texts().map(str::len).sum::<usize>() + request.tool_bytes();
        self.check_count(provider, bytes / BYTES_PER_TOKEN)
    }

    /// Fails if a request of `tokens` fills the window of a server that truncates.
    pub(crate) fn check_count(self, provider: &Provider, tokens: usize) -> Result<(), Error> {
        let Some(window) = provider.context_window() else {
            return Ok(());
        };
        if tokens < window as usize || !self.may_truncate(provider) {
            return Ok(());
        }
        let mut detail =
            format!("it needs about {tokens} tokens or more, and the window holds {window}");
        if let Some(largest) = self.window.filter(|largest| *largest > window) {
            detail += &format!(". The provider's context window can be raised to {largest}");
        }
        Err(Error::ContextFull { detail })
    }
}

pub(crate) async fn fetch(connection: &Connection) -> Result<Limits, Error> {
    let provider = &connection.provider;
    let is_chosen =
        |entry: &ListEntry| entry.name() == Some(provider.model.trim_start_matches("models/"));
    let mut entries = match provider.kind {
        // Their lists have only names.
        ProviderType::Openai | ProviderType::Azure => return Ok(Limits::default()),
        ProviderType::Ollama => return of_ollama_model(connection).await,
        _ => models::entries(connection).await?,
    };
    if entries.iter().any(ListEntry::is_from_lm_studio) {
        return of_lm_studio_model(connection).await;
    }
    // llama.cpp serves its one model under any name.
    if !matches!(entries.as_slice(), [only] if only.is_from_llama_cpp()) {
        entries.retain(is_chosen);
    }
    // Anthropic's list does not have aliases.
    if entries.is_empty() && provider.kind == ProviderType::Anthropic {
        let url = provider.url(&format!("models/{}", provider.model))?;
        entries.extend(crate::lenient::parse(
            &connection
                .json(connection.request(Method::GET, url)?)
                .await?,
        ));
    }
    Ok(entries.first().map(ListEntry::limits).unwrap_or_default())
}

async fn of_ollama_model(connection: &Connection) -> Result<Limits, Error> {
    let provider = &connection.provider;
    let request = connection.request(Method::POST, provider.url("api/show")?)?;
    let shown = connection
        .json(request.json(&json!({"model": provider.model})))
        .await?;
    let facts = &shown["model_info"];
    let architecture = facts["general.architecture"].as_str().unwrap_or_default();
    let mut parameters = shown["parameters"].as_str().unwrap_or_default().lines();
    let usual_window =
        parameters.find_map(|line| line.strip_prefix("num_ctx")?.trim().parse().ok());
    Ok(Limits {
        window: token_count(&facts[format!("{architecture}.context_length")]),
        usual_window: usual_window.filter(|window| *window > 0),
        ..Limits::default()
    })
}

/// Only LM Studio's own API says with what window a model has been loaded.
async fn of_lm_studio_model(connection: &Connection) -> Result<Limits, Error> {
    let provider = &connection.provider;
    let request = connection.request(Method::GET, provider.url("../api/v0/models")?)?;
    let list = connection.json(request).await?;
    let mut entries = list["data"].as_array().into_iter().flatten();
    let entry = entries
        .find(|entry| entry["id"] == provider.model)
        .unwrap_or(&Value::Null);
    Ok(Limits {
        window: token_count(&entry["loaded_context_length"])
            .or(token_count(&entry["max_context_length"])),
        truncates: true,
        ..Limits::default()
    })
}

fn token_count(value: &Value) -> Option<u32> {
    u32::try_from(value.as_u64()?)
        .ok()
        .filter(|count| *count > 0)
}
