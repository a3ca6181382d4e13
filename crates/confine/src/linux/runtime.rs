//! Exposes what a program has to read in order to run: the system, its interpreter and its libraries.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::layout::Layout;
use crate::paths::{contains_home, has_extension, is_script};
use crate::program::Program;

const SYSTEM_PATHS: [&str; 14] = [
    "/usr",
    "/bin",
    "/sbin",
    "/lib",
    "/lib32",
    "/lib64",
    "/etc",
    "/etc/resolv.conf",
    "/opt",
    "/nix/store",
    "/gnu/store",
    "/run/current-system",
    "/home/linuxbrew/.linuxbrew",
    "/sys/devices/system/cpu",
];
/// Paths in the home folder that hold only interpreters, which a virtual environment or a shim may lead to.
const TOOLCHAIN_PATHS: [&str; 8] = [
    ".nvm/versions",
    ".pyenv",
    ".asdf",
    ".tool-versions",
    ".volta",
    ".local/share/uv/python",
    ".local/share/mise/installs",
    ".local/share/fnm/node-versions",
];
const CERTIFICATE_VARIABLES: [&str; 4] = [
    "SSL_CERT_FILE",
    "SSL_CERT_DIR",
    "NODE_EXTRA_CA_CERTS",
    "REQUESTS_CA_BUNDLE",
];
/// The parts of an installation prefix that are exposed. The rest of a prefix such as `~/.local` may hold anything.
const PREFIX_PARTS: [&str; 5] = ["bin", "lib", "lib64", "libexec", "pyvenv.cfg"];
const NODE_EXTENSIONS: [&str; 4] = ["js", "mjs", "cjs", "ts"];
/// An interpreter may itself be a script. The chain is followed this far.
const MAX_INTERPRETER_DEPTH: u8 = 3;
const FILE_HEAD_BYTES: u64 = 1024;

pub(super) fn expose(layout: &mut Layout, program: &Program) {
    for path in SYSTEM_PATHS {
        layout.expose(Path::new(path));
    }
    let home = dirs::home_dir().unwrap_or_else(|| "/".into());
    for path in TOOLCHAIN_PATHS {
        layout.expose(&home.join(path));
    }
    for name in CERTIFICATE_VARIABLES {
        if let Some(path) = program.variable(name) {
            layout.expose(Path::new(path));
        }
    }
    expose_executable(layout, program, &program.path, MAX_INTERPRETER_DEPTH);
    for arg in &program.args {
        let path = program.cwd.join(arg);
        if is_script(&path)
            && let Some(script) = layout.expose(&path)
        {
            expose_node_modules(layout, &script.real);
        }
    }
}

/// Exposes an executable, the installation that it belongs to, and its interpreter.
fn expose_executable(layout: &mut Layout, program: &Program, path: &Path, depth_left: u8) {
    let Some(executable) = layout.expose(path) else {
        return;
    };
    if depth_left == 0 {
        return;
    }
    // Each link on the way may belong to another installation, as a virtual environment's `python` does.
    let links = executable.links.iter().map(|link| &link.path);
    for step in links.chain([&executable.real]) {
        if let Some(prefix) = installation_prefix(step) {
            expose_installation(layout, program, prefix, depth_left);
        }
    }
    expose_node_modules(layout, &executable.real);
    if let Some(interpreter) = interpreter_of(&head_of(&executable.real), program) {
        expose_executable(layout, program, &interpreter, depth_left - 1);
    }
}

/// The `PREFIX` of an executable at `PREFIX/bin/NAME`, unless that is the home folder or above it.
fn installation_prefix(executable: &Path) -> Option<&Path> {
    let folder = executable.parent()?;
    let prefix = folder.parent()?;
    if folder.ends_with("bin") && !contains_home(prefix) {
        Some(prefix)
    } else {
        None
    }
}

fn expose_installation(layout: &mut Layout, program: &Program, prefix: &Path, depth_left: u8) {
    for part in PREFIX_PARTS {
        layout.expose(&prefix.join(part));
    }
    // A virtual environment also needs the Python that it was made from.
    let Some(config) = layout.expose(&prefix.join("pyvenv.cfg")) else {
        return;
    };
    let config = head_of(&config.real);
    if let Some(base) = config.lines().find_map(|line| line.strip_prefix("home = ")) {
        for python in [prefix.join("bin/python"), Path::new(base).join("python3")] {
            expose_executable(layout, program, &python, depth_left - 1);
        }
    }
}

/// Node looks for `node_modules` and `package.json` in every folder above a script.
fn expose_node_modules(layout: &mut Layout, script: &Path) {
    let is_node_script =
        has_extension(script, &NODE_EXTENSIONS) || script.iter().any(|part| part == "node_modules");
    if !is_node_script {
        return;
    }
    // The outermost comes first, so that what is inside it needs no mount of its own.
    let folders: Vec<&Path> = script.ancestors().skip(1).collect();
    for folder in folders.into_iter().rev() {
        layout.expose(&folder.join("node_modules"));
        layout.expose(&folder.join("package.json"));
    }
}

/// The start of a file as text. It is empty if the file cannot be read.
fn head_of(path: &Path) -> String {
    let mut head = Vec::new();
    if path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(FILE_HEAD_BYTES).read_to_end(&mut head));
    }
    String::from_utf8_lossy(&head).into_owned()
}

/// The interpreter that a script's `#!` line names. With `env`, it is looked up on the program's `PATH`.
fn interpreter_of(script: &str, program: &Program) -> Option<PathBuf> {
    let line = script.strip_prefix("#!")?.lines().next()?;
    let mut words = line.split_whitespace();
    let first = words.next()?;
    if !first.ends_with("/env") {
        return Some(first.into());
    }
    let name = words.find(|word| !word.starts_with('-') && !word.contains('='))?;
    which::which_in(name, program.variable("PATH"), &program.cwd).ok()
}
