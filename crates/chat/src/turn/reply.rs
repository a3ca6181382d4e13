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
use crate::message::stored::{Details, StoredMessage, to_store};
use crate::tour;
use crate::turn::ask::{Asking, Stage};
use crate::turn::inspect::vet;
use crate::turn::offer::Offer;
use crate::turn::prompt::{built_in_prompt, from_servers};
use crate::turn::state::Turns;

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

pub(super) struct Replying<'a> {
    pub turns: &'a Turns,
    pub chat: &'a Chat,
    pub route: &'a Route,
    pub said: &'a [StoredMessage],
    pub offer: Offer,
    pub names: ToolNames,
    named_window: Option<u32>,
    partial: Mutex<Partial>,
}

impl Turns {
    /// `first` is true for the first reply since this process took the turn.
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
        if stop
            .run_until_cancelled(route.hub.settle_all())
            .await
            .is_none()
        {
            return Ok(());
        }
        if first {
            self.report_absent_servers(chat, &route).await?;
        }
        let targets = route.hub.targets().await?;
        let said = self.chats.said(&chat.id, head, u32::MAX).await?;
        let usable = usable(chat, &route, &targets).await?;
        let mut named_window = provider.as_ref().and_then(|draft| {
            let origin = Some(draft.provider.origin());
            said.iter()
                .rfind(|said| said.details.origin == origin)?
                .details
                .named_window
        });
        loop {
            let (mut client, mut offer) = (None, Offer::default());
            if let Some(mut draft) = provider.clone() {
                let known = draft.provider.context_window();
                draft.provider.context_tokens = named_window.into_iter().chain(known).min();
                offer = Offer::new(
                    usable.clone(),
                    &draft.provider,
                    !chat.options.no_tool_search,
                );
                client = Some(self.providers.client(draft).await?.for_chat(&chat.id));
            }
            let names = targets
                .iter()
                .map(|target| (target.server.as_str(), target.tool.as_str()));
            let replying = Replying {
                turns: self,
                chat,
                route: &route,
                said: &said,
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

    async fn report_absent_servers(&self, chat: &Chat, route: &Route) -> Result<()> {
        for view in route.hub.servers().await? {
            if view.server.enabled
                && !route.hub.is_connected(&view.name)
                && chat.options.offers_server(&view.name)
            {
                self.bus.emit(Event::ServerUnavailable {
                    chat_id: chat.id.clone(),
                    server: view.name,
                    trouble: view.trouble,
                });
            }
        }
        Ok(())
    }
}

/// A tool that every call to would be denied is left out, so that the model does not plan around it.
async fn usable(chat: &Chat, route: &Route, targets: &[Target]) -> Result<Vec<ToolOffer>> {
    let Ok(policy) = route.gate.in_force().await?.policy else {
        return Ok(Vec::new());
    };
    let managed = sayso_gate::managed();
    let offer = |target: &Target| {
        let Target { server, tool, .. } = target;
        let is_on = route.hub.is_connected(server) && chat.options.offers(server, tool);
        let definition = target.definition.as_ref();
        let spec = definition
            .filter(|definition| {
                is_on
                    && !policy.always_denies(server, definition)
                    && !managed.always_denies(server, definition)
            })?
            .spec();
        Some(ToolOffer {
            server: server.clone(),
            tool: tool.clone(),
            description: spec.description.clone().unwrap_or_default(),
            schema: sayso_policy::tidy_schema(&spec.input_schema),
        })
    };
    Ok(targets.iter().filter_map(offer).collect())
}

impl Replying<'_> {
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
                    let reply = tour::reply(self.chat, self.said, |progress| self.report(progress));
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
        details.notices.extend(vet(&mut reply, &self.names));
        (details.usage, details.finish) = (reply.usage, reply.finish);
        details.named_window = self.named_window;
        let calls = self
            .propose(&mut reply.parts, &mut details.searches)
            .await?;
        let call_ids: Vec<String> = calls.iter().map(|call| call.call_id().to_owned()).collect();
        let reply = to_store(Speaker::Assistant, &reply.parts, &details, true);
        let message_id = self
            .route
            .gate
            .record_reply(chat_id, id, &reply, calls)
            .await?;
        self.remark(details);
        self.turns.bus.emit(Event::ReplyFinished {
            chat_id: chat_id.clone(),
            message_id,
        });
        for call_id in &call_ids {
            self.turns.approvals.report(call_id).await?;
        }
        Ok(())
    }

    fn remark(
        &self,
        Details {
            finish,
            notices,
            searches,
            summary,
            spent,
            ..
        }: Details,
    ) {
        let (bus, chat_id) = (&self.turns.bus, || self.chat.id.clone());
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
        let (mut partial, chat_id) = (locked(&self.partial), self.chat.id.clone());
        partial.unsaved = !matches!(progress, Progress::Retrying { .. });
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
                (partial.text, partial.reasoning) = Default::default();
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
            let reasoning = (!partial.reasoning.is_empty()).then(|| Part::Reasoning {
                text: partial.reasoning.clone(),
            });
            let parts: Vec<Part> = reasoning
                .into_iter()
                .chain((!partial.text.is_empty()).then(|| Part::text(&partial.text)))
                .collect();
            to_store(Speaker::Assistant, &parts, &partial.details, false)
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
        let mut prompt = match &self.chat.options.system_prompt {
            Some(prompt) => prompt.clone(),
            None => self.turns.preferences.settings().await?.system_prompt,
        };
        if let Some(first) = self.said.first().filter(|_| prompt.is_empty()) {
            prompt = built_in_prompt(first.row.created_at);
        }
        let mut instructions = Vec::new();
        for server in &self.offer.servers {
            instructions.push((server.as_str(), self.route.hub.instructions(server).await?));
        }
        prompt += &from_servers(instructions, client.provider().context_window());
        let starting = |stage: Stage<'_>| {
            let chat_id = self.chat.id.clone();
            self.turns.bus.emit(match stage {
                Stage::Summary => Event::Summarising { chat_id },
                Stage::Reply(details) => {
                    let mut partial = locked(&self.partial);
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
        let asking = Asking {
            said: self.said,
            prompt: &prompt,
            offer: &self.offer,
            names: &self.names,
            starting: &starting,
            spare_summary: match self.said.last() {
                Some(last) => {
                    self.turns
                        .store
                        .summary_after(&self.chat.id, last.row.id)
                        .await?
                }
                None => None,
            },
        };
        asking.ask(client, |progress| self.report(progress)).await
    }
}
