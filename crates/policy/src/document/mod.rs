//! A policy as data: what a file, the database and the Rules screen all hold.

pub(crate) mod error;
pub(crate) mod imported;
pub(crate) mod preset;
pub(crate) mod read;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Number, Value};
use ts_rs::TS;

use crate::{Action, Kind, Safeguard};

// The facts that a condition can test beside the arguments.
pub(crate) const READ_ONLY: &str = "$read_only";
pub(crate) const CLIENT: &str = "$client";
pub(crate) const CONFINED: &str = "$confined";
pub(crate) const CONFINED_COMMAND: &str = "$confined_command";
pub(crate) const ESCALATED: &str = "$escalated";
pub(crate) const UNDOABLE: &str = "$undoable";
pub(crate) const IN_PROJECT: &str = "$in_project";
pub(crate) const EACH_COMMAND: &str = "$each_command";
pub(crate) const ARGUMENTS: &str = "$arguments";
// The folders that `under` and `not_under` know by name.
pub(crate) const PROJECT: &str = "$project";
pub(crate) const PROTECTED: &str = "$protected";

/// A Sayso policy.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(deny_unknown_fields)]
#[schemars(title = "Sayso policy")]
#[ts(rename = "PolicyDocument")]
pub struct Document {
    /// 2 for Sayso's own format; 1 for a file of mcp-runtime-guard.
    #[schemars(range(min = 1, max = 2))]
    pub version: u8,
    /// What happens to a call that no rule matches.
    #[serde(default)]
    pub default_action: Action,
    /// Whether the safeguards are on. `own-data` always is.
    #[serde(default = "yes")]
    pub safeguards: bool,
    /// Where a proxy that reads this file logs its decisions.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub logging: Option<Logging>,
    /// Read from top to bottom; the first match decides.
    #[serde(default)]
    pub rules: Vec<Rule>,
}

impl Default for Document {
    fn default() -> Self {
        Self {
            version: 2,
            default_action: Action::Ask,
            safeguards: true,
            logging: None,
            rules: Vec::new(),
        }
    }
}

impl Document {
    /// The document as a policy file.
    pub fn to_yaml(&self) -> String {
        let options =
            serde_saphyr::ser_options! { prefer_block_scalars: false, compact_list_indent: false };
        // JSON is YAML too, so even a failure to write YAML loses nothing.
        serde_saphyr::to_string_with_options(self, options)
            .unwrap_or_else(|_| serde_json::json!(self).to_string())
    }

    /// A JSON Schema of policy files, for editors.
    pub fn json_schema() -> Value {
        schemars::schema_for!(Document).to_value()
    }
}

/// Where a proxy that reads this file logs its decisions.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(deny_unknown_fields)]
#[ts(optional_fields)]
pub struct Logging {
    /// How much the proxy logs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<LogLevel>,
    /// The file that the log is appended to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

/// How much a proxy logs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "lowercase")]
pub enum LogLevel {
    /// Also logs details that help to find a fault.
    Debug,
    /// Also logs what the proxy is doing. This is the default.
    Info,
    /// Logs only each decision, and warnings.
    Warn,
}

/// Says what happens to the calls that it matches. A call has to fit its server, tool, kind and every condition.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(deny_unknown_fields)]
#[ts(optional_fields)]
pub struct Rule {
    /// Shown with every decision that the rule makes.
    pub name: String,
    /// A rule that is switched off matches nothing.
    #[serde(default = "yes", skip_serializing_if = "is_yes")]
    #[ts(as = "Option<bool>")]
    pub enabled: bool,
    /// Which servers; any if absent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub server: Option<Selector>,
    /// Which tools; any if absent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tool: Option<Selector>,
    /// Which kinds of tool; any if absent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<OneOrMany<Kind>>,
    /// Conditions that must all hold, by argument name, dotted path, `$paths`, `$urls`, `$commands`, `$sql`, `$read_only`, `$confined`, `$confined_command`, `$undoable`, `$escalated`, `$client` or `$in_project`.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    #[ts(as = "Option<IndexMap<String, Condition>>")]
    pub when: IndexMap<String, Condition>,
    /// What happens to a call that the rule matches.
    pub action: Action,
    /// How often the calls that the rule matches may run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
    /// Whether a remembered approval may answer this rule's ask.
    #[serde(default = "yes", skip_serializing_if = "is_yes")]
    #[ts(as = "Option<bool>")]
    pub remember: bool,
    /// Shown in the dialog, and told to the model on a denial.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// Arguments to mask in history and logs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[ts(as = "Option<Vec<String>>")]
    pub sensitive: Vec<String>,
    /// `false` skips the check against the tool's JSON Schema.
    #[serde(default = "yes", skip_serializing_if = "is_yes")]
    #[ts(as = "Option<bool>")]
    pub validate: bool,
    /// `false` keeps the arguments out of history. The decision is still recorded.
    #[serde(default = "yes", skip_serializing_if = "is_yes")]
    #[ts(as = "Option<bool>")]
    pub log_arguments: bool,
    /// Safeguards that do not apply to calls this rule matches.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[ts(as = "Option<Vec<Safeguard>>")]
    pub waive: Vec<Safeguard>,
}

impl Rule {
    /// A rule that matches every call.
    pub fn new(name: impl Into<String>, action: Action) -> Self {
        Self {
            name: name.into(),
            enabled: true,
            server: None,
            tool: None,
            kind: None,
            when: IndexMap::new(),
            action,
            limit: None,
            remember: true,
            message: None,
            sensitive: Vec::new(),
            validate: true,
            log_arguments: true,
            waive: Vec::new(),
        }
    }
}

/// A name or glob, a list of those, or a regex.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(untagged)]
pub enum Selector {
    /// A name or a glob such as `read_*`, or a list of which any one has to match.
    Names(OneOrMany<String>),
    /// A regex for the name.
    Regex {
        /// A regex that is found anywhere in the name. Use `^` and `$` to match the whole name.
        matches: String,
    },
}

/// A value that can be written by itself or as a list.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(untagged)]
#[schemars(inline)]
pub enum OneOrMany<T> {
    /// A single value.
    One(T),
    /// A list of values.
    Many(Vec<T>),
}

impl Selector {
    /// Matches this name alone, whatever characters it has.
    pub fn exactly(name: &str) -> Self {
        Self::Names(OneOrMany::One(Self::escaped(name)))
    }

