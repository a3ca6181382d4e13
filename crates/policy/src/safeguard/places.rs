//! The safeguards that read a path.

use std::cell::OnceCell;

use super::own::{CONFIG_NAMES, is_guarded_config};
use super::{Findings, Hazard};
use crate::Surroundings;
use crate::location::{Location, Resolver, Root, alike};
use crate::words::listed;
use sayso_shell::paths::Access;
use sayso_shell::{UNKNOWN, Word};

const SYSTEM: &str = "etc boot efi usr bin sbin lib lib32 lib64 libx32 sys proc dev System Library private/etc \
    var/spool/cron var/lib/dpkg var/lib/rpm";
const WINDOWS_SYSTEM: [&str; 5] = [
    "Windows",
    "Program Files",
    "Program Files (x86)",
    "ProgramData/Microsoft",
    "Boot",
];
/// Removing one of these whole wrecks the machine, although files inside them are ordinary.
const VITAL: &str =
    "home Users root var var/lib opt srv Applications private usr/bin usr/lib usr/local usr/share";
const HARMLESS_DEVICES: &str =
    "null zero stdin stdout stderr tty fd shm pts tcp udp random urandom full clipboard";
/// By the end of the path, so that a copy or another user's counts too.
const CREDENTIAL_FILES: &str = ".aws/credentials .kube/config .docker/config.json .config/gh/hosts.yml .netrc _netrc \
    .git-credentials .pgpass .vault-token .oci/config .s3cfg .boto application_default_credentials.json secring.gpg \
    .terraform.d/credentials.tfrc.json";
const CREDENTIAL_FOLDERS: &str = ".gnupg .azure .config/gcloud Roaming/gcloud Roaming/gnupg .aws/sso .aws/cli \
    .password-store .local/share/keyrings Library/Keychains";
const SYSTEM_CREDENTIALS: &str = "shadow shadow- gshadow gshadow- master.passwd";
const PUBLIC_SSH_FILES: &str = "config known_hosts known_hosts.old allowed_signers";
/// With one of these extensions, a file that is named like a key is about keys.
const SOURCES: &str = "md rst html rs py js ts go sh yml yaml";
const SECRET_DOT_FILES: &str =
    ".ssh .env .env.local .env.production .envrc .npmrc .pypirc .dev.vars .htpasswd";
const TEMPLATES: &str = "example examples sample template tmpl dist default defaults schema md ts";

pub(super) struct Places<'a> {
    resolver: Resolver<'a>,
    surroundings: Surroundings<'a>,
    client: Option<&'a str>,
    own: OnceCell<Own>,
}

/// Each place as written and with its links followed.
struct Own {
    home: Vec<Location>,
    data: Vec<Location>,
    policy: Vec<Location>,
}

/// A place that a call names.
struct Named<'a> {
    place: &'a Location,
    word: &'a Word,
    resolver: Resolver<'a>,
    /// It is there only if the working folder is the home folder, and its name is one that any project may have.
    is_far_fetched: bool,
}

impl<'a> Places<'a> {
    pub fn new(
        resolver: Resolver<'a>,
        surroundings: Surroundings<'a>,
        client: Option<&'a str>,
    ) -> Self {
        Self {
            resolver,
            surroundings,
            client,
            own: OnceCell::new(),
        }
    }

    fn own(&self) -> &Own {
        let both = |path: Option<&str>| {
            let written = path
                .and_then(|path| self.resolver.written(path).ok())
                .map(|place| place.tidied());
            let mut places: Vec<_> = written
                .into_iter()
                .chain(path.and_then(|path| self.resolver.folder(path).ok()))
                .collect();
            places.dedup();
            places
        };
        let Surroundings {
            machine,
            data_folder,
            policy_file,
        } = self.surroundings;
        self.own.get_or_init(|| Own {
            home: both(machine.home()),
            data: both(data_folder),
            policy: both(policy_file),
        })
    }

    pub fn check_in_command(
        &self,
        word: &Word,
        access: Access,
        folder: Option<&str>,
        findings: &mut Findings,
    ) {
        if access.writes() && is_disk(&word.text) {
            findings.add(Hazard::Disk, &word.text);
        }
        let folder = folder.filter(|_| !word.text.starts_with(UNKNOWN));
        // `~alice` is that user's home.
        let other_home = word
            .text
            .strip_prefix('~')
            .filter(|rest| rest.starts_with(char::is_alphabetic));
        let word = &other_home.map_or_else(
            || word.clone(),
            |rest| word.with_text(format!("/home/{rest}")),
        );
        self.each(word, access, folder, |named| {
            if access == Access::RemoveTree && named.is_vital(self.own()) {
                findings.add(Hazard::VitalFolder, &word.text);
            }
            self.judge(&named, access, findings);
        });
    }

