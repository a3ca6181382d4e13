//! A server's sealed values: its variables or headers, and its OAuth client's secret.

use std::path::Path;

use indexmap::IndexMap;
use sayso_apps::expand;
use sayso_policy::Redactor;
use sayso_store::{Collection, Secret, Store};
use serde::{Deserialize, Serialize};

use crate::{Result, Trouble};

#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Secrets {
    pub entries: IndexMap<String, String>,
    pub client_secret: Option<String>,
}

impl Secrets {
    pub async fn load(store: &Store, collection: Collection, name: &str) -> Result<Self> {
        let Some(secret) = store.secret(collection, name).await? else {
            return Ok(Self::default());
        };
        Ok(serde_json::from_str(secret.expose())
            .map_err(|_| sayso_store::Error::Sealed("its content is not valid".to_owned()))?)
    }

    /// The text to seal. It is empty if there are no secrets, which removes the stored ones.
    pub fn to_secret(&self) -> Secret {
        let empty = self.entries.is_empty() && self.client_secret.is_none();
        Secret::new(if empty {
            String::new()
        } else {
            serde_json::json!(self).to_string()
        })
    }

    /// Masks only the entries that are named like secrets: the others may well belong in a result.
    pub fn named(&self) -> Redactor {
        Redactor::new(
            &self
                .entries
                .iter()
                .map(|(name, value)| (name, expand(value).unwrap_or_default()))
                .collect(),
            &[],
        )
    }

    /// Masks this server's own secrets in what it says. Short values, such as `DEBUG=true`, are left alone.
    pub fn redactor(&self) -> Redactor {
        let values = self
            .entries
            .values()
            .filter_map(|value| expand(value).ok())
            .chain(self.client_secret.clone());
        let values: Vec<String> = values
            .filter(|value| value.len() >= 8 && !Path::new(value).has_root())
            .collect();
        Redactor::new(&serde_json::json!({"secret": values}), &[])
    }

    pub fn expanded(&self) -> std::result::Result<Vec<(String, String)>, Trouble> {
        self.entries
            .iter()
            .map(|(name, value)| Ok((name.clone(), expand(value)?)))
            .collect()
    }

    pub fn has_authorization(&self) -> bool {
        self.entries
            .keys()
            .any(|name| name.eq_ignore_ascii_case("authorization"))
    }

    /// Masks these secrets in the details of `trouble`. A request to sign in is reported as a rejected token if the
    /// settings have a token of their own.
    pub fn explain(&self, trouble: Trouble) -> Trouble {
        let is_key = |name: &String| {
            ["key", "token"]
                .iter()
                .any(|word| name.to_lowercase().contains(word))
        };
        match trouble {
            Trouble::SignIn { challenge }
                if self.has_authorization()
                    || (self.entries.keys().any(is_key)
                        && !challenge.contains("resource_metadata")) =>
            {
                Trouble::TokenRejected
            }
            Trouble::Protocol { detail } => Trouble::Protocol {
                detail: self.redactor().text(&detail).into_owned(),
            },
            other => other,
        }
    }
}
