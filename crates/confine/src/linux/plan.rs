//! Decides, step by step, the file system that one start of a server sees.

use std::path::{Path, PathBuf};

use super::layout::{Layout, Mount};
use super::resolve::{Resolved, resolve};
use super::runtime;
use crate::error::{Error, Result};
use crate::launch::Launch;
use crate::packages::PACKAGES_PATH;
use crate::paths::expand_home;

pub(super) struct Plan {
    pub layout: Layout,
    /// The server's `HOME`.
    pub home: PathBuf,
    /// The server's `TMPDIR`.
    pub temp: PathBuf,
    pub cwd: PathBuf,
}

pub(super) fn plan(launch: &Launch<'_>) -> Result<Plan> {
    let data_folder = resolve(launch.data_folder)?;
    let mut server_writable = Vec::new();
    for path in launch.server_writable {
        server_writable.push(resolve_grant(path)?.real);
    }
    let mut layout = Layout::new(server_writable, data_folder.real.clone());

    for path in &launch.grants.write {
        layout.add_grant(path, resolve_grant(path)?, Mount::Writable)?;
    }
    for path in &launch.grants.read {
        layout.add_grant(path, resolve_grant(path)?, Mount::ReadOnly)?;
    }

    // Both are looked up before either is mounted, because the home folder may be inside /tmp.
    let usual_temp = layout.replaceable(Path::new("/tmp"));
    let usual_home = dirs::home_dir().and_then(|home| layout.replaceable(&home));
    let temp = layout.add_private(usual_temp, launch.private_folder, "tmp");
    let home = layout.add_private(usual_home, launch.private_folder, "home");
    if let Some(folder) = launch.packages {
        layout
            .mounts
            .insert(PACKAGES_PATH.into(), Mount::Private(folder.to_owned()));
    }

    runtime::expose(&mut layout, launch.program);

    // These come after everything that could make them visible.
    layout.protect(launch.data_folder, data_folder, Mount::Hidden)?;
    for file in launch.protected {
        layout.protect(file, resolve(file)?, Mount::ReadOnly)?;
    }

    let cwd = layout
        .add_working_folder(&launch.program.cwd)
        .unwrap_or_else(|| home.clone());
    Ok(Plan {
        layout,
        home,
        temp,
        cwd,
    })
}

fn resolve_grant(path: &str) -> Result<Resolved> {
    resolve(&expand_home(path)).map_err(|_| Error::Missing {
        path: path.to_owned(),
    })
}
