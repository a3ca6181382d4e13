//! What a server said of itself when it was last connected.

use std::collections::BTreeMap;

use sayso_policy::ToolSpec;
use sayso_store::{Collection, Store};
use serde::{Deserialize, Serialize};

use crate::listing::BrokenTool;

/// What is remembered of a server between runs.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct LastSeen {
    pub tools: Vec<ToolSpec>,
    /// Whether it speaks a revision before 2026-07-28, and so needs the `initialize` handshake.
    pub legacy: bool,
    #[serde(default)]
    pub broken: Vec<BrokenTool>,
    #[serde(default)]
    pub instructions: String,
    /// The tools' titles, by tool name.
    #[serde(default)]
    pub titles: BTreeMap<String, String>,
}

/// Remembers what one of Sayso's own servers has said. Only what it says first is pinned without asking.
pub(crate) async fn remember(
    store: &Store,
    server: &str,
    seen: &LastSeen,
) -> sayso_store::Result<()> {
    store
        .add_record(Collection::PinnedTools, server, &seen.tools, None)
        .await?;
    store
        .add_record(
            Collection::PinnedInstructions,
            server,
            &seen.instructions,
            None,
        )
        .await?;
    store
        .add_record(Collection::Listings, server, &(), None)
        .await?;
    store
        .put_record(Collection::Tools, server, seen, None)
        .await
}
