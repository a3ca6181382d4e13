//! A Tauri window with one text field and nothing else, for `scripts/bench` to compare Sayso's with.

// The same choice of renderer, so that only the app is compared.
#[path = "../src/drawing.rs"]
mod drawing;

use tauri::http::Response;
use tauri::{WebviewUrl, WebviewWindowBuilder};

const PAGE: &[u8] =
    b"<!doctype html><textarea autofocus style='position: fixed; inset: 650px 200px 10px 400px; \
    width: auto; height: auto; border: 8px solid teal'></textarea>";

fn main() -> tauri::Result<()> {
    drawing::choose_renderer();
    tauri::Builder::default()
        .register_uri_scheme_protocol("empty", |_, _| {
            Response::builder()
                .header("content-type", "text/html")
                .body(PAGE)
                .unwrap_or_default()
        })
        .setup(|tauri| {
            let page = WebviewUrl::CustomProtocol("empty://localhost".parse()?);
            WebviewWindowBuilder::new(tauri, "main", page)
                .inner_size(1180.0, 780.0)
                .build()?;
            Ok(())
        })
        .run(tauri::generate_context!())
}
