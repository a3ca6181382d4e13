//! The files that are known, by their names, to hold keys or other secrets.

use sayso_shell::{Access, Word};

use super::named::NamedPath;
use crate::Machine;
use crate::location::{Location, Root};

/// These are matched at the end of a path, so that a copy or another user's counts too.
#[rustfmt::skip]
const CREDENTIAL_FILES: &[&str] = &[
    ".aws/credentials", ".kube/config", ".docker/config.json", ".config/gh/hosts.yml", ".netrc", "_netrc",
    ".git-credentials", ".pgpass", ".vault-token", ".oci/config", ".s3cfg", ".boto",
    "application_default_credentials.json", "secring.gpg", ".terraform.d/credentials.tfrc.json",
];
#[rustfmt::skip]
const CREDENTIAL_FOLDERS: &[&str] = &[
    ".gnupg", ".azure", ".config/gcloud", "Roaming/gcloud", "Roaming/gnupg", ".aws/sso", ".aws/cli",
    ".password-store", ".local/share/keyrings", "Library/Keychains",
];
#[rustfmt::skip]
const SYSTEM_CREDENTIALS: &[&str] = &[
    "shadow", "shadow-", "gshadow", "gshadow-", "master.passwd",
];
#[rustfmt::skip]
const PUBLIC_SSH_FILES: &[&str] = &[
    "config", "known_hosts", "known_hosts.old", "allowed_signers",
];
/// With one of these extensions, a file that is named like a key is about keys.
#[rustfmt::skip]
const SOURCES: &[&str] = &[
    "md", "rst", "html", "rs", "py", "js", "ts", "go", "sh", "yml", "yaml",
];
#[rustfmt::skip]
const SECRET_DOT_FILES: &[&str] = &[
    ".ssh", ".env", ".env.local", ".env.production", ".envrc", ".npmrc", ".pypirc", ".dev.vars", ".htpasswd",
];
#[rustfmt::skip]
const TEMPLATES: &[&str] = &[
    "example", "examples", "sample", "template", "tmpl", "dist", "default", "defaults", "schema", "md", "ts",
];

/// Where containers and systemd put the secrets of a service.
const SECRET_FOLDERS: &[&str] = &["run/secrets", "run/credentials", "var/run/secrets"];
/// One name of each kind that holds secrets, to try wildcards on.
#[rustfmt::skip]
const SAMPLE_SECRETS: &[&str] = &[
    ".env", ".env.local", ".envrc", ".npmrc", ".pypirc", "x.env", "x.pem", "x.key", "x.p12", "x.pfx", "x.tfstate",
    "id_rsa", "id_ed25519",
];

/// Whether the safeguards take the file at this absolute path for one that holds secrets or credentials.
pub fn holds_secrets(path: &str, machine: &dyn Machine) -> bool {
    secrecy(&Location::split(path, machine.is_windows()), machine).is_some()
}

/// Which safeguard covers a file.
pub(crate) enum Secrecy {
    SecretFile,
    Credential,
}

pub(crate) fn secrecy(place: &Location, machine: &dyn Machine) -> Option<Secrecy> {
    let named = NamedPath {
        place,
        word: &Word::plain(""),
        machine,
    };
    if named.is_credential(Access::Read) {
        Some(Secrecy::Credential)
    } else {
        named.is_secret_file().then_some(Secrecy::SecretFile)
    }
}