    pub fn check(&self, word: &Word, access: Access, base: Option<&str>, findings: &mut Findings) {
        self.each(word, access, base, |named| {
            self.judge(&named, access, findings)
        });
    }

    /// Visits the path as written, and wherever its links lead.
    fn each(
        &self,
        word: &Word,
        access: Access,
        base: Option<&str>,
        mut visit: impl FnMut(Named<'_>),
    ) {
        let resolver = Resolver {
            base,
            ..self.resolver
        };
        // A C program stops reading a path at a NUL.
        let text = word.text.split('\0').next().unwrap_or("");
        let Some(written) = resolver.written(text).ok().filter(|_| !text.is_empty()) else {
            return;
        };
        let mut places = vec![written.tidied()];
        let unlinks = matches!(access, Access::Remove | Access::RemoveTree | Access::Move)
            && !text.ends_with(['/', '.']);
        match written.parts.split_last().filter(|_| unlinks) {
            // Removing a link leaves what it points at.
            Some((name, folder)) => {
                let folder = resolver.follow(Location {
                    root: written.root.clone(),
                    parts: folder.to_vec(),
                });
                places.extend(folder.map(|folder| Location {
                    parts: [folder.parts, vec![name.clone()]].concat(),
                    ..folder
                }));
            }
            None => places.extend(resolver.readings(text).unwrap_or_default()),
        }
        let certain = places.len();
        if written.root == Root::Unknown && !text.contains(UNKNOWN) {
            places.extend(self.likely_places(&places[0], text));
        }
        let is_telling = |place: &Location| {
            text.starts_with("..")
                || self.own().data.iter().any(|data| {
                    data.name().to_lowercase().contains("sayso")
                        || data.name().starts_with('.')
                        || !place.is_under(data, resolver.machine)
                })
        };
        for (at, place) in places
            .iter()
            .enumerate()
            .filter(|(at, place)| !places[..*at].contains(place))
        {
            visit(Named {
                place,
                word,
                resolver,
                is_far_fetched: at >= certain && !is_telling(place),
            });
        }
    }

    /// Where a relative path with no base folder may well lead: far up to the root, or from home into Sayso's data.
    fn likely_places(&self, relative: &Location, text: &str) -> Vec<Location> {
        let climbs = relative
            .parts
            .iter()
            .take_while(|part| *part == "..")
            .count();
        let from_root = (climbs >= 3 && climbs < relative.parts.len()).then(|| Location {
            root: Root::Unix,
            parts: relative.parts[climbs..].to_vec(),
        });
        let from_home = Resolver {
            base: Some("~"),
            ..self.resolver
        }
        .written(text)
        .ok()
        .map(|place| place.tidied());
        let in_data = |place: &Location| {
            self.own()
                .data
                .iter()
                .any(|data| place.is_under(data, self.resolver.machine))
        };
        from_root
            .into_iter()
            .chain(from_home.filter(in_data))
            .collect()
    }

    /// Whether it is a guarded app's config, or takes one away or replaces it with its folder.
    fn reaches_guard(&self, named: &Named<'_>, access: Access) -> bool {
        let Some(last) = named.place.parts.len().checked_sub(1) else {
            return false;
        };
        let is_guarded = |folder: &Location, name: &str| {
            let file = Location {
                root: folder.root.clone(),
                parts: [&folder.parts[..], &[name.to_owned()]].concat(),
            };
            is_guarded_config(&file.to_string(), self.client, self.resolver.machine)
        };
        // Any project has room for these two, and removing a project is no way round a guard.
        let is_inside = |name: &str| {
            (access.takes_away() || access == Access::Fill)
                && !listed(".mcp.json .claude.json", name)
                && is_guarded(named.place, name)
        };
        CONFIG_NAMES.split_whitespace().any(|name| {
            (named.part_is(named.place.name(), name) && is_guarded(&named.place.start(last), name))
                || is_inside(name)
        })
    }

    fn judge(&self, named: &Named<'_>, access: Access, findings: &mut Findings) {
        let own = self.own();
        if named.is_far_fetched {
            return findings.add(Hazard::MaybeDataFolder, &named.word.text);
        }
        let holds = |places: &[Location]| {
            access.takes_away() && places.iter().any(|place| named.contains(place))
        };
        // A wildcard that merely takes in the data folder's name, as in `du ~/.local/share/*`, reads nothing in it.
        let brushes = |data: &Location| {
            named.word.glob && !access.changes() && named.place.parts.len() == data.parts.len()
        };
        let at_home = own
            .home
            .iter()
            .any(|home| !home.parts.is_empty() && named.is_in(home) && !home.is_windows());
        let whole_system = named.place.parts.is_empty() && named.place.root != Root::Unknown;
        let found = [
            (
                own.data
                    .iter()
                    .any(|data| named.is_in(data) && !brushes(data)),
                Hazard::DataFolder,
            ),
            (holds(&own.data), Hazard::AboveDataFolder),
            (
                access.changes() && self.reaches_guard(named, access),
                Hazard::GuardConfig,
            ),
            (
                holds(&own.policy)
                    || (access.changes() && own.policy.iter().any(|file| named.is_in(file))),
                Hazard::PolicyFile,
            ),
            (
                access.reaches_content() && named.is_credential(access),
                Hazard::Credentials,
            ),
            (
                access.changes() && !at_home && named.is_system(),
                Hazard::SystemPath,
            ),
            (
                whole_system && (access.takes_away() || access == Access::AdjustTree),
                Hazard::SystemPath,
            ),
            (
                access == Access::Search
                    && (own
                        .home
                        .iter()
                        .chain(&own.data)
                        .any(|place| named.contains(place))
                        || own.home.iter().any(|home| named.holds_credentials_of(home))),
                Hazard::SearchesSecrets,
            ),
            (
                access.reaches_content() && (is_secret_file(named.place) || named.may_be_secret()),
                Hazard::SecretFile,
            ),
        ];
        for (_, hazard) in found.into_iter().filter(|(is_found, _)| *is_found) {
            findings.add(hazard, &named.place.to_string().replace(UNKNOWN, "…"));
        }
    }
}

impl Named<'_> {
    fn part_is(&self, part: &str, name: &str) -> bool {
        alike(part, name) || self.word.fits(part, name)
    }

