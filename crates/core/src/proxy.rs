//! Checks the proxy that the environment names, because the HTTP client silently ignores one that it cannot use.

use hyper_util::client::proxy::matcher::Matcher;

/// Whether an address with this host is on this machine. Sayso never reaches such an address through a proxy.
pub fn is_this_machine(host: Option<&str>) -> bool {
    matches!(host, Some("localhost" | "127.0.0.1" | "[::1]"))
}

/// Fails if a variable such as `HTTPS_PROXY` or `ALL_PROXY` names a proxy for this address that would not be used.
/// The error names the variable, but not its value, which may hold a password.
pub fn check_proxy(scheme: &str, host: Option<&str>) -> Result<(), String> {
    let Ok(address) = format!("{scheme}://{}/", host.unwrap_or_default()).parse() else {
        return Ok(());
    };
    let value = |name: &str| std::env::var_os(name).map(|set| set.to_string_lossy().into_owned());
    let is_used = |proxy: &str, exceptions: &str| {
        let matcher = Matcher::builder().all(proxy).no(exceptions).build();
        matcher.intercept(&address).is_some()
    };
    let exceptions = value("NO_PROXY").or_else(|| value("no_proxy"));
    if is_this_machine(host) || !is_used("proxy", &exceptions.unwrap_or_default()) {
        return Ok(());
    }
    let names = [scheme, "all"].map(|kind| format!("{kind}_proxy"));
    let mut names = names
        .into_iter()
        .flat_map(|name| [name.to_uppercase(), name]);
    let Some((name, proxy)) = names.find_map(|name| {
        let proxy = value(&name).filter(|proxy| !proxy.is_empty())?;
        Some((name, proxy))
    }) else {
        return Ok(());
    };
    if !is_used(&proxy, "") {
        return Err(format!(
            "{name} is not the address of a proxy that Sayso can use. Write it as http://, https://, socks5:// or socks5h:// \
             followed by a host and a port, or remove the variable"
        ));
    }
    if Matcher::from_env().intercept(&address).is_some() {
        return Ok(());
    }
    let (hiding, state) = match value("REQUEST_METHOD") {
        Some(_) => ("REQUEST_METHOD".to_owned(), "is set"),
        None => (name.to_uppercase(), "is empty"),
    };
    Err(format!(
        "the proxy in {name} would be ignored, because {hiding} {state}. Remove the variable {hiding}"
    ))
}
