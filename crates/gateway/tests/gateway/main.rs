//! The gateway, between clients and servers on loopback. Other addresses are only judged, and never connected to.
#![cfg(test)]

use std::time::Instant;

use sayso_gateway::{Gateway, is_public};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

#[test]
fn only_addresses_on_the_internet_are_public() {
    let public =
        "1.1.1.1 100.128.0.1 172.32.0.1 223.255.255.1 2606:4700::1 ::ffff:8.8.8.8 64:ff9b::808:808";
    let others = "0.0.0.0 0.1.2.3 127.0.0.1 127.9.9.9 10.0.0.1 172.16.0.1 192.168.1.1 169.254.169.254 100.64.0.1 \
        198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 fe80::1 fc00::1 fd00:ec2::254 ff02::1 ::ffff:127.0.0.1 \
        ::ffff:169.254.169.254 ::10.0.0.1 64:ff9b::a00:1 2002:c0a8:101::1 2001::1";
    for (addresses, wanted) in [(public, true), (others, false)] {
        for address in addresses.split_whitespace() {
            assert_eq!(is_public(address.parse().unwrap()), wanted, "{address}");
        }
    }
}

/// Starts a server that sends back whatever it gets, and returns its `HOST:PORT`.
async fn echo() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap().to_string();
    tokio::spawn(async move {
        while let Ok((mut client, _)) = listener.accept().await {
            tokio::spawn(async move {
                let (mut from, mut to) = client.split();
                tokio::io::copy(&mut from, &mut to).await
            });
        }
    });
    address
}

/// Returns the gateway and the port of its proxy.
fn gateway(granted: &[&str]) -> (Gateway, u16) {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let hosts = granted.iter().map(|host| host.parse().unwrap()).collect();
    (Gateway::serve_on(|| vec![listener], port, hosts), port)
}

async fn exchange(port: u16, request: &str) -> String {
    let mut client = TcpStream::connect(("127.0.0.1", port)).await.unwrap();
    client.write_all(request.as_bytes()).await.unwrap();
    client.shutdown().await.unwrap();
    let mut answer = String::new();
    client.read_to_string(&mut answer).await.unwrap();
    answer
}

#[tokio::test]
async fn a_granted_host_gets_the_bytes_unchanged_and_any_other_gets_nothing() {
    let (start, granted, other) = (Instant::now(), echo().await, echo().await);
    let (gateway, port) = gateway(&[&granted]);
    let tunnel = |host: &str| format!("CONNECT {host} HTTP/1.1\r\n\r\nearly bytes");
    assert_eq!(
        exchange(port, &tunnel(&granted)).await,
        "HTTP/1.1 200 OK\r\n\r\nearly bytes"
    );
    for host in [other.as_str(), "Name.invalid.:443", "name.invalid:22"] {
        assert!(
            exchange(port, &tunnel(host))
                .await
                .starts_with("HTTP/1.1 403"),
            "{host}"
        );
    }
    for request in [
        "GET / HTTP/1.1\r\n\r\n",
        "CONNECT a b HTTP/1.1\r\n\r\n",
        "\u{5}\u{1}\0",
        &tunnel("$(x):443"),
    ] {
        assert!(
            exchange(port, request).await.starts_with("HTTP/1.1 400"),
            "{request}"
        );
    }
    let traffic = gateway.traffic_since(start);
    assert_eq!(traffic.reached, [granted]);
    assert_eq!(traffic.refused, [&other, "name.invalid", "name.invalid:22"]);
    assert_eq!(gateway.traffic_since(Instant::now()), Default::default());
}

#[tokio::test]
async fn a_plain_request_goes_to_the_host_in_its_url_whatever_its_headers_say() {
    let host = echo().await;
    let (_gateway, port) = gateway(&[&host]);
    let request = format!(
        "POST http://{host}/a?b HTTP/1.1\r\nHost: other.invalid\r\nProxy-Connection: keep-alive\r\nContent-Length: 2\r\n\r\nhi"
    );
    assert_eq!(
        exchange(port, &request).await,
        format!(
            "POST /a?b HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\nContent-Length: 2\r\n\r\nhi"
        )
    );
}

#[tokio::test]
async fn a_connection_ends_with_its_grant() {
    let host = echo().await;
    let (gateway, port) = gateway(&[]);
    let request = format!("CONNECT {host} HTTP/1.1\r\n\r\n");
    let granted = gateway.grant_for_now(vec![host.parse().unwrap()]);
    let mut client = TcpStream::connect(("127.0.0.1", port)).await.unwrap();
    client.write_all(request.as_bytes()).await.unwrap();
    client
        .read_exact(&mut [0; "HTTP/1.1 200 OK\r\n\r\n".len()])
        .await
        .unwrap();
    drop(granted);
    assert_eq!(client.read(&mut [0]).await.unwrap(), 0);
    assert!(exchange(port, &request).await.starts_with("HTTP/1.1 403"));
}
