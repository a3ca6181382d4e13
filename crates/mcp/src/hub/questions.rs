//! Input that a server asks the user for in mid-call. It lives only as long as the connection that asks.

use std::sync::Mutex;

use rmcp::model::{ElicitRequestParams, ElicitResult, ElicitationAction};
use sayso_core::locked;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use tokio::sync::oneshot;
use ts_rs::TS;

use crate::{Error, Result};

/// How many questions one server may have open at once.
const MAX_OPEN: usize = 16;

/// A form that a server wants the user to fill in, or a page that it wants the user to visit.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Question {
    /// Identifies the question when it is answered.
    pub id: String,
    /// The name of the server that asks.
    pub server: String,
    /// The call that it belongs to, where that is certain.
    pub call_id: Option<String>,
    /// The server's own words about what it needs.
    pub message: String,
    /// A flat JSON Schema to build a form from.
    pub schema: Option<Value>,
    /// A page that the server wants the user to visit instead.
    pub url: Option<String>,
}

/// The user's reply to a [`Question`].
#[derive(Debug, Clone, PartialEq, Deserialize, TS)]
#[serde(tag = "action", rename_all = "lowercase")]
pub enum Answer {
    /// The user submitted the form, or agreed to visit the page.
    Accept {
        /// The values by field. Fields that are left out take their defaults.
        content: Map<String, Value>,
    },
    /// The user refused.
    Decline,
    /// The user closed the question without deciding.
    Cancel,
}

#[derive(Default)]
pub(crate) struct Questions(Mutex<Vec<(Question, oneshot::Sender<ElicitResult>)>>);

impl Questions {
    /// Dropping the receiver withdraws the question. It gets no answer if the server has too many open already.
    pub fn ask(
        &self,
        server: &str,
        call_id: Option<String>,
        request: &ElicitRequestParams,
    ) -> oneshot::Receiver<ElicitResult> {
        let request = json!(request);
        let text = |key: &str| Some(request.get(key)?.as_str()?.to_owned());
        let question = Question {
            id: sayso_store::new_id(),
            server: server.to_owned(),
            call_id,
            message: text("message").unwrap_or_default(),
            schema: request.get("requestedSchema").cloned(),
            url: text("url"),
        };
        let (sender, receiver) = oneshot::channel();
        let mut questions = locked(&self.0);
        questions.retain(|(_, sender)| !sender.is_closed());
        let open = questions
            .iter()
            .filter(|(other, _)| other.server == server)
            .count();
        if open < MAX_OPEN {
            questions.push((question, sender));
        }
        receiver
    }

    pub fn open(&self) -> Vec<Question> {
        let mut questions = locked(&self.0);
        questions.retain(|(_, sender)| !sender.is_closed());
        questions
            .iter()
            .map(|(question, _)| question.clone())
            .collect()
    }

    pub fn withdraw(&self, call_id: &str) {
        locked(&self.0).retain(|(question, _)| question.call_id.as_deref() != Some(call_id));
    }

    pub fn answer(&self, id: &str, answer: Answer) -> Result<()> {
        let mut questions = locked(&self.0);
        let Some((at, (question, _))) = questions
            .iter()
            .enumerate()
            .find(|(_, (question, _))| question.id == id)
        else {
            return Ok(());
        };
        let result = match (answer, &question.schema) {
            (Answer::Accept { content }, Some(schema)) => {
                ElicitResult::new(ElicitationAction::Accept)
                    .with_content(completed(content, schema)?)
            }
            (Answer::Accept { .. }, None) => ElicitResult::new(ElicitationAction::Accept),
            (Answer::Decline, _) => ElicitResult::new(ElicitationAction::Decline),
            (Answer::Cancel, _) => ElicitResult::new(ElicitationAction::Cancel),
        };
        let _ = questions.remove(at).1.send(result);
        Ok(())
    }
}

/// Adds the schema's defaults to an answer, and checks it against the schema.
fn completed(mut content: Map<String, Value>, schema: &Value) -> Result<Value> {
    for (name, field) in schema["properties"].as_object().into_iter().flatten() {
        if let Some(default) = field.get("default") {
            content.entry(name).or_insert_with(|| default.clone());
        }
    }
    let content = Value::Object(content);
    if let Ok(validator) = jsonschema::options().offline().build(schema) {
        validator.validate(&content).map_err(|error| {
            Error::BadAnswer(format!("{} {}", error.instance_path(), error.masked()))
        })?;
    }
    Ok(content)
}
