//! The page's commands that need the desktop: file dialogs, the browser, notifications and the tray.
//!
//! All others are declared in the same way in `crates/chat/src/window/commands.rs`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use sayso_chat::window::ConfigStatus;
use sayso_chat::{Attached, Format, ImportRow, Imported, Problem, Sayso, Selection};
use sayso_mcp::Grants;
use sayso_policy::MAX_FILE_BYTES;
use sayso_store::HistoryFilter;
use tauri::AppHandle;

use crate::configs::{self, Config};
use crate::incoming::{self, Incoming};
use crate::tray::{self, TrayLabels};
use crate::{desktop, login, outputs, preview};

sayso_chat::window_commands! { |sayso: &Sayso, window: &AppHandle|
    export_chat(chat_id: String) -> bool =
        desktop::save(window, &format!("{}.md", sayso.chat(&chat_id).await?.title), &sayso.export_chat(&chat_id).await?).await?;
    attach(name: String, data: String) -> Attached = incoming::off_thread(move || Attached::from_base64(&name, &data)).await??;
    dropped_files() -> Incoming = incoming::dropped().await?;
    pasted_files() -> Incoming = incoming::pasted(window).await?;

    save_text(name: String, text: String) -> bool = desktop::save(window, &name, text).await?;
    save_image(name: String, data: String) -> bool = outputs::save_image(window, &name, &data).await?;
    save_output(selection: Selection, path: PathBuf) -> bool = outputs::save_copy(window, sayso.output_file(&selection, path).await?).await?;
    open_output(selection: Selection, path: PathBuf) -> bool = outputs::open(sayso.output_file(&selection, path).await?).await?;
    show_output(selection: Selection, path: PathBuf) -> bool = outputs::show_in_folder(sayso.output_file(&selection, path).await?.path).await?;
    open_preview(title: String, notice: String, html: String) -> () = preview::open(window, &title, notice, html)?;

    export_history(filter: HistoryFilter, format: Format) -> () = {
        let name = if format == Format::Csv { "sayso-history.csv" } else { "sayso-history.jsonl" };
        if let Some(path) = desktop::choose_destination(window, name).await {
            sayso.export_until_stopped(&filter, format, &path).await?;
        }
    };
    open_rules_file() -> Option<Imported> = match desktop::choose_and_read(window, MAX_FILE_BYTES).await? {
        Some(bytes) => Some(sayso.read_rules(&bytes).await?),
        None => None,
    };
    export_rules() -> bool = desktop::save(window, "sayso-policy.yaml", &sayso.rules().await?.document.to_yaml()).await?;

    sign_in(name: String) -> () = sayso.sign_in(&name, |page| drop(desktop::browse(page))).await?;
    choose_config() -> Option<PathBuf> = configs::choose(window).await;
    preview_servers(config: Config) -> Vec<ImportRow> = sayso.preview_servers_at(&config.read()?, config.path()).await?;
    import_servers(config: Config, chosen: Vec<String>, confined: BTreeMap<String, Grants>) -> () =
        sayso.import_servers_at(&config.read()?, config.path(), &chosen, confined).await?;
    config_status(path: PathBuf) -> ConfigStatus = ConfigStatus::read(configs::allowed(&path)?, sayso.data_folder()).await;
    toggle_guards(path: PathBuf, ids: Vec<String>, confined: BTreeMap<String, Grants>) -> PathBuf =
        sayso_apps::toggle_guards(configs::allowed(&path)?, &ids, &confined, sayso.data_folder())?;

    choose_folder() -> Option<PathBuf> = desktop::choose_folder(window).await;
    open_link(url: String) -> () = desktop::browse(&url)?;
    notify(title: String, body: String) -> bool = desktop::notify(window, &title, &body).await;
    zoom(percent: u32) -> () = desktop::zoom(window, percent)?;
    home_folder() -> Option<PathBuf> = std::env::home_dir();
    path_exists(path: PathBuf) -> bool = incoming::off_thread(move || path.exists()).await?;
    has_tray() -> bool = tray::exists().await;
    show_tray(labels: Option<TrayLabels>) -> () = tray::show(window, labels).map_err(Problem::unexpected)?;
    starts_at_login() -> bool = login::is_on()?;
    start_at_login(on: bool) -> () = login::set(on)?;
}
