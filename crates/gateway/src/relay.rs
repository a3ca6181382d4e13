//! Accepts a sandbox's connections, and passes each on to its host or refuses it.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use sayso_confine::Host;
use tokio::io::{AsyncWriteExt, copy_bidirectional};
use tokio::net::{TcpListener, TcpStream, lookup_host};
use tokio::task::JoinSet;
use tokio::time::timeout;
use tokio_util::io::InspectReader;
use tokio_util::sync::CancellationToken;

use crate::address::is_public;
use crate::request;
use crate::state::State;

/// Further connections wait, so that a sandbox cannot use up Sayso's file descriptors.
const MAX_CONNECTIONS: usize = 128;
const CONNECT_TIME: Duration = Duration::from_secs(10);

enum Failure {
    NotGranted(Host),
    Unreachable,
}

pub(crate) async fn accept(
    listener: std::net::TcpListener,
    proxy_port: u16,
    state: Arc<State>,
) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let listener = TcpListener::from_std(listener)?;
    let port = listener.local_addr()?.port();
    let forwarded = Host::at("localhost", port).filter(|_| port != proxy_port);
    let mut connections = JoinSet::new();
    loop {
        while connections.try_join_next().is_some() {}
        if connections.len() >= MAX_CONNECTIONS {
            connections.join_next().await;
        }
        let (client, _) = listener.accept().await?;
        let state = Arc::clone(&state);
        match forwarded.clone() {
            Some(host) => connections.spawn(forward(client, host, state)),
            None => connections.spawn(proxy(client, state)),
        };
    }
}

async fn forward(client: TcpStream, host: Host, state: Arc<State>) -> io::Result<()> {
    match connect(&host, &state).await {
        Ok((server, revoked)) => relay(client, server, &host, &state, revoked).await,
        Err(_) => Ok(()),
    }
}

async fn proxy(mut client: TcpStream, state: Arc<State>) -> io::Result<()> {
    let Some(request) = request::read(&mut client).await else {
        return answer(
            client,
            "400 Bad Request",
            "Sayso's proxy takes only HTTP requests.",
        )
        .await;
    };
    let (mut server, revoked) = match connect(&request.host, &state).await {
        Ok(connected) => connected,
        Err(Failure::NotGranted(host)) => {
            state.note_refused(&host);
            let why = format!("Sayso does not allow connections to {}.", host.as_grant());
            return answer(client, "403 Forbidden", &why).await;
        }
        Err(Failure::Unreachable) => {
            let why = format!("Sayso could not connect to {}.", request.host);
            return answer(client, "502 Bad Gateway", &why).await;
        }
    };
    if request.is_tunnel {
        client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").await?;
    }
    server.write_all(&request.first_bytes).await?;
    relay(client, server, &request.host, &state, revoked).await
}

async fn answer(mut client: TcpStream, status: &str, text: &str) -> io::Result<()> {
    let length = text.len() + 1;
    let response = format!(
        "HTTP/1.1 {status}\r\nContent-Type: text/plain\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{text}\n"
    );
    client.write_all(response.as_bytes()).await
}

/// A name is looked up only if it is granted, since the look-up itself sends it out. It is looked up once, and the
/// connection goes to an address that was checked.
async fn connect(host: &Host, state: &State) -> Result<(TcpStream, CancellationToken), Failure> {
    let not_granted = || Failure::NotGranted(host.clone());
    let revoked = state.grant_for(host).ok_or_else(not_granted)?;
    let port = host.port().ok_or_else(not_granted)?;
    let addresses: Vec<SocketAddr> = match host.address() {
        _ if host.is_this_computer() => vec![
            (Ipv4Addr::LOCALHOST, port).into(),
            (Ipv6Addr::LOCALHOST, port).into(),
        ],
        Some(address) => vec![(address, port).into()],
        None => permitted_addresses(host, port, state).await?,
    };
    for address in addresses {
        if let Ok(Ok(server)) = timeout(CONNECT_TIME, TcpStream::connect(address)).await {
            state.note_reached(host);
            return Ok((server, revoked));
        }
    }
    Err(Failure::Unreachable)
}

async fn permitted_addresses(
    host: &Host,
    port: u16,
    state: &State,
) -> Result<Vec<SocketAddr>, Failure> {
    let found = lookup_host((host.name(), port)).await;
    let (permitted, refused): (Vec<_>, Vec<_>) = found
        .map_err(|_| Failure::Unreachable)?
        .partition(|address| {
            is_public(address.ip())
                || literal(address).is_some_and(|host| state.grant_for(&host).is_some())
        });
    match refused.first().and_then(literal) {
        Some(address) if permitted.is_empty() => Err(Failure::NotGranted(address)),
        _ => Ok(permitted),
    }
}

fn literal(address: &SocketAddr) -> Option<Host> {
    match address {
        SocketAddr::V4(address) => Host::at(&address.ip().to_string(), address.port()),
        SocketAddr::V6(address) => Host::at(&format!("[{}]", address.ip()), address.port()),
    }
}

async fn relay(
    client: TcpStream,
    mut server: TcpStream,
    host: &Host,
    state: &State,
    revoked: CancellationToken,
) -> io::Result<()> {
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    // A server may keep a connection open and use it for a later call.
    let mut client = InspectReader::new(client, |sent: &[u8]| {
        if !sent.is_empty() {
            state.note_reached(host);
        }
    });
    let copying = copy_bidirectional(&mut client, &mut server);
    revoked.run_until_cancelled(copying).await.transpose()?;
    Ok(())
}
