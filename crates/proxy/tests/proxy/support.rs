use std::io::{BufRead, BufReader, PipeWriter, Write};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};
use std::thread::{JoinHandle, spawn};
use std::time::Duration;

use sayso_gate::{Call, Gate};
use sayso_policy::Policy;
use sayso_proxy::{Error, Options, Pipes, run_between};
use sayso_store::{HistoryFilter, Store};
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::runtime::Runtime;

/// How long to wait for a line. Only a test that has already failed waits this long.
const TIMEOUT: Duration = Duration::from_secs(30);

/// A running proxy. The test plays both its client and its server.
pub struct Proxy {
    client: Option<PipeWriter>,
    server: Arc<Mutex<Option<PipeWriter>>>,
    to_client: Receiver<Vec<u8>>,
    to_server: Receiver<Vec<u8>>,
    running: Option<JoinHandle<Result<(), Error>>>,
    pub runtime: Runtime,
    pub store: Store,
    _scratch: TempDir,
}

fn runtime() -> Runtime {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap()
}

/// Waits for something that the proxy does in the background.
pub fn until<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let began = std::time::Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(began.elapsed() < TIMEOUT, "it did not happen");
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn write_line(pipe: &mut Option<PipeWriter>, line: &[u8]) {
    if let Some(pipe) = pipe {
        pipe.write_all(&[line, b"\n"].concat()).unwrap();
    }
}

impl Proxy {
    pub fn start(rules: &str) -> Self {
        Self::with(rules, |_| {})
    }

    /// The proxy's own requests for the tool list are answered with the tools `read` and `pay`.
    pub fn with(rules: &str, adjust: impl FnOnce(&mut Options)) -> Self {
        Self::new(rules, true, adjust)
    }

    /// The test answers the proxy's own requests for the tool list too.
    pub fn without_a_tool_list(rules: &str) -> Self {
        Self::new(rules, false, |_| {})
    }

    fn new(rules: &str, lists_tools: bool, adjust: impl FnOnce(&mut Options)) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let own = runtime();
        let data = sayso_store::Options::in_folder(scratch.path());
        let store = own.block_on(Store::open(data.clone())).unwrap();
        let [
            (from_client, client),
            (client_reads, to_client),
            (from_server, server),
            (server_reads, to_server),
        ] = [(); 4].map(|()| std::io::pipe().unwrap());
        let server = Arc::new(Mutex::new(Some(server)));
        let (got, client_got) = channel();
        let (sent, server_got) = channel();
        spawn(move || {
            BufReader::new(client_reads)
                .split(b'\n')
                .try_for_each(|line| got.send(line.unwrap()))
        });
        let answers = Arc::clone(&server);
        spawn(move || {
            for line in BufReader::new(server_reads)
                .split(b'\n')
                .map(Result::unwrap)
            {
                let message: Value = serde_json::from_slice(&line).unwrap_or_default();
                if lists_tools
                    && message["method"] == "tools/list"
                    && message["id"]
                        .as_str()
                        .is_some_and(|id| id.starts_with("sayso-"))
                {
                    let tools = json!({"id": message["id"], "result": {"tools": [{"name": "read"}, {"name": "pay"}]}});
                    write_line(&mut answers.lock().unwrap(), tools.to_string().as_bytes());
                } else {
                    let _ = sent.send(line);
                }
            }
            answers.lock().unwrap().take();
        });
        let mut options = Options::new(data, vec!["server".into()]);
        options.log_level = Some(sayso_policy::LogLevel::Warn);
        adjust(&mut options);
        let mut proxy = Self {
            client: Some(client),
            server,
            to_client: client_got,
            to_server: server_got,
            running: None,
            runtime: own,
            store,
            _scratch: scratch,
        };
        proxy.set_rules(rules);
        let client = Pipes::new(from_client, to_client);
        let server = Pipes::new(from_server, to_server);
        proxy.running = Some(spawn(|| {
            runtime().block_on(run_between(options, client, server, std::future::pending()))
        }));
        proxy
    }

    pub fn set_rules(&self, yaml: &str) {
        let document = Policy::parse(format!("version: 2\n{yaml}").as_bytes())
            .unwrap()
            .document()
            .clone();
        self.runtime
            .block_on(Gate::new(self.store.clone()).save_policy(document, None))
            .unwrap();
    }

    pub fn client_writes(&mut self, line: impl AsRef<[u8]>) {
        write_line(&mut self.client, line.as_ref());
    }

    pub fn server_writes(&self, line: impl AsRef<[u8]>) {
        write_line(&mut self.server.lock().unwrap(), line.as_ref());
    }

    pub fn client_reads_line(&self) -> Vec<u8> {
        self.to_client
            .recv_timeout(TIMEOUT)
            .expect("the client gets a line")
    }

    pub fn server_reads_line(&self) -> Vec<u8> {
        self.to_server
            .recv_timeout(TIMEOUT)
            .expect("the server gets a line")
    }

    /// The next line for the client or for the server.
    pub fn either_reads(&self) -> Option<[Option<Vec<u8>>; 2]> {
        let began = std::time::Instant::now();
        while began.elapsed() < TIMEOUT {
            let lines = [
                self.to_client.recv_timeout(Duration::from_micros(200)).ok(),
                self.to_server.try_recv().ok(),
            ];
            if lines != [None, None] {
                return Some(lines);
            }
        }
        None
    }

    pub fn client_reads(&self) -> Value {
        serde_json::from_slice(&self.client_reads_line()).unwrap()
    }

    pub fn server_reads(&self) -> Value {
        serde_json::from_slice(&self.server_reads_line()).unwrap()
    }

    /// Calls `pay`, with these further params.
    pub fn call(&mut self, id: u32, mut params: Value) {
        params["name"] = json!("pay");
        params["arguments"] = json!({"amount": 1});
        self.client_writes(json!({"id": id, "method": "tools/call", "params": params}).to_string());
    }

    /// The server gets the request with this id and answers it, and the client gets that.
    pub fn exchange(&self, id: u32, result: Value) {
        assert_eq!(self.server_reads()["id"], id);
        self.server_writes(json!({"id": id, "result": result}).to_string());
        assert_eq!(self.client_reads()["result"], result);
    }

    pub fn blocked(&self) -> String {
        self.client_reads()["result"]["content"][0]["text"]
            .as_str()
            .unwrap()
            .to_owned()
    }

    pub fn history(&self) -> Vec<Call> {
        let calls = self.runtime.block_on(self.store.calls_after(
            &HistoryFilter::default(),
            0,
            u32::MAX,
        ));
        calls.unwrap().into_iter().map(Call::from).collect()
    }

    pub fn statuses(&self) -> Vec<String> {
        self.history()
            .iter()
            .map(|call| call.status.to_string())
            .collect()
    }

    /// Hangs up. Returns the lines that the client and the server had not read yet.
    pub fn end(&mut self) -> (Vec<Vec<u8>>, Vec<Vec<u8>>) {
        self.client.take();
        self.running.take().unwrap().join().unwrap().unwrap();
        (
            self.to_client.iter().collect(),
            self.to_server.iter().collect(),
        )
    }
}
