//! Puts a conversation to a model, and sends less of it where the provider refuses the whole.

use sayso_llm::Error::ContextFull;
use sayso_llm::{Client, Progress, Reply, Request, ToolNames, ToolOffer};
use sayso_store::Speaker;

use crate::error::Result;
use crate::message::notice::Notice;
use crate::message::stored::{Details, StoredMessage, Summary};
use crate::turn::fit::{Fitted, fit};
use crate::turn::offer::{self, Offer};
use crate::turn::summary::summarise;

pub(super) struct Asking<'a> {
    pub said: &'a [StoredMessage],
    pub prompt: &'a str,
    pub offer: &'a Offer,
    pub names: &'a ToolNames,
    /// Written for another version of this reply.
    pub spare_summary: Option<Summary>,
    /// Hears of each stage before it begins.
    pub starting: &'a (dyn Fn(Stage<'_>) + Sync),
}

pub(super) enum Stage<'a> {
    Summary,
    /// With what is to be stored beside it.
    Reply(&'a Details),
}

impl Asking<'_> {
    /// A refusal that names a smaller window than the client's is returned, since the offer of tools depends on that.
    pub async fn ask(self, client: Client, report: impl Fn(Progress)) -> Result<(Reply, Details)> {
        let provider = client.provider().clone();
        let (origin, window) = (Some(provider.origin()), provider.context_window());
        let by_this_model = |said: &&StoredMessage| said.details.origin == origin;
        let last = self.said.iter().rfind(by_this_model);
        // What a server takes can change, so that is learnt anew in each turn.
        let dialect = self.this_turn().find(by_this_model);
        let client = client.speaking(dialect.map(|said| said.details.dialect).unwrap_or_default());
        let same_window = last.filter(|said| {
            said.details
                .window
                .is_none_or(|_| said.details.window == window)
        });
        let mut details = Details {
            budget: same_window.and_then(|said| said.details.budget),
            tool_budget: same_window.and_then(|said| said.details.tool_budget),
            notices: self.offer.notices.clone(),
            window,
            origin,
            ..Details::default()
        };
        let size = |tools: &[ToolOffer]| tools.iter().map(offer::tokens).sum::<usize>();
        let mut found = self.offer.found(self.said, details.tool_budget);
        let fixed = size(&self.offer.tools) + size(&found) + self.prompt.len() / 3;
        let stated = window.map(|window| (window as usize * 4 / 5).saturating_sub(fixed));
        let budget = stated.into_iter().chain(details.budget).min();
        let mut fitted = self.make_room(&client, budget, &mut details).await;
        let reply = loop {
            let left_out = fitted.left_out + fitted.unread;
            let note = (left_out > 0).then(|| {
                format!("\n\n{left_out} earlier messages were left out to fit the context window.")
            });
            let system = format!("{}{}", self.prompt, note.unwrap_or_default());
            (details.left_out, details.spent) = (left_out, client.spent());
            (self.starting)(Stage::Reply(&details));
            let tools = [self.offer.tools.as_slice(), &found].concat();
            let request = Request {
                system: system.trim(),
                messages: &fitted.messages,
                tools: &tools,
                names: self.names,
            };
            match client.reply(request, &report).await {
                Err(error) if error.names_window_below(window) => {
                    return Err(error.into());
                }
                Err(error)
                    if (error.is_about_documents()
                        || error.is_about_images()
                        || matches!(error, ContextFull { .. }))
                        && spell_out(&mut fitted, &mut details) =>
                {
                    details.notices.push(Notice::PdfsAsText);
                }
                // One image must not end a chat for good.
                Err(error) if error.is_about_images() && fitted.drop_images() => {
                    details.notices.push(Notice::ImagesLeftOut);
                }
                Err(error @ ContextFull { .. }) => {
                    let budget = Some(fitted.tokens * 2 / 3);
                    let is_least =
                        fit(self.said, self.summary(&details), budget).tokens >= fitted.tokens;
                    // Whichever is larger gives way: the conversation, or the tools that were found.
                    if !found.is_empty() && (is_least || size(&found) > fitted.tokens) {
                        details.tool_budget = Some(size(&found) * 2 / 3);
                        found = self.offer.found(self.said, details.tool_budget);
                        continue;
                    }
                    if is_least {
                        return Err(error.into());
                    }
                    details.budget = budget;
                    fitted = self.make_room(&client, budget, &mut details).await;
                }
                Err(error) if error.is_about_signatures() && fitted.drop_signatures() => {
                    details.unsigned_before = true;
                }
                outcome => break outcome?,
            }
        };
        (details.dialect, details.spent) = (client.dialect(), client.spent());
        if details.dialect.no_temperature {
            details.notices.push(Notice::NoTemperature);
        }
        if details.dialect.no_tools {
            details.notices.push(Notice::NoTools);
        } else if details.dialect.plain_schemas {
            details.notices.push(Notice::PlainSchemas);
        }
        if details.dialect.no_reasoning && provider.sets_reasoning() {
            details.notices.push(Notice::NoReasoning);
        }
        // What holds from one reply to the next is said once.
        details.standing = details.notices.clone();
        let is_known =
            |notice: &Notice| last.is_some_and(|said| said.details.standing.contains(notice));
        details.notices.retain(|notice| !is_known(notice));
        Ok((reply, details))
    }

    /// The newest first.
    fn this_turn(&self) -> impl Iterator<Item = &StoredMessage> {
        self.said
            .iter()
            .rev()
            .take_while(|said| said.row.role != Speaker::User)
    }

    fn summary<'a>(&'a self, details: &'a Details) -> Option<&'a Summary> {
        let mut earlier = self.said.iter().rev().map(|said| &said.details);
        details
            .summary
            .as_ref()
            .or_else(|| earlier.find_map(|details| details.summary.as_ref()))
    }

    /// Summarises what would be left out. Where that fails, the rest of the turn only trims.
    async fn make_room(
        &self,
        client: &Client,
        budget: Option<usize>,
        details: &mut Details,
    ) -> Fitted {
        let mut fitted = fit(self.said, self.summary(details), budget);
        if fitted.left_out > 0 && details.summary.is_none() && self.spare_summary.is_some() {
            details.summary.clone_from(&self.spare_summary);
            fitted = fit(self.said, details.summary.as_ref(), budget);
        }
        let failed = Notice::NotSummarised;
        if let Some(budget) =
            budget.filter(|_| fitted.left_out > 0 && !details.notices.contains(&failed))
        {
            let starting = || (self.starting)(Stage::Summary);
            let outcome = if self
                .this_turn()
                .any(|said| said.details.standing.contains(&failed))
            {
                Err(())
            } else {
                summarise(client, self.said, self.summary(details), budget, starting).await
            };
            match outcome {
                Ok(None) => {}
                Ok(summary) => {
                    details.summary = summary;
                    fitted = fit(self.said, details.summary.as_ref(), Some(budget));
                }
                Err(()) => details.notices.push(failed),
            }
        }
        if !client.provider().takes_documents() || details.notices.contains(&Notice::PdfsAsText) {
            spell_out(&mut fitted, details);
        }
        if details.unsigned_before {
            fitted.drop_signatures();
        }
        if details.notices.contains(&Notice::ImagesLeftOut) {
            fitted.drop_images();
        }
        fitted
    }
}

/// Returns whether there were any PDFs.
fn spell_out(fitted: &mut Fitted, details: &mut Details) -> bool {
    let scanned = fitted.spell_out_documents();
    if scanned == Some(true) && !details.notices.contains(&Notice::ScannedPdf) {
        details.notices.push(Notice::ScannedPdf);
    }
    scanned.is_some()
}
