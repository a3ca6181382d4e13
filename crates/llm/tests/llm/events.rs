//! How each wire format's stream becomes a reply.

use sayso_llm::ProviderType::{Anthropic, Gemini, Mistral, Ollama, Openai, OpenaiCompatible};
use sayso_llm::{Error, Finish, Part, Progress, Reply};
use serde_json::{Value, json};

use crate::server::{Delivery, Response, Server};
use crate::streams::{
    anthropic, block, call_delta, delta, done, finish, gemini, ollama, sse, text_delta,
};
use crate::support::{Chat, calls, decode, provider, reasoning};

async fn completion(events: impl IntoIterator<Item = Value>) -> Result<Reply, Error> {
    decode(OpenaiCompatible, sse(events)).await
}

fn botched<T>(detail: &str) -> Result<T, Error> {
    Err(Error::Botched {
        detail: detail.to_owned(),
    })
}

#[tokio::test]
async fn text_and_reasoning_are_reported_piece_by_piece_and_then_joined() {
    let server = Server::start([sse([
        json!({"type": "response.reasoning_summary_text.delta", "delta": "hm"}),
        json!({"type": "response.output_text.delta", "delta": "o"}),
        json!({"type": "response.of_an_unknown_kind", "delta": "?"}),
        json!({"type": "response.output_text.delta", "delta": "k"}),
        json!({
            "type": "response.output_item.done",
            "item": {"type": "message", "content": [{"text": "ok"}]},
        }),
        json!({"type": "response.completed"}),
    ])])
    .await;
    let client = server.client(provider(Openai));
    let mut reported = Vec::new();
    let report = |progress| reported.push(progress);
    let reply = Chat::started().send_reporting(&client, report).await;
    assert_eq!(reply.unwrap().parts, [reasoning("hm"), Part::text("ok")]);
    assert_eq!(
        reported,
        [
            Progress::Reasoning("hm".to_owned()),
            Progress::Text("o".to_owned()),
            Progress::Text("k".to_owned()),
        ]
    );
}

