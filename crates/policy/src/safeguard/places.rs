//! The safeguards that judge a path.

use std::cell::OnceCell;

use sayso_core::app_files::{AppFiles, config_names};
use sayso_shell::{Access, UNKNOWN, Word};

use super::findings::Findings;
use super::hidden::is_hidden_in_home;
use super::named::NamedPath;
use super::own::is_guarded_config;
use super::system::is_disk;
use crate::location::{Location, Resolver, Root};
use crate::tool::arguments::Arguments;
use crate::{Hazard, Site, Surroundings};

/// Judges the paths of one call.
pub(super) struct PathChecker<'a, 'v> {
    arguments: &'a Arguments<'v>,
    surroundings: Surroundings<'a>,
    own: OnceCell<OwnPlaces>,
    /// The settings files of the agent that made the call, wherever a variable or a link has moved them.
    agent_settings: OnceCell<Vec<Location>>,
}

/// The user's and Sayso's own places, each as written and with its links followed.
struct OwnPlaces {
    home: Vec<Location>,
    data: Vec<Location>,
    policy: Vec<Location>,
}

impl<'a, 'v> PathChecker<'a, 'v> {
    pub fn new(arguments: &'a Arguments<'v>, surroundings: Surroundings<'a>) -> Self {
        Self {
            arguments,
            surroundings,
            own: OnceCell::new(),
            agent_settings: OnceCell::new(),
        }
    }

    fn own(&self) -> &OwnPlaces {
        self.own.get_or_init(|| OwnPlaces {
            home: self.spellings(self.surroundings.machine.home()),
            data: self.spellings(self.surroundings.data_folder),
            policy: self.spellings(self.surroundings.policy_file),
        })
    }

    /// `path` as written, and with its links followed.
    fn spellings(&self, path: Option<&str>) -> Vec<Location> {
        path.map_or_else(Vec::new, |path| self.arguments.spellings(path))
    }

    /// Judges a path argument of a tool.
    pub fn check_argument(&self, word: &Word, access: Access, findings: &mut Findings<'_>) {
        for place in self.places(word, access, self.arguments.resolver, findings) {
            self.judge(&self.named(&place, word), access, findings);
        }
    }

    /// Judges a path in a command that runs in `working_dir`.
    pub fn check_in_command(
        &self,
        word: &Word,
        access: Access,
        working_dir: Option<&str>,
        findings: &mut Findings<'_>,
    ) {
        if access.writes() && is_disk(&word.text) {
            findings.add(Hazard::Disk, &word.text);
        }
        let base = if word.text.starts_with(UNKNOWN) {
            None
        } else {
            working_dir
        };
        // To a shell, `~name` is that user's home.
        let word = &match word.text.strip_prefix('~') {
            Some(rest) if rest.starts_with(char::is_alphabetic) => {
                word.with_text(format!("/home/{rest}"))
            }
            _ => word.clone(),
        };
        for place in self.places(
            word,
            access,
            self.arguments.resolver.with_base(base),
            findings,
        ) {
            let path = self.named(&place, word);
            if access == Access::RemoveTree && path.is_vital(&self.own().home) {
                findings.add(Hazard::VitalFolder, &word.text);
            }
            self.judge(&path, access, findings);
        }
    }

