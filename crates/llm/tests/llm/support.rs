//! Conversations, and short ways to send one and look at the request or the reply.

use sayso_core::Speaker;
use sayso_llm::{
    Client, Error, Message, Part, Progress, Provider, ProviderType, Reply, Request, ToolCall,
    ToolNames, ToolOffer,
};
use serde_json::{Value, json};

use crate::server::{Response, Server};
use crate::streams::ok;

pub const ALL_TYPES: [ProviderType; 7] = [
    ProviderType::Openai,
    ProviderType::OpenaiCompatible,
    ProviderType::Azure,
    ProviderType::Anthropic,
    ProviderType::Gemini,
    ProviderType::Mistral,
    ProviderType::Ollama,
];

/// The MCP server that the tests' tools belong to.
const NOTES: &str = "notes";

pub fn provider(kind: ProviderType) -> Provider {
    Provider::new(kind, "m")
}

pub fn tool(name: &str, schema: Value) -> ToolOffer {
    ToolOffer {
        server: NOTES.to_owned(),
        tool: name.to_owned(),
        description: "Does it.".to_owned(),
        schema,
    }
}

pub fn call(id: &str, wire_id: &str, tool: &str, arguments: &str) -> Part {
    Part::Call(ToolCall {
        id: id.to_owned(),
        wire_id: wire_id.to_owned(),
        server: NOTES.to_owned(),
        tool: tool.to_owned(),
        arguments: arguments.to_owned(),
    })
}

pub fn result(call_id: &str, content: impl Into<Vec<Part>>) -> Part {
    Part::Result {
        call_id: call_id.to_owned(),
        is_error: false,
        content: content.into(),
    }
}

pub fn reasoning(text: &str) -> Part {
    Part::Reasoning {
        text: text.to_owned(),
    }
}

pub fn image() -> Part {
    Part::Image {
        name: "a.png".to_owned(),
        media_type: "image/png".to_owned(),
        data: "UE5H".to_owned(),
    }
}

/// The name and the arguments of each call in a reply.
pub fn calls(reply: &Reply) -> Vec<(&str, &str)> {
    let mut calls = Vec::new();
    for part in &reply.parts {
        if let Part::Call(call) = part {
            calls.push((call.tool.as_str(), call.arguments.as_str()));
        }
    }
    calls
}

/// The value of `key` in each object of a JSON list.
pub fn each(list: &Value, key: &str) -> Value {
    let items = list.as_array().unwrap().iter();
    items.map(|item| item[key].clone()).collect()
}

#[derive(Clone, Default)]
pub struct Chat {
    pub system: &'static str,
    pub messages: Vec<Message>,
    pub tools: Vec<ToolOffer>,
}

impl Chat {
    /// A chat in which the user has said "go", and the tool `read` is offered.
    pub fn started() -> Self {
        let chat = Self {
            tools: vec![tool("read", json!({}))],
            ..Self::default()
        };
        chat.then(Speaker::User, [Part::text("go")])
    }

    pub fn then(mut self, speaker: Speaker, parts: impl Into<Vec<Part>>) -> Self {
        self.messages.push(Message {
            speaker,
            parts: parts.into(),
            origin: None,
        });
        self
    }

    /// Adds a reply that `author` wrote, and a result for each of its calls.
    pub fn then_reply(mut self, author: &Provider, mut reply: Reply) -> Self {
        let mut results = Vec::new();
        for part in &mut reply.parts {
            if let Part::Call(call) = part {
                call.id = format!("{}-{}", self.messages.len(), results.len());
                call.server = NOTES.to_owned();
                results.push(result(&call.id, [Part::text("done")]));
            }
        }
        self.messages.push(Message {
            speaker: Speaker::Assistant,
            parts: reply.parts,
            origin: Some(author.origin()),
        });
        if results.is_empty() {
            return self;
        }
        self.then(Speaker::Tool, results)
    }

    pub async fn send(&self, client: &Client) -> Result<Reply, Error> {
        self.send_reporting(client, |_| {}).await
    }

    pub async fn send_reporting(
        &self,
        client: &Client,
        report: impl FnMut(Progress),
    ) -> Result<Reply, Error> {
        let offers = self.tools.iter();
        let names = ToolNames::new(offers.map(|offer| (&*offer.server, &*offer.tool)));
        let request = Request {
            system: self.system,
            messages: &self.messages,
            tools: &self.tools,
            names: &names,
        };
        client.reply(request, report).await
    }

    /// The body of the request that `provider` gets for this chat.
    pub async fn body_for(&self, provider: Provider) -> Value {
        let server = Server::start([ok(provider.kind)]).await;
        self.send(&server.client(provider)).await.unwrap();
        server.bodies().remove(0)
    }
}

/// The reply, or else the first failure. It does not wait for a retry.
pub async fn first_attempt(client: &Client) -> Result<Reply, Error> {
    let (sender, mut failures) = tokio::sync::mpsc::unbounded_channel();
    let report = |progress| {
        if let Progress::Retrying { cause, .. } = progress {
            sender.send(cause).unwrap();
        }
    };
    let chat = Chat::started();
    tokio::select! {
        biased;
        Some(cause) = failures.recv() => Err(cause),
        outcome = chat.send_reporting(client, report) => outcome,
    }
}

/// What a client of this type makes of `response`.
pub async fn decode(kind: ProviderType, response: Response) -> Result<Reply, Error> {
    let server = Server::start([response]).await;
    first_attempt(&server.client(provider(kind))).await
}
