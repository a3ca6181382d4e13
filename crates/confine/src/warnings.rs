//! What is likely to go wrong if a server is confined to certain grants.

use std::fmt;

use serde::Serialize;
use ts_rs::TS;

use crate::grants::{Grant, Grants};
use crate::paths::{abbreviate_home, contains_home, expand_home, has_write_ahead_log, is_script};
use crate::propose::{
    GIT_CONFIG, is_configuration, is_git_server, is_grantable_alone, named_files, needs_desktop,
    propose,
};

/// A problem that the user should know of before confining a server. It displays as English sentences.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GrantWarning {
    /// A database is granted without the write-ahead log that it keeps beside itself.
    Database {
        /// The grant as it was written.
        path: String,
        /// The folder to grant instead. It is absent if that would be the home folder.
        folder: Option<String>,
    },
    /// A file is granted for writing without its folder, so it cannot be replaced.
    SingleFile {
        /// The grant as it was written.
        path: String,
        /// The folder to grant instead. It is absent if that would be the home folder.
        folder: Option<String>,
    },
    /// A git server is granted no repository.
    NoRepository,
    /// The server seems to use an online service, and is granted no host.
    NoNetwork,
    /// The server seems to need the display or a Unix socket, which nothing can grant.
    NeedsDesktop,
    /// The server keeps its data directly in the home folder, which is never proposed.
    DataInHome {
        /// The data file.
        path: String,
    },
}

/// The problems of confining the server that `words` start to `grants`. `variables` are those that it is given.
pub fn warnings(
    words: &[String],
    variables: &[(String, String)],
    grants: &Grants,
) -> Vec<GrantWarning> {
    if needs_desktop(words) {
        return vec![GrantWarning::NeedsDesktop];
    }
    let changed = grants
        .write
        .iter()
        .filter_map(|path| file_warning(path, grants.write.iter()));
    // A file that is only read need not be replaced, but a database is still read without its recent changes.
    let read = (grants
        .read
        .iter()
        .filter_map(|path| file_warning(path, grants.paths())))
    .filter(|warning| matches!(warning, GrantWarning::Database { .. }));
    let mut found: Vec<GrantWarning> = changed.chain(read).collect();
    for file in named_files(words, variables) {
        let path = abbreviate_home(&file);
        let is_data = !is_script(&file) && !is_configuration(&file);
        if is_data
            && file.parent().is_some_and(contains_home)
            && !is_grantable_alone(&file)
            && !grants.has(&Grant::Read { path: path.clone() })
        {
            found.push(GrantWarning::DataInHome { path });
        }
    }
    if is_git_server(words) && grants.paths().all(|path| path.ends_with(&GIT_CONFIG[1..])) {
        found.push(GrantWarning::NoRepository);
    }
    if !grants.is_online()
        && propose(words, variables, None).is_some_and(|proposed| proposed.network)
    {
        found.push(GrantWarning::NoNetwork);
    }
    found
}

/// There is none if the file's folder is among `others`, or inside one of them.
fn file_warning<'a>(
    granted: &str,
    mut others: impl Iterator<Item = &'a String>,
) -> Option<GrantWarning> {
    let file = expand_home(granted);
    let parent = file.parent()?;
    let has_folder = |other: &String| parent.starts_with(expand_home(other));
    if file.is_dir() || others.any(has_folder) {
        return None;
    }
    let path = granted.to_owned();
    let folder = (!contains_home(parent)).then(|| abbreviate_home(parent));
    Some(if has_write_ahead_log(&file) {
        GrantWarning::Database { path, folder }
    } else {
        GrantWarning::SingleFile { path, folder }
    })
}

impl fmt::Display for GrantWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let remedy = |folder: &Option<String>| match folder {
            Some(folder) => format!("give it access to the folder {folder} instead"),
            None => "move the file to a folder of its own, and give access to that".to_owned(),
        };
        match self {
            Self::Database { path, folder } => write!(
                f,
                "{path} is a database that keeps recent changes in files beside it, which the server cannot see. If another program uses it too, the server reads old data and changes are lost. To prevent that, {}.",
                remedy(folder)
            ),
            Self::SingleFile { path, folder } => write!(
                f,
                "The server can write to {path}, but cannot replace it or share other files beside it. If it cannot save, or another program uses the file too, {}.",
                remedy(folder)
            ),
            Self::NeedsDesktop => f.write_str(
                "The server will probably not work confined, because it seems to need the display or a Unix socket.",
            ),
            Self::DataInHome { path } => write!(
                f,
                "The server keeps its data in {path}, directly in your home folder. Confined, it would use an empty file in its private folder instead. To prevent that, {}.",
                remedy(&None)
            ),
            Self::NoRepository => f.write_str(
                "This git server can reach no repository. Give it access to each repository that it should work on.",
            ),
            Self::NoNetwork => f.write_str(
                "The server seems to need the network, and has no access to it. If it fails, allow the hosts that it uses, or the whole network.",
            ),
        }
    }
}
