//! Sayso's window. It has no logic of its own: commands go to `sayso-chat`, and its events come back.
#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod app;

mod commands;
mod configs;
mod desktop;
mod drawing;
mod incoming;
mod login;
mod outputs;
mod preview;
mod tray;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use sayso_chat::window::{self, Batch};
use tauri::ipc::{Channel, Response};
use tauri::{Manager, RunEvent, State, WebviewUrl, WebviewWindowBuilder, WindowEvent};
use tauri_plugin_window_state::StateFlags;

use app::App;
use preview::Previews;

const HELP: &str = "\
Sayso lets an AI model use tools, and gives you the last word on every tool call.

This command opens the Sayso window, or brings it to the front if it is already open.
To use Sayso from a terminal or a script, see `sayso --help`.

Usage: sayso-app [OPTIONS]

Options:
  --background  Start with the window hidden, if Sayso is set to keep running in the system tray
  --new-window  Open another window, with the same chats, rules and History
  --version     Print the version
  -h, --help    Print this help
";

/// Payloads and results cross as JSON text, so that the page can keep large numbers exact.
#[tauri::command]
async fn request(
    app: State<'_, App>,
    command: String,
    payload: String,
) -> Result<Response, sayso_chat::Problem> {
    let sayso = app.sayso().await?;
    let result = match commands::dispatch(sayso, &app.handle, &command, &payload).await {
        Some(result) => result?,
        None => window::request(sayso, &command, &payload).await?,
    };
    Ok(Response::new(result.into_bytes()))
}

#[tauri::command]
fn subscribe(app: State<'_, App>, events: Channel<Batch>) {
    app.subscribe(events);
}

fn main() -> ExitCode {
    sayso_chat::use_worker_process();
    sayso_chat::use_helper_process();
    match std::env::args().nth(1).as_deref() {
        Some("--bindings") => print!("{}", window::typescript(commands::COMMANDS)),
        Some("--version") => println!("sayso-app {}", env!("CARGO_PKG_VERSION")),
        Some("--help" | "-h") => {
            print!("{HELP}")
        }
        _ => {
            return run().unwrap_or_else(|error| {
                eprintln!("sayso-app: {error}");
                ExitCode::FAILURE
            });
        }
    }
    ExitCode::SUCCESS
}

fn run() -> Result<ExitCode, Box<dyn std::error::Error>> {
    // Without a display GTK would panic, so that is checked first.
    let displays = ["DISPLAY", "WAYLAND_DISPLAY", "GDK_BACKEND"].map(std::env::var_os);
    if cfg!(target_os = "linux") && displays.iter().flatten().all(|value| value.is_empty()) {
        return Err(
            "there is no display to open a window on. Start Sayso from a desktop, or use the `sayso` command, which works without one".into(),
        );
    }
    drawing::choose_renderer();
    let folder = sayso_store::default_folder()?;
    let has_flag = |flag: &str| std::env::args_os().any(|word| word == flag);
    if !has_flag("--new-window")
        && tauri::async_runtime::block_on(sayso_store::summon_window(&folder))
    {
        return Ok(ExitCode::SUCCESS);
    }
    let in_background = has_flag("--background");
    let window_state = tauri_plugin_window_state::Builder::new()
        .with_state_flags(StateFlags::all() - StateFlags::VISIBLE)
        .with_filter(|label| label == "main")
        .with_filename(folder.join("window.json").to_string_lossy());
    let app = tauri::Builder::default()
        .plugin(tauri_plugin_dialog::init())
        .plugin(tauri_plugin_notification::init())
        .plugin(window_state.build())
        .invoke_handler(tauri::generate_handler![request, subscribe])
        .register_uri_scheme_protocol(preview::SCHEME, preview::serve)
        .on_window_event(|window, event| match event {
            WindowEvent::Destroyed => window.state::<Previews>().forget(window.label()),
            _ if window.label() != "main" => {}
            WindowEvent::CloseRequested { api, .. } => {
                api.prevent_close();
                tauri::async_runtime::spawn(tray::close(window.app_handle().clone()));
            }
            WindowEvent::DragDrop(event) => incoming::on_drag(window.app_handle(), event),
            _ => {}
        })
        .setup(move |tauri| {
            tauri.manage(App::start(tauri.handle().clone()));
            tauri.manage(Previews::new(webview_folder(&folder, "webview-previews")?));
            let mut window = WebviewWindowBuilder::new(tauri, "main", WebviewUrl::default());
            if !cfg!(target_os = "linux") {
                // On Windows and macOS the page receives dropped files directly.
                window = window.disable_drag_drop_handler();
            }
            window
                .title("Sayso")
                .visible(!in_background)
                .inner_size(1180.0, 780.0)
                .min_inner_size(820.0, 560.0)
                .data_directory(webview_folder(&folder, "webview")?)
                .on_navigation(|url| {
                    url.scheme() == "tauri"
                        || url.host_str()
                            == Some(if tauri::is_dev() {
                                "localhost"
                            } else {
                                "tauri.localhost"
                            })
                })
                .build()?;
            if in_background {
                tauri::async_runtime::spawn(
                    tauri.state::<App>().inner().clone().show_unless_in_tray(),
                );
            }
            Ok(())
        })
        .build(tauri::generate_context!())?;
    app.run(|handle, event| {
        if let RunEvent::Exit = event {
            tauri::async_runtime::block_on(handle.state::<App>().shut_down());
        }
    });
    Ok(ExitCode::SUCCESS)
}

/// The window has to open on a full or read-only disk too, to say what is wrong.
fn webview_folder(data_folder: &Path, name: &str) -> std::io::Result<PathBuf> {
    let own = data_folder.join(name);
    std::fs::create_dir_all(&own)
        .map(|()| own)
        .or_else(|_| Ok(tempfile::tempdir()?.keep()))
}
