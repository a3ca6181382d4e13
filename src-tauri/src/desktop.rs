//! What only the desktop can do: file dialogs, the browser and notifications.

use std::path::PathBuf;

use sayso_chat::{Error, Problem, Replacement};
use tauri::{AppHandle, Manager, UserAttentionType};
use tauri_plugin_dialog::{DialogExt, FileDialogBuilder, FilePath};

type Done = Box<dyn FnOnce(Option<FilePath>) + Send>;

async fn choose(
    handle: &AppHandle,
    show: impl FnOnce(FileDialogBuilder<tauri::Wry>, Done),
) -> Option<PathBuf> {
    let (sender, chosen) = tokio::sync::oneshot::channel();
    show(
        handle.dialog().file(),
        Box::new(|path| drop(sender.send(path))),
    );
    chosen.await.ok()??.into_path().ok()
}

pub async fn choose_folder(handle: &AppHandle) -> Option<PathBuf> {
    choose(handle, FileDialogBuilder::pick_folder).await
}

pub async fn choose_file(handle: &AppHandle) -> Option<PathBuf> {
    choose(handle, FileDialogBuilder::pick_file).await
}

/// The content of a file that the user picks. The page never names a path to read.
pub async fn choose_and_read(handle: &AppHandle, limit: usize) -> Result<Option<Vec<u8>>, Error> {
    choose_file(handle)
        .await
        .map(|path| sayso_chat::read_file(&path, limit))
        .transpose()
}

pub async fn choose_destination(handle: &AppHandle, name: &str) -> Option<PathBuf> {
    let name = name.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), " ");
    choose(handle, |dialog, done| {
        dialog.set_file_name(name.trim()).save_file(done)
    })
    .await
}

/// Returns whether the user chose a place.
pub async fn save(
    handle: &AppHandle,
    name: &str,
    content: impl AsRef<[u8]>,
) -> Result<bool, Error> {
    let Some(path) = choose_destination(handle, name).await else {
        return Ok(false);
    };
    let mut file = Replacement::of(&path)?;
    file.write_bytes(content.as_ref())?;
    file.finish().map(|()| true)
}

/// Opens a web or mail address. Other schemes are refused, because they could start a program.
pub fn browse(address: &str) -> Result<(), Problem> {
    let url = url::Url::parse(address)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https" | "mailto"));
    let url = url.ok_or_else(|| sayso_llm::Error::BadUrl {
        url: address.to_owned(),
    })?;
    tauri_plugin_opener::open_url(url.as_str(), None::<&str>).map_err(Problem::unexpected)
}

pub fn zoom(handle: &AppHandle, percent: u32) -> Result<(), Problem> {
    let window = handle.get_webview_window("main");
    window
        .map_or(Ok(()), |window| window.set_zoom(f64::from(percent) / 100.0))
        .map_err(Problem::unexpected)
}

pub fn raise(handle: &AppHandle) {
    if let Some(window) = handle.get_webview_window("main") {
        let _ = (window.show(), window.unminimize(), window.set_focus());
    }
}

/// Does nothing while the window has the focus. Returns whether the user clicked on it, which raises the window.
pub async fn notify(handle: &AppHandle, title: &str, body: &str) -> bool {
    let is_away = |window: &tauri::WebviewWindow| {
        !(window.is_focused().unwrap_or(false) && window.is_visible().unwrap_or(false))
    };
    let Some(window) = handle.get_webview_window("main").filter(is_away) else {
        return false;
    };
    let _ = window.request_user_attention(Some(UserAttentionType::Informational));
    let is_clicked = show_notification(handle, title, body).await;
    if is_clicked {
        raise(handle);
    }
    is_clicked
}

#[cfg(target_os = "linux")]
async fn show_notification(_: &AppHandle, title: &str, body: &str) -> bool {
    /// Longer than any call of another app waits.
    const TIMEOUT: std::time::Duration = std::time::Duration::from_secs(900);

    let mut notification = notify_rust::Notification::new();
    // A notification server reads the body as markup.
    let body = body.replace('&', "&amp;").replace('<', "&lt;");
    notification
        .appname("Sayso")
        .icon("sayso")
        .summary(title)
        .body(&body)
        .action("default", "Sayso");
    let Ok(shown) = notification.show_async().await else {
        return false;
    };
    let mut is_clicked = false;
    let answer = shown.wait_for_action_async(|response| is_clicked = response.is_default_action());
    if tokio::time::timeout(TIMEOUT, answer).await.is_err() {
        shown.close_async().await;
    }
    is_clicked
}

/// Windows and macOS do not report a click on the notification.
#[cfg(not(target_os = "linux"))]
async fn show_notification(handle: &AppHandle, title: &str, body: &str) -> bool {
    use tauri_plugin_notification::NotificationExt;

    let _ = handle
        .notification()
        .builder()
        .title(title)
        .body(body)
        .show();
    false
}
