//! `sayso providers`.

use anyhow::{Context, Result, bail};
use clap::{Args, Subcommand};
use sayso_chat::{ProviderDraft, Sayso};
use sayso_llm::{Prices, Provider, ProviderType};
use sayso_store::{KeyHome, Secret};

use crate::input::{self, named};
use crate::output;

#[derive(Subcommand)]
pub enum Command {
    /// Connect a model; the first is the default
    Add {
        name: String,
        /// openai, openai-compatible, azure, anthropic, gemini, mistral or ollama
        #[arg(long = "type", value_name = "TYPE", value_parser = named::<ProviderType>)]
        kind: ProviderType,
        #[arg(long)]
        model: String,
        #[arg(long, value_name = "URL", required_if_eq_any = [("kind", "openai-compatible"), ("kind", "azure")])]
        base_url: Option<String>,
        /// The environment variable that holds the key; it is read on each use
        #[arg(long, value_name = "VAR")]
        key_env: Option<String>,
        /// Read the key from stdin and store it sealed
        #[arg(long, conflicts_with = "key_env")]
        key_stdin: bool,
        /// The model's context window
        #[arg(long, value_name = "N")]
        context_tokens: Option<u32>,
        #[arg(long, value_name = "N")]
        max_output_tokens: Option<u32>,
        /// How long the provider may stay silent
        #[arg(long, value_name = "SECONDS")]
        timeout: Option<u32>,
        /// Ask the model to think first and to show it
        #[arg(long)]
        reasoning: bool,
        /// An HTTP header, stored sealed
        #[arg(long, value_name = "NAME:VALUE")]
        header: Vec<String>,
        /// A JSON object to merge into each request
        #[arg(long, value_name = "JSON")]
        extra_body: Option<String>,
        #[command(flatten)]
        prices: Box<PriceFlags>,
    },
    List,
    Remove {
        name: String,
    },
    /// Use this provider for new chats
    Default {
        name: String,
    },
    /// List the models that a provider has
    Models {
        name: String,
    },
    /// Ask the model for one word
    Test {
        name: String,
    },
}

#[derive(Args)]
pub struct PriceFlags {
    /// US dollars for a million tokens sent to this model
    #[arg(long, value_name = "USD", requires = "output_price")]
    input_price: Option<f64>,
    /// The same, for tokens that it writes
    #[arg(long, value_name = "USD", requires = "input_price")]
    output_price: Option<f64>,
    /// The same, for input that comes from the provider's cache
    #[arg(long, value_name = "USD", requires = "input_price")]
    cached_price: Option<f64>,
    /// The same, for input that is written to that cache
    #[arg(long, value_name = "USD", requires = "input_price")]
    cache_write_price: Option<f64>,
}

impl PriceFlags {
    fn prices(&self) -> Option<Prices> {
        let mut prices = Prices::default();
        prices.input = Some(self.input_price?);
        prices.output = self.output_price;
        prices.cached = self.cached_price;
        prices.cache_write = self.cache_write_price;
        Some(prices)
    }
}

pub async fn run(sayso: &Sayso, command: Command, json: bool) -> Result<()> {
    let stored = async |name: String| {
        anyhow::Ok(ProviderDraft {
            provider: sayso.provider(&name).await?.provider,
            name,
            key: None,
        })
    };
    match command {
        Command::Add {
            name,
            kind,
            model,
            base_url,
            key_env,
            key_stdin,
            context_tokens,
            max_output_tokens,
            timeout,
            reasoning,
            header,
            extra_body,
            prices,
        } => {
            if key_env
                .as_ref()
                .is_some_and(|name| !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'))
            {
                bail!(
                    "--key-env takes the name of a variable, not the key itself; to store a key, use --key-stdin"
                );
            }
            let mut provider = Provider::new(kind, model);
            provider.base_url = base_url;
            provider.key_env = key_env;
            if reasoning {
                provider.reasoning = Some(true);
            }
            provider.context_tokens = context_tokens;
            provider.max_output_tokens = max_output_tokens;
            provider.timeout_seconds = timeout;
            provider.prices = prices
                .prices()
                .map(|prices| [(provider.model.trim().to_owned(), prices)].into());
            for pair in header {
                let (name, value) = input::header(&pair)?;
                let headers = &mut provider.headers.get_or_insert_default().0;
                headers.insert(name.trim().to_owned(), Some(Secret::new(value)));
            }
            provider.extra_body = extra_body
                .map(|text| serde_json::from_str(&text))
                .transpose()
                .context("--extra-body takes a JSON object")?;
            let key = input::secret_from_stdin(key_stdin)?;
            sayso
                .save_provider(
                    ProviderDraft {
                        name: name.clone(),
                        provider,
                        key,
                    },
                    false,
                )
                .await?;
            if sayso.provider(name.trim()).await?.key_home == Some(KeyHome::File) {
                output::note(
                    "No OS keychain answered, so the key is sealed under master.key in the data folder, which only you can read.",
                );
            }
        }
        Command::List => output::list(
            &sayso.providers().await?,
            json,
            "No providers yet. Add one with `sayso providers add`.",
            |view| {
                [
                    view.name.clone(),
                    view.provider.kind.to_string(),
                    view.provider.model.clone(),
                    if view.default { "default" } else { "" }.to_owned(),
                ]
            },
        )?,
        Command::Remove { name } => sayso.remove_provider(&name).await?,
        Command::Default { name } => sayso.set_default_provider(&name).await?,
        Command::Models { name } => {
            output::list(
                &sayso.models(stored(name).await?).await?,
                json,
                "The provider lists no models.",
                |model| [model.clone()],
            )?;
        }
        Command::Test { name } => {
            sayso.test_provider(stored(name).await?).await?;
            output::note("The model answered.");
        }
    }
    Ok(())
}
