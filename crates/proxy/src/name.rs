//! Derives a server's name from the command that starts it.

use std::ffi::OsString;

const MAX_NAME_CHARS: usize = 64;
/// Programs and subcommands that run something else.
const RUNNERS: &[&str] = &[
    "npx", "pnpx", "bunx", "uvx", "uv", "pipx", "node", "deno", "bun", "python", "python3", "py",
    "ruby", "java", "dotnet", "go", "cargo", "docker", "podman", "cmd", "sh", "bash", "env", "npm",
    "pnpm", "yarn", "dlx", "exec", "run", "tool",
];
/// The runners' options that take a value.
const OPTIONS_WITH_VALUES: &[&str] = &[
    "-e",
    "--env",
    "-v",
    "--volume",
    "--mount",
    "--name",
    "-p",
    "--python",
    "--from",
    "--with",
    "--directory",
    "--project",
    "--network",
    "-w",
];
/// Names of files and folders that say nothing about which server it is.
const GENERIC_NAMES: &[&str] = &[
    "index", "main", "server", "cli", "app", "__main__", "dist", "build", "bin", "src", "lib",
    "out", ".", "..",
];
const SCRIPT_EXTENSIONS: &[&str] = &[
    "js", "mjs", "cjs", "ts", "py", "rb", "sh", "jar", "dll", "exe", "cmd", "bat",
];

/// A server's name, from the package or script in its command. It stays the same when the version or the arguments change.
pub fn derived_name(command: &[OsString]) -> String {
    let words: Vec<String> = command
        .iter()
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    let name: String = package_or_script(&words)
        .and_then(name_in)
        .unwrap_or_default()
        .chars()
        .filter(|c| c.is_alphanumeric() || matches!(c, '-' | '_' | '.'))
        .take(MAX_NAME_CHARS)
        .collect();
    if name.is_empty() {
        "server".to_owned()
    } else {
        name
    }
}

/// The first word that is neither a runner, an option nor an option's value.
fn package_or_script(words: &[String]) -> Option<&str> {
    let mut previous = "";
    for word in words {
        let is_option = word.starts_with('-') || word == "/c";
        if !is_option && !OPTIONS_WITH_VALUES.contains(&previous) && !is_runner(word) {
            return Some(word);
        }
        previous = word;
    }
    None
}

/// A version at the end, as in `python3.12`, makes no difference.
fn is_runner(word: &str) -> bool {
    name_in(word).is_some_and(|name| {
        RUNNERS.contains(&name.trim_end_matches(|c: char| c == '.' || c.is_ascii_digit()))
    })
}

/// The last part of a path or package name that is not generic.
fn name_in(word: &str) -> Option<&str> {
    word.rsplit(['/', '\\'])
        .map(without_version_or_extension)
        .find(|part| !part.is_empty() && !GENERIC_NAMES.contains(part))
}

fn without_version_or_extension(part: &str) -> &str {
    let part = part.split(['@', ':', '=']).next().unwrap_or_default();
    match part.rsplit_once('.') {
        Some((stem, extension)) if SCRIPT_EXTENSIONS.contains(&extension) => stem,
        _ => part,
    }
}
