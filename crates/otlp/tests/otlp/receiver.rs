//! A small OTLP/HTTP server that keeps what it is sent.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use opentelemetry_proto::tonic::collector::logs::v1::ExportLogsServiceRequest;
use opentelemetry_proto::tonic::common::v1::any_value::Value as Plain;
use prost::Message;
use serde_json::{Map, Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

#[derive(Clone)]
pub struct Request {
    pub path: String,
    /// By their names in lower case.
    pub headers: HashMap<String, String>,
    pub body: Vec<u8>,
}

impl Request {
    /// Each record as one JSON object: its attributes, those of its resource, its `event` and its `severity`.
    pub fn records(&self) -> Vec<Value> {
        let request = ExportLogsServiceRequest::decode(self.body.as_slice()).unwrap();
        let logs = &request.resource_logs[0];
        let shared = &logs.resource.as_ref().unwrap().attributes;
        let mut records = Vec::new();
        for record in &logs.scope_logs[0].log_records {
            let mut members = Map::new();
            members.insert("event".into(), json!(record.event_name));
            members.insert("severity".into(), json!(record.severity_number));
            for attribute in shared.iter().chain(&record.attributes) {
                let value = match attribute.value.clone().unwrap().value.unwrap() {
                    Plain::StringValue(text) => json!(text),
                    Plain::IntValue(number) => json!(number),
                    Plain::BoolValue(flag) => json!(flag),
                    other => panic!("unexpected value {other:?}"),
                };
                members.insert(attribute.key.clone(), value);
            }
            records.push(Value::Object(members));
        }
        records
    }
}

#[derive(Clone)]
pub struct Reply {
    status: u16,
    headers: String,
    body: Vec<u8>,
}

impl Reply {
    /// Closes the connection without an answer.
    pub fn hang_up() -> Self {
        Self::new(0, "")
    }

    pub fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        Self {
            status,
            headers: String::new(),
            body: body.into(),
        }
    }

    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers += &format!("{name}: {value}\r\n");
        self
    }
}

struct State {
    reply: Box<dyn Fn(&Request) -> Reply + Send>,
    /// Each request, and the status that it got.
    requests: Vec<(Request, u16)>,
}

pub struct Receiver {
    pub url: String,
    state: Arc<Mutex<State>>,
}

impl Receiver {
    /// It accepts everything until it is told otherwise, and ends with the test's runtime.
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let state = Arc::new(Mutex::new(State {
            reply: Box::new(|_| Reply::new(200, "")),
            requests: Vec::new(),
        }));
        let shared = Arc::clone(&state);
        tokio::spawn(async move {
            loop {
                serve(listener.accept().await.unwrap().0, &shared).await;
            }
        });
        Self { url, state }
    }

    pub fn reply_with(&self, reply: impl Fn(&Request) -> Reply + Send + 'static) {
        self.state.lock().unwrap().reply = Box::new(reply);
    }

    pub fn always(&self, reply: Reply) {
        self.reply_with(move |_| reply.clone());
    }

    pub fn requests(&self) -> Vec<Request> {
        let state = self.state.lock().unwrap();
        state.requests.iter().map(|(one, _)| one.clone()).collect()
    }

    /// The records of the requests that it answered with 200.
    pub fn records(&self) -> Vec<Value> {
        let state = self.state.lock().unwrap();
        let accepted = state.requests.iter().filter(|(_, status)| *status == 200);
        accepted.flat_map(|(one, _)| one.records()).collect()
    }

    pub fn positions(&self) -> Vec<i64> {
        let position = |record: &Value| record["sayso.chain.position"].as_i64().unwrap();
        self.records().iter().map(position).collect()
    }
}

async fn serve(stream: TcpStream, state: &Mutex<State>) {
    let mut stream = BufReader::new(stream);
    let mut line = String::new();
    stream.read_line(&mut line).await.unwrap();
    let path = line.split(' ').nth(1).unwrap().to_owned();
    let mut headers = HashMap::new();
    loop {
        line.clear();
        stream.read_line(&mut line).await.unwrap();
        let Some((name, value)) = line.split_once(':') else {
            break;
        };
        headers.insert(name.to_ascii_lowercase(), value.trim().to_owned());
    }
    let mut body = vec![0; headers["content-length"].parse().unwrap()];
    stream.read_exact(&mut body).await.unwrap();

    let request = Request {
        path,
        headers,
        body,
    };
    let reply = {
        let mut state = state.lock().unwrap();
        let reply = (state.reply)(&request);
        state.requests.push((request, reply.status));
        reply
    };
    if reply.status != 0 {
        let head = format!(
            "HTTP/1.1 {} X\r\nConnection: close\r\nContent-Length: {}\r\n{}\r\n",
            reply.status,
            reply.body.len(),
            reply.headers
        );
        let bytes = [head.into_bytes(), reply.body].concat();
        stream.write_all(&bytes).await.unwrap();
    }
}
