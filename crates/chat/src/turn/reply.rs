//! One step of a turn: ask the model, stream its reply, and put its calls to the gate.

use std::pin::pin;
use std::sync::Mutex;
use std::time::Duration;

use sayso_core::locked;
use sayso_gate::Target;
use sayso_llm::{Client, Finish, Part, Progress, Reply, ToolNames, ToolOffer};
use sayso_store::Speaker;
use tokio_util::sync::CancellationToken;

use crate::approvals::routes::Route;
use crate::chats::list::Chat;
use crate::error::{Error, Result};
use crate::event::Event;
use crate::message::stored::{Details, StoredMessage, to_new_message};
use crate::options::ChatOptions;
use crate::skills::tool as skill_tool;
use crate::tour;
use crate::turn::ask::{ModelRequest, Stage};
use crate::turn::inspect::inspect_reply;
use crate::turn::offer::Offer;
use crate::turn::prompt::{for_chat, from_servers};
use crate::turn::propose::Proposer;
use crate::turn::skills::OfferedSkills;
use crate::turn::state::Turns;
use crate::undo::note::add_notes;

/// How much of a streaming reply a crash can lose.
const SAVE_EVERY: Duration = Duration::from_millis(500);

/// What has streamed so far.
#[derive(Default)]
struct Partial {
    reasoning: String,
    text: String,
    details: Details,
    unsaved: bool,
}

/// One request for a reply, with all that it is built from.
struct ReplyStep<'a> {
    turns: &'a Turns,
    chat: &'a Chat,
    route: &'a Route,
    history: &'a [StoredMessage],
    offer: Offer,
    names: ToolNames,
    /// The context window that the provider has named in a refusal.
    named_window: Option<u32>,
    partial: Mutex<Partial>,
}

impl Turns {
    /// Gets and stores the model's next reply. `first` is true for the first one since this process took the turn.
    pub(super) async fn reply(
        &self,
        chat: &Chat,
        head: Option<i64>,
        first: bool,
        stop: &CancellationToken,
    ) -> Result<()> {
        let mut provider = None;
        if !chat.tour {
            provider = Some(self.providers.provider_for(&chat.options).await?);
        }
        let route = self.routes.of_chat(Some(chat)).await?;
        route.hub.sync().await?;
        let preparing = async {
            route.hub.settle_all().await;
            match &provider {
                Some(draft) if first => self.providers.refresh_limits(draft).await,
                _ => Ok(()),
            }
        };
        let Some(prepared) = stop.run_until_cancelled(preparing).await else {
            return Ok(());
        };
        prepared?;
        let options = self.chats.options_in_force(chat).await?;
        if first {
            self.report_absent_servers(&chat.id, &options, &route)
                .await?;
        }
        let targets = route.hub.targets().await?;
        let mut history = self.chats.messages(&chat.id, head, u32::MAX).await?;
        add_notes(&self.store, &chat.id, &mut history).await?;
        let policy = route.gate.in_force().await?.policy;
        let managed = sayso_gate::managed();
        // A tool that the rules always deny is left out, so that the model does not plan to use it.
        let may_offer = |target: &Target| match (&policy, &target.definition) {
            (Ok(policy), Some(tool)) => {
                !policy.always_denies(&target.server, tool)
                    && !managed.always_denies(&target.server, tool)
            }
            _ => false,
        };
        let is_on = |Target { server, tool, .. }: &Target| {
            route.hub.is_connected(server) && options.offers(server, tool)
        };
        let usable = targets
            .iter()
            .filter(|target| is_on(target) && may_offer(target));
        let usable_tools: Vec<ToolOffer> = usable.filter_map(tool_offer).collect();
        let skills = self.chats.skills.skills().await?;
        // A model that still calls a withheld skill has to be told why it gets nothing.
        let skill_tool = (!skills.is_empty()).then_some((skill_tool::SERVER, skill_tool::TOOL));
        let skills = OfferedSkills::among(skills).filter(|_| may_offer(&skill_tool::target(None)));
        let mut named_window = provider.as_ref().and_then(|draft| {
            let origin = Some(draft.provider.origin());
            history
                .iter()
                .rfind(|stored| stored.details.origin == origin)?
                .details
                .named_window
        });
        loop {
            // A tour has no provider, so it gets no client and is offered no tools.
            let mut client = None;
            let mut offer = Offer::default();
            if let Some(draft) = provider.clone() {
                let for_model = self
                    .providers
                    .client(draft)
                    .await?
                    .with_window_at_most(named_window);
                offer = Offer::new(
                    usable_tools.clone(),
                    skills.clone(),
                    for_model.provider(),
                    !chat.options.no_tool_search,
                );
                client = Some(for_model.for_chat(&chat.id));
            }
            let names = targets
                .iter()
                .map(|target| (target.server.as_str(), target.tool.as_str()))
                .chain(skill_tool);
            let replying = ReplyStep {
                turns: self,
                chat,
                route: &route,
                history: &history,
                names: ToolNames::new(names.chain(offer.search_name())),
                offer,
                named_window,
                partial: Mutex::default(),
            };
            let window = client
                .as_ref()
                .and_then(|client| client.provider().context_window());
            match replying.run(client, stop).await {
                Err(Error::Model(error)) if error.names_window_below(window) => {
                    named_window = error.window()
                }
                outcome => return outcome,
            }
        }
    }

