//! Exposes what a program has to read in order to run: the system, its interpreter and its libraries.

use std::path::{Path, PathBuf};

use super::layout::Layout;
use crate::paths::{contains_home, has_extension, head_of, is_script};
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
/// Further paths in the home folder that hold only programs, which a shell may start.
const SHELL_TOOLCHAIN_PATHS: [&str; 6] = [
    ".rustup",
    ".sdkman/candidates",
    ".local/share/pipx/venvs",
    ".local/pipx/venvs",
    ".local/share/uv/tools",
    ".rbenv",
];
/// These variables name the folder of a toolchain.
const TOOLCHAIN_VARIABLES: [&str; 4] = ["RUSTUP_HOME", "PYENV_ROOT", "JAVA_HOME", "GOROOT"];
const CERTIFICATE_VARIABLES: [&str; 4] = [
    "SSL_CERT_FILE",
    "SSL_CERT_DIR",
    "NODE_EXTRA_CA_CERTS",
    "REQUESTS_CA_BUNDLE",
];
/// The parts of an installation prefix that are exposed. The rest of a prefix such as `~/.local` may hold anything.
const PREFIX_PARTS: [&str; 5] = ["bin", "lib", "lib64", "libexec", "pyvenv.cfg"];
const SHIM_MANAGER_PARTS: [&str; 7] = [
    "bin", "libexec", "plugins", "pyenv.d", "installs", "version", "versions",
];
const NODE_EXTENSIONS: [&str; 4] = ["js", "mjs", "cjs", "ts"];
/// An interpreter may itself be a script. The chain is followed this far.
const MAX_INTERPRETER_DEPTH: u8 = 3;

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

/// Exposes the programs on a shell's `PATH`, with the installations that they belong to.
pub(super) fn expose_toolchains(layout: &mut Layout, shell: &Program) {
    let home = dirs::home_dir().unwrap_or_else(|| "/".into());
    let named = TOOLCHAIN_VARIABLES
        .iter()
        .filter_map(|name| shell.variable(name));
    let known = SHELL_TOOLCHAIN_PATHS.iter().map(|path| home.join(path));
    for folder in known.chain(named.map(PathBuf::from)) {
        layout.expose(&folder);
    }
    let search_path = shell.variable("PATH").into_iter();
    for folder in search_path.flat_map(std::env::split_paths) {
        // A folder of any other name, such as `~/Downloads`, may hold much more than programs.
        let name = folder.file_name().unwrap_or_default();
        let is_for_programs = ["bin", "sbin", "shims", ".bin"]
            .iter()
            .any(|known| name == *known);
        if !folder.is_absolute() || !is_for_programs || layout.expose(&folder).is_none() {
            continue;
        }
        match folder.parent() {
            // A version manager's shims start the versions that are installed beside them.
            Some(manager) if name == "shims" => {
                for part in SHIM_MANAGER_PARTS {
                    layout.expose(&manager.join(part));
                }
            }
            Some(prefix) if name == "bin" && !contains_home(prefix) => {
                expose_installation(layout, shell, prefix, MAX_INTERPRETER_DEPTH);
                layout.expose(&prefix.join("include"));
            }
            _ => {}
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
