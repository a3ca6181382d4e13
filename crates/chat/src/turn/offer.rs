//! Which tools a model is offered: all of them, or, where they are too many, a search and what it has found.

use std::collections::{BTreeMap, BTreeSet};

use sayso_llm::{Provider, ToolCall, ToolOffer};
use sayso_search::{Entry, rank, topics};
use serde_json::{Value, json};

use crate::message::notice::Notice;
use crate::message::stored::{Search, StoredMessage};
use crate::options::ToolName;
use crate::turn::skills::OfferedSkills;

/// The server and the name of the search tool. It belongs to no server.
const SEARCH: (&str, &str) = ("", "search_tools");
/// Tools that take more tokens than this, or more than a tenth of the window, are offered through a search.
const MAX_TOKENS: usize = 10_000;
const MAX_FOUND: usize = 8;
const MAX_SERVERS_LISTED: usize = 60;
const TOPICS: usize = 10;
const MAX_QUERY_CHARS: usize = 400;

/// The tools that one request offers to the model.
#[derive(Default)]
pub(super) struct Offer {
    /// What is offered before any search.
    pub tools: Vec<ToolOffer>,
    pub notices: Vec<Notice>,
    /// The servers that have a tool which is offered or can be found.
    pub servers: BTreeSet<String>,
    /// What a search looks through, if one is offered.
    searchable: Option<Searchable>,
}

#[derive(Default)]
struct Searchable {
    all: Vec<ToolOffer>,
    skills: OfferedSkills,
    /// How many tokens the found tools may take.
    room: usize,
    /// How many found tools may be offered at once.
    max_tools: usize,
}

pub(super) fn tokens(tool: &ToolOffer) -> usize {
    tool.size().div_ceil(4)
}

fn label(tool: &ToolOffer) -> String {
    format!("{} {}", tool.server, tool.tool)
}

/// Splits off the tools that do not fit in `room` tokens beside those before them.
fn split_by_budget(tools: Vec<ToolOffer>, mut room: usize) -> (Vec<ToolOffer>, Vec<ToolOffer>) {
    let mut fitting = Vec::new();
    let mut left_out = Vec::new();
    for tool in tools {
        match room.checked_sub(tokens(&tool)) {
            Some(left) => {
                room = left;
                fitting.push(tool);
            }
            None => left_out.push(tool),
        }
    }
    (fitting, left_out)
}

impl Offer {
    /// `usable` are the tools that are switched on and not always denied.
    pub fn new(
        usable: Vec<ToolOffer>,
        skills: Option<OfferedSkills>,
        provider: &Provider,
        may_search: bool,
    ) -> Self {
        let Some(skills) = skills else {
            return Self::of_tools(usable, provider, may_search, 0);
        };
        let is_searched = may_search && skills.are_too_many();
        let mut offer = Self::of_tools(usable, provider, may_search, 1 + usize::from(is_searched));
        offer.tools.push(skills.tool(is_searched));
        if is_searched {
            if offer.searchable.is_none() {
                offer.tools.push(search_tool(&[]));
            }
            offer.searchable.get_or_insert_default().skills = skills;
        }
        offer
    }

