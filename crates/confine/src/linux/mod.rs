//! Makes the bubblewrap command.

mod filter;
pub(crate) mod handover;
mod layout;
mod plan;
mod private;
mod resolve;
mod runtime;
pub(crate) mod signal;

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::fd::RawFd;
use std::os::unix::net::UnixStream;
use std::process::Command;

use command_fds::{CommandFdExt, FdMapping};
use rustix::fs::{MemfdFlags, memfd_create};

use crate::error::{Error, Result};
use crate::launch::Launch;
use crate::listeners::{HELPER_ARGUMENT, Listeners, PROXY_PORT};
use crate::paths::system_program;
use layout::{Layout, Mount};
use plan::Plan;

/// The file descriptors from which bubblewrap reads its options and the seccomp filter.
const OPTIONS_FD: RawFd = 3;
const FILTER_FD: RawFd = 4;
/// The file descriptor over which the helper passes out its sockets.
const CHANNEL_FD: RawFd = 5;
const HELPER_PATH: &str = "/.sayso/helper";

pub(crate) fn confined_command(launch: &Launch<'_>) -> Result<(Command, Option<Listeners>)> {
    let bubblewrap = system_program("bwrap").ok_or(Error::NotInstalled)?;
    let plan = plan::plan(launch)?;
    private::prepare(launch.private_folder, &plan.layout)?;
    if let Some(settings) = launch.git {
        // The program may have made its own home folder unwritable, and can still run without these.
        let _ = private::write_git_settings(launch.private_folder, settings);
    }

    let options = Options::new(launch, &plan);
    let filter =
        filter::compile(launch.grants.network || launch.is_shell || launch.helper.is_some())?;
    let mut files = vec![
        memory_file(OPTIONS_FD, &options.0)?,
        memory_file(FILTER_FD, &filter)?,
    ];
    let mut command = Command::new(bubblewrap);
    command
        .env_clear()
        .current_dir("/")
        .args(["--args", &OPTIONS_FD.to_string()])
        .args(["--seccomp", &FILTER_FD.to_string()])
        .arg("--");
    let mut listeners = None;
    if launch.helper.is_some() {
        let (channel, inner_end) = UnixStream::pair()?;
        listeners = Some(Listeners { channel });
        files.push(FdMapping {
            parent_fd: inner_end.into(),
            child_fd: CHANNEL_FD,
        });
        command.args(["/bin/sh", "-c", &helper_script(launch), "sh"]);
    }
    command.arg(&launch.program.path).args(&launch.program.args);
    command.fd_mappings(files).map_err(io::Error::other)?;
    Ok((command, listeners))
}

/// Runs the helper for the proxy's port and for each granted port of this computer, and then the program.
fn helper_script(launch: &Launch<'_>) -> String {
    let hosts = launch.grants.valid_hosts();
    let forwarded = hosts.iter().filter(|host| host.is_this_computer());
    let ports = forwarded.filter_map(|host| host.port()).chain([PROXY_PORT]);
    let ports: std::collections::BTreeSet<String> = ports.map(|port| port.to_string()).collect();
    let ports = Vec::from_iter(ports).join(" ");
    format!(
        r#"{HELPER_PATH} {HELPER_ARGUMENT} {ports} <&{CHANNEL_FD} && exec "$@" {CHANNEL_FD}<&-"#
    )
}

/// bubblewrap's options, each word ended by a NUL byte.
///
/// They are passed in a file, so that no secret appears on a command line, and so that the server's variables do not act
/// on bubblewrap itself.
#[derive(Default)]
struct Options(Vec<u8>);

impl Options {
    fn new(launch: &Launch<'_>, plan: &Plan) -> Self {
        let mut options = Self::default();
        options.add("--unshare-all", &[]);
        options.add("--unshare-user", &[]);
        options.add("--cap-drop", &[&"ALL"]);
        options.add("--new-session", &[]);
        options.add("--die-with-parent", &[]);
        options.add("--proc", &[&"/proc"]);
        options.add("--dev", &[&"/dev"]);
        if launch.grants.network {
            options.add("--share-net", &[]);
        }
        options.add_mounts(&plan.layout);
        if let Some(helper) = launch.helper {
            options.add("--ro-bind", &[&helper, &HELPER_PATH]);
        }
        options.add("--remount-ro", &[&"/"]);
        options.add("--chdir", &[&plan.cwd]);
        for (name, value) in &launch.program.variables {
            options.add("--setenv", &[name, value]);
        }
        options.add("--setenv", &[&"HOME", &plan.home]);
        options.add("--setenv", &[&"TMPDIR", &plan.temp]);
        options
    }

    fn add_mounts(&mut self, layout: &Layout) {
        for (path, mount) in &layout.mounts {
            match mount {
                Mount::ReadOnly => self.add("--ro-bind", &[path, path]),
                Mount::Writable => self.add("--bind", &[path, path]),
                Mount::Private(folder) => self.add("--bind", &[folder, path]),
                Mount::EmptyFile { file, .. } => self.add("--ro-bind", &[file, path]),
                Mount::Hidden { is_readable } => {
                    if !is_readable {
                        self.add("--perms", &[&"0000"]);
                    }
                    self.add("--tmpfs", &[path]);
                    self.add("--remount-ro", &[path]);
                }
                // Inside another mount it exists already: either it is real, or `private::prepare` has created it.
                Mount::Symlink(_) | Mount::EmptyFolder
                    if layout.enclosing_mount(path).is_some() => {}
                Mount::Symlink(target) => self.add("--symlink", &[target, path]),
                Mount::EmptyFolder => self.add("--dir", &[path]),
            }
        }
    }

    fn add(&mut self, option: &str, values: &[&dyn AsRef<OsStr>]) {
        self.add_word(option.as_ref());
        for value in values {
            self.add_word((*value).as_ref());
        }
    }

    fn add_word(&mut self, word: &OsStr) {
        // A NUL inside the word would end it early, and the rest would be read as an option.
        let bytes = word.as_encoded_bytes().iter().filter(|byte| **byte != 0);
        self.0.extend(bytes);
        self.0.push(0);
    }
}

/// An in-memory file with `content`, which the child process gets as `child_fd`.
fn memory_file(child_fd: RawFd, content: &[u8]) -> io::Result<FdMapping> {
    let mut file = File::from(memfd_create("sayso", MemfdFlags::CLOEXEC)?);
    file.write_all(content)?;
    file.rewind()?;
    Ok(FdMapping {
        parent_fd: file.into(),
        child_fd,
    })
}
