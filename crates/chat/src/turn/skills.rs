//! What a model is told of the user's skills, and the skill that a message picks with a slash.

use sayso_llm::ToolOffer;
use sayso_search::{Entry, rank};

use crate::error::Result;
use crate::message::attachment::Attachment;
use crate::message::stored::SkillHit;
use crate::skills::{Skill, SkillState, tool};
use crate::turn::start::Draft;
use crate::turn::state::Turns;

/// Even at three bytes to a token, as in Japanese, this and the two tools' own words stay under 2,000 tokens.
const MAX_LIST_BYTES: usize = 4200;
/// A list of hyphenated names takes more tokens to the byte than any prose.
const MAX_NAMES_BYTES: usize = 2800;
const MAX_FOUND: usize = 5;
const INTRODUCTION: &str = "Loads a skill, which is a set of instructions that the user has added for one kind of task. If a skill fits the task, load it before you start.";

/// The skills that a model may load by itself.
#[derive(Clone, Default)]
pub(super) struct OfferedSkills(Vec<Skill>);

impl OfferedSkills {
    /// Returns `None` if no skill is ready, so that there is no use for the tool.
    pub fn among(mut skills: Vec<Skill>) -> Option<Self> {
        skills.retain(|skill| skill.state == SkillState::Ready);
        let has_any = !skills.is_empty();
        skills.retain(|skill| !skill.is_manual);
        has_any.then_some(Self(skills))
    }

    fn list(&self) -> String {
        let line = |skill: &Skill| format!("\n- {}: {}", skill.name, skill.description);
        self.0.iter().map(line).collect()
    }

    /// Whether their descriptions are over the budget, so that they have to be found by a search.
    pub fn are_too_many(&self) -> bool {
        self.list().len() > MAX_LIST_BYTES
    }

    /// The tool, with all the descriptions or, if they can be `searched`, with as many names as fit.
    pub fn tool(&self, searched: bool) -> ToolOffer {
        let mut description = INTRODUCTION.to_owned();
        if searched {
            description += &format!(
                " There are {} skills, so call search_tools with the task to find the right one. Among them are:",
                self.0.len()
            );
            let mut room = MAX_NAMES_BYTES;
            for Skill { name, .. } in &self.0 {
                let Some(left) = room.checked_sub(name.len() + 1) else {
                    break;
                };
                room = left;
                description += &format!(" {name}");
            }
        } else {
            description += &self.list();
        }
        ToolOffer {
            server: tool::SERVER.to_owned(),
            tool: tool::TOOL.to_owned(),
            description,
            schema: tool::schema(),
        }
    }

    pub fn search(&self, query: &str) -> Vec<SkillHit> {
        let entries = self.0.iter().map(|skill| Entry {
            server: "",
            name: &skill.name,
            description: &skill.description,
            arguments: "",
        });
        let found = rank(&entries.collect::<Vec<_>>(), query, MAX_FOUND);
        let hit = |skill: &Skill| SkillHit {
            name: skill.name.clone(),
            description: skill.description.clone(),
        };
        found
            .into_iter()
            .filter_map(|at| self.0.get(at))
            .map(hit)
            .collect()
    }
}

impl Turns {
    /// The skill whose name follows a slash at the start of a message.
    pub(super) async fn picked_skill(&self, text: &str) -> Result<Option<String>> {
        let first_word = text.split_whitespace().next().unwrap_or_default();
        match first_word.strip_prefix('/') {
            Some(name) if self.chats.skills.has(name).await? => Ok(Some(name.to_owned())),
            _ => Ok(None),
        }
    }

    /// Loads the skill that a message picks, if it picks one, and attaches it.
    pub(super) async fn attach_picked_skill(&self, chat_id: &str, draft: &mut Draft) -> Result<()> {
        let Some(name) = self.picked_skill(&draft.text).await? else {
            return Ok(());
        };
        let text = self.runner.load_picked_skill(chat_id, &name).await?;
        let name = format!("{name}/{}", sayso_skills::MANIFEST);
        // A message that is being edited has the skill already.
        draft.attachments.retain(
            |other| !matches!(other, Attachment::File { name: other, .. } if *other == name),
        );
        draft.attachments.push(Attachment::File { name, text });
        Ok(())
    }
}
