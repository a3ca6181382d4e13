//! Shows HTML or SVG that a model wrote, in a window that can reach nothing.
//!
//! | what                    | what keeps a page from it                                                                |
//! | ----------------------- | ---------------------------------------------------------------------------------------- |
//! | Sayso's commands        | The window has no capability, and the page is in a sandboxed frame without Tauri's key   |
//! | files                   | Its origin is opaque, and its content security policy allows only inline and `data:` use |
//! | the network             | That policy, and a proxy at which nothing can listen, for what a policy does not cover   |
//! | other pages and windows | The frame's sandbox, and handlers that refuse each navigation, window and download       |

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use sayso_chat::Problem;
use tauri::http::{Request, Response, StatusCode, header};
use tauri::webview::{NewWindowResponse, PermissionResponse};
use tauri::{AppHandle, Manager, UriSchemeContext, Url, WebviewUrl, WebviewWindowBuilder, Wry};

pub const SCHEME: &str = "sayso-preview";
const ORIGIN: &str = if cfg!(windows) {
    "http://sayso-preview.localhost"
} else {
    "sayso-preview://localhost"
};
/// No connection can be made to port 0.
const NO_NETWORK: &str = "socks5://127.0.0.1:0";
/// The web views of macOS and Windows have WebRTC, which neither a policy nor a proxy stops. So no script runs there.
const SANDBOX: &str = if cfg!(target_os = "linux") {
    "allow-scripts allow-forms"
} else {
    ""
};
const PAGE_POLICY: &str = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; \
    img-src data: blob:; media-src data: blob:; font-src data:; form-action 'none'; base-uri 'none'";

struct Preview {
    /// Stands above the page, where that cannot cover it.
    notice: String,
    html: String,
}

/// The open previews, by the labels of their windows.
pub struct Previews {
    open: Mutex<HashMap<String, Preview>>,
    opened: AtomicUsize,
    /// A folder of their own gives them processes and proxy settings of their own.
    folder: PathBuf,
}

impl Previews {
    pub fn new(folder: PathBuf) -> Self {
        Self {
            open: Mutex::default(),
            opened: AtomicUsize::new(0),
            folder,
        }
    }

    pub fn forget(&self, label: &str) {
        sayso_core::locked(&self.open).remove(label);
    }
}

pub fn open(handle: &AppHandle, title: &str, notice: String, html: String) -> Result<(), Problem> {
    let previews = handle.state::<Previews>();
    let label = format!("preview-{}", previews.opened.fetch_add(1, Relaxed));
    sayso_core::locked(&previews.open).insert(label.clone(), Preview { notice, html });
    let parse = |text: &str| Url::parse(text).map_err(Problem::unexpected);
    let is_own = |url: &Url| {
        let address = url.as_str().split('#').next().unwrap_or_default();
        matches!(address.strip_prefix(ORIGIN), Some("/" | "/page"))
    };
    let mut window = WebviewWindowBuilder::new(
        handle,
        label,
        WebviewUrl::CustomProtocol(parse(&format!("{ORIGIN}/"))?),
    )
    .title(sayso_core::visible(title))
    .inner_size(900.0, 680.0)
    .data_directory(previews.folder.clone())
    .disable_drag_drop_handler()
    .on_navigation(is_own)
    .on_new_window(|_, _| NewWindowResponse::Deny)
    .on_download(|_, _| false)
    .on_permission_request(|_, _| PermissionResponse::Deny);
    if cfg!(target_os = "linux") {
        window = window.proxy_url(parse(NO_NETWORK)?);
    }
    window.build().map(drop).map_err(Problem::unexpected)
}

/// Answers a preview window's two requests: for the page, and for the frame around it.
pub fn serve(context: UriSchemeContext<'_, Wry>, request: Request<Vec<u8>>) -> Response<Vec<u8>> {
    let previews = context.app_handle().state::<Previews>();
    let open = sayso_core::locked(&previews.open);
    let (status, policy, body) = match (open.get(context.webview_label()), request.uri().path()) {
        (Some(preview), "/") => (
            StatusCode::OK,
            format!("default-src 'none'; style-src 'unsafe-inline'; frame-src {ORIGIN}"),
            frame(&preview.notice),
        ),
        (Some(preview), "/page") => (
            StatusCode::OK,
            format!("{PAGE_POLICY}; sandbox {SANDBOX}"),
            preview.html.clone(),
        ),
        _ => (
            StatusCode::NOT_FOUND,
            "default-src 'none'".to_owned(),
            String::new(),
        ),
    };
    Response::builder()
        .status(status)
        .header(header::CONTENT_TYPE, "text/html; charset=utf-8")
        .header(header::CONTENT_SECURITY_POLICY, policy)
        .header(header::CACHE_CONTROL, "no-store")
        .header(header::X_DNS_PREFETCH_CONTROL, "off")
        .body(body.into_bytes())
        .unwrap_or_default()
}

fn frame(notice: &str) -> String {
    let notice = notice.replace('&', "&amp;").replace('<', "&lt;");
    format!(
        r#"<!doctype html>
<body style="margin: 0; height: 100vh; display: flex; flex-direction: column">
<p id="notice" style="margin: 0; padding: 6px 12px; font: 12px sans-serif; background: #2b2d31; color: #e8e8ea">{notice}</p>
<iframe src="/page" sandbox="{SANDBOX}" aria-labelledby="notice" style="flex: 1; border: 0; background: white"></iframe>"#
    )
}