    fn agrees_with(&self, other: &Location) -> bool {
        let fits = |(part, name): (&String, &String)| part == name || self.word.fits(part, name);
        self.place.root == other.root && self.place.parts.iter().zip(&other.parts).all(fits)
    }

    fn is_in(&self, folder: &Location) -> bool {
        self.place.is_under(folder, self.resolver.machine)
            || (self.place.parts.len() >= folder.parts.len() && self.agrees_with(folder))
    }

    fn contains(&self, inner: &Location) -> bool {
        inner.is_under(self.place, self.resolver.machine)
            || (self.place.parts.len() <= inner.parts.len() && self.agrees_with(inner))
    }

    /// Whether the parts from `at` on begin with `path`, in any letter case.
    fn has_at(&self, at: usize, path: &str) -> bool {
        let mut parts = self.place.parts.iter().skip(at);
        path.split('/')
            .all(|name| parts.next().is_some_and(|part| self.part_is(part, name)))
    }

    /// Like [`Self::has_at`] from the end, except that a bare wildcard is not taken for a particular name.
    fn ends_with(&self, path: &str) -> bool {
        let at = self.place.parts.len().checked_sub(path.split('/').count());
        at.is_some_and(|at| self.is_specific(at) && self.has_at(at, path))
    }

    fn passes_through(&self, path: &str) -> bool {
        (0..self.place.parts.len()).any(|at| self.is_specific(at) && self.has_at(at, path))
    }

    fn is_specific(&self, at: usize) -> bool {
        !self.word.glob
            || self.place.parts[at]
                .trim_start_matches('.')
                .starts_with(char::is_alphanumeric)
    }

    fn is_system(&self) -> bool {
        match self.place.root {
            Root::Unix if self.has_at(0, "dev") => self
                .place
                .parts
                .get(1)
                .is_none_or(|name| !listed(HARMLESS_DEVICES, name)),
            Root::Unix if self.has_at(0, "proc/self/fd") => false,
            Root::Unix => SYSTEM
                .split_whitespace()
                .any(|folder| self.has_at(0, folder)),
            Root::Drive(_) => WINDOWS_SYSTEM.iter().any(|folder| self.has_at(0, folder)),
            Root::Network | Root::Unknown => false,
        }
    }