    async fn report_absent_servers(
        &self,
        chat_id: &str,
        options: &ChatOptions,
        route: &Route,
    ) -> Result<()> {
        for view in route.hub.servers().await? {
            if view.server.enabled
                && !route.hub.is_connected(&view.name)
                && options.offers_server(&view.name)
            {
                self.bus.emit(Event::ServerUnavailable {
                    chat_id: chat_id.to_owned(),
                    server: view.name,
                    trouble: view.trouble,
                });
            }
        }
        Ok(())
    }
}

fn tool_offer(target: &Target) -> Option<ToolOffer> {
    let spec = target.definition.as_ref()?.spec();
    Some(ToolOffer {
        server: target.server.clone(),
        tool: target.tool.clone(),
        description: spec.description.clone().unwrap_or_default(),
        schema: sayso_policy::tidy_schema(&spec.input_schema),
    })
}

impl ReplyStep<'_> {
    async fn run(&self, client: Option<Client>, stop: &CancellationToken) -> Result<()> {
        let chat_id = &self.chat.id;
        let streaming = async {
            match client {
                Some(client) => self.ask(client).await,
                None => {
                    self.turns.bus.emit(Event::ReplyStarted {
                        chat_id: chat_id.clone(),
                        left_out: 0,
                    });
                    let reply =
                        tour::reply(self.chat, self.history, |progress| self.report(progress));
                    Ok((reply.await, Details::default()))
                }
            }
        };
        let mut streaming = pin!(stop.run_until_cancelled(streaming));
        let mut id = None;
        let outcome = loop {
            match tokio::time::timeout(SAVE_EVERY, &mut streaming).await {
                Ok(outcome) => break outcome,
                Err(_) => self.save_partial(&mut id).await?,
            }
        };
        let Some(Ok((mut reply, mut details))) = outcome else {
            self.save_partial(&mut id).await?;
            return outcome.transpose().map(drop);
        };
        details
            .notices
            .extend(inspect_reply(&mut reply, &self.names));
        details.usage = reply.usage;
        details.finish = reply.finish;
        details.named_window = self.named_window;
        let proposer = Proposer {
            store: &self.turns.store,
            chat: self.chat,
            route: self.route,
            history: self.history,
            offer: &self.offer,
            names: &self.names,
        };
        let calls = proposer
            .propose(&mut reply.parts, &mut details.searches)
            .await?;
        let call_ids: Vec<String> = calls.iter().map(|call| call.call_id().to_owned()).collect();
        let reply = to_new_message(Speaker::Assistant, &reply.parts, &details, true);
        let message_id = self
            .route
            .gate
            .record_reply(chat_id, id, &reply, calls)
            .await?;
        self.emit_details(details);
        self.turns.bus.emit(Event::ReplyFinished {
            chat_id: chat_id.clone(),
            message_id,
        });
        for call_id in &call_ids {
            self.turns.approvals.report(call_id).await?;
        }
        Ok(())
    }

    /// Emits the events that come just before `reply-finished`.
    fn emit_details(&self, details: Details) {
        let Details {
            finish,
            notices,
            searches,
            summary,
            spent,
            ..
        } = details;
        let bus = &self.turns.bus;
        let chat_id = || self.chat.id.clone();
        if let Some(summary) = summary {
            bus.emit(Event::Summarised {
                chat_id: chat_id(),
                summary,
            });
        }
        if spent.input + spent.output > 0 {
            bus.emit(Event::Spent {
                chat_id: chat_id(),
                spent,
            });
        }
        if finish != Finish::Complete {
            bus.emit(Event::ReplyCutShort {
                chat_id: chat_id(),
                finish,
            });
        }
        for search in searches {
            bus.emit(Event::ToolsSearched {
                chat_id: chat_id(),
                search,
            });
        }
        for notice in notices {
            bus.emit(Event::Notice {
                chat_id: chat_id(),
                notice,
            });
        }
    }

    fn report(&self, progress: Progress) {
        let chat_id = self.chat.id.clone();
        let mut partial = locked(&self.partial);
        partial.unsaved = !matches!(progress, Progress::Retrying { .. });
        if let Progress::Reasoning(reasoning) = &progress
            && !partial.text.is_empty()
            && reasoning.starts_with(&partial.text)
        {
            partial.text.clear();
            let chat_id = chat_id.clone();
            self.turns.bus.emit(Event::TextWithdrawn { chat_id });
        }
        self.turns.bus.emit(match progress {
            Progress::Text(text) => {
                partial.text += &text;
                Event::TextDelta { chat_id, text }
            }
            Progress::Reasoning(text) => {
                partial.reasoning += &text;
                Event::ReasoningDelta { chat_id, text }
            }
            Progress::Retrying {
                attempt,
                most,
                wait_ms,
                cause,
            } => {
                partial.text.clear();
                partial.reasoning.clear();
                Event::Retrying {
                    chat_id,
                    attempt,
                    most,
                    wait_ms,
                    problem: cause.into(),
                }
            }
        });
    }

    async fn save_partial(&self, id: &mut Option<i64>) -> Result<()> {
        let message = {
            let mut partial = locked(&self.partial);
            if !std::mem::take(&mut partial.unsaved) {
                return Ok(());
            }
            let mut parts = Vec::new();
            if !partial.reasoning.is_empty() {
                parts.push(Part::Reasoning {
                    text: partial.reasoning.clone(),
                });
            }
            if !partial.text.is_empty() {
                parts.push(Part::text(&partial.text));
            }
            to_new_message(Speaker::Assistant, &parts, &partial.details, false)
        };
        *id = Some(
            self.turns
                .store
                .save_partial_reply(&self.chat.id, *id, &message)
                .await?,
        );
        self.turns.store.announce().await;
        Ok(())
    }

    async fn ask(&self, client: Client) -> Result<(Reply, Details)> {
        let settings = self.turns.preferences.settings().await?;
        let began_at = self
            .history
            .first()
            .map_or_else(sayso_store::now, |first| first.row.created_at);
        let project = self.turns.chats.project_of(self.chat).await?;
        let mut prompt = for_chat(&settings, project.as_ref(), &self.chat.options, began_at);
        let mut instructions = Vec::new();
        for server in &self.offer.servers {
            instructions.push((server.as_str(), self.route.hub.instructions(server).await?));
        }
        prompt += &from_servers(instructions, client.provider().context_window());
        let on_stage = |stage: Stage<'_>| {
            let chat_id = self.chat.id.clone();
            self.turns.bus.emit(match stage {
                Stage::Summary => Event::Summarising { chat_id },
                Stage::Reply(details) => {
                    let mut partial = locked(&self.partial);
                    partial.text.clear();
                    partial.reasoning.clear();
                    // A summary is paid for, so it is kept even if no reply follows.
                    partial.unsaved |= details.summary.is_some();
                    partial.details = Details {
                        named_window: self.named_window,
                        ..details.clone()
                    };
                    Event::ReplyStarted {
                        chat_id,
                        left_out: details.left_out,
                    }
                }
            });
        };
        let request = ModelRequest {
            history: self.history,
            prompt: &prompt,
            offer: &self.offer,
            names: &self.names,
            on_stage: &on_stage,
            spare_summary: match self.history.last() {
                Some(last) => {
                    self.turns
                        .store
                        .summary_after(&self.chat.id, last.row.id)
                        .await?
                }
                None => None,
            },
        };
        request.send(client, |progress| self.report(progress)).await
    }
}
