//! The providers that the user has connected.

use std::collections::BTreeMap;
use std::time::Duration;

use sayso_llm::{
    Client, Message, Part, Prices, Provider, ProviderType, Request, ToolNames, ToolOffer, local_url,
};
use sayso_store::{Collection, KeyHome, Secret, Speaker, Store};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::admin::model_limits;
use crate::bus::Bus;
use crate::error::{Error, Result};
use crate::event::Topic;
use crate::options::ChatOptions;

const DEFAULT_PROVIDER_SETTING: &str = "default-provider";
const LOCAL_TIMEOUT: Duration = Duration::from_secs(2);
/// The variables that usually hold a key, each with a name for the provider, its type, and its address.
const USUAL_KEYS: [(&str, &str, ProviderType, Option<&str>); 10] = [
    ("OPENAI_API_KEY", "OpenAI", ProviderType::Openai, None),
    (
        "ANTHROPIC_API_KEY",
        "Anthropic",
        ProviderType::Anthropic,
        None,
    ),
    ("GEMINI_API_KEY", "Gemini", ProviderType::Gemini, None),
    ("GOOGLE_API_KEY", "Gemini", ProviderType::Gemini, None),
    ("MISTRAL_API_KEY", "Mistral", ProviderType::Mistral, None),
    ("AZURE_OPENAI_API_KEY", "Azure", ProviderType::Azure, None),
    (
        "OPENROUTER_API_KEY",
        "OpenRouter",
        ProviderType::OpenaiCompatible,
        Some("https://openrouter.ai/api/v1"),
    ),
    (
        "DEEPSEEK_API_KEY",
        "DeepSeek",
        ProviderType::OpenaiCompatible,
        Some("https://api.deepseek.com/v1"),
    ),
    (
        "GROQ_API_KEY",
        "Groq",
        ProviderType::OpenaiCompatible,
        Some("https://api.groq.com/openai/v1"),
    ),
    (
        "XAI_API_KEY",
        "xAI",
        ProviderType::OpenaiCompatible,
        Some("https://api.x.ai/v1"),
    ),
];

/// A stored or suggested provider, without its key.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct ProviderView {
    /// What the user calls it. Names are unique.
    pub name: String,
    /// Its type, address, model and limits.
    #[serde(flatten)]
    pub provider: Provider,
    /// Whether new chats use it.
    pub default: bool,
    /// Where the master key of its stored key lives, if it has one.
    pub key_home: Option<KeyHome>,
}

/// A provider that is to be saved or tried out.
#[derive(Debug, Clone, Deserialize, TS)]
pub struct ProviderDraft {
    /// What the user calls it.
    pub name: String,
    /// Its type, address, model and limits.
    pub provider: Provider,
    /// The API key. `None` keeps the stored key, and an empty one removes it.
    pub key: Option<Secret>,
}

impl ProviderView {
    fn suggested(name: &str, provider: Provider) -> Self {
        Self {
            name: name.to_owned(),
            provider,
            default: false,
            key_home: None,
        }
    }
}

/// Stores providers, and makes clients for them.
#[derive(Clone)]
pub(crate) struct Providers {
    pub store: Store,
    pub bus: Bus,
}

impl Providers {
    pub async fn providers(&self) -> Result<Vec<ProviderView>> {
        let stored: Vec<(String, Provider)> = self.store.records(Collection::Providers).await?;
        let chosen: Option<String> = self.store.setting(DEFAULT_PROVIDER_SETTING).await?;
        let default = stored
            .iter()
            .position(|(name, _)| Some(name) == chosen.as_ref())
            .unwrap_or(0);
        let mut views = Vec::new();
        for (at, (name, provider)) in stored.into_iter().enumerate() {
            let key_home = self.store.key_home(Collection::Providers, &name).await?;
            views.push(ProviderView {
                name,
                provider,
                default: at == default,
                key_home,
            });
        }
        Ok(views)
    }

    pub async fn provider(&self, name: &str) -> Result<ProviderView> {
        self.providers()
            .await?
            .into_iter()
            .find(|view| view.name == name)
            .ok_or_else(|| Error::NoSuchProvider(name.to_owned()))
    }

