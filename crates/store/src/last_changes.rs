//! Says what any process has changed. Triggers keep the list, so no write can leave it out.

use crate::{Result, Store};

/// A part of the stored data that has changed. Calls outside chats are not tracked, because they change all the time.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Changed {
    /// The chat with this id, its messages or its calls. Its draft does not count.
    Chat(String),
    /// The policy, or the list of remembered approvals.
    Rules,
    /// A server, a provider or a collector.
    Records,
    /// A setting.
    Settings,
}

impl Store {
    /// Returns the number of the latest change.
    pub async fn last_change(&self) -> Result<i64> {
        let query = sqlx::query_scalar("SELECT coalesce(max(number), 0) FROM last_changes");
        Ok(query.fetch_one(self.pool()).await?)
    }

    /// Lists what has changed after the change with this number, each with the number of its latest change.
    pub async fn changed_after(&self, number: i64) -> Result<Vec<(i64, Changed)>> {
        let query = sqlx::query_as("SELECT number, subject FROM last_changes WHERE number > ?");
        let rows: Vec<(i64, String)> = query.bind(number).fetch_all(self.pool()).await?;
        let changed = |subject: &str| match (subject, subject.strip_prefix("chat ")) {
            (_, Some(id)) => Changed::Chat(id.to_owned()),
            ("rules", _) => Changed::Rules,
            ("settings", _) => Changed::Settings,
            _ => Changed::Records,
        };
        let rows = rows.iter();
        Ok(rows
            .map(|(number, subject)| (*number, changed(subject)))
            .collect())
    }
}
