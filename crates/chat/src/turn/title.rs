//! A chat's title: at first the start of its first message, and then what its model calls it.

use sayso_llm::{Effort, Finish};
use sayso_policy::Redactor;
use sayso_store::Speaker;

use crate::chats::list::title_from;
use crate::error::Result;
use crate::message::content::start_of;
use crate::message::stored::searched;
use crate::turn::side_request::ask;
use crate::turn::state::Turns;

const TITLE_CHARS: usize = 60;
/// Of the request and of the reply.
const READ_BYTES: usize = 1500;
/// With room for a model that thinks whatever it is told.
const MOST_TOKENS: u32 = 512;

pub(super) fn first_words(text: &str) -> String {
    title_from(&Redactor::default().masked_text(text), TITLE_CHARS)
}

impl Turns {
    /// Has the model title a chat that has had one turn and no title from its user. Does nothing if that is switched off.
    pub async fn title_chat(&self, chat_id: &str) -> Result<()> {
        let (chat, head) = (
            self.chats.chat(chat_id).await?,
            self.chats.chat_row(chat_id).await?.head,
        );
        if chat.tour || !self.preferences.settings().await?.model_titles {
            return Ok(());
        }
        // One turn has at most so many messages.
        let most = 2 * self.preferences.settings().await?.step_limit + 1;
        let said = self.chats.said(chat_id, head, most).await?;
        let [first, steps @ .., last] = &said[..] else {
            return Ok(());
        };
        let is_first_turn = first.row.parent.is_none()
            && last.is_final()
            && steps.iter().all(|said| said.row.role != Speaker::User);
        let [asked, answered] = [first, last].map(|said| searched(&said.parts));
        if !is_first_turn || chat.title != first_words(&asked) {
            return Ok(());
        }
        let text = format!(
            "<chat>\nUser: {}\n\nAssistant: {}\n</chat>\n\nGive this chat a title of at most six words, in the user's language. Write only the title.",
            start_of(&asked, READ_BYTES),
            start_of(&answered, READ_BYTES),
        );
        let mut draft = self.providers.provider_for(&chat.options).await?;
        (draft.provider.effort, draft.provider.reasoning) = (Some(Effort::Off), None);
        draft.provider.max_output_tokens = Some(MOST_TOKENS);
        let client = self.providers.client(draft).await?;
        let (finish, said) = ask(&client, text).await?;
        let mut spent = last.details.spent;
        spent += client.spent();
        self.store.set_spent(last.row.id, &spent).await?;

        let line = said
            .lines()
            .find(|line| !line.trim().is_empty())
            .unwrap_or_default();
        let title = line.trim_matches(|c: char| c.is_whitespace() || "\"'“”「」*#`.。".contains(c));
        // A long one is an answer and not a title. The user may have given one meanwhile.
        let is_title =
            finish == Finish::Complete && (1..=TITLE_CHARS).contains(&title.chars().count());
        if is_title && self.chats.chat(chat_id).await?.title == chat.title {
            self.chats.rename_chat(chat_id, &first_words(title)).await?;
        }
        Ok(())
    }
}
