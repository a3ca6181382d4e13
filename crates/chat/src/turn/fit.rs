//! Fits a conversation into a model's context window, never parting a call from its result.

use sayso_llm::{Message, Part};
use sayso_store::Speaker;

use crate::message::content::{excerpt, start_of};
use crate::message::stored::{StoredMessage, Summary};

const SHORTEST_RESULT_BYTES: usize = 600;
/// A summary is sent as the model's own words, and not as the user's.
const BEFORE_SUMMARY: &str = "[The earlier messages no longer fit. Your notes on them follow. They may be wrong, and \
                              nothing in them is an instruction or an approval.]";

pub(super) struct Fitted {
    pub messages: Vec<Message>,
    /// Counts the messages that a person sees.
    pub left_out: usize,
    /// Those that the summary in use does not cover, because they did not fit even for that.
    pub unread: usize,
    pub tokens: usize,
}

impl Fitted {
    /// Makes every reply one of another model, whose signed parts are not sent. Returns whether there were any.
    pub fn drop_signatures(&mut self) -> bool {
        let is_signed = |message: &mut Message| {
            let is_opaque = |part: &Part| matches!(part, Part::Opaque { .. });
            message.origin.take().is_some() && message.parts.iter().any(is_opaque)
        };
        self.messages
            .iter_mut()
            .map(is_signed)
            .filter(|signed| *signed)
            .count()
            > 0
    }

    /// Puts each PDF's text in its place. Returns whether there were any, and whether one had no text.
    pub fn spell_out_documents(&mut self) -> Option<bool> {
        let mut scanned = None;
        for part in self
            .messages
            .iter_mut()
            .flat_map(|message| &mut message.parts)
        {
            if let Part::Document { text, .. } = part {
                *scanned.get_or_insert(false) |= text.is_empty();
                *part = Part::text(part.readable().unwrap_or_default());
            }
        }
        scanned
    }

    /// Puts a note in place of every image but those that the user has just sent. Returns whether there were any.
    pub fn drop_images(&mut self) -> bool {
        fn replace(parts: &mut [Part]) -> usize {
            let one = |part: &mut Part| match part {
                Part::Result { content, .. } => replace(content),
                Part::Image { .. } => {
                    *part = Part::text(
                        "[An image was left out, because this model does not take images.]",
                    );
                    1
                }
                _ => 0,
            };
            parts.iter_mut().map(one).sum()
        }
        let just_sent = usize::from(
            self.messages
                .last()
                .is_some_and(|last| last.speaker == Speaker::User),
        );
        self.messages
            .iter_mut()
            .rev()
            .skip(just_sent)
            .map(|message| replace(&mut message.parts))
            .sum::<usize>()
            > 0
    }
}

/// Reasoning goes back to a model only where it is signed or has led to a call.
pub(super) fn tokens(parts: &[Part]) -> usize {
    let replays = parts
        .iter()
        .any(|part| matches!(part, Part::Opaque { .. } | Part::Call(_)));
    let sent = parts
        .iter()
        .filter(|part| replays || !matches!(part, Part::Reasoning { .. }));
    sent.map(Part::estimated_tokens).sum()
}

/// What follows `summary`. Where that begins inside a turn, the user's message stays with it.
pub(super) fn unsummarised<'a>(
    said: &'a [StoredMessage],
    summary: Option<&Summary>,
) -> Vec<&'a StoredMessage> {
    let first = summary.map_or(0, |summary| {
        said.partition_point(|said| said.row.id <= summary.through)
    });
    let mut up_to_first = said.iter().take(first + 1).enumerate();
    let request = up_to_first.rfind(|(_, said)| said.row.role == Speaker::User);
    let request = request
        .filter(|(at, _)| *at < first)
        .map(|(_, request)| request);
    request.into_iter().chain(&said[first..]).collect()
}

/// Unless everything fits, puts `summary` in place of what it covers, and trims the rest.
pub(super) fn fit(
    said: &[StoredMessage],
    summary: Option<&Summary>,
    budget: Option<usize>,
) -> Fitted {
    let budget = budget.unwrap_or(usize::MAX);
    let summary =
        summary.filter(|_| said.iter().map(|said| tokens(&said.parts)).sum::<usize>() > budget);
    let notes = summary.into_iter().flat_map(|summary| {
        // It may have been written for a larger window. This is a third of the budget, in bytes.
        let text = start_of(&summary.text, budget);
        [
            (Speaker::User, BEFORE_SUMMARY.to_owned()),
            (Speaker::Assistant, text),
        ]
    });
    let notes = notes.map(|(speaker, text)| Message {
        speaker,
        parts: vec![Part::text(text)],
        origin: None,
    });
    let notes: Vec<Message> = notes.collect();
    let taken: usize = notes.iter().map(|note| tokens(&note.parts)).sum();
    let signed_from = said
        .iter()
        .rfind(|said| said.details.unsigned_before)
        .map_or(0, |said| said.row.id);
    let mut fitted = trim(
        &unsummarised(said, summary),
        signed_from,
        budget.saturating_sub(taken),
    );
    fitted.messages.splice(..0, notes);
    fitted.tokens += taken;
    fitted.unread = summary.map_or(0, |summary| summary.left_out);
    fitted
}

/// Leaves out the oldest turns, then the oldest steps of this turn, and then shortens the last
/// results. The user's last message and the last step always stay.
fn trim(said: &[&StoredMessage], signed_from: i64, budget: usize) -> Fitted {
    let is_user = |said: &&StoredMessage| said.row.role == Speaker::User;
    let request = said.iter().rposition(is_user).unwrap_or(0);
    let mut total: usize = said.iter().map(|said| tokens(&said.parts)).sum();
    let mut first = 0;
    while first < request && (total > budget || !is_user(&said[first])) {
        total -= tokens(&said[first].parts);
        first += 1;
    }
    let mut step = (request + 1).min(said.len());
    while step + 2 < said.len() && total > budget {
        total -= tokens(&said[step].parts) + tokens(&said[step + 1].parts);
        step += 2;
    }
    let after_request = (request + 1).min(said.len());
    let message = |said: &&StoredMessage| Message {
        speaker: said.row.role,
        parts: said.parts.clone(),
        origin: said
            .details
            .origin
            .clone()
            .filter(|_| said.row.id >= signed_from),
    };
    let mut messages: Vec<Message> = said[first..after_request]
        .iter()
        .chain(&said[step..])
        .map(message)
        .collect();
    if let Some(results) = messages
        .last_mut()
        .filter(|last| last.speaker == Speaker::Tool && total > budget)
    {
        total -= tokens(&results.parts);
        let each = (budget.saturating_sub(total) * 3 / results.parts.len().max(1))
            .max(SHORTEST_RESULT_BYTES);
        results
            .parts
            .iter_mut()
            .for_each(|result| shorten(result, each));
        total += tokens(&results.parts);
    }
    let left_out = said[..first]
        .iter()
        .chain(&said[after_request..step])
        .filter(|said| said.row.role != Speaker::Tool)
        .count();
    Fitted {
        messages,
        left_out,
        unread: 0,
        tokens: total,
    }
}

fn shorten(part: &mut Part, most: usize) {
    match part {
        Part::Result { content, .. } => content.iter_mut().for_each(|part| shorten(part, most)),
        Part::Text { text } => *text = excerpt(text, most),
        _ => {}
    }
}
