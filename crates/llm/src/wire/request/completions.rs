//! OpenAI's Chat Completions, as Azure, Mistral and the many compatible servers speak it.

use sayso_core::Speaker;
use serde::Serialize;
use serde_json::Value;
use serde_with::skip_serializing_none;

use super::context::{CacheMark, Context, FunctionTool, REPLY_AFTER_RESULTS, is_mistral};
use super::parts::{calls_of, images_of, non_empty, reasoning_of, text_of};
use crate::lenient::parse;
use crate::message::{Message, Part};
use crate::provider::{Effort, ProviderType};
use crate::wire::replay::{ReplayData, ThinkingChunk};

#[skip_serializing_none]
#[derive(Serialize)]
pub(super) struct Body<'a> {
    model: &'a str,
    messages: Vec<WireMessage<'a>>,
    tools: Option<Vec<FunctionTool>>,
    stream: bool,
    stream_options: Option<StreamOptions>,
    max_tokens: Option<u32>,
    max_completion_tokens: Option<u32>,
    reasoning_effort: Option<&'static str>,
    temperature: Option<f64>,
    cache_control: Option<CacheMark>,
    prompt_cache_key: Option<&'a str>,
    session_id: Option<&'a str>,
}

#[derive(Serialize)]
struct StreamOptions {
    include_usage: bool,
}

#[derive(Serialize)]
#[serde(tag = "role", rename_all = "snake_case")]
enum WireMessage<'a> {
    System {
        content: &'a str,
    },
    User {
        content: Content,
    },
    Assistant(AssistantMessage<'a>),
    Tool {
        tool_call_id: &'a str,
        content: String,
    },
}

#[skip_serializing_none]
#[derive(Serialize)]
struct AssistantMessage<'a> {
    content: Content,
    tool_calls: Option<Vec<Call<'a>>>,
    reasoning_content: Option<String>,
    reasoning_details: Option<Vec<Value>>,
}

#[skip_serializing_none]
#[derive(Serialize)]
#[serde(tag = "type", rename = "function")]
struct Call<'a> {
    id: &'a str,
    function: FunctionCall<'a>,
    extra_content: Option<Value>,
}

#[derive(Serialize)]
struct FunctionCall<'a> {
    name: &'a str,
    arguments: String,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Content {
    Text(String),
    Mixed(Vec<ContentPart>),
}

#[skip_serializing_none]
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum ContentPart {
    Text {
        text: String,
    },
    ImageUrl {
        image_url: ImageUrl,
    },
    Thinking {
        thinking: Vec<ContentPart>,
        signature: Option<String>,
    },
}

#[derive(Serialize)]
struct ImageUrl {
    url: String,
}

pub(super) fn body<'a>(context: &'a Context<'a>) -> Body<'a> {
    let provider = context.provider;
    let is_mistral = provider.kind == ProviderType::Mistral;
    // Not all of Mistral's models have the levels between "none" and "high".
    let default_effort = if is_mistral {
        Effort::High
    } else {
        Effort::Medium
    };
    let mut body = Body {
        model: &provider.model,
        messages: messages(context),
        tools: context.function_tools(),
        stream: true,
        stream_options: None,
        max_tokens: None,
        max_completion_tokens: None,
        reasoning_effort: context.effort_or(default_effort).map(Effort::wire_name),
        temperature: context.temperature(),
        cache_control: context.cache_mark(),
        prompt_cache_key: context.cache_key(),
        session_id: context.session_id(),
    };
    // Mistral refuses this key, and counts tokens without being asked.
    if !is_mistral {
        body.stream_options = Some(StreamOptions {
            include_usage: true,
        });
    }
    if provider.kind == ProviderType::Azure {
        body.max_completion_tokens = provider.max_output_tokens;
    } else {
        body.max_tokens = provider.max_output_tokens;
    }
    body
}

fn messages<'a>(context: &'a Context<'a>) -> Vec<WireMessage<'a>> {
    let mut messages = Vec::new();
    if let Some(content) = context.system_prompt() {
        messages.push(WireMessage::System { content });
    }
    for message in context.request.messages {
        match message.speaker {
            Speaker::User => push_user(context, &mut messages, &message.parts),
            Speaker::Assistant => {
                messages.extend(assistant_message(context, message).map(WireMessage::Assistant))
            }
            Speaker::Tool => push_results(context, &mut messages, &message.parts),
        }
    }
    messages
}

