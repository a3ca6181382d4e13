//! Tokens, and what they cost.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// A price or a cost above this many dollars is taken for a mistake.
const MAX_DOLLARS: f64 = 1e6;
const TOKENS_PER_PRICE: f64 = 1e6;

/// The tokens that one request took.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Usage {
    /// Tokens that the model read, including those from the provider's cache.
    pub input: i64,
    /// Tokens that the model wrote, including its reasoning.
    pub output: i64,
}

/// The total tokens and cost of any number of requests.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct Spent {
    /// Tokens that the model read, including those from the provider's cache.
    pub input: i64,
    /// Tokens that the model wrote, including its reasoning.
    pub output: i64,
    /// How much of the input came from the provider's cache.
    pub cached: i64,
    /// The cost in US dollars of the requests whose price is known.
    pub cost: Option<f64>,
    /// Whether there were requests that `cost` leaves out.
    pub unpriced: bool,
}

impl AddAssign for Spent {
    fn add_assign(&mut self, more: Self) {
        self.input = self.input.saturating_add(more.input);
        self.output = self.output.saturating_add(more.output);
        self.cached = self.cached.saturating_add(more.cached);
        self.cost = match (self.cost, more.cost) {
            (Some(cost), Some(more)) => Some(cost + more),
            (cost, more) => cost.or(more),
        };
        self.unpriced = self.unpriced || more.unpriced;
    }
}

/// US dollars for a million tokens, as the user has entered them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, TS)]
#[ts(optional_fields = nullable)]
#[non_exhaustive]
pub struct Prices {
    /// The price of tokens that the model reads.
    pub input: Option<f64>,
    /// The price of tokens that the model writes.
    pub output: Option<f64>,
    /// The price of input that comes from the cache. It defaults to `input`.
    pub cached: Option<f64>,
    /// The price of input that is written to the cache. It defaults to `input`.
    pub cache_write: Option<f64>,
}

impl Prices {
    /// Whether every price that is set lies between zero and a million dollars.
    pub fn are_valid(&self) -> bool {
        let prices = [self.input, self.output, self.cached, self.cache_write];
        prices.iter().flatten().all(is_plausible_amount)
    }
}

fn is_plausible_amount(dollars: &f64) -> bool {
    (0.0..=MAX_DOLLARS).contains(dollars)
}

fn is_plausible_count(tokens: &i64) -> bool {
    u32::try_from(*tokens).is_ok()
}

/// Adds up the counts that are present. Returns `None` if none is.
pub(crate) fn sum_counts(counts: &[Option<i64>]) -> Option<i64> {
    counts.iter().flatten().copied().reduce(i64::saturating_add)
}

/// The figures that a provider has reported for one request. `input` includes `cached` and `cache_written`.
#[derive(Clone, Copy, Default)]
pub(crate) struct ReportedUsage {
    pub input: Option<i64>,
    pub output: Option<i64>,
    pub cached: Option<i64>,
    pub cache_written: Option<i64>,
    pub cost: Option<f64>,
}

impl ReportedUsage {
    /// Takes the figures of a later event. One that is absent or implausible leaves the earlier figure as it is.
    pub fn update(&mut self, later: Self) {
        self.input = later.input.filter(is_plausible_count).or(self.input);
        self.output = later.output.filter(is_plausible_count).or(self.output);
        self.cached = later.cached.filter(is_plausible_count).or(self.cached);
        self.cache_written = later
            .cache_written
            .filter(is_plausible_count)
            .or(self.cache_written);
        self.cost = later.cost.filter(is_plausible_amount).or(self.cost);
    }

    /// Returns `None` if the provider has reported no tokens at all.
    pub fn tokens(&self) -> Option<Usage> {
        if self.input.is_none() && self.output.is_none() {
            return None;
        }
        Some(Usage {
            input: self.input.unwrap_or(0),
            output: self.output.unwrap_or(0),
        })
    }

    /// The cost is the provider's own figure if it gave one, and otherwise comes from the user's `prices`.
    pub fn spent(&self, prices: Option<&Prices>) -> Spent {
        let Usage { input, output } = self.tokens().unwrap_or_default();
        let cost = self.cost.or_else(|| self.cost_at(prices?));
        Spent {
            input,
            output,
            cached: self.cached_within(input),
            cost,
            unpriced: cost.is_none(),
        }
    }

    fn cached_within(&self, input: i64) -> i64 {
        self.cached.unwrap_or(0).min(input)
    }

    fn cost_at(&self, prices: &Prices) -> Option<f64> {
        let Usage { input, output } = self.tokens()?;
        let input_price = prices.input?;
        let cached = self.cached_within(input);
        let written = self.cache_written.unwrap_or(0).min(input - cached);
        let items = [
            (input - cached - written, input_price),
            (cached, prices.cached.unwrap_or(input_price)),
            (written, prices.cache_write.unwrap_or(input_price)),
            (output, prices.output?),
        ];
        let total: f64 = items
            .iter()
            .map(|(tokens, price)| *tokens as f64 * price)
            .sum();
        Some(total / TOKENS_PER_PRICE)
    }
}
