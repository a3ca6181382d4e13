//! Decides, step by step, the file system that one start of a server sees.

use std::fs::File;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::layout::{Layout, Mount};
use super::resolve::{Resolved, resolve};
use super::runtime;
use crate::cover::{Cover, Covered};
use crate::error::{Error, Result};
use crate::git::{Worktree, git_controls};
use crate::launch::Launch;
use crate::packages::PACKAGES_PATH;
use crate::paths::{expand_home, is_new_file};
use crate::program::Program;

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
        create_data_file(path, launch.program);
        server_writable.push(resolve_grant(path)?.real);
    }
    let repositories = main_repositories(launch, &server_writable)?;
    let writable = repositories.iter().filter(|(_, is_writable)| *is_writable);
    server_writable.extend(writable.map(|(worktree, _)| worktree.shared.clone()));
    let mut layout = Layout::new(server_writable, data_folder.real.clone());

    for path in &launch.grants.write {
        layout.add_grant(path, resolve_grant(path)?, Mount::Writable)?;
    }
    for path in &launch.grants.read {
        layout.add_grant(path, resolve_grant(path)?, Mount::ReadOnly)?;
    }
    let mut covers = launch.covers.to_vec();
    for (Worktree { shared, own }, is_writable) in &repositories {
        let mount = if *is_writable {
            Mount::Writable
        } else {
            Mount::ReadOnly
        };
        layout.add_grant(&shared.to_string_lossy(), resolve(shared)?, mount)?;
        let controls = git_controls(shared).chain(git_controls(own));
        let existing = controls.filter(|path| !path.is_symlink() && path.exists());
        covers.extend(existing.map(|path| Covered {
            path,
            cover: Cover::ReadOnly,
            is_pinned: true,
        }));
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
    if launch.is_shell {
        runtime::expose_toolchains(&mut layout, launch.program);
    }

    // These come after everything that could make them visible.
    covers.sort();
    for covered in &covers {
        let mount = mount_for(covered, launch.private_folder);
        layout.cover(&covered.path, mount, covered.is_pinned);
    }
    let hidden = Mount::Hidden { is_readable: true };
    layout.protect(launch.data_folder, data_folder, hidden)?;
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

/// The granted folders that are git worktrees, each with whether it may be changed. A shell is granted their main
/// repositories explicitly, since only some of its commands may change those.
fn main_repositories(launch: &Launch<'_>, writable: &[PathBuf]) -> Result<Vec<(Worktree, bool)>> {
    let mut found = Vec::new();
    for path in launch.grants.paths().filter(|_| !launch.is_shell) {
        let is_trusted = |worktree: &Worktree| {
            let mut folders = writable.iter();
            !folders.any(|folder| worktree.own.starts_with(folder))
        };
        if let Some(worktree) = Worktree::at(&resolve_grant(path)?.real).filter(is_trusted) {
            found.push((worktree, launch.grants.write.contains(path)));
        }
    }
    Ok(found)
}

fn mount_for(covered: &Covered, private_folder: &Path) -> Mount {
    let is_readable = match covered.cover {
        Cover::Fixed => return Mount::Writable,
        Cover::ReadOnly => return Mount::ReadOnly,
        cover => cover != Cover::Unreadable,
    };
    let real = covered.path.metadata();
    if real.as_ref().is_ok_and(|real| real.is_dir()) {
        return Mount::Hidden { is_readable };
    }
    let size = match &real {
        Ok(real) if covered.cover == Cover::Blank => real.len(),
        _ => 0,
    };
    // git would take a difference in whether the file is executable for a change.
    let is_executable = real.is_ok_and(|real| real.permissions().mode() & 0o100 != 0);
    let mode = match (is_readable, is_executable) {
        (false, _) => 0,
        (true, false) => 0o400,
        (true, true) => 0o500,
    };
    let file = private_folder.join(format!("empty-{mode:03o}-{size}"));
    Mount::EmptyFile { file, mode, size }
}

/// Creates a granted file that the server would have created itself. Only a path that exists can be mounted.
fn create_data_file(granted: &str, program: &Program) {
    let file = expand_home(granted);
    let name = file.file_name().unwrap_or_default().as_encoded_bytes();
    let values = program.variables.iter().map(|(_, value)| value);
    let mut settings = program.args.iter().chain(values);
    if is_new_file(&file) && settings.any(|setting| setting.as_encoded_bytes().ends_with(name)) {
        // A failure shows as the grant being missing.
        let _ = File::create_new(file);
    }
}

fn resolve_grant(path: &str) -> Result<Resolved> {
    resolve(&expand_home(path)).map_err(|_| Error::Missing {
        path: path.to_owned(),
    })
}
