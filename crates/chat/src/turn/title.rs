//! A chat's title: at first the start of its first message, and then what its model calls it.

use sayso_llm::{Effort, Finish};
use sayso_policy::Redactor;
use sayso_store::Speaker;

use crate::chats::list::title_from;
use crate::error::Result;
use crate::message::content::start_of;
use crate::message::stored::searchable_text;
use crate::turn::side_request::ask;
use crate::turn::state::Turns;

const TITLE_CHARS: usize = 60;
/// How much of the request, and of the reply, the model is shown.
const READ_BYTES: usize = 1500;
/// The output limit. It leaves room for a model that reasons even when it is told not to.
const MAX_TOKENS: u32 = 512;

pub(super) fn first_words(text: &str) -> String {
    title_from(&Redactor::default().masked_text(text), TITLE_CHARS)
}

impl Turns {
    /// Has the model title a chat that has had one turn and no title from its user. Does nothing if that is switched off.
    pub async fn title_chat(&self, chat_id: &str) -> Result<()> {
        let chat = self.chats.chat(chat_id).await?;
        let head = self.chats.chat_row(chat_id).await?.head;
        let settings = self.preferences.settings().await?;
        if chat.tour || !settings.model_titles {
            return Ok(());
        }
        // A turn has the user's message, and then a reply and its results for each step.
        let max_messages = 2 * settings.step_limit + 1;
        let history = self.chats.messages(chat_id, head, max_messages).await?;
        let [first, steps @ .., last] = &history[..] else {
            return Ok(());
        };
        let is_first_turn = first.row.parent.is_none()
            && last.is_final()
            && steps.iter().all(|stored| stored.row.role != Speaker::User);
        let asked = searchable_text(&first.parts);
        let answered = searchable_text(&last.parts);
        if !is_first_turn || chat.title != first_words(&asked) {
            return Ok(());
        }
        let text = format!(
            "<chat>\nUser: {}\n\nAssistant: {}\n</chat>\n\nGive this chat a title of at most six words, in the user's language. Write only the title.",
            start_of(&asked, READ_BYTES),
            start_of(&answered, READ_BYTES),
        );
        let mut draft = self.providers.provider_for(&chat.options).await?;
        draft.provider.effort = Some(Effort::Off);
        draft.provider.reasoning = None;
        draft.provider.max_output_tokens = Some(MAX_TOKENS);
        let client = self.providers.client(draft).await?;
        let (finish, answer) = ask(&client, text).await?;
        let mut spent = last.details.spent;
        spent += client.spent();
        self.store.set_spent(last.row.id, &spent).await?;

        let line = answer
            .lines()
            .find(|line| !line.trim().is_empty())
            .unwrap_or_default();
        let title = line.trim_matches(|c: char| c.is_whitespace() || "\"'“”「」*#`.。".contains(c));
        // A long line is an answer to the chat, and not a title. The user may also have renamed the chat meanwhile.
        let is_title =
            finish == Finish::Complete && (1..=TITLE_CHARS).contains(&title.chars().count());
        if is_title && self.chats.chat(chat_id).await?.title == chat.title {
            self.chats.rename_chat(chat_id, &first_words(title)).await?;
        }
        Ok(())
    }
}
