//! Saves what a chat has produced, opens it in another app, and shows it in its folder.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sayso_chat::{Error, OutputFile, Problem};
use tauri::AppHandle;

use crate::desktop;
use crate::incoming::off_thread;

/// `data` is in Base64. Returns whether the user chose a place.
pub async fn save_image(handle: &AppHandle, name: &str, data: &str) -> Result<bool, Problem> {
    let bytes = BASE64_STANDARD.decode(data.replace(char::is_whitespace, ""));
    Ok(desktop::save(handle, name, bytes.map_err(Problem::unexpected)?).await?)
}

/// The copy is not executable, whatever the file is. Returns whether the user chose a place.
pub async fn save_copy(handle: &AppHandle, file: OutputFile) -> Result<bool, Problem> {
    let path = file.path.clone();
    let bytes = off_thread(move || std::fs::read(path)).await?;
    let name = file.path.file_name().unwrap_or_default().to_string_lossy();
    Ok(desktop::save(handle, &name, bytes.map_err(Error::at(&file.path))?).await?)
}

/// Returns false if no app is known that would only show the file.
pub async fn open(file: OutputFile) -> Result<bool, Problem> {
    match file.opens_as {
        Some(media_type) => off_thread(move || open_as(&file.path, media_type)).await?,
        None => Ok(false),
    }
}

/// Returns false if there is no file manager.
pub async fn show_in_folder(path: PathBuf) -> Result<bool, Problem> {
    off_thread(move || {
        match (
            tauri_plugin_opener::reveal_item_in_dir(&path),
            path.parent(),
        ) {
            (Err(_), Some(folder)) if cfg!(target_os = "linux") => {
                open_as(folder, "inode/directory")
            }
            (shown, _) => shown.map(|()| true).map_err(Problem::unexpected),
        }
    })
    .await?
}

/// `xdg-open` would choose the app by the file, and so could run a script or a `.desktop` file.
#[cfg(target_os = "linux")]
fn open_as(path: &Path, media_type: &str) -> Result<bool, Problem> {
    use gtk::gio::prelude::AppInfoExt;
    use gtk::gio::{AppInfo, AppLaunchContext, File};

    let Some(app) = AppInfo::default_for_type(media_type, false) else {
        return Ok(false);
    };
    let launched = app.launch(&[File::for_path(path)], None::<&AppLaunchContext>);
    launched.map(|()| true).map_err(Problem::unexpected)
}

/// These systems choose the app by the extension, which is only safe for a document.
#[cfg(not(target_os = "linux"))]
fn open_as(path: &Path, media_type: &str) -> Result<bool, Problem> {
    let editor = if cfg!(windows) { "notepad" } else { "TextEdit" };
    let app = (media_type == "text/plain").then_some(editor);
    let opened = tauri_plugin_opener::open_path(path, app);
    opened.map(|()| true).map_err(Problem::unexpected)
}
