//! Makes the bubblewrap command.

mod filter;
mod layout;
mod plan;
mod private;
mod resolve;
mod runtime;

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::fd::RawFd;
use std::path::Path;
use std::process::Command;

use command_fds::{CommandFdExt, FdMapping};
use rustix::fs::{MemfdFlags, memfd_create};

use crate::error::{Error, Result};
use crate::launch::Launch;
use layout::{Layout, Mount};
use plan::Plan;

/// bubblewrap is never looked up on the `PATH`, which may have a folder that a server can write to.
const BUBBLEWRAP_PATHS: [&str; 4] = [
    "/usr/bin/bwrap",
    "/bin/bwrap",
    "/usr/local/bin/bwrap",
    "/run/current-system/sw/bin/bwrap",
];
/// The file descriptors from which bubblewrap reads its options and the seccomp filter.
const OPTIONS_FD: RawFd = 3;
const FILTER_FD: RawFd = 4;

pub(crate) fn confined_command(launch: &Launch<'_>) -> Result<Command> {
    let bubblewrap = BUBBLEWRAP_PATHS
        .into_iter()
        .find(|path| Path::new(path).is_file())
        .ok_or(Error::NotInstalled)?;
    let plan = plan::plan(launch)?;
    private::prepare(launch.private_folder, &plan.layout)?;

    let options = Options::new(launch, &plan);
    let filter = filter::compile(launch.grants.network)?;
    let files = vec![
        memory_file(OPTIONS_FD, &options.0)?,
        memory_file(FILTER_FD, &filter)?,
    ];
    let mut command = Command::new(bubblewrap);
    command
        .env_clear()
        .current_dir("/")
        .args(["--args", &OPTIONS_FD.to_string()])
        .args(["--seccomp", &FILTER_FD.to_string()])
        .arg("--")
        .arg(&launch.program.path)
        .args(&launch.program.args);
    command.fd_mappings(files).map_err(io::Error::other)?;
    Ok(command)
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
                Mount::Hidden => {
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
