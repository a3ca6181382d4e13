//! Recognises the package runners `npx` and `uvx`, which download a server's package before they run it.

use std::ffi::{OsStr, OsString};

use crate::carry_over::Installation;
use crate::program::Program;

/// Where a server finds its packages. A virtual environment cannot be moved, so the path is the same while fetching.
pub(crate) const PACKAGES_PATH: &str = "/.sayso/packages";

const NPX_OPTIONS_WITH_VALUE: [&str; 7] = [
    "-p",
    "--package",
    "--registry",
    "--cache",
    "--loglevel",
    "--node-options",
    "--prefix",
];
const UVX_OPTIONS_WITH_VALUE: [&str; 21] = [
    "--from",
    "--with",
    "-w",
    "--with-requirements",
    "--with-editable",
    "--python",
    "-p",
    "--index",
    "--default-index",
    "--index-url",
    "-i",
    "--extra-index-url",
    "--find-links",
    "-f",
    "--constraints",
    "-c",
    "--prerelease",
    "--resolution",
    "--exclude-newer",
    "--index-strategy",
    "--directory",
];
/// These variables only say how to reach a registry, so the fetching command may have them.
const FETCH_VARIABLES: [&str; 17] = [
    "PATH",
    "LANG",
    "HTTP_PROXY",
    "HTTPS_PROXY",
    "ALL_PROXY",
    "NO_PROXY",
    "SSL_CERT_FILE",
    "SSL_CERT_DIR",
    "NODE_EXTRA_CA_CERTS",
    "NPM_CONFIG_REGISTRY",
    "UV_INDEX",
    "UV_INDEX_URL",
    "UV_DEFAULT_INDEX",
    "UV_EXTRA_INDEX_URL",
    "UV_PYTHON",
    "UV_NATIVE_TLS",
    "UV_SYSTEM_CERTS",
];

#[derive(Clone, Copy, PartialEq)]
enum Runner {
    Npx,
    Uvx,
}

impl Runner {
    /// Whether `option` takes the next word as its value.
    fn takes_value(self, option: &str) -> bool {
        match self {
            Self::Npx => NPX_OPTIONS_WITH_VALUE.contains(&option),
            Self::Uvx => UVX_OPTIONS_WITH_VALUE.contains(&option),
        }
    }

    /// The option that names the package separately from the command to run.
    fn package_option(self) -> &'static str {
        match self {
            Self::Npx => "--package",
            Self::Uvx => "--from",
        }
    }

    fn is_package_option(self, option: &str) -> bool {
        option == self.package_option() || (self == Self::Npx && option == "-p")
    }

    /// Arguments that make the runner run a command that does nothing.
    fn no_op_command(self) -> [&'static str; 3] {
        match self {
            Self::Npx => ["--yes", "--call", "true"],
            Self::Uvx => ["python", "-c", ""],
        }
    }
}

/// A command line in which a runner has to download a package.
pub(crate) struct PackageRun {
    runner: Runner,
    /// The package as the command line names it.
    package: String,
    /// The arguments that make the same runner fetch the same package without running it.
    pub fetch_args: Vec<OsString>,
}

impl PackageRun {
    /// Returns `None` unless the program is a known runner, and its package is not a local one.
    pub fn of(program: &Program) -> Option<Self> {
        let words: Vec<&str> = program
            .args
            .iter()
            .map_while(|word| word.to_str())
            .collect();
        let (runner, first_option) = match (program.path.file_name()?.to_str()?, &words[..]) {
            ("npx", _) => (Runner::Npx, 0),
            ("uvx", _) => (Runner::Uvx, 0),
            ("uv", ["tool", "run", ..]) => (Runner::Uvx, 2),
            _ => return None,
        };
        // The runner's own options end at the first other word, which is the command to run.
        let mut index = first_option;
        let mut named_package = None;
        let command = loop {
            let word = *words.get(index)?;
            if !word.starts_with('-') {
                break word;
            }
            let (option, value) = word
                .split_once('=')
                .unwrap_or((word, words.get(index + 1)?));
            if named_package.is_none() && runner.is_package_option(option) {
                named_package = Some(value);
            }
            index += if runner.takes_value(word) { 2 } else { 1 };
        };
        let package = named_package.unwrap_or(command);
        let is_local = package.starts_with(['.', '/', '~'])
            || (runner == Runner::Npx
                && program.cwd.join("node_modules/.bin").join(package).exists());
        if is_local {
            return None;
        }
        let mut fetch_args = words.get(..index)?.to_vec();
        fetch_args.retain(|word| *word != "--");
        if named_package.is_none() {
            fetch_args.extend([runner.package_option(), package]);
        }
        fetch_args.extend(runner.no_op_command());
        Some(Self {
            runner,
            package: package.to_owned(),
            fetch_args: fetch_args.into_iter().map(OsString::from).collect(),
        })
    }

    /// Where the runner installed the same package when it ran unconfined, if that is known.
    pub fn earlier_installation(&self, program: &Program) -> Option<Installation> {
        Installation::of(&self.package, program).filter(|_| self.runner == Runner::Npx)
    }

    /// The variables that point the runner at the server's own cache, and tell it whether it has the network.
    pub fn variables(&self, online: bool) -> Vec<(OsString, OsString)> {
        let offline = (!online).to_string();
        let pairs = match self.runner {
            Runner::Npx => [
                ("npm_config_cache", PACKAGES_PATH.to_owned()),
                ("npm_config_update_notifier", "false".to_owned()),
                ("npm_config_offline", offline),
            ],
            Runner::Uvx => [
                ("UV_CACHE_DIR", format!("{PACKAGES_PATH}/cache")),
                ("UV_PYTHON_INSTALL_DIR", format!("{PACKAGES_PATH}/python")),
                ("UV_OFFLINE", offline),
            ],
        };
        pairs
            .into_iter()
            .map(|(name, value)| (name.into(), value.into()))
            .collect()
    }
}

pub(crate) fn is_fetch_variable(name: &OsStr) -> bool {
    FETCH_VARIABLES
        .iter()
        .any(|listed| name.eq_ignore_ascii_case(listed))
}
