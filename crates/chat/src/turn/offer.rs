//! Which tools a model is offered: all of them, or, where they are too many, a search and what it has found.

use std::collections::{BTreeMap, BTreeSet};

use sayso_llm::{Provider, ToolCall, ToolOffer};
use sayso_search::{Entry, rank, topics};
use serde_json::{Value, json};

use crate::message::notice::Notice;
use crate::message::stored::{Search, StoredMessage};
use crate::options::ToolName;

/// The search belongs to no server.
const SEARCH: (&str, &str) = ("", "search_tools");
/// More than this, or than a tenth of the window, is searched.
const MOST_TOKENS: usize = 10_000;
const MOST_FOUND: usize = 8;
const MOST_SERVERS_LISTED: usize = 60;
const TOPICS: usize = 10;
const MOST_QUERY_CHARS: usize = 400;

#[derive(Default)]
pub(super) struct Offer {
    /// What is offered before any search.
    pub tools: Vec<ToolOffer>,
    pub notices: Vec<Notice>,
    /// Those that have a tool which is offered or can be found.
    pub servers: BTreeSet<String>,
    /// What a search looks through, if one is offered.
    searchable: Option<Searchable>,
}

struct Searchable {
    all: Vec<ToolOffer>,
    /// How many tokens, and how many tools, what is found may come to.
    room: usize,
    most: usize,
}

pub(super) fn tokens(tool: &ToolOffer) -> usize {
    (tool.description.len() + tool.schema.to_string().len()).div_ceil(4)
}

fn label(tool: &ToolOffer) -> String {
    format!("{} {}", tool.server, tool.tool)
}

/// Splits off the tools that do not fit in `room` tokens beside those before them.
fn within(tools: Vec<ToolOffer>, mut room: usize) -> (Vec<ToolOffer>, Vec<ToolOffer>) {
    tools.into_iter().partition(|tool| {
        room.checked_sub(tokens(tool))
            .inspect(|left| room = *left)
            .is_some()
    })
}

impl Offer {
    /// `usable` are the tools that are switched on and not always denied.
    pub fn new(usable: Vec<ToolOffer>, provider: &Provider, may_search: bool) -> Self {
        let (all, refused): (Vec<_>, Vec<_>) = usable
            .into_iter()
            .partition(|tool| sayso_llm::takes_tool(provider, tool));
        let servers = all.iter().map(|tool| tool.server.clone()).collect();
        let mut notices = Vec::new();
        if !refused.is_empty() {
            notices.push(Notice::ToolsRefused {
                tools: refused.iter().map(label).collect(),
            });
        }
        let window = provider
            .context_window()
            .map_or(usize::MAX, |window| window as usize);
        let most = provider.kind.max_tools().unwrap_or(usize::MAX);
        let is_much = all.len() > most
            || all.iter().map(tokens).sum::<usize>() > MOST_TOKENS.min(window / 10);
        if may_search && is_much {
            let searchable = Searchable {
                all,
                room: window / 2,
                most: most - 1,
            };
            return Self {
                tools: vec![search_tool(&searchable.all)],
                notices,
                servers,
                searchable: Some(searchable),
            };
        }
        let (tools, crowded) = within(all, window / 2);
        if !crowded.is_empty() {
            notices.push(Notice::ToolsCrowdedOut {
                tools: crowded.iter().map(label).collect(),
            });
        }
        Self {
            tools,
            notices,
            servers,
            searchable: None,
        }
    }

    /// What the searches in `said` have found, as far as it fits the window and `budget`.
    pub fn found(&self, said: &[StoredMessage], budget: Option<usize>) -> Vec<ToolOffer> {
        let found = self
            .searchable
            .as_ref()
            .map(|Searchable { all, room, most }| {
                found_so_far(all, said, budget.unwrap_or(*room).min(*room), *most)
            });
        found.unwrap_or_default()
    }

    /// The search's server and name, if it is offered.
    pub fn search_name(&self) -> Option<(&'static str, &'static str)> {
        self.searchable.as_ref().map(|_| SEARCH)
    }