    pub async fn save_provider(&self, draft: ProviderDraft, replace: bool) -> Result<()> {
        let ProviderDraft {
            name,
            mut provider,
            key,
        } = draft;
        provider.model = provider.model.trim().to_owned();
        let name = name.trim();
        if name.is_empty() {
            return Err(Error::Empty("name"));
        }
        if provider.model.is_empty() {
            return Err(Error::Empty("model"));
        }
        for (field, number) in [
            ("context_tokens", provider.context_tokens),
            ("max_output_tokens", provider.max_output_tokens),
            ("timeout", provider.timeout_seconds),
        ] {
            if number == Some(0) {
                return Err(Error::OutOfRange(field));
            }
        }
        if !provider
            .prices
            .iter()
            .flat_map(BTreeMap::values)
            .all(Prices::are_valid)
        {
            return Err(Error::OutOfRange("prices"));
        }
        self.fill_in_headers(name, &mut provider).await?;
        provider.check()?;
        sayso_gate::managed().check_provider(&provider.url("")?)?;
        if replace {
            self.store
                .put_record(Collection::Providers, name, &provider, key.as_ref())
                .await?;
        } else if !self
            .store
            .add_record(Collection::Providers, name, &provider, key.as_ref())
            .await?
        {
            return Err(Error::NameTaken(name.to_owned()));
        }
        self.seal_headers(name, &provider).await?;
        self.bus.changed(Topic::Settings).await;
        Ok(())
    }

    async fn seal_headers(&self, name: &str, provider: &Provider) -> Result<()> {
        let headers = provider.headers.iter().flat_map(|headers| &headers.0);
        let values: BTreeMap<_, _> = headers
            .filter_map(|(header, value)| Some((header, value.as_ref()?.expose())))
            .collect();
        if values.is_empty() {
            self.store
                .remove_record(Collection::ProviderHeaders, name)
                .await?;
        } else {
            let sealed = Secret::new(serde_json::to_string(&values)?);
            self.store
                .put_record(Collection::ProviderHeaders, name, &(), Some(&sealed))
                .await?;
        }
        Ok(())
    }

    /// Gives each header that has no value the one that is stored.
    async fn fill_in_headers(&self, name: &str, provider: &mut Provider) -> Result<()> {
        let headers = provider
            .headers
            .iter_mut()
            .flat_map(|headers| &mut headers.0);
        let missing: Vec<_> = headers.filter(|(_, value)| value.is_none()).collect();
        if !missing.is_empty()
            && let Some(sealed) = self.store.secret(Collection::ProviderHeaders, name).await?
        {
            let mut stored: BTreeMap<String, Secret> = serde_json::from_str(sealed.expose())?;
            for (header, value) in missing {
                *value = stored.remove(header);
            }
        }
        Ok(())
    }

    pub async fn remove_provider(&self, name: &str) -> Result<()> {
        self.store
            .remove_record(Collection::Providers, &self.provider(name).await?.name)
            .await?;
        self.store
            .remove_record(Collection::ProviderHeaders, name)
            .await?;
        self.bus.changed(Topic::Settings).await;
        Ok(())
    }

    pub async fn set_default_provider(&self, name: &str) -> Result<()> {
        self.store
            .set_setting(DEFAULT_PROVIDER_SETTING, &self.provider(name).await?.name)
            .await?;
        self.bus.changed(Topic::Settings).await;
        Ok(())
    }

    pub async fn models(&self, draft: ProviderDraft) -> Result<Vec<String>> {
        Ok(self.client(draft).await?.models().await?)
    }

