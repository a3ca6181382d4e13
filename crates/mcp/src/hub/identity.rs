//! Decides whether one of Sayso's own servers and a proxy's server are the same server.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use sayso_apps::{command_words, expand, masked_words};
use sayso_policy::Redactor;
use url::Url;

use crate::Transport;
use crate::hub::stored::Stored;

/// Whether both have the same address, or the same command line with any relative paths leading to the same places.
/// Secrets are not compared, because those of a proxy's server are not stored.
pub(crate) fn is_same_server(own: &Transport, proxied: &Stored) -> bool {
    match (own, &proxied.server.transport) {
        (
            Transport::Stdio { command, args, cwd },
            Transport::Stdio {
                command: proxied_command,
                args: proxied_args,
                ..
            },
        ) => {
            let words = words_of(command, args);
            let cwd = cwd.as_deref().map(|cwd| PathBuf::from(filled_in(cwd)));
            let folder = relevant_folder(&words, cwd.or_else(dirs::home_dir));
            masked_words(&words) == masked_words(&words_of(proxied_command, proxied_args))
                && folder == proxied.working_folder
        }
        (own, proxied) => match (own.url(), proxied.url()) {
            (Some(own), Some(proxied)) => masked_address(own) == masked_address(proxied),
            _ => false,
        },
    }
}

/// The working folder of a command, if any word of it is a path relative to that folder.
pub(crate) fn relevant_folder(words: &[OsString], folder: Option<PathBuf>) -> Option<String> {
    let folder = folder?;
    let names_a_file = |word: &OsString| {
        !word.is_empty() && Path::new(word).is_relative() && folder.join(word).exists()
    };
    let (program, arguments) = words.split_first()?;
    // A program without a folder in its name is looked up on the PATH.
    let has_local_program = Path::new(program).components().count() > 1 && names_a_file(program);
    if has_local_program
        || arguments.iter().any(names_a_file)
        || words.iter().any(|word| starts_with_dots(word))
    {
        let real = folder.canonicalize().unwrap_or(folder);
        Some(real.to_string_lossy().into_owned())
    } else {
        None
    }
}

/// Whether the first part of a path is `.` or `..`.
pub(crate) fn starts_with_dots(word: &OsStr) -> bool {
    matches!(
        Path::new(word).components().next(),
        Some(Component::CurDir | Component::ParentDir)
    )
}

fn filled_in(text: &str) -> String {
    expand(text).unwrap_or_else(|_| text.to_owned())
}

fn words_of(command: &str, args: &[String]) -> Vec<OsString> {
    command_words(command)
        .iter()
        .chain(args)
        .map(|word| filled_in(word).into())
        .collect()
}

fn masked_address(url: &str) -> String {
    let masked = Redactor::default().text(&filled_in(url)).into_owned();
    Url::parse(&masked).map_or(masked, String::from)
}