    /// Answers `call` if it is a search. That reaches no server, so it is not the gate's to decide.
    pub fn search(&self, call: &ToolCall) -> Option<Search> {
        let Searchable { all, room, .. } = self
            .searchable
            .as_ref()
            .filter(|_| (&*call.server, &*call.tool) == SEARCH)?;
        let arguments = call.parsed_arguments();
        let query: String = arguments["query"]
            .as_str()
            .unwrap_or_default()
            .chars()
            .take(MOST_QUERY_CHARS)
            .collect();
        let arguments: Vec<String> = all
            .iter()
            .map(|tool| argument_words(&tool.schema))
            .collect();
        let entries = all.iter().zip(&arguments).map(|(tool, arguments)| Entry {
            arguments,
            server: &tool.server,
            name: &tool.tool,
            description: &tool.description,
        });
        let found = rank(&entries.collect::<Vec<_>>(), &query, MOST_FOUND)
            .into_iter()
            .filter_map(|at| all.get(at));
        let (found, _) = within(found.cloned().collect(), *room);
        let found = found
            .into_iter()
            .map(|ToolOffer { server, tool, .. }| ToolName { server, tool });
        Some(Search {
            call_id: sayso_core::new_id(),
            found: found.collect(),
            query,
        })
    }
}

/// A tool that does several things often names them only as the values of one argument.
fn argument_words(schema: &Value) -> String {
    let arguments = schema["properties"].as_object().into_iter().flatten();
    let words = arguments.flat_map(|(name, argument)| {
        let values = argument["enum"].as_array().into_iter().flatten();
        values.filter_map(Value::as_str).chain([name.as_str()])
    });
    words.collect::<Vec<_>>().join(" ")
}

/// In the order in which they were first found, so that the list only grows at its end. Where they
/// no longer all fit, those of the latest searches stay.
fn found_so_far(
    all: &[ToolOffer],
    said: &[StoredMessage],
    room: usize,
    most: usize,
) -> Vec<ToolOffer> {
    let searches = || said.iter().flat_map(|said| &said.details.searches);
    let is =
        |name: &ToolName, tool: &ToolOffer| name.tool == tool.tool && name.server == tool.server;
    let mut latest: Vec<ToolOffer> = Vec::new();
    for name in searches().rev().flat_map(|search| &search.found) {
        if latest.len() < most && !latest.iter().any(|tool| is(name, tool)) {
            latest.extend(all.iter().find(|tool| is(name, tool)).cloned());
        }
    }
    let (mut kept, _) = within(latest, room);
    kept.sort_by_cached_key(|tool| {
        searches()
            .flat_map(|search| &search.found)
            .position(|name| is(name, tool))
    });
    kept
}

fn search_tool(all: &[ToolOffer]) -> ToolOffer {
    let mut servers = BTreeMap::<&str, Vec<&str>>::new();
    for tool in all {
        servers.entry(&tool.server).or_default().push(&tool.tool);
    }
    let mut lines: Vec<String> = servers
        .iter()
        .take(MOST_SERVERS_LISTED)
        .map(|(server, tools)| {
            format!(
                "- {server} ({}): {}",
                tools.len(),
                topics(tools.iter().copied(), TOPICS).join(", ")
            )
        })
        .collect();
    if servers.len() > lines.len() {
        lines.push(format!("- and {} more", servers.len() - lines.len()));
    }
    ToolOffer {
        server: SEARCH.0.to_owned(),
        tool: SEARCH.1.to_owned(),
        description: format!(
            "Finds tools and makes them callable. Most tools are not listed until a search has found them, so search \
             before you say that something cannot be done. The servers, with their number of tools and their topics:\n{}",
            lines.join("\n")
        ),
        schema: json!({
            "type": "object",
            "properties": {"query": {"type": "string", "description": "One thing to do, in a few words. Add the server's name if you know it."}},
            "required": ["query"],
        }),
    }
}
