//! Sayso on a scratch folder, with the built-in server and a scripted model on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use sayso_chat::{ChatOptions, Draft, Event, Message, ProviderDraft, Rest, Sayso};
use sayso_llm::{Provider, ProviderType};
use sayso_mcp::{ServerDraft, Transport};
use sayso_policy::{Document, Policy};
use sayso_store::{HistoryFilter, Options};
use serde_json::{Value, json};

/// What the model answers to one request.
pub enum Reply {
    Text(String),
    /// Each is a tool's name and its arguments.
    Calls(Vec<(String, Value)>),
    /// Text that the provider's filter cuts off.
    Filtered(&'static str),
    /// A 400 with this message.
    Refusal(&'static str),
}

pub fn says(text: &str) -> Reply {
    Reply::Text(text.to_owned())
}

/// A model that makes the calls which the user's message lists as JSON, and otherwise says "ok".
pub fn obedient(request: &Value) -> Reply {
    let last = messages(request).last().unwrap();
    match serde_json::from_str(last["content"].as_str().unwrap_or_default()) {
        Ok(calls) if last["role"] == "user" => Reply::Calls(calls),
        _ => says("ok"),
    }
}

pub fn messages(request: &Value) -> &[Value] {
    request["messages"].as_array().unwrap()
}

pub fn document(yaml: &str) -> Document {
    let policy = Policy::parse(format!("version: 2\n{yaml}").as_bytes());
    policy.unwrap().document().clone()
}

/// Sends one of the window's commands, which has to succeed.
pub async fn ask(world: &World, command: &str, payload: Value) -> Value {
    let answer = sayso_chat::window::request(&world.sayso, command, &payload.to_string()).await;
    serde_json::from_str(&answer.unwrap()).unwrap()
}

pub struct World {
    pub sayso: Sayso,
    pub scratch: tempfile::TempDir,
    /// The folder of the server `notes`.
    pub folder: PathBuf,
    events: Arc<Mutex<Vec<Event>>>,
    requests: Arc<Mutex<Vec<Value>>>,
}

impl World {
    pub async fn new(rules: &str) -> Self {
        Self::with_model(rules, None, obedient).await
    }

    pub async fn with_model(
        rules: &str,
        context_tokens: Option<u32>,
        model: impl FnMut(&Value) -> Reply + Send + 'static,
    ) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path().canonicalize().unwrap().join("notes");
        std::fs::create_dir(&folder).unwrap();
        let events = Arc::<Mutex<Vec<Event>>>::default();
        let seen = Arc::clone(&events);
        let sink = move |event| seen.lock().unwrap().push(event);
        let sayso = Sayso::open(Options::in_folder(scratch.path().join("data")), false, sink)
            .await
            .unwrap();

        let requests = Arc::default();
        let mut provider = Provider::new(ProviderType::OpenaiCompatible, "m");
        provider.base_url = Some(serve(model, Arc::clone(&requests)));
        provider.context_tokens = context_tokens;
        let draft = ProviderDraft {
            name: "p".into(),
            provider,
            key: None,
        };
        sayso.save_provider(draft, false).await.unwrap();
        let path = folder.to_string_lossy().into_owned();
        sayso
            .add_server(ServerDraft::new(
                "notes".to_owned(),
                Transport::Folder { path },
            ))
            .await
            .unwrap();
        sayso.save_rules(document(rules), None).await.unwrap();
        Self {
            sayso,
            scratch,
            folder,
            events,
            requests,
        }
    }

    pub fn data(&self) -> Options {
        Options::in_folder(self.scratch.path().join("data"))
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.folder.join(name), text).unwrap();
    }

    pub async fn new_chat(&self) -> String {
        self.sayso
            .new_chat(ChatOptions::default())
            .await
            .unwrap()
            .id
    }

    /// Sends a message, and waits until the turn is over or asks.
    pub async fn say(&self, chat: &str, text: &str) -> Rest {
        self.sayso.send(chat, Draft::text(text)).await.unwrap();
        self.sayso.rest(chat).await.unwrap()
    }

    /// Has the obedient model make one call in a new chat, and returns the chat's id.
    pub async fn call(&self, tool: &str, arguments: Value) -> String {
        let chat = self.new_chat().await;
        self.say(&chat, &json!([[tool, arguments]]).to_string())
            .await;
        chat
    }

    pub async fn last_call(&self) -> sayso_gate::Call {
        self.sayso
            .history(&HistoryFilter::default(), None, 1)
            .await
            .unwrap()
            .remove(0)
    }

    pub async fn messages(&self, chat: &str) -> Vec<Message> {
        self.sayso
            .conversation(chat, u32::MAX)
            .await
            .unwrap()
            .messages
    }

    /// The bodies of all requests that the model has got.
    pub fn requests(&self) -> Vec<Value> {
        self.requests.lock().unwrap().clone()
    }

    pub fn last_request(&self) -> Value {
        self.requests().pop().unwrap()
    }

    /// The events since this was last called.
    pub fn take_events(&self) -> Vec<Event> {
        std::mem::take(&mut self.events.lock().unwrap())
    }
}

/// Answers Chat Completions requests until the test program ends. Returns the base URL.
fn serve(
    mut model: impl FnMut(&Value) -> Reply + Send + 'static,
    requests: Arc<Mutex<Vec<Value>>>,
) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for (number, mut connection) in listener.incoming().flatten().enumerate() {
            let (status, body) = match read_body(&connection) {
                Some(request) => {
                    let reply = model(&request);
                    requests.lock().unwrap().push(request);
                    response(reply, number)
                }
                None => (404, String::new()),
            };
            let length = body.len();
            let _ = write!(
                connection,
                "HTTP/1.1 {status} -\r\nconnection: close\r\ncontent-length: {length}\r\n\r\n{body}"
            );
        }
    });
    url
}

fn read_body(connection: &TcpStream) -> Option<Value> {
    let mut reader = BufReader::new(connection);
    let mut length = 0;
    for line in reader.by_ref().lines() {
        let line = line.ok()?.to_lowercase();
        if line.is_empty() {
            break;
        }
        if let Some(value) = line.strip_prefix("content-length:") {
            length = value.trim().parse().ok()?;
        }
    }
    serde_json::from_reader(reader.take(length)).ok()
}

fn response(reply: Reply, number: usize) -> (u16, String) {
    let (delta, finish) = match reply {
        Reply::Refusal(message) => return (400, json!({"error": message}).to_string()),
        Reply::Text(text) => (json!({"content": text}), "stop"),
        Reply::Filtered(text) => (json!({"content": text}), "content_filter"),
        Reply::Calls(calls) => {
            let call = |(index, (name, arguments)): (usize, &(String, Value))| {
                let function = json!({"name": name, "arguments": arguments.to_string()});
                json!({"index": index, "id": format!("call-{number}-{index}"), "function": function})
            };
            (
                json!({"tool_calls": Vec::from_iter(calls.iter().enumerate().map(call))}),
                "tool_calls",
            )
        }
    };
    let chunk = json!({"choices": [{"delta": delta, "finish_reason": finish}]});
    (200, format!("data: {chunk}\n\ndata: [DONE]\n\n"))
}
