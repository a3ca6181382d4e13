//! Single values, kept as JSON under a key.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::key_value::{read, write};
use crate::{Error, Result, Store};

/// The key of what the user has chosen under Settings.
pub const PREFERENCES: &str = "preferences";

impl Store {
    pub async fn setting<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        read(self.pool(), key).await
    }

    pub async fn set_setting(&self, key: &str, value: &impl Serialize) -> Result<()> {
        write(self.pool(), key, value).await
    }

    /// Reads and writes under one lock, so that it undoes no other change. If `change` fails, nothing is written.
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