impl NamedPath<'_> {
    /// Whether it is a folder between `home` and its credentials, as `~/.config` is.
    pub fn holds_credentials_of(&self, home: &Location) -> bool {
        let depth = self.place.parts.len().saturating_sub(home.parts.len());
        let leads_to = |path: &str| {
            let end = path.match_indices('/').nth(depth - 1);
            end.is_some_and(|(end, _)| self.has_at(home.parts.len(), &path[..end]))
        };
        depth > 0 && credentials().any(leads_to) && self.is_in(home)
    }

    /// Whether its name or its folder is of a kind that usually holds secrets.
    pub fn is_secret_file(&self) -> bool {
        let is_in_secret_folder = || SECRET_FOLDERS.iter().any(|folder| self.has_at(0, folder));
        has_secret_name(self.place)
            || (self.place.root == Root::Unix && is_in_secret_folder())
            || (self.word.is_glob && self.wildcard_selects_secrets())
    }

    /// Whether a wildcard picks out names that hold secrets, as `.e*`, `.?sh` and `*.pe?` do.
    /// One that matches any file, such as `*`, does not count.
    fn wildcard_selects_secrets(&self) -> bool {
        let matches_hidden_secret = |part: &String| {
            let tops = credentials().filter_map(|path| path.split('/').next());
            let names = tops.chain(SECRET_DOT_FILES.iter().copied());
            part.starts_with('.') && self.word.glob_matches_any(part, names)
        };
        let matches_sample = self.word.matcher(self.place.name()).is_some_and(|glob| {
            SAMPLE_SECRETS.iter().any(|name| glob.is_match(name)) && !glob.is_match("x.txt")
        });
        let is_process_environment = self.place.root == Root::Unix
            && self.place.parts.len() > 2
            && self.has_at(0, "proc")
            && self.part_matches(self.place.name(), "environ");
        matches_sample
            || is_process_environment
            || self.place.parts.iter().any(matches_hidden_secret)
    }

    /// Whether `access` to it would reveal or change a private key or a login.
    pub fn is_credential(&self, access: Access) -> bool {
        let name = self.place.name().to_lowercase();
        let public = name.ends_with(".pub")
            || PUBLIC_SSH_FILES.contains(&name.as_str())
            || self.place.parts.iter().any(|part| part == "config.d");
        let grants_login = name.starts_with("authorized_keys");
        let is_source = name
            .rsplit_once('.')
            .is_some_and(|(_, extension)| SOURCES.contains(&extension));
        let key_name = ["id_rsa", "id_dsa", "id_ecdsa", "id_ed25519"]
            .iter()
            .any(|key| name.starts_with(key) && !is_source)
            || (name.starts_with("ssh_host_") && name.ends_with("_key"))
            || name.ends_with(".ppk");
        let is_pipeline = || {
            is_source
                && self
                    .place
                    .parts
                    .iter()
                    .any(|part| part.contains("pipeline"))
        };
        let in_ssh = self.passes_through(".ssh") && !(access.writes() && name == ".ssh");
        let in_etc = |file: &str| {
            self.ends_with(&format!("etc/{file}")) && name.starts_with(char::is_alphabetic)
        };
        (!public && (key_name || (in_ssh && (!grants_login || access.changes()))))
            || [".aws", ".kube"]
                .iter()
                .any(|folder| !access.writes() && self.ends_with(folder))
            || CREDENTIAL_FILES
                .iter()
                .copied()
                .any(|file| self.ends_with(file))
            || CREDENTIAL_FOLDERS
                .iter()
                .copied()
                .any(|folder| self.passes_through(folder) && !(folder == ".azure" && is_pipeline()))
            || SYSTEM_CREDENTIALS.iter().copied().any(in_etc)
            || self.ends_with("System32/config/SAM")
    }
}

fn credentials() -> impl Iterator<Item = &'static str> {
    CREDENTIAL_FILES
        .iter()
        .copied()
        .chain(CREDENTIAL_FOLDERS.iter().copied())
}

fn has_secret_name(place: &Location) -> bool {
    let name = place.name().to_lowercase();
    let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
    let env = name
        .strip_prefix(".env")
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '*', '_', '-']));
    let template = name
        .split(['.', '_', '-'])
        .skip(1)
        .any(|word| TEMPLATES.contains(&word))
        || ["example", "sample"].contains(&stem);
    // `process.env` is code, and a phrase is not a file's name.
    let by_extension =
        !name.contains(['(', ';']) && !["process", "os", "import.meta"].contains(&stem);
    ((env || (extension == "env" && by_extension)) && !template)
        || (["pem", "p12", "pfx", "jks", "keystore"].contains(&extension) && by_extension)
        || (extension == "key" && !stem.is_empty() && by_extension && !stem.contains(['.', ' ']))
        || [".envrc", ".npmrc", ".pypirc", ".dev.vars", ".htpasswd"].contains(&name.as_str())
        || name.ends_with(".tfstate")
        || name.ends_with(".tfstate.backup")
        || (name == "environ" && place.parts.first().is_some_and(|top| top == "proc"))
}
