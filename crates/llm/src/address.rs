//! The address of a model server that an environment variable names.

use std::net::Ipv6Addr;

/// Turns the value of a variable such as `OLLAMA_HOST` into a base URL, as the server's own program would.
///
/// The scheme, the host and the port may each be missing. A server that listens on every address is reached as
/// `localhost`.
pub fn local_url(written: &str, usual_port: u16) -> String {
    let written = written.trim().trim_matches(['"', '\'']);
    let (scheme, rest) = written.split_once("://").unwrap_or(("", written));
    let (address, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let (host, port) = split_port(address);
    let host = match host.as_str() {
        "" | "0.0.0.0" | "[::]" => "localhost",
        host => host,
    };
    match (scheme, port) {
        ("", None) => format!("http://{host}:{usual_port}{path}"),
        ("", Some(port)) => format!("http://{host}:{port}{path}"),
        (_, None) => format!("{scheme}://{host}{path}"),
        (_, Some(port)) => format!("{scheme}://{host}:{port}{path}"),
    }
}

/// Splits an address into its host and its port. A bare IPv6 address is put in brackets.
fn split_port(address: &str) -> (String, Option<&str>) {
    if address.parse::<Ipv6Addr>().is_ok() {
        return (format!("[{address}]"), None);
    }
    match address.rsplit_once(':') {
        Some((host, port)) if !port.ends_with(']') => (host.to_owned(), Some(port)),
        _ => (address.to_owned(), None),
    }
}