    /// `reserved` is the number of further tools that the request will have.
    fn of_tools(
        usable: Vec<ToolOffer>,
        provider: &Provider,
        may_search: bool,
        reserved: usize,
    ) -> Self {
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
        let max_tools = provider.kind.max_tools().unwrap_or(usize::MAX) - reserved;
        let is_too_many = all.len() > max_tools
            || all.iter().map(tokens).sum::<usize>() > MAX_TOKENS.min(window / 10);
        if may_search && is_too_many {
            let searchable = Searchable {
                all,
                room: window / 2,
                max_tools: max_tools - 1,
                skills: OfferedSkills::default(),
            };
            return Self {
                tools: vec![search_tool(&searchable.all)],
                notices,
                servers,
                searchable: Some(searchable),
            };
        }
        let (tools, crowded) = split_by_budget(all, window / 2);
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
    pub fn found(&self, history: &[StoredMessage], budget: Option<usize>) -> Vec<ToolOffer> {
        let Some(Searchable {
            all,
            room,
            max_tools,
            ..
        }) = &self.searchable
        else {
            return Vec::new();
        };
        found_so_far(all, history, budget.unwrap_or(*room).min(*room), *max_tools)
    }

    /// The search's server and name, if it is offered.
    pub fn search_name(&self) -> Option<(&'static str, &'static str)> {
        self.searchable.as_ref().map(|_| SEARCH)
    }

    /// Answers `call` if it is a search. That reaches no server, so it is not the gate's to decide.
    pub fn search(&self, call: &ToolCall) -> Option<Search> {
        if (&*call.server, &*call.tool) != SEARCH {
            return None;
        }
        let Searchable {
            all, room, skills, ..
        } = self.searchable.as_ref()?;
        let arguments = call.parsed_arguments();
        let query: String = arguments["query"]
            .as_str()
            .unwrap_or_default()
            .chars()
            .take(MAX_QUERY_CHARS)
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
        let found = rank(&entries.collect::<Vec<_>>(), &query, MAX_FOUND)
            .into_iter()
            .filter_map(|at| all.get(at));
        let (found, _) = split_by_budget(found.cloned().collect(), *room);
        let found = found
            .into_iter()
            .map(|ToolOffer { server, tool, .. }| ToolName { server, tool });
        Some(Search {
            call_id: sayso_core::new_id(),
            found: found.collect(),
            skills: skills.search(&query),
            query,
        })
    }
}

/// The names of a tool's arguments and their `enum` values. A tool that does several things often names them only
/// there.
fn argument_words(schema: &Value) -> String {
    let arguments = schema["properties"].as_object().into_iter().flatten();
    let words = arguments.flat_map(|(name, argument)| {
        let values = argument["enum"].as_array().into_iter().flatten();
        values.filter_map(Value::as_str).chain([name.as_str()])
    });
    words.collect::<Vec<_>>().join(" ")
}

/// The tools that the chat's searches have found, in the order in which they were first found, so that the list
/// only grows at its end and stays cacheable. If they no longer all fit, those of the latest searches stay.
fn found_so_far(
    all: &[ToolOffer],
    history: &[StoredMessage],
    room: usize,
    max_tools: usize,
) -> Vec<ToolOffer> {
    let searches = || history.iter().flat_map(|stored| &stored.details.searches);
    let is =
        |name: &ToolName, tool: &ToolOffer| name.tool == tool.tool && name.server == tool.server;
    let mut latest: Vec<ToolOffer> = Vec::new();
    for name in searches().rev().flat_map(|search| &search.found) {
        if latest.len() < max_tools && !latest.iter().any(|tool| is(name, tool)) {
            latest.extend(all.iter().find(|tool| is(name, tool)).cloned());
        }
    }
    let (mut kept, _) = split_by_budget(latest, room);
    kept.sort_by_cached_key(|tool| {
        searches()
            .flat_map(|search| &search.found)
            .position(|name| is(name, tool))
    });
    kept
}

/// With no tools to look through, it is a search for skills alone.
fn search_tool(all: &[ToolOffer]) -> ToolOffer {
    let mut servers = BTreeMap::<&str, Vec<&str>>::new();
    for tool in all {
        servers.entry(&tool.server).or_default().push(&tool.tool);
    }
    let mut lines: Vec<String> = servers
        .iter()
        .take(MAX_SERVERS_LISTED)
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
        description: if all.is_empty() {
            "Finds the skills that fit a task.".to_owned()
        } else {
            format!(
                "Finds tools and makes them callable. Most tools are not listed until a search has found them, so search \
             before you say that something cannot be done. The servers, with their number of tools and their topics:\n{}",
                lines.join("\n")
            )
        },
        schema: json!({
            "type": "object",
            "properties": {"query": {"type": "string", "description": "One thing to do, in a few words. Add the server's name if you know it."}},
            "required": ["query"],
        }),
    }
}