fn push_user(context: &Context<'_>, messages: &mut Vec<WireMessage<'_>>, parts: &[Part]) {
    let mut texts = Vec::new();
    let mut mixed = Vec::new();
    // After a failed turn, two user messages would follow each other, which many chat templates refuse.
    match messages.pop_if(|last| matches!(last, WireMessage::User { .. })) {
        Some(WireMessage::User {
            content: Content::Text(earlier),
        }) => texts.push(earlier),
        Some(WireMessage::User {
            content: Content::Mixed(earlier),
        }) => mixed = earlier,
        _ => {}
    }
    let needs_reply = context.dialect.alternating_roles || is_mistral(context.provider);
    if needs_reply && matches!(messages.last(), Some(WireMessage::Tool { .. })) {
        messages.push(WireMessage::Assistant(AssistantMessage {
            content: Content::Text(REPLY_AFTER_RESULTS.to_owned()),
            tool_calls: None,
            reasoning_content: None,
            reasoning_details: None,
        }));
    }
    texts.push(text_of(parts));
    let text = texts.join("\n\n");
    let text_position = mixed.len();
    for image in images_of(parts) {
        let image_url = ImageUrl {
            url: image.data_url(),
        };
        mixed.push(ContentPart::ImageUrl { image_url });
    }
    let content = if mixed.is_empty() {
        Content::Text(text)
    } else {
        if !text.is_empty() {
            mixed.insert(text_position, ContentPart::Text { text });
        }
        Content::Mixed(mixed)
    };
    messages.push(WireMessage::User { content });
}

/// A tool message holds only text, so the results' images follow in a user message.
fn push_results<'a>(context: &'a Context<'a>, messages: &mut Vec<WireMessage<'a>>, parts: &[Part]) {
    let mut images = Vec::new();
    for part in parts {
        if let Part::Result {
            call_id, content, ..
        } = part
        {
            messages.push(WireMessage::Tool {
                tool_call_id: context.wire_id(call_id),
                content: text_of(content),
            });
            let is_image = |part: &&Part| matches!(part, Part::Image { .. });
            images.extend(content.iter().filter(is_image).cloned());
        }
    }
    if !images.is_empty() {
        images.insert(0, Part::text("The images from the tool results above:"));
        push_user(context, messages, &images);
    }
}

/// Returns `None` for a reply that has neither text nor calls.
fn assistant_message<'a>(
    context: &'a Context<'a>,
    message: &Message,
) -> Option<AssistantMessage<'a>> {
    let replay = message.parts.iter().find_map(|part| match part {
        Part::Opaque { value } if context.is_own(message) => parse::<ReplayData>(value),
        _ => None,
    });
    let replay = replay.unwrap_or_default();
    let mut extra_contents = replay.extra_content.unwrap_or_default().into_iter();
    let calls = calls_of(message).map(|call| Call {
        id: context.wire_id(&call.id),
        function: FunctionCall {
            name: context.tool_name(&call.id),
            arguments: call.replayed_arguments().to_string(),
        },
        extra_content: extra_contents.next().flatten(),
    });
    let tool_calls = non_empty(calls.collect());
    let content = text_of(&message.parts);
    if content.is_empty() && tool_calls.is_none() {
        return None;
    }
    let is_deepseek = context.provider.kind == ProviderType::OpenaiCompatible
        && context.provider.model.to_lowercase().contains("deepseek");
    let reasoning_content = if replay.reasoning_content {
        Some(reasoning_of(&message.parts))
    } else if is_deepseek {
        // DeepSeek requires the key on every reply, even on those that another model wrote.
        Some(String::new())
    } else {
        None
    };
    Some(AssistantMessage {
        content: with_thinking(replay.thinking_chunks, content),
        tool_calls,
        reasoning_content,
        reasoning_details: replay.reasoning_details,
    })
}

fn with_thinking(chunks: Vec<ThinkingChunk>, text: String) -> Content {
    if chunks.is_empty() {
        return Content::Text(text);
    }
    let thinking = |ThinkingChunk { text, signature }| ContentPart::Thinking {
        thinking: vec![ContentPart::Text { text }],
        signature,
    };
    let mut parts: Vec<ContentPart> = chunks.into_iter().map(thinking).collect();
    if !text.is_empty() {
        parts.push(ContentPart::Text { text });
    }
    Content::Mixed(parts)
}
