//! Reads and writes the `settings` table on any connection or transaction.

use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::SqliteExecutor;

use crate::Result;

pub(crate) async fn read<T: DeserializeOwned>(
    database: impl SqliteExecutor<'_>,
    key: &str,
) -> Result<Option<T>> {
    let query = sqlx::query_scalar("SELECT value FROM settings WHERE key = ?").bind(key);
    parsed(query.fetch_optional(database).await?)
}

pub(crate) async fn write(
    database: impl SqliteExecutor<'_>,
    key: &str,
    value: &impl Serialize,
) -> Result<()> {
    let query = sqlx::query("REPLACE INTO settings (key, value) VALUES (?, ?)");
    query
        .bind(key)
        .bind(serde_json::to_string(value)?)
        .execute(database)
        .await?;
    Ok(())
}

pub(crate) fn parsed<T: DeserializeOwned>(json: Option<String>) -> Result<Option<T>> {
    Ok(json.map(|json| serde_json::from_str(&json)).transpose()?)
}
