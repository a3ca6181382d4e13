//! Tools that fetch pages, send HTTP requests or search the web.

use sayso_core::Kind;
use serde_json::Value;
use url::Url;

use crate::clause::fits;
use crate::draft::Draft;
use crate::{Clause, Loss, Phrase, Term, TermForm};

const MAX_URL_CHARS: usize = 8 << 10;
const MAX_PATH_CHARS: usize = 60;
const URL: &[&str] = &["url", "urls", "uri"];
const METHOD: &[&str] = &["method", "http_method"];
const BODY: &[&str] = &["body", "data", "json", "form", "payload"];
const METHODS: [&str; 7] = ["get", "head", "options", "post", "put", "patch", "delete"];
/// A tool whose name has only these words sends a request to the address that it is given.
#[rustfmt::skip]
const REQUESTING_WORDS: &[&str] = &[
    "fetch", "http", "https", "web", "url", "request", "send", "make", "curl", "api", "page", "webpage", "html",
    "markdown", "json", "txt", "get", "head", "post", "put", "patch", "delete",
];
/// An argument with one of these words in its name does not change the method or the host.
#[rustfmt::skip]
const OPTIONS: &[&str] = &[
    "headers", "params", "timeout", "max", "start", "raw", "format", "prompt", "redirects", "type", "token", "auth",
    "key", "offset",
];

pub(crate) fn write(draft: &mut Draft<'_>) -> Option<Vec<Clause>> {
    let mut methods = draft.all(METHOD).filter_map(|method| method.value.as_str());
    let says_delete = methods.any(|method| method.trim().eq_ignore_ascii_case("delete"))
        || (draft.tool_only_says(REQUESTING_WORDS) && draft.tool_says(&["delete"]));
    if says_delete && draft.all(URL).next().is_some() {
        draft.add_loss(Some(Loss::DeletesRemote));
    }
    if draft.kind != Kind::Network {
        return None;
    }
    let clause = match draft.tool_key().as_str() {
        "web_search" | "search_web" | "google_web_search" | "brave_web_search" => {
            draft.accept_words(&["domains", "count", "offset", "limit", "max"]);
            Clause::new(
                Phrase::SearchWeb,
                [draft.show_text(&["query"], Term::text)?],
            )
        }
        "browser_navigate" => Clause::new(Phrase::OpenInBrowser, [addresses(draft)?]),
        _ if draft.tool_only_says(REQUESTING_WORDS) => request(draft)?,
        _ => return None,
    };
    Some(vec![clause])
}

fn request(draft: &mut Draft<'_>) -> Option<Clause> {
    draft.accept_words(OPTIONS);
    let addresses = addresses(draft)?;
    let named = METHODS
        .into_iter()
        .find(|method| draft.tool_says(&[method]));
    let method = match draft.take(METHOD) {
        Some(argument) => {
            let given = argument.value.as_str()?;
            let method = METHODS
                .into_iter()
                .find(|method| method.eq_ignore_ascii_case(given))?;
            // A tool named for one method may ignore an argument that names another.
            if named.is_some_and(|named| named != method) {
                return None;
            }
            draft.shown.push(argument.name.to_owned());
            method
        }
        None => match named {
            Some(named) if named != "get" => named,
            // With a body, the server might choose another method, so that argument is not accepted here.
            _ if draft.tool_says(&["fetch", "get"]) => {
                return Some(Clause::new(Phrase::Fetch, [addresses]));
            }
            _ => return None,
        },
    };
    draft.accept(BODY);
    Some(Clause::new(
        Phrase::Request,
        [Term::name(&method.to_ascii_uppercase()), addresses],
    ))
}

/// The addresses are written without their query, so the argument is always displayed too.
fn addresses(draft: &mut Draft<'_>) -> Option<Term> {
    const MAX_URLS: usize = 32;
    let urls = match draft.take(URL)?.value {
        Value::Array(urls) => urls.as_slice(),
        url => std::slice::from_ref(url),
    };
    if !(1..=MAX_URLS).contains(&urls.len()) {
        return None;
    }
    let addresses: Option<Vec<String>> = urls.iter().map(|url| address(url.as_str()?)).collect();
    Some(Term::list(
        TermForm::Name,
        addresses?.iter().map(String::as_str),
    ))
}

/// The host that `text` really leads to, with its port and a short path. A user name, which can imitate a host, is
/// left out, and letters that imitate others appear in Punycode.
fn address(text: &str) -> Option<String> {
    // URL parsers disagree about backslashes and control characters.
    if !fits(text, MAX_URL_CHARS) || text.contains(|c: char| c == '\\' || c.is_control()) {
        return None;
    }
    let url = Url::parse(text).ok()?;
    if !["http", "https"].contains(&url.scheme()) {
        return None;
    }
    let mut address = url.host_str()?.to_owned();
    if let Some(port) = url.port() {
        address += &format!(":{port}");
    }
    match url.path() {
        "/" => {}
        path if fits(path, MAX_PATH_CHARS) && !path.contains('%') => address += path,
        _ => address += "/…",
    }
    Some(address)
}
