//! Where a provider is looked for.

use sayso_llm::ProviderType::{Anthropic, Azure, Gemini, Ollama, Openai, OpenaiCompatible};
use sayso_llm::{Error, local_url};

use crate::support::provider;

#[test]
fn a_host_variable_may_lack_any_part() {
    for (written, url) in [
        ("", "http://localhost:11434"),
        ("0.0.0.0", "http://localhost:11434"),
        (":8080", "http://localhost:8080"),
        (" \"box.lan\" ", "http://box.lan:11434"),
        ("box.lan:81/ollama", "http://box.lan:81/ollama"),
        ("::1", "http://[::1]:11434"),
        ("[::1]", "http://[::1]:11434"),
        ("[::]:9", "http://localhost:9"),
        ("https://box.lan", "https://box.lan"),
        ("http://0.0.0.0:11434", "http://localhost:11434"),
    ] {
        assert_eq!(local_url(written, 11434), url);
    }
}

#[test]
fn a_base_url_may_be_a_bare_host_or_a_whole_endpoint() {
    for (kind, base_url, expected) in [
        (Openai, " ", "https://api.openai.com/v1/x"),
        (
            Openai,
            "https://a.example/v1/responses",
            "https://a.example/v1/x",
        ),
        (
            OpenaiCompatible,
            "http://a.example:81/",
            "http://a.example:81/v1/x",
        ),
        (
            OpenaiCompatible,
            "https://a.example/v4/chat/completions/",
            "https://a.example/v4/x",
        ),
        (
            Azure,
            "https://a.example/openai",
            "https://a.example/openai/v1/x",
        ),
        (
            Azure,
            "https://a.example?version=1",
            "https://a.example/openai/v1/x?version=1",
        ),
        (
            Anthropic,
            "https://a.example/claude",
            "https://a.example/claude/v1/x",
        ),
        (
            Anthropic,
            "https://a.example/v1/messages",
            "https://a.example/v1/x",
        ),
        (Gemini, "https://a.example", "https://a.example/v1beta/x"),
        (Ollama, "http://a.example/v1", "http://a.example/x"),
        (Ollama, "http://a.example/api/chat", "http://a.example/x"),
    ] {
        let mut provider = provider(kind);
        provider.base_url = Some(base_url.to_owned());
        assert_eq!(provider.url("x").unwrap().as_str(), expected);
    }
}

#[test]
fn a_base_url_that_is_not_http_is_refused() {
    for base_url in ["", "a.example", "localhost:8080", "ftp://a.example"] {
        let mut provider = provider(OpenaiCompatible);
        provider.base_url = Some(base_url.to_owned());
        assert_eq!(
            provider.check(),
            Err(Error::BadUrl {
                url: base_url.to_owned()
            })
        );
    }
}
