//! A call as it is stored. The fields that history shows are [`Masked`]. Real values are only in `held` and
//! `output`, which are erased once they are no longer needed.

use std::fmt;

use sayso_core::{Confinement, Kind, Masked, Source, Status, Undoable};
use sayso_policy::{Decision, Rule, Step};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sqlx::sqlite::SqliteRow;
use sqlx::types::Json;
use sqlx::{FromRow, Row};

/// One row of the `calls` table. Times are in milliseconds since 1970.
#[derive(Clone)]
#[non_exhaustive]
pub struct CallRecord {
    /// Its place in the record, which the database assigns.
    pub seq: i64,
    /// The id by which commands and events name the call.
    pub id: String,
    /// `chat`, `tour`, or the name of the app or agent that made it.
    pub client: String,
    /// The chat that made it, which may have been deleted since.
    pub chat_id: Option<String>,
    /// That chat's title, for as long as the chat exists.
    pub chat_title: Option<String>,
    /// The model's reply that made it.
    pub message_id: Option<i64>,
    /// The working folder of the coding agent whose hook made it.
    pub project: Option<String>,
    /// The run of that agent. Release 0.1.1 and earlier did not record it.
    pub run_id: Option<String>,
    /// How its server was confined, if it was.
    pub confinement: Option<Confinement>,
    /// The name that rules know its server by.
    pub server: String,
    /// The tool's name on that server.
    pub tool: String,
    /// What the tool does, with the user's corrections.
    pub kind: Kind,
    /// Whether its result is outside content, such as a web page.
    pub outside: bool,
    /// The arguments, or null if a rule keeps them out of history.
    pub arguments: Masked<Value>,
    /// What the model gave, if a person edited the arguments.
    pub proposed: Option<Masked<Value>>,
    /// Where the call is in its life.
    pub status: Status,
    /// Who or what had the last word.
    pub decider: Decider,
    /// What the policy said, before any person answered.
    pub decision: Masked<Decision>,
    /// What each step of the decision made of the call.
    pub steps: Masked<Vec<Step>>,
    /// What the person who denied it said.
    pub note: Option<Masked<String>>,
    /// The server's result, unless a rule keeps it out of history.
    pub result: Option<Masked<Value>>,
    /// The real arguments and what goes with them, until the call is sent or has ended.
    pub held: Option<Held>,
    /// The real result or the real reason for a denial, until the chat has passed it to its model.
    pub output: Option<Value>,
    /// The process that runs it or waits for it.
    pub owner: Option<String>,
    /// When it was proposed.
    pub created_at: i64,
    /// When a person approved or denied it.
    pub answered_at: Option<i64>,
    /// When it was sent.
    pub started_at: Option<i64>,
    /// When it got its outcome.
    pub finished_at: Option<i64>,
}

/// Who or what had the last word.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Decider {
    /// A person approved or denied the call.
    User,
    /// This part of the policy decided without asking.
    #[serde(untagged)]
    Policy(Source),
}

