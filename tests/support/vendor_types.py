"""Checks request bodies against the types in each vendor's own SDK.

Reads lines of {"type": PROVIDER_TYPE, "body": ...} and prints one line for each fault.
"""
import json
import sys
import typing
from collections import abc

import typing_extensions


def faults(value: object, hint: object, at: str) -> list[str]:
    """Checks a TypedDict strictly: an unknown key is a fault too."""
    origin, args = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing_extensions.Required, typing_extensions.NotRequired, typing.Annotated):
        return faults(value, args[0], at)
    if origin is typing.Union or type(hint).__name__ == "UnionType":
        return min((faults(value, arg, at) for arg in args), key=lambda found: (bool(found), -min(map(len, found), default=0)))
    if origin is typing.Literal:
        return [] if value in args else [f"{at}: not one of the literals"]
    if typing_extensions.is_typeddict(hint) and isinstance(value, dict):
        fields = typing_extensions.get_type_hints(hint, include_extras=True)
        required = [key for key, field in fields.items() if typing.get_origin(field) is typing_extensions.Required]
        found = [f"{at}: {key} is missing" for key in required if key not in value]
        for key, inner in value.items():
            found += faults(inner, fields[key], f"{at}.{key}") if key in fields else [f"{at}: unknown key {key}"]
        return found
    if origin in (dict, abc.Mapping):
        return [] if isinstance(value, dict) else [f"{at}: not an object"]
    if origin is not None and isinstance(value, list):
        return [fault for index, item in enumerate(value) for fault in faults(item, args[0], f"{at}[{index}]")]
    if hint is object or (isinstance(hint, type) and not typing_extensions.is_typeddict(hint) and isinstance(value, hint)):
        return []
    return [f"{at}: wrong type"]


def dropped(sent: object, kept: object, at: str) -> list[str]:
    """What a pydantic model did not keep is something that it does not know."""
    if isinstance(sent, dict) and isinstance(kept, dict):
        return [f for key in sent for f in (dropped(sent[key], kept[key], f"{at}.{key}") if key in kept else [f"{at}: unknown key {key}"])]
    if isinstance(sent, list) and isinstance(kept, list):
        return [fault for one, other in zip(sent, kept) for fault in dropped(one, other, at)]
    return []


def check(kind: str, body: dict) -> list[str]:
    if kind in ("openai", "azure") and "input" in body:
        from openai.types.responses.response_create_params import ResponseCreateParamsStreaming
        return faults(body, ResponseCreateParamsStreaming, kind)
    if kind in ("openai-compatible", "azure"):
        from openai.types.chat.completion_create_params import CompletionCreateParamsStreaming
        return faults(body, CompletionCreateParamsStreaming, kind)
    if kind == "anthropic":
        from anthropic.types.message_create_params import MessageCreateParamsStreaming
        return faults(body, MessageCreateParamsStreaming, kind)
    if kind == "mistral":
        from mistralai.client.models import ChatCompletionStreamRequest
        return dropped(body, ChatCompletionStreamRequest.model_validate(body).model_dump(by_alias=True), kind)
    if kind == "ollama":
        from ollama._types import ChatRequest, Message, Options
        # The server has these two options, and the SDK does not.
        body = {key: value for key, value in body.items() if key not in ("truncate", "shift")}
        ChatRequest.model_validate(body)
        known = [(body, ChatRequest), (body["options"], Options), *((message, Message) for message in body["messages"])]
        for message in body["messages"]:
            Message.model_validate({**message, "images": [{"value": image} for image in message.get("images", [])]})
        return [f"{kind}: unknown key {key}" for value, model in known for key in value if key not in model.model_fields]
    from google.genai import types
    models = {"contents": types.Content, "systemInstruction": types.Content, "tools": types.Tool, "generationConfig": types.GenerationConfig}
    for key, value in body.items():
        for item in value if isinstance(value, list) else [value]:
            models[key].model_validate_json(json.dumps(item))  # These models forbid unknown keys.
    return []


for line in sys.stdin:
    request = json.loads(line)
    for fault in check(request["type"], request["body"]):
        print(fault)
