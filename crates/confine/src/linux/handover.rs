//! Passes listening sockets out of a sandbox, one in each message.

use std::ffi::OsString;
use std::io::{self, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::net::{Ipv4Addr, Ipv6Addr, TcpListener};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;

use rustix::io::retry_on_intr;
use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, Shutdown, recvmsg, sendmsg, shutdown,
};

const CONTROL_BYTES: usize = rustix::cmsg_space!(ScmRights(1));

/// Runs in the sandbox. Listens on each of `ports`, and sends the sockets over standard input, which is a socket too.
pub(crate) fn send(ports: impl Iterator<Item = OsString>) -> io::Result<()> {
    let channel = io::stdin();
    for port in ports {
        let port: u16 = port.to_string_lossy().parse().map_err(io::Error::other)?;
        let first = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        // IPv6 may be switched off.
        let second = TcpListener::bind((Ipv6Addr::LOCALHOST, port)).ok();
        for listener in [first].iter().chain(&second) {
            let sockets = [listener.as_fd()];
            let mut space = [MaybeUninit::uninit(); CONTROL_BYTES];
            let mut control = SendAncillaryBuffer::new(&mut space);
            control.push(SendAncillaryMessage::ScmRights(&sockets));
            let byte = [IoSlice::new(&[0])];
            sendmsg(&channel, &byte, &mut control, SendFlags::empty())?;
        }
    }
    // bubblewrap keeps its copy of the channel open, so exiting would not end it.
    Ok(shutdown(&channel, Shutdown::Both)?)
}

pub(crate) fn receive(channel: &UnixStream) -> Vec<TcpListener> {
    let receive_one = || {
        let mut space = [MaybeUninit::uninit(); CONTROL_BYTES];
        let mut control = RecvAncillaryBuffer::new(&mut space);
        let mut byte = [0];
        let mut buffers = [IoSliceMut::new(&mut byte)];
        retry_on_intr(|| recvmsg(channel, &mut buffers, &mut control, RecvFlags::CMSG_CLOEXEC))
            .ok()?;
        match control.drain().next()? {
            RecvAncillaryMessage::ScmRights(mut sockets) => sockets.next().map(TcpListener::from),
            _ => None,
        }
    };
    std::iter::from_fn(receive_one).collect()
}