    pub(crate) fn escaped(name: &str) -> String {
        globset::escape(name).replace('\\', r"\\")
    }
}

impl<T> OneOrMany<T> {
    /// Collects the items in the shorter form. Returns `None` if there are none.
    pub(crate) fn of(items: impl Iterator<Item = T>) -> Option<Self> {
        let mut items: Vec<T> = items.collect();
        if items.len() > 1 {
            Some(Self::Many(items))
        } else {
            items.pop().map(Self::One)
        }
    }

    /// The values as a list, however they were written.
    pub fn as_slice(&self) -> &[T] {
        match self {
            Self::One(one) => std::slice::from_ref(one),
            Self::Many(many) => many,
        }
    }
}

/// Operators that one value must all meet.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct Condition {
    /// The value is exactly this.
    #[serde(deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    pub equals: Option<Value>,
    /// The value is exactly one of these.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub one_of: Option<Vec<Value>>,
    /// A regex that is found anywhere in the text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matches: Option<String>,
    /// A regex that is found nowhere in the text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_matches: Option<String>,
    /// The value is a number greater than this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gt: Option<Number>,
    /// The value is a number greater than or equal to this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gte: Option<Number>,
    /// The value is a number less than this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lt: Option<Number>,
    /// The value is a number less than or equal to this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lte: Option<Number>,
    /// The path is one of these folders, or inside one. `$project` is the server's base folder, and `$protected` is the paths in it from which other programs run code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub under: Option<OneOrMany<String>>,
    /// The path is outside all of these folders. `$project` and `$protected` can be used as in `under`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_under: Option<OneOrMany<String>>,
    /// The URL's host is one of these; `*.example.com` means any host below that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub host: Option<OneOrMany<String>>,
    /// The URL's host is none of these; `*.example.com` means any host below that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_host: Option<OneOrMany<String>>,
    /// The command begins with these words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub starts_with_command: Option<OneOrMany<String>>,
    /// What the value has to be when it is read as SQL.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sql: Option<SqlTest>,
}

/// A test of what SQL does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
pub enum SqlTest {
    /// Every statement only reads.
    ReadOnly,
}

/// At most `calls` calls of one tool in any stretch of `per`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(deny_unknown_fields)]
pub struct Limit {
    /// How many calls may run in one period.
    pub calls: u32,
    /// Such as `30s`, `1m`, `2h` or `1d`.
    #[schemars(with = "String")]
    #[ts(type = "string")]
    pub per: Period,
    /// What happens over the limit: `deny` if absent, or `ask`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub then: Option<Action>,
}

/// A stretch of time, from one second to a year.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Period {
    seconds: u32,
}

const DAY: u32 = 86_400;

impl Period {
    pub(crate) const MINUTE: Self = Self { seconds: 60 };

    /// The length of the period in milliseconds.
    pub fn millis(self) -> i64 {
        i64::from(self.seconds) * 1000
    }
}

impl TryFrom<String> for Period {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        const INVALID: &str = "a period is written like 30s, 1m, 2h or 1d, and is at most a year";
        let mut rest = text.trim();
        let mut seconds: u32 = 0;
        while !rest.is_empty() {
            let (count, tail) =
                rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).ok_or(INVALID)?);
            let (unit, tail) = tail.split_at(
                tail.find(|c: char| c.is_ascii_digit())
                    .unwrap_or(tail.len()),
            );
            let unit = match unit.trim() {
                "s" | "sec" | "second" | "seconds" => 1,
                "m" | "min" | "minute" | "minutes" => 60,
                "h" | "hour" | "hours" => 3600,
                "d" | "day" | "days" => DAY,
                _ => return Err(INVALID),
            };
            seconds = seconds.saturating_add(
                count
                    .parse::<u32>()
                    .map_err(|_| INVALID)?
                    .saturating_mul(unit),
            );
            rest = tail;
        }
        if !(1..=366 * DAY).contains(&seconds) {
            return Err(INVALID);
        }
        Ok(Self { seconds })
    }
}

impl From<Period> for String {
    fn from(period: Period) -> Self {
        let units = [(DAY, 'd'), (3600, 'h'), (60, 'm')];
        let (size, unit) = units
            .into_iter()
            .find(|(size, _)| period.seconds.is_multiple_of(*size))
            .unwrap_or((1, 's'));
        format!("{}{unit}", period.seconds / size)
    }
}

fn yes() -> bool {
    true
}

fn is_yes(value: &bool) -> bool {
    *value
}

/// Reads `equals: null` as a test for null, rather than as an absent `equals`.
fn present<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(deserializer).map(Some)
}
