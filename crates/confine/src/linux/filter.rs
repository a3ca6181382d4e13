//! The seccomp filter, which refuses the system calls that would lead past the namespaces.
//!
//! A Unix socket can be reached through any visible folder, even a read-only one. Sharing the network also shares the
//! abstract sockets of the display and the session bus. A filter cannot inspect a socket's address, so a server without
//! the network may create sockets but not connect them, and a server with the network may not create Unix sockets.
//! A program that uses its own loopback has to connect sockets too, so here it counts as having the network.

use std::collections::BTreeMap;

use libc::{AF_INET, AF_INET6, AF_NETLINK, AF_UNIX, SOCK_DGRAM, SOCK_RAW, c_int};
use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition,
    SeccompFilter, SeccompRule,
};

use crate::error::Error;

/// On x86-64 each system call has a second number with this bit set, for the x32 ABI.
const X32_SYSCALL_BIT: i64 = 0x4000_0000;
/// The positions of the arguments of `socket` and `socketpair`.
const FAMILY_ARGUMENT: u8 = 0;
const TYPE_ARGUMENT: u8 = 1;
/// The other bits of the type argument are flags.
const SOCKET_TYPE_MASK: u64 = 0xf;
/// io_uring creates sockets without passing the filter, and the kernel's keyrings hold the user's secrets.
const ALWAYS_REFUSED: [i64; 4] = [
    libc::SYS_io_uring_setup,
    libc::SYS_keyctl,
    libc::SYS_add_key,
    libc::SYS_request_key,
];

/// The filter as the bytes that bubblewrap's `--seccomp` reads.
pub(super) fn compile(has_network: bool) -> Result<Vec<u8>, Error> {
    let program = bpf_program(has_network).map_err(|error| Error::Forbidden {
        detail: error.to_string(),
    })?;
    let mut bytes = Vec::new();
    for instruction in program {
        bytes.extend(instruction.code.to_ne_bytes());
        bytes.extend([instruction.jt, instruction.jf]);
        bytes.extend(instruction.k.to_ne_bytes());
    }
    Ok(bytes)
}

fn bpf_program(has_network: bool) -> Result<BpfProgram, BackendError> {
    // A call is refused if any of its rules matches. One with no rules is always refused.
    let mut refused: BTreeMap<i64, Vec<SeccompRule>> = BTreeMap::new();
    let mut socket_rules = vec![other_family_rule(has_network)?];
    socket_rules.extend(unix_datagram_rules()?);
    refused.insert(libc::SYS_socket, socket_rules);
    refused.insert(libc::SYS_socketpair, unix_datagram_rules()?);
    for call in ALWAYS_REFUSED {
        refused.insert(call, Vec::new());
    }
    if !has_network {
        refused.insert(libc::SYS_connect, Vec::new());
    }
    if cfg!(target_arch = "x86_64") {
        let calls: Vec<i64> = refused.keys().copied().collect();
        for call in calls {
            refused.insert(call | X32_SYSCALL_BIT, Vec::new());
        }
    }
    let errno = if has_network {
        libc::EACCES
    } else {
        libc::ENETUNREACH
    };
    let architecture = std::env::consts::ARCH.try_into()?;
    SeccompFilter::new(
        refused,
        SeccompAction::Allow,
        SeccompAction::Errno(errno.unsigned_abs()),
        architecture,
    )?
    .try_into()
}

/// Matches a socket of any address family but those that the server may use.
fn other_family_rule(has_network: bool) -> Result<SeccompRule, BackendError> {
    let mut allowed = vec![AF_INET, AF_INET6, AF_NETLINK];
    if !has_network {
        allowed.push(AF_UNIX);
    }
    let conditions = allowed
        .into_iter()
        .map(|family| condition(FAMILY_ARGUMENT, SeccompCmpOp::Ne, family));
    SeccompRule::new(conditions.collect::<Result<_, _>>()?)
}

/// Matches the types of Unix socket that can send to an address without calling `connect`.
fn unix_datagram_rules() -> Result<Vec<SeccompRule>, BackendError> {
    let mut rules = Vec::new();
    for socket_type in [SOCK_DGRAM, SOCK_RAW] {
        rules.push(SeccompRule::new(vec![
            condition(FAMILY_ARGUMENT, SeccompCmpOp::Eq, AF_UNIX)?,
            condition(
                TYPE_ARGUMENT,
                SeccompCmpOp::MaskedEq(SOCKET_TYPE_MASK),
                socket_type,
            )?,
        ])?);
    }
    Ok(rules)
}

fn condition(
    argument: u8,
    operator: SeccompCmpOp,
    value: c_int,
) -> Result<SeccompCondition, BackendError> {
    SeccompCondition::new(
        argument,
        SeccompCmpArgLen::Dword,
        operator,
        value.unsigned_abs().into(),
    )
}
