//! The size of the context window, as refusals name it.

use sayso_llm::Error;

#[test]
fn a_refusal_gives_the_window_and_not_the_size_of_the_request() {
    let cases = [
        (
            "This model's maximum context length is 8,192 tokens. However, you requested 9000",
            Some(8192),
        ),
        (
            "prompt is too long: 213462 tokens > 200000 maximum",
            Some(200_000),
        ),
        (
            "input length and `max_tokens` exceed context limit: 190000 + 16000 > 200000",
            Some(200_000),
        ),
        (
            "request (9238 tokens) exceeds the available context size (4096 tokens)",
            Some(4096),
        ),
        (
            "Trying to keep 9000 tokens. However, the model is loaded with context length of only 4096 tokens",
            Some(4096),
        ),
        (
            "This model's maximum prompt length is 131072 but the request contains 537812 tokens.",
            Some(131_072),
        ),
        (
            "Please reduce the length of the messages or completion.",
            None,
        ),
        ("maximum context length is 0 tokens", None),
        ("maximum context length is 99999999999999 tokens", None),
    ];
    for (detail, window) in cases {
        assert_eq!(
            Error::ContextFull {
                detail: detail.into()
            }
            .window(),
            window,
            "{detail}"
        );
    }
}