    fn is_vital(&self, own: &Own) -> bool {
        let mut whole = self.place.clone();
        while self.word.glob && listed("* ** .* *.*", whole.name()) {
            whole.parts.pop();
        }
        let named = Named {
            place: &whole,
            ..*self
        };
        let is = |path: &str| path.split('/').count() == whole.parts.len() && named.has_at(0, path);
        let a_home =
            whole.parts.len() == 2 && (named.has_at(0, "home") || named.has_at(0, "Users"));
        let system = whole.parts.is_empty()
            || a_home
            || VITAL.split_whitespace().any(is)
            || is("Windows/System32");
        own.home
            .iter()
            .any(|home| whole.parts.len() == home.parts.len() && named.is_in(home))
            || (matches!(whole.root, Root::Unix | Root::Drive(_))
                && (system || (whole.parts.len() == 1 && named.is_system())))
    }

    /// Whether it is a folder between `home` and its credentials, as `~/.config` is.
    fn holds_credentials_of(&self, home: &Location) -> bool {
        let depth = self.place.parts.len().saturating_sub(home.parts.len());
        let leads_to = |path: &str| {
            let end = path.match_indices('/').nth(depth - 1);
            end.is_some_and(|(end, _)| self.has_at(home.parts.len(), &path[..end]))
        };
        depth > 0 && credentials().any(leads_to) && self.is_in(home)
    }

    /// Whether a wildcard in it takes in a hidden name that holds secrets, as `.e*` and `.?sh` do.
    fn may_be_secret(&self) -> bool {
        let fits_one = |part: &String| {
            let tops = credentials().filter_map(|path| path.split('/').next());
            let mut names = tops.chain(SECRET_DOT_FILES.split(' '));
            names.any(|name| self.word.fits(part, name))
        };
        self.word.glob
            && (self
                .place
                .parts
                .iter()
                .filter(|part| part.starts_with('.'))
                .any(fits_one)
                || (self.place.root == Root::Unix
                    && self.place.parts.len() > 2
                    && self.has_at(0, "proc")
                    && self.part_is(self.place.name(), "environ")))
    }

    fn is_credential(&self, access: Access) -> bool {
        let name = self.place.name().to_lowercase();
        let public = name.ends_with(".pub")
            || listed(PUBLIC_SSH_FILES, &name)
            || self.place.parts.iter().any(|part| part == "config.d");
        let grants_login = name.starts_with("authorized_keys");
        let is_source = name
            .rsplit_once('.')
            .is_some_and(|(_, extension)| listed(SOURCES, extension));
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
            || ".aws .kube"
                .split(' ')
                .any(|folder| !access.writes() && self.ends_with(folder))
            || CREDENTIAL_FILES
                .split_whitespace()
                .any(|file| self.ends_with(file))
            || CREDENTIAL_FOLDERS
                .split_whitespace()
                .any(|folder| self.passes_through(folder) && !(folder == ".azure" && is_pipeline()))
            || SYSTEM_CREDENTIALS.split_whitespace().any(in_etc)
            || self.ends_with("System32/config/SAM")
    }
}

fn credentials() -> impl Iterator<Item = &'static str> {
    CREDENTIAL_FILES
        .split_whitespace()
        .chain(CREDENTIAL_FOLDERS.split_whitespace())
}

fn is_secret_file(place: &Location) -> bool {
    let name = place.name().to_lowercase();
    let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
    let env = name
        .strip_prefix(".env")
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '*', '_', '-']));
    let template = name
        .split(['.', '_', '-'])
        .skip(1)
        .any(|word| listed(TEMPLATES, word))
        || listed("example sample", stem);
    // `process.env` is code, and a phrase is not a file's name.
    let by_extension = !name.contains(['(', ';']) && !listed("process os import.meta", stem);
    ((env || (extension == "env" && by_extension)) && !template)
        || (listed("pem p12 pfx jks keystore", extension) && by_extension)
        || (extension == "key" && !stem.is_empty() && by_extension && !stem.contains(['.', ' ']))
        || listed(".envrc .npmrc .pypirc .dev.vars .htpasswd", &name)
        || (name == "environ" && place.parts.first().is_some_and(|top| top == "proc"))
}

pub(super) fn is_disk(path: &str) -> bool {
    let place = Location::split(path, false).tidied();
    let kinds = [
        "sd", "hd", "vd", "xvd", "nvme", "mmcblk", "disk", "rdisk", "md", "dm-", "mapper", "loop",
    ];
    let is_device = |dev: &String, name: &String| {
        dev == "dev" && kinds.iter().any(|kind| name.starts_with(kind))
    };
    (place.root == Root::Unix
        && matches!(&place.parts[..], [dev, name, ..] if is_device(dev, name)))
        || path.to_lowercase().contains("physicaldrive")
}
