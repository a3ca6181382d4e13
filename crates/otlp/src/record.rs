//! An entry of the chain as a log record. The names are those of OpenTelemetry's MCP and GenAI conventions, where they have one.

use opentelemetry_proto::tonic::collector::logs::v1::ExportLogsServiceRequest;
use opentelemetry_proto::tonic::common::v1::any_value::Value as Plain;
use opentelemetry_proto::tonic::common::v1::{AnyValue, InstrumentationScope, KeyValue};
use opentelemetry_proto::tonic::logs::v1::{LogRecord, ResourceLogs, ScopeLogs, SeverityNumber};
use opentelemetry_proto::tonic::resource::v1::Resource;
use sayso_gate::Call;
use sayso_policy::{Reason, Redactor};
use sayso_store::{Link, Status};
use serde_json::{Value, json};

const MAX_VALUE_BYTES: usize = 16 << 10;
const READ_RESOURCE: &str = "resources/read";

/// Converts JSON to an attribute's value. A list or an object becomes JSON text, and long text is cut.
fn any_value(value: Value) -> Option<AnyValue> {
    let value = match value {
        Value::Null => return None,
        Value::Bool(flag) => Plain::BoolValue(flag),
        Value::Number(number) => Plain::IntValue(number.as_i64()?),
        Value::String(text) if text.len() > MAX_VALUE_BYTES => Plain::StringValue(format!(
            "{}…",
            text.get(..text.floor_char_boundary(MAX_VALUE_BYTES))?
        )),
        Value::String(text) => Plain::StringValue(text),
        other => return any_value(other.to_string().into()),
    };
    Some(AnyValue { value: Some(value) })
}

/// Turns an object's members into attributes, and leaves out those that are null.
fn attributes(members: Value) -> impl Iterator<Item = KeyValue> {
    let members = match members {
        Value::Object(members) => members,
        _ => Default::default(),
    };
    members.into_iter().filter_map(|(key, value)| {
        Some(KeyValue {
            key,
            value: Some(any_value(value)?),
            ..KeyValue::default()
        })
    })
}

/// Wraps records in a request. `instance` tells one data folder's chain from another's.
pub(crate) fn request(instance: &str, log_records: Vec<LogRecord>) -> ExportLogsServiceRequest {
    let resource = json!({
        "service.name": "sayso",
        "service.version": env!("CARGO_PKG_VERSION"),
        "service.instance.id": instance,
        "host.name": gethostname::gethostname().to_string_lossy(),
        "user.name": (["USER", "LOGNAME", "USERNAME"].iter().find_map(|name| std::env::var(name).ok())),
    });
    let scope = InstrumentationScope {
        name: "sayso".to_owned(),
        ..InstrumentationScope::default()
    };
    ExportLogsServiceRequest {
        resource_logs: vec![ResourceLogs {
            resource: Some(Resource {
                attributes: attributes(resource).collect(),
                ..Resource::default()
            }),
            scope_logs: vec![ScopeLogs {
                scope: Some(scope),
                log_records,
                ..ScopeLogs::default()
            }],
            ..ResourceLogs::default()
        }],
    }
}

/// Makes the record for one entry. Anything that could quote an argument is left out unless `with_arguments` is set.
pub(crate) fn of_link(link: Link, with_arguments: bool) -> LogRecord {
    let nanos = |millis: i64| u64::try_from(millis).unwrap_or(0).saturating_mul(1_000_000);
    let mut record = LogRecord {
        time_unix_nano: nanos(link.call.as_ref().map_or(link.at, |call| call.created_at)),
        observed_time_unix_nano: nanos(link.at),
        severity_number: SeverityNumber::Info.into(),
        event_name: format!("sayso.{}", link.event),
        body: any_value(link.event.as_str().into()),
        attributes: attributes(json!({
            "sayso.chain.position": link.position,
            "sayso.chain.head": link.hash,
        }))
        .collect(),
        ..LogRecord::default()
    };
    if link.event == "call" {
        let flaw = if link.is_altered {
            Some("altered")
        } else if link.call.is_none() {
            Some("gone")
        } else {
            None
        };
        record.attributes.extend(attributes(json!({
            "sayso.chain.digest": link.body,
            "sayso.chain.flaw": flaw,
            "gen_ai.tool.call.id": link.subject,
        })));
    } else if with_arguments && let Ok(details) = serde_json::from_str::<Value>(&link.body) {
        let masked = Redactor::default().value(&details);
        record
            .attributes
            .extend(attributes(json!({"sayso.details": masked})));
    }
    if let Some(call) = link.call.map(Call::without_summary) {
        if call.status != Status::Succeeded {
            record.severity_number = SeverityNumber::Warn.into();
        }
        record.body = any_value(format!("{} {}: {}", call.server, call.tool, call.status).into());
        record.attributes.extend(attributes(of_call(&call)));
        if with_arguments {
            record.attributes.extend(attributes(json!({
                "gen_ai.tool.call.arguments": call.arguments,
                "sayso.reason": call.reason,
                "sayso.project": call.project,
            })));
        }
    }
    record
}

/// The attributes that are always sent for a call. None of them may quote an argument.
fn of_call(call: &Call) -> Value {
    let is_agents_own = call.project.is_some() && call.server == call.client;
    let is_tool = call.tool != READ_RESOURCE;
    let method = if is_agents_own || call.decision.why == Reason::Undo {
        None
    } else if is_tool {
        Some("tools/call")
    } else {
        Some(READ_RESOURCE)
    };
    json!({
        "mcp.method.name": method,
        "gen_ai.operation.name": is_tool.then_some("execute_tool"),
        "gen_ai.tool.name": is_tool.then_some(&call.tool),
        "gen_ai.conversation.id": call.chat_id,
        "error.type": (call.status == Status::Failed).then_some("tool_error"),
        "sayso.client": call.client,
        "sayso.server": call.server,
        "sayso.kind": call.kind,
        "sayso.decision": call.decision.action,
        "sayso.source": call.source,
        "sayso.rule": call.rule,
        "sayso.safeguard": call.decision.safeguard,
        "sayso.managed": call.decision.is_managed(),
        "sayso.confinement": call.confinement,
        "sayso.escalated": call.escalated.then_some(true),
        "sayso.status": call.status,
        "sayso.duration_ms": call.duration_ms,
    })
}
