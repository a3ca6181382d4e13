//! OpenAI's Responses API. Nothing is stored at OpenAI, so reasoning is returned encrypted and is sent back each time.

use sayso_core::Speaker;
use serde::Serialize;
use serde_json::Value;
use serde_with::skip_serializing_none;

use super::context::{Context, Function};
use super::parts::{InlineFile, PDF_MEDIA_TYPE, images_of, non_empty, text_of};
use crate::message::{Message, Part, ToolOffer};
use crate::provider::{Effort, Provider, ProviderType};

/// The names of models that do not reason start with one of these. They refuse to be asked for encrypted reasoning.
const NON_REASONING_FAMILIES: [&str; 3] = ["gpt-3", "gpt-4", "chatgpt"];

#[skip_serializing_none]
#[derive(Serialize)]
pub(super) struct Body<'a> {
    model: &'a str,
    instructions: Option<&'a str>,
    input: Vec<Item<'a>>,
    tools: Option<Vec<Tool>>,
    stream: bool,
    store: bool,
    include: Option<[&'static str; 1]>,
    reasoning: Option<Reasoning>,
    temperature: Option<f64>,
    max_output_tokens: Option<u32>,
    prompt_cache_key: Option<&'a str>,
}

#[skip_serializing_none]
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Item<'a> {
    FunctionCall {
        call_id: &'a str,
        name: &'a str,
        arguments: String,
    },
    FunctionCallOutput {
        call_id: &'a str,
        output: Content,
    },
    AdditionalTools {
        role: &'static str,
        tools: Vec<Tool>,
    },
    #[serde(untagged)]
    Message {
        role: &'static str,
        content: Content,
        phase: Option<&'a Value>,
    },
    /// Encrypted reasoning, exactly as it was received.
    #[serde(untagged)]
    Reasoning(&'a Value),
}

#[derive(Serialize)]
#[serde(untagged)]
enum Content {
    Text(String),
    Mixed(Vec<ContentPart>),
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
#[expect(clippy::enum_variant_names, reason = "they are the names on the wire")]
enum ContentPart {
    InputText {
        text: String,
    },
    InputImage {
        image_url: String,
        detail: &'static str,
    },
    InputFile {
        filename: String,
        file_data: String,
    },
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "function")]
struct Tool {
    #[serde(flatten)]
    function: Function,
    /// Strict mode would make every optional argument required.
    strict: bool,
}

#[skip_serializing_none]
#[derive(Serialize)]
struct Reasoning {
    effort: &'static str,
    summary: Option<&'static str>,
}

pub(super) fn body<'a>(context: &'a Context<'a>) -> Body<'a> {
    let provider = context.provider;
    let tool = |offer| Tool {
        function: context.function(offer),
        strict: false,
    };
    let mut input = Vec::new();
    // The tools that are defined in the middle of the input, after the search that found them.
    let mut late_tools: Vec<&ToolOffer> = Vec::new();
    for message in context.request.messages {
        input.extend(items(context, message));
        let mut tools = Vec::new();
        for offer in context.tools_found_in(&message.parts) {
            if takes_late_tools(provider) && !late_tools.contains(&offer) {
                late_tools.push(offer);
                tools.push(tool(offer));
            }
        }
        if !tools.is_empty() {
            input.push(Item::AdditionalTools {
                role: "developer",
                tools,
            });
        }
    }
    let offers = context.request.tools.iter();
    let initial_tools = offers.filter(|offer| !late_tools.contains(offer));
    let is_non_reasoning = NON_REASONING_FAMILIES
        .iter()
        .any(|family| provider.model.starts_with(family));
    let include = if is_non_reasoning || context.dialect.no_reasoning {
        None
    } else {
        Some(["reasoning.encrypted_content"])
    };
    Body {
        model: &provider.model,
        instructions: context.system_prompt(),
        input,
        tools: non_empty(initial_tools.map(tool).collect()),
        stream: true,
        store: false,
        include,
        reasoning: context.effort_or(Effort::Medium).map(reasoning),
        temperature: context.temperature(),
        max_output_tokens: provider.max_output_tokens,
        prompt_cache_key: context.cache_key(),
    }
}

fn reasoning(effort: Effort) -> Reasoning {
    Reasoning {
        effort: effort.wire_name(),
        summary: match effort {
            Effort::Off => None,
            _ => Some("auto"),
        },
    }
}

/// GPT-5.4 is the first model that can be given tools in the middle of a conversation.
fn takes_late_tools(provider: &Provider) -> bool {
    let Some(rest) = provider.model.strip_prefix("gpt-") else {
        return false;
    };
    let version = rest.split('-').next().unwrap_or_default();
    let numbers: Vec<u32> = version
        .split('.')
        .map_while(|number| number.parse().ok())
        .collect();
    provider.kind == ProviderType::Openai && numbers >= vec![5, 4]
}

fn items<'a>(context: &'a Context<'a>, message: &'a Message) -> Vec<Item<'a>> {
    if message.speaker == Speaker::User {
        return vec![Item::Message {
            role: "user",
            content: content(&message.parts),
            phase: None,
        }];
    }
    // OpenAI refuses reasoning that is not followed by the output that it led to.
    let is_output = |part: &Part| {
        matches!(
            part,
            Part::Text { .. } | Part::Call(_) | Part::Result { .. }
        )
    };
    let Some(last_output) = message.parts.iter().rposition(is_output) else {
        return Vec::new();
    };
    let is_own = context.is_own(message);
    let mut items = Vec::new();
    for (index, part) in message.parts[..=last_output].iter().enumerate() {
        items.push(match part {
            Part::Text { text } => Item::Message {
                role: "assistant",
                content: Content::Text(text.clone()),
                // The decoder stores a message's phase just after its text.
                phase: match message.parts.get(index + 1) {
                    Some(Part::Opaque { value }) if is_own => value.get("phase"),
                    _ => None,
                },
            },
            Part::Opaque { value } if is_own && value["type"] == "reasoning" => {
                Item::Reasoning(value)
            }
            Part::Call(call) => Item::FunctionCall {
                call_id: context.wire_id(&call.id),
                name: context.tool_name(&call.id),
                arguments: call.replayed_arguments().to_string(),
            },
            Part::Result {
                call_id,
                content: parts,
                ..
            } => Item::FunctionCallOutput {
                call_id: context.wire_id(call_id),
                output: content(parts),
            },
            _ => continue,
        });
    }
    items
}

fn content(parts: &[Part]) -> Content {
    let text = text_of(
        parts
            .iter()
            .filter(|part| !matches!(part, Part::Document { .. })),
    );
    let mut mixed = Vec::new();
    for image in images_of(parts) {
        mixed.push(ContentPart::InputImage {
            image_url: image.data_url(),
            detail: "auto",
        });
    }
    for part in parts {
        if let Part::Document { name, data, .. } = part {
            let file = InlineFile {
                media_type: PDF_MEDIA_TYPE,
                data,
            };
            mixed.push(ContentPart::InputFile {
                // OpenAI takes the file's type from its extension.
                filename: format!("{}.pdf", name.trim_end_matches(".pdf")),
                file_data: file.data_url(),
            });
        }
    }
    if mixed.is_empty() {
        return Content::Text(text);
    }
    mixed.insert(0, ContentPart::InputText { text });
    Content::Mixed(mixed)
}
