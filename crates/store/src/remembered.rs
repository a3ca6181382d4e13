//! Stores remembered approvals. Those that have expired or are used up are not listed.

use sayso_core::Masked;
use sayso_policy::Scope;
use serde::Deserialize;
use serde_json::{Value, json};
use sqlx::SqliteConnection;

use crate::chain::{self, Event};
use crate::{Result, Store, new_id, now};

/// A standing yes to the calls within a scope. Times are in milliseconds since 1970.
#[derive(Debug, Clone, Deserialize)]
#[non_exhaustive]
pub struct RememberedApproval {
    /// The id by which it is revoked.
    pub id: String,
    /// The name of the server that it applies to.
    pub server: String,
    /// Which server of that name it was given for.
    pub instance: String,
    /// The tool that it applies to. It is absent if the scope covers several tools.
    pub tool: Option<String>,
    /// Which calls it covers.
    pub scope: Scope,
    /// The arguments that an exact scope stands for.
    pub example: Option<Masked<Value>>,
    /// If present, it holds only in this chat.
    pub chat_id: Option<String>,
    /// If present, it holds only until then.
    pub expires_at: Option<i64>,
    /// If present, it answers only this many calls.
    pub most_uses: Option<u32>,
    /// How many calls it has answered.
    pub uses: u32,
    /// When it last answered one.
    pub last_used_at: Option<i64>,
}

/// A row as one JSON text, which either driver can fetch.
macro_rules! as_json {
    () => {
        "json_object('id', id, 'server', server, 'instance', instance, 'tool', tool, 'scope', json(scope),
                     'example', json(example), 'chat_id', chat_id, 'expires_at', expires_at, 'most_uses', most_uses,
                     'uses', uses, 'last_used_at', last_used_at)"
    };
}

impl RememberedApproval {
    /// Makes an approval that only its scope restricts.
    pub fn new(server: String, instance: String, scope: Scope) -> Self {
        Self {
            id: new_id(),
            server,
            instance,
            tool: None,
            scope,
            example: None,
            chat_id: None,
            expires_at: None,
            most_uses: None,
            uses: 0,
            last_used_at: None,
        }
    }

    fn summary(&self) -> Value {
        json!({
            "server": self.server,
            "tool": self.tool,
            "scope": self.scope,
            "chat_id": self.chat_id,
            "expires_at": self.expires_at,
            "most_uses": self.most_uses,
            "uses": self.uses,
        })
    }
}

pub(crate) async fn insert(
    connection: &mut SqliteConnection,
    approval: &RememberedApproval,
) -> Result<()> {
    let insert = "INSERT INTO remembered (id, server, instance, tool, scope, example, chat_id, expires_at, most_uses)
                  VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)";
    sqlx::query(insert)
        .bind(&approval.id)
        .bind(&approval.server)
        .bind(&approval.instance)
        .bind(&approval.tool)
        .bind(serde_json::to_string(&approval.scope)?)
        .bind(approval.example.as_deref().map(Value::to_string))
        .bind(&approval.chat_id)
        .bind(approval.expires_at)
        .bind(approval.most_uses)
        .execute(&mut *connection)
        .await?;
    chain::note(
        connection,
        Event::Remembered,
        &approval.id,
        &approval.summary(),
    )
    .await
}

impl Store {
    /// Lists the approvals in force on one server or on all, oldest first. A proxy's client may be waiting, so this
    /// reads on the caller's thread.
    pub async fn remembered_approvals(
        &self,
        server: Option<&str>,
    ) -> Result<Vec<RememberedApproval>> {
        let select = concat!(
            "SELECT ",
            as_json!(),
            " FROM remembered WHERE server = coalesce(?, server)
              AND coalesce(expires_at > ?, 1) AND coalesce(uses < most_uses, 1) ORDER BY rowid"
        );
        let read = |connection: &mut rusqlite::Connection| {
            let mut select = connection.prepare_cached(select)?;
            let rows = select.query_map((server, now()), |row| row.get::<_, String>(0))?;
            rows.map(|row| Ok(serde_json::from_str(&row?)?)).collect()
        };
        self.journal().run(read).await
    }

    /// Whether the approval has not been revoked. It may have expired or been used up.
    pub async fn is_remembered(&self, id: &str) -> Result<bool> {
        let query = sqlx::query_scalar("SELECT count(*) FROM remembered WHERE id = ?");
        Ok(query.bind(id).fetch_one(self.pool()).await?)
    }

    /// Revokes an approval, and records that in the hash chain. Returns whether it existed.
    pub async fn revoke(&self, id: &str) -> Result<bool> {
        self.revoke_where(Some(id), None, None).await
    }

    /// Revokes those that were given for one instance of a server, or for any.
    pub async fn revoke_for_server(&self, server: &str, instance: Option<&str>) -> Result<()> {
        self.revoke_where(None, Some(server), instance)
            .await
            .map(drop)
    }

    async fn revoke_where(
        &self,
        id: Option<&str>,
        server: Option<&str>,
        instance: Option<&str>,
    ) -> Result<bool> {
        let mut transaction = self.write().await?;
        // The instance of an approval that holds in one project has the server's own as its second word.
        let delete = concat!(
            "DELETE FROM remembered WHERE id = ?1
             OR (server = ?2 AND (instance = coalesce(?3, instance) OR instr(instance, 'server ' || ?3 || ' ') = 1)) RETURNING ",
            as_json!()
        );
        let delete = sqlx::query_scalar(delete)
            .bind(id)
            .bind(server)
            .bind(instance);
        let revoked: Vec<String> = delete.fetch_all(&mut *transaction).await?;
        for row in &revoked {
            let approval: RememberedApproval = serde_json::from_str(row)?;
            chain::note(
                &mut transaction,
                Event::Revoked,
                &approval.id,
                &approval.summary(),
            )
            .await?;
        }
        transaction.commit().await?;
        Ok(!revoked.is_empty())
    }
}