    pub async fn test_provider(&self, mut draft: ProviderDraft) -> Result<()> {
        draft.provider.max_output_tokens = Some(16);
        let messages = [Message {
            speaker: Speaker::User,
            parts: vec![Part::text("Reply with one word: OK")],
            origin: None,
        }];
        // Some models answer a plain message and refuse one that comes with tools.
        let tools = [ToolOffer {
            server: "sayso".to_owned(),
            tool: "get_time".to_owned(),
            description: "Tells the time.".to_owned(),
            schema: serde_json::json!({"type": "object"}),
        }];
        let request = Request {
            system: "",
            messages: &messages,
            tools: &tools,
            names: &ToolNames::default(),
        };
        match self.client(draft).await?.reply(request, |_| {}).await {
            Ok(_) | Err(sayso_llm::Error::OutOfTokens) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    pub fn providers_in_environment(&self) -> Vec<ProviderView> {
        let mut suggestions = Vec::new();
        for (variable, name, kind, url) in USUAL_KEYS {
            if std::env::var_os(variable).is_none_or(|key| key.is_empty()) {
                continue;
            }
            let mut provider = Provider::new(kind, "");
            provider.key_env = Some(variable.to_owned());
            provider.base_url = match kind {
                ProviderType::Azure => std::env::var("AZURE_OPENAI_ENDPOINT").ok(),
                _ => url.map(str::to_owned),
            };
            suggestions.push(ProviderView::suggested(name, provider));
        }
        suggestions
    }

    pub async fn providers_on_this_machine(&self) -> Vec<ProviderView> {
        let usual = [
            ("Ollama", ProviderType::Ollama, "OLLAMA_HOST", 11434),
            (
                "LM Studio",
                ProviderType::OpenaiCompatible,
                "LM_STUDIO_HOST",
                1234,
            ),
        ];
        let look = usual.map(|(name, kind, variable, port)| async move {
            let mut provider = Provider::new(kind, "");
            provider.base_url = Some(local_url(
                &std::env::var(variable).unwrap_or_default(),
                port,
            ));
            let client = Client::new(provider.clone(), None).ok()?;
            let models = tokio::time::timeout(LOCAL_TIMEOUT, client.models())
                .await
                .ok()?
                .ok()?;
            provider.model = models
                .into_iter()
                .find(|model| !model.contains("embed"))
                .unwrap_or_default();
            Some(ProviderView::suggested(name, provider))
        });
        futures::future::join_all(look)
            .await
            .into_iter()
            .flatten()
            .collect()
    }

    /// The provider of a chat, with the chat's options applied. There is no fallback to another provider, because
    /// that would send the chat somewhere that the user did not choose.
    pub(crate) async fn provider_for(&self, options: &ChatOptions) -> Result<ProviderDraft> {
        let ProviderView {
            name, mut provider, ..
        } = match &options.provider {
            Some(name) => self.provider(name).await?,
            None => self
                .providers()
                .await?
                .into_iter()
                .find(|view| view.default)
                .ok_or(Error::NoProvider)?,
        };
        provider.model = options
            .model
            .clone()
            .filter(|model| !model.trim().is_empty())
            .unwrap_or(provider.model);
        provider.effort = options.effort.or(provider.effort);
        provider.temperature = options.temperature.or(provider.temperature);
        Ok(ProviderDraft {
            name,
            provider,
            key: None,
        })
    }

    /// Brings the stored limits of the draft's model up to date.
    pub(crate) async fn refresh_limits(&self, draft: &ProviderDraft) -> Result<()> {
        model_limits::refresh(&self.store, &draft.provider, self.client(draft.clone())).await
    }

    /// The client keeps to the model's limits, as far as they are known.
    pub(crate) async fn client(&self, draft: ProviderDraft) -> Result<Client> {
        let ProviderDraft {
            name,
            mut provider,
            key,
        } = draft;
        sayso_gate::managed().check_provider(&provider.url("")?)?;
        self.fill_in_headers(&name, &mut provider).await?;
        let key = match (&provider.key_env, key) {
            (Some(variable), _) => Some(Secret::new(
                std::env::var(variable).map_err(|_| Error::NoKey(variable.clone()))?,
            )),
            (None, Some(key)) => Some(key),
            (None, None) => self.store.secret(Collection::Providers, &name).await?,
        };
        let limits = model_limits::known(&self.store, &provider).await?;
        let key = key.filter(|key| !key.expose().trim().is_empty());
        Ok(Client::new(provider, key)?.within(limits))
    }
}
