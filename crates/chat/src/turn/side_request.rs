//! A question to the model that is no part of the chat: it comes with no system prompt, history or tools.

use sayso_llm::{Client, Error, Finish, Message, Part, Request, ToolNames};
use sayso_store::Speaker;

/// Returns how the reply finished, and its text.
pub(super) async fn ask(client: &Client, text: String) -> Result<(Finish, String), Error> {
    let request = Request {
        system: "",
        messages: &[Message {
            speaker: Speaker::User,
            parts: vec![Part::text(text)],
            origin: None,
        }],
        tools: &[],
        names: &ToolNames::default(),
    };
    let reply = client.reply(request, |_| {}).await?;
    let answer = reply.parts.iter().filter_map(Part::readable).collect();
    Ok((reply.finish, answer))
}