#[tokio::test]
async fn calls_are_told_apart_whatever_their_ids_and_indexes() {
    let first = r#"{"n":1}"#;
    let second = r#"{"n":2}"#;
    for (case, deltas) in [
        (
            "no index",
            vec![
                call_delta(None, "a", "write", r#"{"n"#),
                call_delta(None, "", "", r#"":1}"#),
                call_delta(None, "b", "write", second),
            ],
        ),
        (
            "one index",
            vec![
                call_delta(Some(0), "a", "write", first),
                call_delta(Some(0), "b", "write", second),
            ],
        ),
        (
            "no id",
            vec![
                call_delta(Some(0), "", "write", first),
                call_delta(Some(0), "", "write", second),
            ],
        ),
        (
            "one id",
            vec![
                call_delta(None, "a", "write", first),
                call_delta(None, "a", "write", second),
            ],
        ),
        (
            "a new id on every piece",
            vec![
                call_delta(Some(0), "a", "write", r#"{"n":"#),
                call_delta(Some(0), "b", "", "1}"),
                call_delta(Some(1), "c", "write", second),
            ],
        ),
        (
            "interleaved, with the name repeated",
            vec![
                call_delta(Some(0), "a", "write", r#"{"n":"#),
                call_delta(Some(1), "b", "write", r#"{"n":"#),
                call_delta(Some(0), "a", "write", "1}"),
                call_delta(Some(1), "", "", "2}"),
            ],
        ),
    ] {
        let reply = completion(deltas.into_iter().chain([finish("stop")]))
            .await
            .unwrap();
        assert_eq!(
            calls(&reply),
            [("write", first), ("write", second)],
            "{case}"
        );
    }
}

#[tokio::test]
async fn arguments_may_come_as_json_instead_of_text() {
    let function = json!({"name": "read", "arguments": {"n": 1}});
    let message = json!({"tool_calls": [{"function": function}]});
    for (kind, response) in [
        (Mistral, sse([delta(message.clone()), done()])),
        (Ollama, ollama([json!({"message": message, "done": true})])),
    ] {
        let reply = decode(kind, response).await.unwrap();
        assert_eq!(calls(&reply), [("read", r#"{"n":1}"#)], "{kind}");
    }
}

#[tokio::test]
async fn a_call_that_was_cut_off_before_its_arguments_does_not_pass_for_one_without_any() {
    for (reason, parsed) in [("tool_calls", json!({})), ("length", json!("{"))] {
        let events = [call_delta(Some(0), "a", "delete", ""), finish(reason)];
        let reply = completion(events).await.unwrap();
        let [Part::Call(call)] = &reply.parts[..] else {
            panic!("{reply:?}");
        };
        assert_eq!(call.parsed_arguments(), parsed);
    }
}

#[tokio::test]
async fn mistral_may_stream_a_list_of_pieces() {
    let content = json!([
        {"type": "thinking", "thinking": [{"type": "text", "text": "hm"}]},
        {"type": "text", "text": "ok"},
    ]);
    let reply = decode(Mistral, sse([delta(json!({"content": content})), done()])).await;
    assert_eq!(
        reply.unwrap().parts[..2],
        [reasoning("hm"), Part::text("ok")]
    );
}

#[tokio::test]
async fn comments_and_chunks_without_choices_or_a_delta_are_skipped() {
    let mut body = ": OPENROUTER PROCESSING\n\n".to_owned();
    for event in [
        json!({"choices": [], "error": ""}),
        json!({}),
        json!({"choices": [{"content_filter_results": {}}], "usage": "none"}),
        text_delta("ok"),
        finish("stop"),
    ] {
        body += &format!("data: {event}\n\n");
    }
    let reply = decode(
        OpenaiCompatible,
        Response::new(200, "text/event-stream", body),
    )
    .await;
    assert_eq!(reply.unwrap().parts, [Part::text("ok")]);
}

#[tokio::test]
async fn a_whole_message_counts_unless_it_repeats_what_was_streamed() {
    let message = json!({"content": "ok"});
    let last = json!({"choices": [{"delta": {}, "message": message, "finish_reason": "stop"}]});
    for response in [
        Response::json(200, json!({"choices": [{"message": message}]})),
        sse([last.clone()]),
        sse([text_delta("ok"), last]),
    ] {
        let reply = decode(OpenaiCompatible, response).await.unwrap();
        assert_eq!(reply.parts, [Part::text("ok")]);
    }
}

#[tokio::test]
async fn characters_and_events_that_are_split_between_chunks_are_put_together() {
    let text = "承認😀";
    let with_crlf = format!("data: {}\r\n\r\ndata: [DONE]\r\n\r\n", text_delta(text));
    for (kind, response) in [
        (
            Ollama,
            ollama([json!({"message": {"content": text}}), json!({"done": true})]),
        ),
        (
            OpenaiCompatible,
            Response::new(200, "text/event-stream", with_crlf),
        ),
    ] {
        let reply = decode(kind, response.delivered(Delivery::ByteByByte)).await;
        assert_eq!(reply.unwrap().parts, [Part::text(text)], "{kind}");
    }
}

#[tokio::test]
async fn think_tags_mark_reasoning_however_they_are_split() {
    for (text, expected) in [
        (
            "\n<think>a < b</think>\n\nYes.",
            vec![reasoning("a < b"), Part::text("Yes.")],
        ),
        (
            "Use <think>x</think>.",
            vec![Part::text("Use <think>x</think>.")],
        ),
        ("<think> is a tag.", vec![Part::text("<think> is a tag.")]),
        ("<thi", vec![Part::text("<thi")]),
        (
            "Two and two.\n</think>\n\nFour.",
            vec![reasoning("Two and two.\n"), Part::text("Four.")],
        ),
        (
            "A lone ` here\n`a` is 2.</think>Four.",
            vec![reasoning("A lone ` here\n`a` is 2."), Part::text("Four.")],
        ),
        (
            "Two. </think> Four.",
            vec![reasoning("Two. "), Part::text("Four.")],
        ),
        (
            "Say \"4.\"</think>4",
            vec![reasoning("Say \"4.\""), Part::text("4")],
        ),
        (
            "It is 4</think>\n\nFour.",
            vec![reasoning("It is 4"), Part::text("Four.")],
        ),
        (
            "No. </think> ends it.",
            vec![Part::text("No. </think> ends it.")],
        ),
        (
            "No. \"</think>\" does.",
            vec![Part::text("No. \"</think>\" does.")],
        ),
        (
            "As in\n\n    </think>\nabove",
            vec![Part::text("As in\n\n    </think>\nabove")],
        ),
        (
            "It ends with </think>",
            vec![Part::text("It ends with </think>")],
        ),
        ("Four.</think>", vec![Part::text("Four.")]),
        ("</think>\nFour.", vec![Part::text("Four.")]),
        ("Four.</think>\n", vec![Part::text("Four.")]),
        (
            "```\n</think>\n```\nA tag.",
            vec![Part::text("```\n</think>\n```\nA tag.")],
        ),
        (
            "~~~\n</think>\n~~~\nA tag.",
            vec![Part::text("~~~\n</think>\n~~~\nA tag.")],
        ),
        (
            "End with `Done.</think>` now.",
            vec![Part::text("End with `Done.</think>` now.")],
        ),
        (
            "The </think> tag ends it.",
            vec![Part::text("The </think> tag ends it.")],
        ),
        (
            "So:\n<think>\nx\n</think>\ny",
            vec![Part::text("So:\n<think>\nx\n</think>\ny")],
        ),
    ] {
        let by_character: Vec<String> = text.chars().map(String::from).collect();
        for pieces in [vec![text.to_owned()], by_character] {
            let events = pieces.iter().map(|piece| text_delta(piece));
            let reply = completion(events.chain([finish("stop")])).await.unwrap();
            assert_eq!(reply.parts, expected, "{pieces:?}");
        }
    }
}

#[tokio::test]
async fn text_before_a_lone_closing_tag_and_a_call_is_reasoning() {
    for text in ["Read it.</think>", "Read it.</think>\n\n"] {
        let events = [
            text_delta(text),
            call_delta(Some(0), "a", "read", "{}"),
            done(),
        ];
        let parts = completion(events).await.unwrap().parts;
        assert_eq!((parts.len(), &parts[0]), (2, &reasoning("Read it.")));
    }
}

#[tokio::test]
async fn each_format_says_how_its_reply_ended() {
    let completions = |reason| {
        (
            OpenaiCompatible,
            sse([text_delta("a"), finish(reason), done()]),
        )
    };
    let responses = |event: &str, response: Value| {
        let text = json!({"type": "response.output_text.delta", "delta": "a"});
        (
            Openai,
            sse([text, json!({"type": event, "response": response})]),
        )
    };
    let incomplete = |reason: &str| {
        responses(
            "response.incomplete",
            json!({"incomplete_details": {"reason": reason}}),
        )
    };
    let claude = |reason| {
        let text = block(json!({"type": "text", "text": "a"}), []);
        (Anthropic, anthropic([text], reason))
    };
    let google = |reason| (Gemini, gemini(json!([{"text": "a"}]), reason));
    let local = |reason: &str| {
        let line = json!({"message": {"content": "a"}, "done": true, "done_reason": reason});
        (Ollama, ollama([line]))
    };
    for (row, ((kind, response), expected)) in [
        (completions("eos_token"), Ok(Finish::Complete)),
        (completions("LENGTH"), Ok(Finish::Length)),
        (completions("content_filter"), Ok(Finish::Filtered)),
        (completions("abort"), botched("abort")),
        (
            responses("response.completed", json!({})),
            Ok(Finish::Complete),
        ),
        (
            responses("response.completed", json!({"status": "incomplete"})),
            Ok(Finish::Length),
        ),
        (
            responses("response.completed", json!({"status": "failed"})),
            botched("failed"),
        ),
        (
            responses("response.failed", json!({})),
            botched("response.failed"),
        ),
        (
            responses("response.cancelled", json!({})),
            botched("response.cancelled"),
        ),
        (
            responses("response.incomplete", json!({})),
            Ok(Finish::Length),
        ),
        (incomplete("max_output_tokens"), Ok(Finish::Length)),
        (incomplete("content_filter"), Ok(Finish::Filtered)),
        (claude("end_turn"), Ok(Finish::Complete)),
        (claude("max_tokens"), Ok(Finish::Length)),
        (claude("refusal"), Ok(Finish::Filtered)),
        (google("STOP"), Ok(Finish::Complete)),
        (google("MAX_TOKENS"), Ok(Finish::Length)),
        (google("SAFETY"), Ok(Finish::Filtered)),
        (
            google("MALFORMED_FUNCTION_CALL"),
            botched("MALFORMED_FUNCTION_CALL"),
        ),
        (local("stop"), Ok(Finish::Complete)),
        (local("length"), Ok(Finish::Length)),
    ]
    .into_iter()
    .enumerate()
    {
        let finish = decode(kind, response).await.map(|reply| reply.finish);
        assert_eq!(finish, expected, "row {row}, {kind}");
    }
}

#[tokio::test]
async fn token_counts_are_an_ending_for_text_but_not_for_a_call() {
    let counts = json!({"prompt_tokens": 9, "completion_tokens": 1});
    let usage = json!({"choices": [], "usage": counts});
    let reply = completion([text_delta("a"), usage.clone()]).await.unwrap();
    assert_eq!(
        (reply.parts, reply.finish),
        (vec![Part::text("a")], Finish::Complete)
    );
    let call = call_delta(Some(0), "a", "read", "{}");
    assert_eq!(completion([call, usage]).await, Err(Error::BrokenOff));
    let whole =
        json!({"choices": [{"delta": {"content": "a b"}}], "usage": {"completion_tokens": 2}});
    assert_eq!(
        completion([whole]).await.unwrap().parts,
        [Part::text("a b")]
    );
    let counted_piece = json!({"choices": [{"delta": {"content": "a"}}], "usage": counts});
    assert_eq!(
        completion([counted_piece.clone(), counted_piece]).await,
        Err(Error::BrokenOff)
    );
}

#[tokio::test]
async fn a_later_good_ending_does_not_undo_a_bad_one() {
    let ended = |first| completion([text_delta("a"), finish(first), finish("stop"), done()]);
    assert_eq!(ended("length").await.unwrap().finish, Finish::Length);
    assert!(matches!(ended("error").await, Err(Error::Botched { .. })));
}

#[tokio::test]
async fn a_reply_that_stops_before_any_answer_is_an_error() {
    let thinking = delta(json!({"reasoning": "hm"}));
    assert_eq!(
        completion([thinking, finish("length")]).await,
        Err(Error::OutOfTokens)
    );
    let blocked = sse([json!({"promptFeedback": {"blockReason": "SAFETY"}})]);
    assert_eq!(
        decode(Gemini, blocked).await,
        Err(Error::Withheld {
            detail: "SAFETY".to_owned()
        })
    );
}

#[tokio::test]
async fn a_stream_without_its_end_mark_has_broken_off() {
    let stop_reason = json!({"type": "message_delta", "delta": {"stop_reason": "end_turn"}});
    for (kind, response) in [
        (
            OpenaiCompatible,
            sse([call_delta(Some(0), "a", "read", "{}")]),
        ),
        (OpenaiCompatible, sse([json!(r#"{"choices": ["#)])),
        (
            Openai,
            sse([
                json!({"type": "response.output_text.delta", "delta": "a"}),
                done(),
            ]),
        ),
        (Anthropic, sse([stop_reason])),
        (Gemini, gemini(json!([{"text": "a"}]), "")),
        (Ollama, ollama([json!({"message": {"content": "a"}})])),
    ] {
        assert_eq!(
            decode(kind, response).await,
            Err(Error::BrokenOff),
            "{kind}"
        );
    }
}

#[tokio::test]
async fn a_connection_that_drops_after_the_end_mark_loses_nothing() {
    let response = sse([text_delta("ok"), finish("stop")]).delivered(Delivery::CutOff);
    let reply = decode(OpenaiCompatible, response).await.unwrap();
    assert_eq!(reply.parts, [Part::text("ok")]);
}
