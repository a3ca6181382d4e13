//! The `usage` object of OpenAI's two formats, which have different names for the same counts, and the fields that
//! compatible servers add to it.

use serde::Deserialize;
use serde_with::apply;

use crate::lenient::or_default;
use crate::spent::ReportedUsage;

const TICKS_PER_DOLLAR: f64 = 1e10;

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
pub(super) struct OpenaiUsage {
    prompt_tokens: Option<i64>,
    input_tokens: Option<i64>,
    completion_tokens: Option<i64>,
    output_tokens: Option<i64>,
    /// Some servers leave reasoning out of the output, and count it only here.
    total_tokens: Option<i64>,
    prompt_tokens_details: Option<InputDetails>,
    input_tokens_details: InputDetails,
    /// DeepSeek reports cached tokens here.
    prompt_cache_hit_tokens: Option<i64>,
    /// OpenRouter reports the cost here, in US dollars.
    cost: Option<f64>,
    /// Whether the user has brought their own key to OpenRouter. `cost` is then only OpenRouter's fee.
    is_byok: bool,
    cost_details: CostDetails,
    /// xAI reports the cost here.
    cost_in_usd_ticks: Option<f64>,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct InputDetails {
    cached_tokens: Option<i64>,
    cache_write_tokens: Option<i64>,
}

#[apply(_ => #[serde(default, deserialize_with = "or_default")])]
#[derive(Default, Deserialize)]
struct CostDetails {
    upstream_inference_cost: f64,
}

impl OpenaiUsage {
    fn cost_in_dollars(&self) -> Option<f64> {
        match self.cost {
            Some(fee) if self.is_byok => Some(fee + self.cost_details.upstream_inference_cost),
            Some(cost) => Some(cost),
            None => Some(self.cost_in_usd_ticks? / TICKS_PER_DOLLAR),
        }
    }
}

impl From<OpenaiUsage> for ReportedUsage {
    fn from(usage: OpenaiUsage) -> Self {
        let cost = usage.cost_in_dollars();
        let details = usage
            .prompt_tokens_details
            .unwrap_or(usage.input_tokens_details);
        let input = usage.prompt_tokens.or(usage.input_tokens);
        let stated_output = usage.completion_tokens.or(usage.output_tokens);
        let implied_output = match (usage.total_tokens, input) {
            (Some(total), Some(input)) => total.checked_sub(input),
            _ => None,
        };
        Self {
            input,
            output: stated_output.max(implied_output),
            cached: details.cached_tokens.or(usage.prompt_cache_hit_tokens),
            cache_written: details.cache_write_tokens,
            cost,
        }
    }
}
