//! Reads the start of a request to the proxy: either `CONNECT`, or a plain HTTP request with a full URL.

use sayso_confine::Host;
use tokio::io::AsyncReadExt;
use tokio::net::TcpStream;
use url::{Position, Url};

const MAX_HEAD_BYTES: usize = 64 << 10;
const MAX_HEADERS: usize = 128;
/// These headers are meant for the proxy, or are written anew.
const REPLACED_HEADERS: [&str; 4] = [
    "connection",
    "host",
    "proxy-authorization",
    "proxy-connection",
];

pub(crate) struct Request {
    pub host: Host,
    /// Whether the client waits to be told that the connection is open.
    pub is_tunnel: bool,
    /// What to send to the host first.
    pub first_bytes: Vec<u8>,
}

/// Returns `None` if the client sends anything but such a request.
pub(crate) async fn read(client: &mut TcpStream) -> Option<Request> {
    let mut bytes = Vec::with_capacity(4096);
    while bytes.len() < MAX_HEAD_BYTES && client.read_buf(&mut bytes).await.ok()? > 0 {
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut head = httparse::Request::new(&mut headers);
        if let httparse::Status::Complete(length) = head.parse(&bytes).ok()? {
            let mut request = interpret(&head)?;
            request.first_bytes.extend(bytes.get(length..)?);
            return Some(request);
        }
    }
    None
}

fn interpret(head: &httparse::Request<'_, '_>) -> Option<Request> {
    let (method, target) = (head.method?, head.path?);
    if method == "CONNECT" {
        let (name, port) = target.rsplit_once(':')?;
        return Some(Request {
            host: Host::at(name, port.parse().ok()?)?,
            is_tunnel: true,
            first_bytes: Vec::new(),
        });
    }
    let url = Url::parse(target)
        .ok()
        .filter(|url| url.scheme() == "http")?;
    // The connection is closed after one response, because the client's next request on it could be for another host.
    let mut first_bytes = format!(
        "{method} {} HTTP/1.{}\r\nHost: {}\r\nConnection: close\r\n",
        &url[Position::BeforePath..Position::AfterQuery],
        head.version?,
        &url[Position::BeforeHost..Position::AfterPort],
    )
    .into_bytes();
    for header in head.headers.iter() {
        if !REPLACED_HEADERS.contains(&header.name.to_lowercase().as_str()) {
            first_bytes.extend([header.name.as_bytes(), b": ", header.value, b"\r\n"].concat());
        }
    }
    first_bytes.extend(b"\r\n");
    Some(Request {
        host: Host::at(url.host_str()?, url.port_or_known_default()?)?,
        is_tunnel: false,
        first_bytes,
    })
}
