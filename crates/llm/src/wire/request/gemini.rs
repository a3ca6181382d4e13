//! Google's `streamGenerateContent`.

use serde::Serialize;
use serde_json::Value;
use serde_with::skip_serializing_none;

use super::context::{Context, Turn};
use super::parts::{PDF_MEDIA_TYPE, calls_of, images_of, text_of};
use crate::message::{Message, Part};
use crate::provider::Effort;

/// Google accepts this in place of the signature of a call that another model made.
const PLACEHOLDER_SIGNATURE: &str = "skip_thought_signature_validator";

#[skip_serializing_none]
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Body<'a> {
    system_instruction: Option<Content<'a>>,
    contents: Vec<Content<'a>>,
    tools: Option<[Tools; 1]>,
    generation_config: GenerationConfig,
}

#[skip_serializing_none]
#[derive(Serialize)]
struct Content<'a> {
    role: Option<&'static str>,
    parts: Vec<SignedPart<'a>>,
}

#[skip_serializing_none]
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SignedPart<'a> {
    #[serde(flatten)]
    data: PartData<'a>,
    thought_signature: Option<&'a str>,
}

#[skip_serializing_none]
#[derive(Serialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
enum PartData<'a> {
    Text(String),
    #[serde(rename = "inlineData")]
    Inline {
        mime_type: &'a str,
        data: &'a str,
    },
    FunctionCall {
        id: Option<&'a str>,
        name: &'a str,
        args: Value,
    },
    FunctionResponse {
        id: Option<&'a str>,
        name: &'a str,
        response: CallResult,
    },
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
enum CallResult {
    Output(String),
    Error(String),
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Tools {
    function_declarations: Vec<Declaration>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Declaration {
    name: String,
    description: String,
    parameters_json_schema: Value,
}

#[skip_serializing_none]
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct GenerationConfig {
    max_output_tokens: Option<u32>,
    thinking_config: Option<ThinkingConfig>,
    temperature: Option<f64>,
}

#[skip_serializing_none]
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct ThinkingConfig {
    include_thoughts: Option<bool>,
    thinking_budget: Option<u32>,
    thinking_level: Option<String>,
}

impl<'a> PartData<'a> {
    fn with_signature(self, thought_signature: Option<&'a str>) -> SignedPart<'a> {
        SignedPart {
            data: self,
            thought_signature,
        }
    }
}

pub(super) fn body<'a>(context: &'a Context<'a>) -> Body<'a> {
    let turns = context.turns(|message| parts(context, message));
    let contents = turns.into_iter().map(
        |Turn {
             is_from_model,
             blocks,
         }| Content {
            role: Some(if is_from_model { "model" } else { "user" }),
            parts: blocks,
        },
    );
    Body {
        system_instruction: context.system_prompt().map(|text| Content {
            role: None,
            parts: vec![PartData::Text(text.to_owned()).with_signature(None)],
        }),
        contents: contents.collect(),
        tools: tools(context),
        generation_config: GenerationConfig {
            max_output_tokens: context.provider.max_output_tokens,
            thinking_config: thinking_config(context),
            temperature: context.temperature(),
        },
    }
}

fn tools(context: &Context<'_>) -> Option<[Tools; 1]> {
    if context.request.tools.is_empty() {
        return None;
    }
    let declarations = context.request.tools.iter().map(|offer| {
        let function = context.function(offer);
        Declaration {
            name: function.name,
            description: function.description,
            parameters_json_schema: function.parameters,
        }
    });
    Some([Tools {
        function_declarations: declarations.collect(),
    }])
}

fn thinking_config(context: &Context<'_>) -> Option<ThinkingConfig> {
    let mut config = ThinkingConfig::default();
    if context.effort_or(Effort::Medium)? != Effort::Off {
        config.include_thoughts = Some(true);
    }
    // If the user has chosen no effort, the model decides how much to think.
    if let Some(effort) = context.chosen_effort() {
        if effort == Effort::Off || context.dialect.no_effort_levels {
            config.thinking_budget = Some(effort.token_budget());
        } else {
            config.thinking_level = Some(effort.wire_name().to_uppercase());
        }
    }
    Some(config)
}

/// A call has an id only if this model gave it one. Gemini matches other calls to their results by order.
fn own_call_id<'a>(context: &'a Context<'a>, call_id: &str) -> Option<&'a str> {
    let messages = context.request.messages.iter();
    let mut own_calls = messages
        .filter(|message| context.is_own(message))
        .flat_map(calls_of);
    if own_calls.any(|call| call.id == call_id && !call.wire_id.is_empty()) {
        Some(context.wire_id(call_id))
    } else {
        None
    }
}

fn parts<'a>(context: &'a Context<'a>, message: &'a Message) -> Vec<SignedPart<'a>> {
    let mut parts = Vec::new();
    let mut images: Vec<_> = images_of(&message.parts).collect();
    // The decoder stores a signature just before the part that it belongs to.
    let mut signature = None;
    let mut is_first_call = true;
    for part in &message.parts {
        let data = match part {
            Part::Opaque { value } if context.is_own(message) => {
                signature = value.as_str();
                continue;
            }
            Part::Call(call) => {
                // Only the first call of a message has to be signed.
                if is_first_call && signature.is_none() {
                    signature = Some(PLACEHOLDER_SIGNATURE);
                }
                is_first_call = false;
                PartData::FunctionCall {
                    id: own_call_id(context, &call.id),
                    name: context.tool_name(&call.id),
                    args: call.replayed_arguments(),
                }
            }
            Part::Result {
                call_id,
                is_error,
                content,
            } => {
                images.extend(images_of(content));
                let text = text_of(content);
                PartData::FunctionResponse {
                    id: own_call_id(context, call_id),
                    name: context.tool_name(call_id),
                    response: if *is_error {
                        CallResult::Error(text)
                    } else {
                        CallResult::Output(text)
                    },
                }
            }
            Part::Document { data, .. } => PartData::Inline {
                mime_type: PDF_MEDIA_TYPE,
                data,
            },
            part => match part.readable() {
                Some(text) if !text.is_empty() => PartData::Text(text),
                _ => continue,
            },
        };
        parts.push(data.with_signature(signature.take()));
    }
    // A stream can end with an empty part that only carries the signature.
    if signature.is_some() && !parts.is_empty() {
        parts.push(PartData::Text(String::new()).with_signature(signature));
    }
    for image in images {
        let data = PartData::Inline {
            mime_type: image.media_type,
            data: image.data,
        };
        parts.push(data.with_signature(None));
    }
    parts
}
