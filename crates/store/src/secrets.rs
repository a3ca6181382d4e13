//! Secrets are sealed in the database under one master key.
//!
//! The master key lives in the OS keychain, which keeps entries small enough for Windows. Where
//! there is no keychain it lives in a file that only the user can read.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use chacha20poly1305::aead::{Aead, AeadCore, KeyInit, OsRng, Payload};
use chacha20poly1305::{XChaCha20Poly1305, XNonce};
use serde::Serialize;
use sqlx::SqlitePool;
use tokio::sync::OnceCell;
use ts_rs::TS;

use crate::files::{lock, private_file};
use crate::{Error, Result, Secret, key_value};

const NONCE_BYTES: usize = 24;
/// Long enough for a person to answer the keychain's unlock prompt.
const KEYCHAIN_TIMEOUT: Duration = Duration::from_secs(60);

/// Where a master key lives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS, sqlx::Type)]
#[serde(rename_all = "lowercase")]
#[sqlx(rename_all = "lowercase")]
pub enum KeyHome {
    /// In the operating system's keychain.
    Keychain,
    /// In `master.key` in the data folder.
    File,
}

pub(crate) struct Keys {
    use_keychain: bool,
    folder: PathBuf,
    pool: SqlitePool,
    keychain: OnceCell<XChaCha20Poly1305>,
    file: OnceCell<XChaCha20Poly1305>,
    /// The key of keyed digests, once it has been unsealed.
    pub digests: OnceCell<Secret>,
}

impl Keys {
    pub fn new(use_keychain: bool, folder: PathBuf, pool: SqlitePool) -> Self {
        Self {
            use_keychain,
            folder,
            pool,
            keychain: OnceCell::new(),
            file: OnceCell::new(),
            digests: OnceCell::new(),
        }
    }

    /// `label` ties the sealed text to its row, so that it cannot be moved to another.
    pub async fn seal(&self, secret: &Secret, label: &str) -> Result<(Vec<u8>, KeyHome)> {
        let (cipher, home) = match self.cipher(KeyHome::Keychain, true).await {
            Ok(cipher) => (cipher, KeyHome::Keychain),
            Err(error) => {
                tracing::info!(%error, "no keychain; using the key file");
                (self.cipher(KeyHome::File, true).await?, KeyHome::File)
            }
        };
        let nonce = XChaCha20Poly1305::generate_nonce(&mut OsRng);
        let sealed = cipher.encrypt(
            &nonce,
            Payload {
                msg: secret.expose().as_bytes(),
                aad: label.as_bytes(),
            },
        );
        Ok((
            [
                nonce.to_vec(),
                sealed.map_err(|_| sealed_error("it is too long"))?,
            ]
            .concat(),
            home,
        ))
    }

    pub async fn unseal(&self, sealed: &[u8], home: KeyHome, label: &str) -> Result<Secret> {
        let cipher = self.cipher(home, false).await?;
        let (nonce, msg) = sealed
            .split_at_checked(NONCE_BYTES)
            .ok_or_else(|| sealed_error("it is incomplete"))?;
        let plain = cipher.decrypt(
            XNonce::from_slice(nonce),
            Payload {
                msg,
                aad: label.as_bytes(),
            },
        );
        let text = plain.ok().and_then(|bytes| String::from_utf8(bytes).ok());
        text.map(Secret::new)
            .ok_or_else(|| sealed_error("it was encrypted with a different master key"))
    }

    /// Loads the master key from `home`. Only sealing may `create` one, because a key that has gone missing must be
    /// reported and not replaced.
    async fn cipher(&self, home: KeyHome, create: bool) -> Result<&XChaCha20Poly1305> {
        let cell = if home == KeyHome::Keychain {
            &self.keychain
        } else {
            &self.file
        };
        cell.get_or_try_init(|| async {
            let _lock = lock(&self.folder.join("run/key")).await?;
            let fresh = create.then(fresh_key);
            let key = match home {
                KeyHome::Keychain if self.use_keychain => self.keychain_key(fresh).await?,
                KeyHome::Keychain => return Err(sealed_error("SAYSO_KEYCHAIN is off")),
                KeyHome::File => self.file_key(fresh)?,
            };
            let cipher = hex::decode(key.trim())
                .ok()
                .and_then(|key| XChaCha20Poly1305::new_from_slice(&key).ok());
            cipher.ok_or_else(|| sealed_error("the master key is damaged"))
        })
        .await
    }

    async fn keychain_key(&self, fresh: Option<String>) -> Result<String> {
        // Each data folder has an entry of its own, under an id that moves with the folder.
        let account = match key_value::read::<String>(&self.pool, "keychain-account").await? {
            Some(account) => account,
            None => {
                let account = format!("master-key-{}", uuid::Uuid::new_v4());
                key_value::write(&self.pool, "keychain-account", &account).await?;
                account
            }
        };
        let fetch = move || {
            let entry = keyring::Entry::new("sayso", &account)?;
            match (entry.get_password(), fresh) {
                (Err(keyring::Error::NoEntry), Some(key)) => entry.set_password(&key).map(|()| key),
                (found, _) => found,
            }
        };
        // This runs on a detached thread, because a prompt that nobody answers must not keep the process alive.
        let (sender, receiver) = tokio::sync::oneshot::channel();
        std::thread::spawn(move || sender.send(fetch().map_err(|error| error.to_string())));
        match tokio::time::timeout(KEYCHAIN_TIMEOUT, receiver).await {
            Ok(Ok(found)) => {
                found.map_err(|error| sealed_error(format!("the keychain says: {error}")))
            }
            _ => Err(sealed_error("the keychain did not answer")),
        }
    }

    fn file_key(&self, fresh: Option<String>) -> Result<String> {
        let path = self.folder.join("master.key");
        let stored = match std::fs::read_to_string(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => String::new(),
            read => read.map_err(Error::at(&path))?,
        };
        if !stored.is_empty() {
            return Ok(stored);
        }
        let key = fresh.ok_or_else(|| sealed_error("master.key is missing"))?;
        let written = private_file().open(&path).and_then(|mut file| {
            file.write_all(key.as_bytes())
                .and_then(|()| file.sync_all())
        });
        written.map(|()| key).map_err(Error::at(path))
    }
}

fn sealed_error(cause: impl Into<String>) -> Error {
    Error::Sealed(cause.into())
}

/// Returns 256 random bits in hexadecimal.
pub(crate) fn fresh_key() -> String {
    hex::encode(XChaCha20Poly1305::generate_key(&mut OsRng))
}
