//! A loopback HTTP server that sends scripted responses and records the requests.
//!
//! It writes HTTP itself, because the tests need responses that are split, cut off or never finished.

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, Mutex};

use sayso_llm::{Client, Provider};
use serde_json::Value;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

/// How a response's body reaches the client.
#[derive(Clone, Copy, PartialEq)]
pub enum Delivery {
    Whole,
    /// Each byte is an HTTP chunk of its own.
    ByteByByte,
    /// The connection closes before the last chunk.
    CutOff,
    /// The connection stays open, and the last chunk never comes.
    Stalled,
}

#[derive(Clone)]
pub struct Response {
    status: u16,
    headers: Vec<(String, String)>,
    body: String,
    delivery: Delivery,
}

impl Response {
    pub fn new(status: u16, content_type: &str, body: impl ToString) -> Self {
        Self {
            status,
            headers: vec![("content-type".to_owned(), content_type.to_owned())],
            body: body.to_string(),
            delivery: Delivery::Whole,
        }
    }

    pub fn json(status: u16, body: Value) -> Self {
        Self::new(status, "application/json", body)
    }

    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn delivered(mut self, delivery: Delivery) -> Self {
        self.delivery = delivery;
        self
    }

    fn to_bytes(&self) -> Vec<u8> {
        let mut head = format!("HTTP/1.1 {} Scripted\r\n", self.status);
        for (name, value) in &self.headers {
            head += &format!("{name}: {value}\r\n");
        }
        head += "connection: close\r\ntransfer-encoding: chunked\r\n\r\n";
        let chunk_size = match self.delivery {
            Delivery::ByteByByte => 1,
            _ => usize::MAX,
        };
        let mut bytes = head.into_bytes();
        for chunk in self.body.as_bytes().chunks(chunk_size) {
            bytes.extend(format!("{:x}\r\n", chunk.len()).bytes());
            bytes.extend(chunk);
            bytes.extend(b"\r\n");
        }
        if matches!(self.delivery, Delivery::Whole | Delivery::ByteByByte) {
            bytes.extend(b"0\r\n\r\n");
        }
        bytes
    }
}

#[derive(Clone)]
pub struct Received {
    /// The path and the query.
    pub target: String,
    /// The names are in lower case.
    pub headers: HashMap<String, String>,
    /// Null for a request without a body.
    pub body: Value,
}

/// It stops with the test's runtime.
pub struct Server {
    pub url: String,
    received: Arc<Mutex<Vec<Received>>>,
}

impl Server {
    /// Answers with each of `responses` in turn, and then repeats the last.
    pub async fn start(responses: impl IntoIterator<Item = Response>) -> Self {
        let responses: Vec<Response> = responses.into_iter().collect();
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let received = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&received);
        tokio::spawn(async move {
            let repeated = responses.last().into_iter().cycle();
            for response in responses.iter().chain(repeated) {
                let (stream, _) = listener.accept().await.unwrap();
                tokio::spawn(serve(stream, response.clone(), Arc::clone(&log)));
            }
        });
        Self { url, received }
    }

    /// `provider`, with this server as its base URL.
    pub fn hosting(&self, mut provider: Provider) -> Provider {
        provider.base_url = Some(self.url.clone());
        provider
    }

    /// A client of this server that has no key.
    pub fn client(&self, provider: Provider) -> Client {
        Client::new(self.hosting(provider), None).unwrap()
    }

    pub fn requests(&self) -> Vec<Received> {
        self.received.lock().unwrap().clone()
    }

    pub fn bodies(&self) -> Vec<Value> {
        let requests = self.requests().into_iter();
        requests.map(|request| request.body).collect()
    }
}

async fn serve(
    stream: TcpStream,
    response: Response,
    log: Arc<Mutex<Vec<Received>>>,
) -> io::Result<()> {
    let mut stream = BufReader::new(stream);
    let request = read_request(&mut stream).await?;
    log.lock().unwrap().push(request);
    stream.write_all(&response.to_bytes()).await?;
    if response.delivery == Delivery::Stalled {
        std::future::pending::<()>().await;
    }
    stream.shutdown().await
}

async fn read_request(stream: &mut BufReader<TcpStream>) -> io::Result<Received> {
    let mut line = String::new();
    stream.read_line(&mut line).await?;
    let target = line.split(' ').nth(1).unwrap().to_owned();
    let mut headers = HashMap::new();
    loop {
        line.clear();
        stream.read_line(&mut line).await?;
        let Some((name, value)) = line.split_once(':') else {
            break;
        };
        headers.insert(name.to_lowercase(), value.trim().to_owned());
    }
    let mut body = Value::Null;
    if let Some(length) = headers.get("content-length") {
        let mut bytes = vec![0; length.parse().unwrap()];
        stream.read_exact(&mut bytes).await?;
        body = serde_json::from_slice(&bytes)?;
    }
    Ok(Received {
        target,
        headers,
        body,
    })
}