impl fmt::Display for Decider {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What is needed to ask about a call and to send it. It has no `Debug`, because its arguments are not masked.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Held {
    /// Exactly what will be sent.
    pub arguments: Value,
    /// The arguments that rules mark as sensitive.
    pub sensitive: Vec<String>,
    /// Identifies the tool's definition and the server that the call was decided against.
    pub fingerprint: String,
    /// The decision as a person is shown it, with quotes that history may not be allowed to keep.
    pub decision: Decision,
    /// The rules that the decision says cannot be checked. Each is kept in full, because another rule may later take
    /// its name.
    #[serde(default)]
    pub doubted: Vec<Rule>,
    /// Whether the stored rules decided it, rather than a proxy's policy file or the tour's.
    pub by_stored_rules: bool,
    /// A random value that is replaced whenever this struct is, so that an answer can name the version that was
    /// shown.
    #[serde(default)]
    pub version: String,
    /// When whoever made the call may stop waiting for it.
    #[serde(default)]
    pub answer_by: Option<i64>,
    /// Whether the call is known to change nothing, as `$read_only` tests.
    #[serde(default)]
    pub read_only: bool,
    /// Names the run of the coding agent that made it.
    #[serde(default)]
    pub run: Option<String>,
    /// The process of the hook that waits for the answer. The call's owner may be the agent instead.
    #[serde(default)]
    pub waiter: Option<String>,
    /// What a person is told about undoing it. It is absent if the call is known to change nothing.
    #[serde(default)]
    pub undoable: Option<Undoable>,
}

impl Held {
    /// Starts a new version, with the remaining fields empty.
    pub fn new(arguments: Value, fingerprint: String, decision: Decision) -> Self {
        let version = uuid::Uuid::new_v4().simple().to_string();
        Self {
            arguments,
            sensitive: Vec::new(),
            answer_by: None,
            read_only: false,
            run: None,
            waiter: None,
            undoable: None,
            fingerprint,
            decision,
            doubted: Vec::new(),
            by_stored_rules: false,
            version,
        }
    }
}

impl CallRecord {
    /// A call that has been decided and is not on record yet. Its first transition gives it its status.
    pub fn new(
        server: String,
        tool: String,
        decision: Masked<Decision>,
        steps: Masked<Vec<Step>>,
    ) -> Self {
        Self {
            seq: 0,
            id: sayso_core::new_id(),
            client: String::new(),
            chat_id: None,
            chat_title: None,
            message_id: None,
            project: None,
            run_id: None,
            confinement: None,
            server,
            tool,
            kind: Kind::Other,
            outside: false,
            arguments: Masked::default(),
            proposed: None,
            status: Status::Pending,
            decider: Decider::Policy(decision.source),
            decision,
            steps,
            note: None,
            result: None,
            held: None,
            output: None,
            owner: None,
            created_at: sayso_core::now(),
            answered_at: None,
            started_at: None,
            finished_at: None,
        }
    }
}

impl FromRow<'_, SqliteRow> for CallRecord {
    fn from_row(row: &SqliteRow) -> sqlx::Result<Self> {
        fn json<T: DeserializeOwned>(row: &SqliteRow, column: &str) -> sqlx::Result<T> {
            Ok(row.try_get::<Json<T>, _>(column)?.0)
        }
        fn json_or_null<T: DeserializeOwned>(
            row: &SqliteRow,
            column: &str,
        ) -> sqlx::Result<Option<T>> {
            Ok(row
                .try_get::<Option<Json<T>>, _>(column)?
                .map(|json| json.0))
        }
        fn text<T: DeserializeOwned>(row: &SqliteRow, column: &str) -> sqlx::Result<T> {
            let text: Option<String> = row.try_get(column)?;
            serde_json::from_value(text.into()).map_err(sqlx::Error::decode)
        }
        Ok(Self {
            seq: row.try_get("seq")?,
            id: row.try_get("id")?,
            client: row.try_get("client")?,
            chat_id: row.try_get("chat_id")?,
            chat_title: row.try_get("chat_title")?,
            message_id: row.try_get("message_id")?,
            project: row.try_get("project")?,
            run_id: row.try_get("run_id")?,
            confinement: row.try_get("confinement")?,
            server: row.try_get("server")?,
            tool: row.try_get("tool")?,
            kind: row.try_get("kind")?,
            outside: row.try_get("outside")?,
            arguments: json(row, "arguments")?,
            proposed: json_or_null(row, "proposed")?,
            status: row.try_get("status")?,
            decider: text(row, "source")?,
            decision: json(row, "decision")?,
            steps: json(row, "steps")?,
            note: text(row, "note")?,
            result: json_or_null(row, "result")?,
            held: json_or_null(row, "held")?.flatten(),
            output: json_or_null(row, "output")?,
            owner: row.try_get("owner")?,
            created_at: row.try_get("created_at")?,
            answered_at: row.try_get("answered_at")?,
            started_at: row.try_get("started_at")?,
            finished_at: row.try_get("finished_at")?,
        })
    }
}
