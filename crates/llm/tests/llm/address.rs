//! Where a provider is looked for.

use sayso_llm::local_url;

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
