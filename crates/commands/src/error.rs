//! Why a command was not started.

use std::path::PathBuf;

/// Why a command was not started. Each message is written for the model, to follow "because".
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The sandbox cannot be set up.
    #[error("it cannot be confined: {0}")]
    Confine(#[from] sayso_confine::Error),
    /// A granted folder is missing, or cannot be listed.
    #[error("the folder {} cannot be read ({cause})", path.display())]
    Folder {
        /// The folder.
        path: PathBuf,
        /// The operating system's error.
        cause: std::io::Error,
    },
    /// A granted folder is the home folder, or is above it.
    #[error(
        "commands cannot be given a whole home folder, which holds the user's keys and settings. The user has to choose a folder inside it"
    )]
    Home,
    /// Finding the protected files would take too long.
    #[error(
        "the folder has more than {0} files, which is too many to check for protected ones. The user has to choose a smaller folder"
    )]
    TooManyFiles(usize),
    /// bubblewrap cannot cover that many paths.
    #[error(
        "the folder has more than {0} protected or hidden paths, which is too many to cover. The user has to choose a smaller folder"
    )]
    TooManyCovers(usize),
    /// The operating system would not pass the command line on.
    #[error("it is longer than {0} KiB. Write it to a script with write_file, and run that")]
    TooLong(usize),
    /// Git would run programs that a command may have written, while `.git` is writable.
    #[error(
        "git would run other programs with write access to .git: {0}. Call run_command again with \"access\": \"wider\", and the user will be asked"
    )]
    GitRunsPrograms(String),
    /// A temporary folder cannot be made.
    #[error("its private folder cannot be set up ({0})")]
    Private(#[from] std::io::Error),
}