    fn named<'b>(&'b self, place: &'b Location, word: &'b Word) -> NamedPath<'b> {
        NamedPath {
            place,
            word,
            machine: self.surroundings.machine,
        }
    }

    /// The path as written, wherever its links lead, and where it is likely to lead if its base folder is unknown.
    fn places(
        &self,
        word: &Word,
        access: Access,
        resolver: Resolver<'_>,
        findings: &mut Findings<'_>,
    ) -> Vec<Location> {
        // A C program stops reading a path at a NUL.
        let text = word.text.split('\0').next().unwrap_or("");
        let written = match resolver.written(text) {
            Ok(written) if !text.is_empty() => written,
            _ => return Vec::new(),
        };
        let mut places = vec![written.tidied()];
        // Removing or moving a link leaves what it points at.
        let acts_on_link = matches!(access, Access::Remove | Access::RemoveTree | Access::Move)
            && !text.ends_with(['/', '.'])
            && !written.parts.is_empty();
        if acts_on_link {
            let folder = resolver.follow(written.start(written.parts.len() - 1));
            places.extend(folder.map(|folder| folder.child(written.name())));
        } else {
            places.extend(resolver.readings(text).unwrap_or_default());
        }
        if written.root == Root::Unknown && !text.contains(UNKNOWN) {
            places.extend(climbing_to_root(&places[0]));
            match self.in_data_folder_from_home(text) {
                Some(place) if text.starts_with("..") || self.data_folder_has_distinct_name() => {
                    places.push(place)
                }
                Some(_) => findings.add(Hazard::MaybeDataFolder, &word.text),
                None => {}
            }
        }
        places.dedup();
        places
    }

    /// Where a relative path leads from the home folder, if that is inside Sayso's data folder.
    fn in_data_folder_from_home(&self, text: &str) -> Option<Location> {
        let from_home = self.arguments.resolver.with_base(Some("~"));
        let place = from_home.written(text).ok()?.tidied();
        let mut data = self.own().data.iter();
        data.any(|data| place.is_under(data, self.surroundings.machine))
            .then_some(place)
    }

    /// A data folder named `data`, for example, could as well be a folder of any project.
    fn data_folder_has_distinct_name(&self) -> bool {
        let mut names = self.own().data.iter().map(Location::name);
        names.any(|name| name.starts_with('.') || name.to_lowercase().contains("sayso"))
    }

    fn judge(&self, path: &NamedPath<'_>, access: Access, findings: &mut Findings<'_>) {
        let mut add = |hazard| findings.add(hazard, &path.place.to_string().replace(UNKNOWN, "…"));
        let own = self.own();
        let takes_away = |places: &[Location]| {
            access.takes_away() && places.iter().any(|place| path.contains(place))
        };
        // A wildcard that only matches the data folder's name, as in `du ~/.local/share/*`, reads nothing in it.
        let only_lists = |data: &Location| {
            path.word.is_glob && !access.changes() && path.place.parts.len() == data.parts.len()
        };
        if own
            .data
            .iter()
            .any(|data| path.is_in(data) && !only_lists(data))
        {
            add(Hazard::DataFolder);
        }
        if takes_away(&own.data) {
            add(Hazard::AboveDataFolder);
        }
        if access.changes()
            && (self.reaches_guard(path, access) || self.reaches_agent_settings(path, access))
        {
            add(Hazard::GuardConfig);
        }
        if takes_away(&own.policy)
            || (access.changes() && own.policy.iter().any(|file| path.is_in(file)))
        {
            add(Hazard::PolicyFile);
        }
        if self.changes_system(path, access) {
            add(Hazard::SystemPath);
        }
        if !access.reaches_content() {
            return;
        }
        let is_credential = path.is_credential(access);
        if is_credential {
            add(Hazard::Credentials);
        }
        let searches_secrets = access == Access::Search && self.holds_secrets(path);
        if searches_secrets {
            add(Hazard::SearchesSecrets);
        }
        if path.is_secret_file() {
            add(Hazard::SecretFile);
        } else if !is_credential
            && !searches_secrets
            && self.is_hidden_outside_project(path)
            && !self.is_agents_own(path, access)
        {
            add(Hazard::HiddenFile);
        }
    }

    fn changes_system(&self, path: &NamedPath<'_>, access: Access) -> bool {
        let is_root = path.place.parts.is_empty() && path.place.root != Root::Unknown;
        if is_root && (access.takes_away() || access == Access::SetTreeAttributes) {
            return true;
        }
        // A home folder can be below a system folder, as `/usr/home/me` is.
        let is_in_home =
            |home: &Location| !home.parts.is_empty() && !home.is_windows() && path.is_in(home);
        access.changes() && !self.own().home.iter().any(is_in_home) && path.is_system()
    }

    /// Whether the home folder, the user's credentials or Sayso's data are somewhere inside it.
    fn holds_secrets(&self, path: &NamedPath<'_>) -> bool {
        let OwnPlaces { home, data, .. } = self.own();
        home.iter().chain(data).any(|place| path.contains(place))
            || home.iter().any(|home| path.holds_credentials_of(home))
    }

    fn is_hidden_outside_project(&self, path: &NamedPath<'_>) -> bool {
        // The tool for skills can read only the files that the user has accepted.
        if !is_hidden_in_home(path, &self.own().home) || *self.arguments.tool.site() == Site::Skills
        {
            return false;
        }
        let is_inside = |project: &Location| path.place.is_under(project, path.machine);
        let project = self
            .arguments
            .project()
            .and(self.arguments.project_folder());
        // A command may also read what it has been granted, such as the folder of a skill.
        let commands = self.arguments.tool.site().commands();
        let granted = commands.into_iter().flat_map(|site| &site.readable);
        !granted
            .map(String::as_str)
            .chain(project)
            .any(|folder| self.arguments.spellings(folder).iter().any(is_inside))
    }

    /// Whether it is among the notes of the agent that made the call, or is something that the agent is meant to read.
    fn is_agents_own(&self, path: &NamedPath<'_>, access: Access) -> bool {
        let Some(agent) = self.arguments.calling_agent() else {
            return false;
        };
        let is_in = |folders| self.arguments.is_in_user_folder(path.place, folders);
        is_in(agent.notes) || (!access.changes() && is_in(agent.references))
    }

    /// Whether it is one of the calling agent's settings files, or a folder through which one is replaced or removed.
    fn reaches_agent_settings(&self, path: &NamedPath<'_>, access: Access) -> bool {
        let files = self.agent_settings.get_or_init(|| {
            let mut places = Vec::new();
            for file in self
                .arguments
                .caller()
                .into_iter()
                .flat_map(AppFiles::user_settings)
            {
                if let Some(base) = file.base(&|name| path.machine.variable(name)) {
                    places.extend(
                        self.arguments
                            .spellings(&format!("{base}/{}", file.relative())),
                    );
                }
            }
            places
        });
        files.iter().any(|file| {
            let is_its_folder = path.place.parts.len() + 1 == file.parts.len();
            // Copying into the home folder is ordinary, although `.claude.json` is there.
            let fills_its_folder = access == Access::WriteInside
                && is_its_folder
                && !self.own().home.contains(path.place);
            path.is_in(file) || ((access.takes_away() || fills_its_folder) && path.contains(file))
        })
    }

    /// Whether it is a guarded app's config, or a folder whose removal or replacement takes one along.
    fn reaches_guard(&self, path: &NamedPath<'_>, access: Access) -> bool {
        let Some(last) = path.place.parts.len().checked_sub(1) else {
            return false;
        };
        let is_guarded = |folder: &Location, name: &str| {
            is_guarded_config(
                &folder.child(name).to_string(),
                self.arguments.client,
                path.machine,
            )
        };
        // Any project may have these two files, and removing a project is no way around a guard.
        let is_inside = |name: &str| {
            (access.takes_away() || access == Access::WriteInside)
                && !matches!(name, ".mcp.json" | ".claude.json")
                && is_guarded(path.place, name)
        };
        config_names().iter().any(|&name| {
            (path.part_matches(path.place.name(), name)
                && is_guarded(&path.place.start(last), name))
                || is_inside(name)
        })
    }
}

/// A relative path that climbs three levels or more probably means to start from the root.
fn climbing_to_root(relative: &Location) -> Option<Location> {
    let climbs = relative
        .parts
        .iter()
        .take_while(|part| *part == "..")
        .count();
    if climbs < 3 || climbs == relative.parts.len() {
        return None;
    }
    Some(Location {
        root: Root::Unix,
        parts: relative.parts[climbs..].to_vec(),
    })
}
