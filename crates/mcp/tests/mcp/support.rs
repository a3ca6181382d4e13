//! A hub on a scratch folder, and HTTP servers on loopback that answer as a test tells them to.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use sayso_gate::{Context, Entered, Gate, Outcome, Proposal};
use sayso_mcp::{Hub, Listing, ServerDraft, ServerView, Transport};
use sayso_policy::{Policy, ToolSpec};
use sayso_store::{Options, Store};
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio_util::sync::CancellationToken;

pub struct World {
    pub scratch: TempDir,
    pub store: Store,
    pub hub: Hub,
}

impl World {
    pub async fn new() -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let options = Options::in_folder(scratch.path().join("data"));
        let store = Store::open(options).await.unwrap();
        let hub = Hub::new(store.clone(), Default::default());
        Self {
            scratch,
            store,
            hub,
        }
    }

    /// A world whose one server, `remote`, is `site`.
    pub async fn connected_to(site: &Site) -> Self {
        let world = Self::new().await;
        world.add(site.draft("remote")).await;
        world
    }

    /// Another hub on the same data, as another process would have.
    pub fn other_hub(&self) -> Hub {
        Hub::new(self.store.clone(), Default::default())
    }

    /// Adds a server, and waits until it is ready or has failed.
    pub async fn add(&self, draft: ServerDraft) {
        let name = draft.name.clone();
        self.hub.add(draft).await.unwrap();
        self.restart(&name).await;
    }

    pub async fn restart(&self, name: &str) {
        self.hub.restart(name).await.unwrap();
        self.hub.settle(name).await;
    }

    pub async fn view(&self, name: &str) -> ServerView {
        let views = self.hub.servers().await.unwrap();
        views.into_iter().find(|view| view.name == name).unwrap()
    }

    /// The names of a server's tools. One whose definition is not accepted has a `*` after its name.
    pub async fn tools(&self, name: &str) -> Vec<String> {
        let tools = self.view(name).await.tools.into_iter();
        tools
            .map(|tool| tool.name + if tool.change.is_some() { "*" } else { "" })
            .collect()
    }

    pub async fn accept(&self, server: &str, tool: &str) {
        let view = self.view(server).await;
        let tool = view.tools.iter().find(|view| view.name == tool).unwrap();
        let fingerprint = &tool.change.as_ref().unwrap().fingerprint;
        self.hub
            .accept(server, &tool.name, fingerprint)
            .await
            .unwrap();
    }

    /// Calls a tool of `remote` under rules that allow everything.
    pub async fn call(&self, tool: &str) -> Outcome {
        let policy = Policy::parse(b"version: 2\ndefault_action: allow").unwrap();
        let gate = Gate::with_policy(self.store.clone(), policy, None);
        let proposal = Proposal {
            target: self.hub.target("remote", tool).await.unwrap(),
            arguments: json!({}),
        };
        let Entered::Running(permit) = gate.enter(proposal, Context::default()).await.unwrap()
        else {
            panic!("`{tool}` is not allowed")
        };
        self.hub
            .dispatch(*permit, &CancellationToken::new(), |_| {})
            .await
            .1
    }
}

pub fn stdio(words: &[&str]) -> Transport {
    Transport::Stdio {
        command: words[0].to_owned(),
        args: words[1..].iter().map(|word| (*word).to_owned()).collect(),
        cwd: None,
    }
}

/// Tool definitions, each from a name and a description.
pub fn specs(tools: &[(&str, &str)]) -> Vec<ToolSpec> {
    let tools = tools
        .iter()
        .map(|(name, description)| json!({"name": name, "description": description}));
    Listing::read(tools).tools
}

#[derive(Clone)]
pub struct Request {
    pub method: String,
    pub path: String,
    pub headers: HashMap<String, String>,
    pub body: String,
}

impl Request {
    /// The address of the site that got this request.
    pub fn origin(&self) -> String {
        format!("http://{}", self.headers["host"])
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_default()
    }
}

