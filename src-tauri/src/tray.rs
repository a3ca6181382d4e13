//! The tray icon, which lets Sayso go on taking approval requests while its window is closed.

use std::time::Duration;

use serde::Deserialize;
use tauri::image::Image;
use tauri::menu::{Menu, MenuItem};
use tauri::tray::{MouseButton, TrayIconBuilder, TrayIconEvent};
use tauri::{AppHandle, Manager};
use ts_rs::TS;

use crate::desktop::raise;

const ID: &str = "sayso";
/// At log-in the panel may start after Sayso does.
const PANEL_TIMEOUT_SECONDS: u32 = 10;

/// The tray's count and texts. The page supplies them, because it has the translations.
#[derive(Deserialize, TS)]
pub struct TrayLabels {
    waiting: u32,
    status: String,
    open: String,
    quit: String,
}

/// Shows or updates the tray icon, or removes it if there are no `labels`.
pub fn show(handle: &AppHandle, labels: Option<TrayLabels>) -> tauri::Result<()> {
    let Some(TrayLabels {
        waiting,
        status,
        open,
        quit,
    }) = labels
    else {
        let on_main = handle.clone();
        return handle.run_on_main_thread(move || drop(on_main.remove_tray_by_id(ID)));
    };
    let item =
        |id: &str, text: &str| MenuItem::with_id(handle, id, text, id != "status", None::<&str>);
    let menu = Menu::with_items(
        handle,
        &[
            &item("status", &status)?,
            &item("open", &open)?,
            &item("quit", &quit)?,
        ],
    )?;
    let tray = match handle.tray_by_id(ID) {
        Some(tray) => tray,
        None => TrayIconBuilder::with_id(ID)
            .show_menu_on_left_click(false)
            .on_menu_event(|handle, event| match event.id.as_ref() {
                "quit" => handle.exit(0),
                _ => raise(handle),
            })
            .on_tray_icon_event(|tray, event| {
                if let TrayIconEvent::Click {
                    button: MouseButton::Left,
                    ..
                } = event
                {
                    raise(tray.app_handle());
                }
            })
            .build(handle)?,
    };
    tray.set_menu(Some(menu))?;
    tray.set_icon(Some(with_badge(
        &tauri::include_image!("../icons/32x32.png"),
        waiting,
    )))?;
    // On Linux it is the icon's name. macOS would draw it.
    tray.set_title(cfg!(target_os = "linux").then_some("Sayso"))?;
    tray.set_tooltip(Some(status))
}

/// The icon with the count in its corner, up to nine and then a plus.
fn with_badge(icon: &Image<'_>, count: u32) -> Image<'static> {
    /// Each octal digit is a row of three dots.
    const GLYPHS: [u16; 10] = [
        0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717, 0o02720,
    ];
    const DOT: u32 = 3;
    let width = icon.width();
    let height = icon.height();
    let mut pixels = icon.rgba().to_vec();
    if let Some(glyph) = count
        .checked_sub(1)
        .and_then(|at| GLYPHS.get(at.min(9) as usize))
    {
        for (pixel, at) in pixels.chunks_exact_mut(4).zip(0..) {
            // The position is counted in dots from the bottom right corner. The glyph has a margin of one dot.
            let (column, row) = (
                (width - 1 - at % width) / DOT,
                (height - 1 - at / width) / DOT,
            );
            let is_lit = (1..=3).contains(&column)
                && (1..=5).contains(&row)
                && (glyph >> (3 * (row - 1) + column - 1)) & 1 == 1;
            if column < 5 && row < 7 {
                pixel.copy_from_slice(if is_lit {
                    &[255; 4]
                } else {
                    &[200, 40, 40, 255]
                });
            }
        }
    }
    Image::new_owned(pixels, width, height)
}

/// Whether the desktop shows tray icons now. GNOME does so only with an extension.
#[cfg(target_os = "linux")]
pub async fn exists() -> bool {
    const WATCHER: &str = "org.kde.StatusNotifierWatcher";
    let ask = async {
        let bus = zbus::Connection::session().await?;
        let watcher = zbus::Proxy::new(&bus, WATCHER, "/StatusNotifierWatcher", WATCHER).await?;
        watcher
            .get_property::<bool>("IsStatusNotifierHostRegistered")
            .await
    };
    matches!(
        tokio::time::timeout(Duration::from_secs(2), ask).await,
        Ok(Ok(true))
    )
}

#[cfg(not(target_os = "linux"))]
pub async fn exists() -> bool {
    true
}

async fn is_in_tray(handle: &AppHandle) -> bool {
    handle.tray_by_id(ID).is_some() && exists().await
}

/// Hides the window if there is a way back to it, and otherwise quits.
pub async fn close(handle: AppHandle) {
    match handle.get_webview_window("main") {
        Some(window) if is_in_tray(&handle).await => drop(window.hide()),
        _ => handle.exit(0),
    }
}

/// For a window that has started hidden: shows it, unless Sayso is in the tray soon.
pub async fn wait_for_tray(handle: &AppHandle) {
    for _ in 0..PANEL_TIMEOUT_SECONDS {
        tokio::time::sleep(Duration::from_secs(1)).await;
        if is_in_tray(handle).await {
            return;
        }
    }
    raise(handle);
}
