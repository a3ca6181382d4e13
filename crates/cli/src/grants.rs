//! The flags that confine a server, and the notes that tell the user how a server is confined.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;
use sayso_mcp::{Grant, GrantWarning, Grants, Host, is_new_file};

use crate::output;

#[derive(Args)]
#[group(id = "grants")]
pub struct Flags {
    /// Confine the server: it can use only system files, its own program and what --may-* allows (Linux only)
    #[arg(long)]
    confine: bool,
    /// Confine the server, and let it read this folder or file (repeatable)
    #[arg(long, value_name = "DIR")]
    may_read: Vec<PathBuf>,
    /// Confine the server, and let it read and change this folder or file (repeatable)
    #[arg(long, value_name = "DIR")]
    may_write: Vec<PathBuf>,
    /// Confine the server, and let it use the network
    #[arg(long)]
    may_connect: bool,
    /// Confine the server, and let it connect to this host. Without a port, that is ports 80 and 443 (repeatable)
    #[arg(long, value_name = "HOST[:PORT]")]
    may_connect_to: Vec<Host>,
}

impl Flags {
    /// The grants, or `None` if no flag asks for confinement.
    pub fn grants(&self) -> Result<Option<Grants>> {
        let mut grants = Grants::default();
        grants.read = self
            .may_read
            .iter()
            .map(|path| existing_absolute(path, false))
            .collect::<Result<_>>()?;
        grants.write = self
            .may_write
            .iter()
            .map(|path| existing_absolute(path, true))
            .collect::<Result<_>>()?;
        grants.network = self.may_connect;
        grants.hosts = self.may_connect_to.iter().map(Host::to_string).collect();
        Ok((self.confine || grants != Grants::default()).then_some(grants))
    }
}

/// The absolute form of a path that is to be granted. It has to exist, unless it `may_be_new` and is named like a
/// file: that is created if the server's own settings name it.
fn existing_absolute(path: &Path, may_be_new: bool) -> Result<String> {
    let in_home = || Some(std::env::home_dir()?.join(path.strip_prefix("~").ok()?));
    let path: PathBuf = std::path::absolute(in_home().unwrap_or_else(|| path.to_owned()))?
        .components()
        .collect();
    match path.to_str() {
        Some(text) if path.exists() || (may_be_new && is_new_file(&path)) => Ok(text.to_owned()),
        Some(_) => bail!(
            "the server cannot be given access to {}, because there is no such file or folder. Check the path, or create it first",
            path.display()
        ),
        None => bail!(
            "the server cannot be given access to {}, because its name is not valid UTF-8. Rename it first",
            path.display()
        ),
    }
}

fn say(line: String) {
    output::note(output::inline(&line));
}

/// Says what the built-in server's commands can reach. `grants` is what they have beside `folder`.
pub async fn tell_of_commands(name: &str, folder: &str, mut grants: Grants) {
    if let Err(cause) = sayso_mcp::can_confine().await {
        return say(format!(
            "Warning: the commands of `{name}` cannot be confined, so Sayso asks about each one, and it then runs with all your rights. The cause: {cause}"
        ));
    }
    grants.write.insert(0, folder.to_owned());
    say(format!("The commands of `{name}` are confined: {grants}."));
    if grants.is_online() {
        say("They can send the folder's contents there, which cannot be undone.".to_owned());
    }
}

/// Says what a server is confined to `now`, what may go wrong with that, and what its arguments suggest beyond it.
pub async fn tell(
    name: &str,
    now: Option<&Grants>,
    proposed: Option<Grants>,
    warnings: &[GrantWarning],
) {
    let warn = || {
        warnings
            .iter()
            .for_each(|warning| say(format!("Warning: {warning}")))
    };
    let offer = |grants: &Grants| {
        let words = ["sayso", "servers", "confine", name]
            .map(str::to_owned)
            .into_iter();
        let options = grants.options().into_iter().skip(1);
        let options =
            options.flat_map(|option| option.splitn(2, '=').map(str::to_owned).collect::<Vec<_>>());
        say(format!("  {}", shell_words::join(words.chain(options))));
    };
    let Some(now) = now else {
        if cfg!(target_os = "linux")
            && let Some(proposed) = proposed
        {
            say(format!(
                "`{name}` is not confined, so it can do anything that you can. To confine it ({proposed}), run:"
            ));
            offer(&proposed);
            warn();
        } else if let Some(why @ GrantWarning::DataInHome { .. }) =
            warnings.first().filter(|_| cfg!(target_os = "linux"))
        {
            say(format!(
                "`{name}` is not confined, so it can do anything that you can. {why}"
            ));
        }
        return;
    };
    say(format!("`{name}` is confined: {now}."));
    warn();
    let proposed = proposed.unwrap_or_default();
    let mut wider = now.clone();
    for path in proposed
        .paths()
        .filter(|&path| !now.has(&Grant::Read { path: path.clone() }))
        .cloned()
    {
        wider.add(if proposed.write.contains(&path) {
            Grant::Write { path }
        } else {
            Grant::Read { path }
        });
    }
    if wider != *now {
        say(
            "The server's arguments suggest that it needs more access. To give it that, run:"
                .to_owned(),
        );
        offer(&wider);
    }
    if let Err(cause) = sayso_mcp::can_confine().await {
        say(format!(
            "Warning: the server will not start on this computer: {cause}"
        ));
    }
}