pub struct Reply {
    pub status: u16,
    pub header: (&'static str, String),
    pub body: String,
}

impl Reply {
    pub fn json(body: impl ToString) -> Self {
        Self {
            status: 200,
            header: ("content-type", "application/json".to_owned()),
            body: body.to_string(),
        }
    }

    pub fn empty(status: u16) -> Self {
        Self {
            status,
            ..Self::json("")
        }
    }

    pub fn redirect(to: String) -> Self {
        Self {
            header: ("location", to),
            ..Self::empty(307)
        }
    }
}

/// Answers as an MCP server of revision 2025-11-25. `script` is given each request's method and parameters, and returns
/// the text of the response with `ID` in place of the id.
pub fn mcp(request: &Request, script: impl Fn(&str, &Value) -> Option<String>) -> Reply {
    if request.method != "POST" {
        return Reply::empty(405);
    }
    let message = request.json();
    let Some(id) = message.get("id") else {
        return Reply::empty(202);
    };
    let method = message["method"].as_str().unwrap();
    let response = script(method, &message["params"]).or_else(|| match method {
        "initialize" => result(hello()),
        "tools/list" => result(json!({"tools": [{"name": "read"}]})),
        _ => error(-32601),
    });
    Reply::json(response.unwrap().replace("ID", &id.to_string()))
}

pub fn hello() -> Value {
    json!({
        "protocolVersion": "2025-11-25",
        "capabilities": {"tools": {}, "prompts": {}, "resources": {}},
        "serverInfo": {"name": "scripted", "version": "1"},
    })
}

pub fn result(result: Value) -> Option<String> {
    Some(format!(r#"{{"jsonrpc":"2.0","id":ID,"result":{result}}}"#))
}

pub fn error(code: i32) -> Option<String> {
    Some(format!(
        r#"{{"jsonrpc":"2.0","id":ID,"error":{{"code":{code},"message":"No"}}}}"#
    ))
}

/// An HTTP server that lasts as long as the test's runtime.
pub struct Site {
    pub origin: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Site {
    pub async fn serve(answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let site = Self {
            origin: format!("http://{}", listener.local_addr().unwrap()),
            requests: Arc::default(),
        };
        let requests = Arc::clone(&site.requests);
        tokio::spawn(async move {
            while let Ok((mut stream, _)) = listener.accept().await {
                let Some(request) = read_request(&mut stream).await else {
                    continue;
                };
                let Reply {
                    status,
                    header: (name, value),
                    body,
                } = answer(&request);
                requests.lock().unwrap().push(request);
                let head = format!(
                    "{name}: {value}\r\ncontent-length: {}\r\nconnection: close",
                    body.len()
                );
                let response = format!("HTTP/1.1 {status} -\r\n{head}\r\n\r\n{body}");
                let _ = stream.write_all(response.as_bytes()).await;
            }
        });
        site
    }

    /// See [`mcp`].
    pub async fn scripted(
        script: impl Fn(&str, &Value) -> Option<String> + Send + Sync + 'static,
    ) -> Self {
        Self::serve(move |request| mcp(request, &script)).await
    }

    pub fn url(&self) -> String {
        format!("{}/mcp", self.origin)
    }

    pub fn draft(&self, name: &str) -> ServerDraft {
        ServerDraft::new(name, Transport::Http { url: self.url() })
    }

    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }
}

async fn read_request(stream: &mut TcpStream) -> Option<Request> {
    let mut stream = BufReader::new(stream);
    let mut lines = (&mut stream).lines();
    let first = lines.next_line().await.ok()??;
    let mut headers = HashMap::new();
    while let Some((name, value)) = lines.next_line().await.ok()??.split_once(": ") {
        headers.insert(name.to_lowercase(), value.to_owned());
    }
    let length = headers
        .get("content-length")
        .map_or(0, |length| length.parse().unwrap());
    let mut body = vec![0; length];
    stream.read_exact(&mut body).await.ok()?;
    let mut words = first.split(' ').map(str::to_owned);
    Some(Request {
        method: words.next()?,
        path: words.next()?,
        headers,
        body: String::from_utf8(body).ok()?,
    })
}
