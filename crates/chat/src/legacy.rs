//! Superseded parts of release 0.1's interface. Each forwards to what took its place.

use sayso_gate::{Call, Gate, Span};
use sayso_mcp::Hub;
use sayso_policy::{Decision, Scope};
use sayso_store::Store;

use crate::approvals::answer::Yes;
use crate::error::Result;
use crate::sayso::Sayso;

impl Sayso {
    /// Replaces the preset's rules in the stored policy.
    #[deprecated = "use `use_preset`, which knows every preset"]
    #[expect(deprecated)]
    pub async fn apply_preset(&self, preset: sayso_policy::Preset) -> Result<()> {
        self.use_preset(preset.into()).await
    }

    /// The database.
    #[deprecated = "use the methods of `Sayso`"]
    pub fn store(&self) -> &Store {
        &self.0.store
    }

    /// The gate that chats' calls go through.
    #[deprecated = "use the methods of `Sayso`"]
    pub fn gate(&self) -> &Gate {
        &self.0.gate
    }

    /// The connections to servers.
    #[deprecated = "use the methods of `Sayso`"]
    pub fn hub(&self) -> &Hub {
        &self.0.hub
    }

    /// Approves a waiting call once.
    #[deprecated = "use `answer`, which can say what was shown"]
    pub async fn approve(&self, call_id: &str) -> Result<Call> {
        self.answer(call_id, None, Yes::Once).await
    }

    /// Approves a waiting call with other arguments, given as JSON.
    #[deprecated = "use `answer`, which can say what was shown"]
    pub async fn approve_edited(
        &self,
        call_id: &str,
        arguments: &str,
        shown: Option<Decision>,
    ) -> Result<Call> {
        self.answer(
            call_id,
            None,
            Yes::Edited {
                arguments,
                tried: shown,
            },
        )
        .await
    }

    /// Approves a waiting call, and from now on other calls in `scope`.
    #[deprecated = "use `answer`, which can say what was shown"]
    pub async fn remember(&self, call_id: &str, scope: Scope, span: Span) -> Result<Call> {
        self.answer(call_id, None, Yes::Remembered { scope, span })
            .await
    }
}
