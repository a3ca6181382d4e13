//! The host that a URL leads to.

use url::{Host, Url};

use crate::Doubt;

/// A host in its one standard spelling: in lower case and Punycode, and with no final dot.
pub(crate) fn normalize(name: &str) -> Option<String> {
    Some(match Host::parse(name).ok()? {
        Host::Ipv6(address) => address
            .to_ipv4_mapped()
            .map_or_else(|| format!("[{address}]"), |v4| v4.to_string()),
        host => host.to_string().trim_end_matches('.').to_owned(),
    })
}

/// The normalised host of a URL. It is `None` for a `file:` URL, which has no host to reach.
pub(crate) fn host_of(text: &str) -> Result<Option<String>, Doubt> {
    let text = text.trim();
    // URL parsers disagree about a backslash or a control character before the path.
    let authority = text
        .split_once("//")
        .map_or(text, |(_, rest)| rest)
        .split(['/', '?', '#'])
        .next()
        .unwrap_or("");
    if authority.contains(|c: char| c == '\\' || c.is_control() || c.is_whitespace()) {
        return Err(Doubt::Unparsable);
    }
    let url = Url::parse(text).map_err(|_| Doubt::Unparsable)?;
    match url.host_str() {
        Some(host) => normalize(host).map(Some).ok_or(Doubt::Unparsable),
        None if url.scheme() == "file" => Ok(None),
        None => Err(Doubt::Unparsable),
    }
}
