//! Chooses how the page is drawn.

/// With no GPU, WebKitGTK emulates one and composes the whole window for each frame. Typing then lags
/// behind a streaming reply, so it is told to paint only what has changed.
///
/// This has to be set before the page is created. If it is set later, through WebKit's settings, the mouse wheel stops working.
/// Setting a variable of this process is `unsafe`, so the program replaces itself with one that has it.
#[cfg(target_os = "linux")]
pub fn choose_renderer() {
    use std::os::unix::process::CommandExt;

    const NO_COMPOSITING: &str = "WEBKIT_DISABLE_COMPOSITING_MODE";

    let devices = std::fs::read_dir("/dev/dri")
        .into_iter()
        .flatten()
        .flatten();
    let renders = devices
        .map(|device| device.file_name())
        .any(|name| name.to_string_lossy().starts_with("renderD"));
    let has_gpu = renders
        || ["/dev/nvidia0", "/dev/dxg"]
            .iter()
            .any(|device| std::path::Path::new(device).exists());
    if has_gpu || std::env::var_os(NO_COMPOSITING).is_some() {
        return;
    }
    let mut arguments = std::env::args_os();
    if let (Ok(program), Some(name)) = (std::env::current_exe(), arguments.next()) {
        // This only returns if it fails, and then the window is merely slower.
        let _ = std::process::Command::new(program)
            .arg0(name)
            .args(arguments)
            .env(NO_COMPOSITING, "1")
            .exec();
    }
}

#[cfg(not(target_os = "linux"))]
pub fn choose_renderer() {}
