//! Tells from a server's command line whether it sees this computer's files.

use std::path::Path;

use sayso_confine::Grants;
use sayso_policy::Site;

/// These programs run a server in a container or on another machine.
const REMOTE_RUNNERS: [&str; 4] = ["docker", "podman", "ssh", "wsl"];

/// Returns where the server runs that `words` start. In an app's config, they may also be a remote server's address.
pub fn site_of(
    words: &[impl AsRef<str>],
    working_folder: Option<String>,
    grants: Option<&Grants>,
) -> Site {
    let mut words = words.iter().map(AsRef::as_ref);
    let command = words.next().unwrap_or_default();
    let program = Path::new(command).file_stem().unwrap_or_default();
    let is_remote = command.contains("://")
        || REMOTE_RUNNERS.iter().any(|runner| program == *runner)
        || program == "mcp-remote"
        || words.any(|word| word.starts_with("mcp-remote"));
    match grants {
        _ if is_remote => Site::Remote,
        Some(grants) => Site::Confined {
            writable: grants.write.clone(),
        },
        None => Site::Local { working_folder },
    }
}
