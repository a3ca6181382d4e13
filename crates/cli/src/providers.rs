//! `sayso providers`.

use anyhow::{Context, Result, bail};
use clap::{Args, Subcommand};
use sayso_chat::{ProviderDraft, Sayso};
use sayso_llm::{Prices, Provider, ProviderType};
use sayso_store::{KeyHome, Secret};

use crate::input::{self, named};
use crate::{help, output};

#[derive(Subcommand)]
pub enum Command {
    /// Connect a model. The first provider that you add becomes the default
    #[command(after_help = help::PROVIDERS_ADD)]
    Add {
        /// A name of your choice for this provider
        name: String,
        /// The service: openai, azure, anthropic, gemini, mistral, ollama, or openai-compatible for any other
        #[arg(long = "type", value_name = "TYPE", value_parser = named::<ProviderType>)]
        kind: ProviderType,
        /// The model to use, spelled as the provider spells it
        #[arg(long)]
        model: String,
        /// The address of the provider's API. Required for openai-compatible and azure
        #[arg(long, value_name = "URL", required_if_eq_any = [("kind", "openai-compatible"), ("kind", "azure")])]
        base_url: Option<String>,
        /// Read the API key from this environment variable each time, instead of storing it
        #[arg(long, value_name = "VAR")]
        key_env: Option<String>,
        /// Read the API key from stdin, and store it encrypted on this computer
        #[arg(long, conflicts_with = "key_env")]
        key_stdin: bool,
        /// The size of the model's context window, in tokens
        #[arg(long, value_name = "N")]
        context_tokens: Option<u32>,
        /// The most tokens that the model may write in one reply
        #[arg(long, value_name = "N")]
        max_output_tokens: Option<u32>,
        /// Give up if the provider sends nothing for this long [default: 180; 300 for ollama and openai-compatible]
        #[arg(long, value_name = "SECONDS")]
        timeout: Option<u32>,
        /// Ask the model to think before it answers, and to show its thinking
        #[arg(long)]
        reasoning: bool,
        /// Send this HTTP header with each request. It is stored encrypted (repeatable)
        #[arg(long, value_name = "NAME:VALUE")]
        header: Vec<String>,
        /// Add the fields of this JSON object to each request
        #[arg(long, value_name = "JSON")]
        extra_body: Option<String>,
        #[command(flatten)]
        prices: Box<PriceFlags>,
    },
    /// List the providers that you have added
    List,
    /// Remove a provider and its stored API key
    Remove {
        /// The provider's name, as shown by `sayso providers list`
        name: String,
    },
    /// Choose the provider that new chats use
    Default {
        /// The provider's name, as shown by `sayso providers list`
        name: String,
    },
    /// List the models that a provider offers
    Models {
        /// The provider's name, as shown by `sayso providers list`
        name: String,
    },
    /// Check that a provider works, by sending its model a short message
    Test {
        /// The provider's name, as shown by `sayso providers list`
        name: String,
    },
}

#[derive(Args)]
pub struct PriceFlags {
    /// The price of a million input tokens, in US dollars. Sayso uses the prices to show what a chat costs
    #[arg(long, value_name = "USD", requires = "output_price")]
    input_price: Option<f64>,
    /// The price of a million output tokens, in US dollars
    #[arg(long, value_name = "USD", requires = "input_price")]
    output_price: Option<f64>,
    /// The price of a million input tokens read from the provider's cache, in US dollars
    #[arg(long, value_name = "USD", requires = "input_price")]
    cached_price: Option<f64>,
    /// The price of a million input tokens written to the provider's cache, in US dollars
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
                    "--key-env takes the name of an environment variable, not the key itself. To store a key, use --key-stdin"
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
                    "The API key is stored encrypted. No system keychain is available, so the encryption key is in the file master.key in Sayso's data folder, which only you can read.",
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
                "The provider lists no models. If it runs on this computer, download a model in it first.",
                |model| [model.clone()],
            )?;
        }
        Command::Test { name } => {
            sayso.test_provider(stored(name).await?).await?;
            output::note("The model answered, so this provider is ready to use.");
        }
    }
    Ok(())
}
