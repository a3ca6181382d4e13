//! Single values, kept as JSON under a key.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::key_value::{read, write};
use crate::{Error, Result, Store};

/// The key of what the user has chosen under Settings.
pub const PREFERENCES: &str = "preferences";

impl Store {
    /// Reads a setting, or returns `None` if it was never set.
    pub async fn setting<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        read(self.pool(), key).await
    }

    /// Adds or replaces a setting.
    pub async fn set_setting(&self, key: &str, value: &impl Serialize) -> Result<()> {
        write(&mut *self.writer().await?, key, value).await
    }

    /// Reads, changes and writes a setting under one lock, so that no concurrent change is lost. If `change` fails,
    /// nothing is written.
    pub async fn change_setting<T, E>(
        &self,
        key: &str,
        change: impl FnOnce(&mut T) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E>
    where
        T: Default + Serialize + DeserializeOwned,
        E: From<Error>,
    {
        let mut transaction = self.write().await?;
        let mut value = read(&mut *transaction, key).await?.unwrap_or_default();
        change(&mut value)?;
        write(&mut *transaction, key, &value).await?;
        Ok(transaction.commit().await.map_err(Error::from)?)
    }
}
