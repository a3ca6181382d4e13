//! `use_skill`, the tool with which a model loads a skill. It only ever reads the skill's own files.

use std::path::Path;
use std::sync::Arc;

use sayso_gate::{Outcome, Permit, Receipt, Target};
use sayso_policy::{Correction, Kind, Role, Site, Tool, ToolSpec};
use sayso_skills::{Contents, MANIFEST};
use sayso_store::Collection;
use serde_json::{Value, json};

use super::Skills;
use super::changes::is_secret;
use crate::error::Error;

/// The server under which rules and History know the tool.
pub(crate) const SERVER: &str = "sayso-skills";
pub(crate) const TOOL: &str = "use_skill";
/// With the lines around it, one part fits in what a model is sent of a result.
const PART_BYTES: usize = 40 << 10;
const MAX_FILE_LIST_BYTES: usize = 4 << 10;

pub(crate) fn is_skill_tool(server: &str, tool: &str) -> bool {
    (server, tool) == (SERVER, TOOL)
}

pub(crate) fn schema() -> Value {
    json!({
        "type": "object",
        "properties": {
            "name": {"type": "string"},
            "file": {"type": "string", "description": "One of the skill's other files, such as references/forms.md"},
            "part": {"type": "integer", "minimum": 1, "description": "Which part of a long text"},
        },
        "required": ["name"],
    })
}

/// The tool, as the gate has to know it.
pub(crate) fn target(project: Option<String>) -> Target {
    let spec = ToolSpec {
        name: TOOL.to_owned(),
        input_schema: schema(),
        ..ToolSpec::default()
    };
    let correction = Correction {
        kind: Some(Kind::Read),
        roles: [("file".to_owned(), Role::Path)].into(),
    };
    let tool = Tool::new(spec, &correction, false);
    Target {
        server: SERVER.to_owned(),
        tool: TOOL.to_owned(),
        definition: Some(Arc::new(tool.at(Site::Skills).in_project(project))),
        ..Target::default()
    }
}

/// Who wants a skill.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Loader {
    User,
    Model,
}

impl Skills {
    /// A model's `arguments`, with `file` as a full path, so that rules about paths apply to it. `None` if they need no change.
    pub async fn with_full_path(&self, mut arguments: Value) -> Option<Value> {
        let file = arguments["file"]
            .as_str()?
            .trim_start_matches("./")
            .to_owned();
        if ["", MANIFEST].contains(&file.as_str()) {
            arguments.as_object_mut()?.remove("file");
            return Some(arguments);
        }
        let accepted = self.accepted(arguments["name"].as_str()?).await.ok()?;
        let folder = sayso_skills::real_folder(&accepted.folder).ok()?;
        arguments["file"] = folder.join(file).to_string_lossy().into();
        Some(arguments)
    }

    /// Carries out a permitted call for a chat. The error is for the model.
    pub async fn load(
        &self,
        permit: Permit,
        chat_id: Option<&str>,
        loader: Loader,
    ) -> (Receipt, Result<String, Error>) {
        let text = self.text_for(permit.arguments(), chat_id, loader).await;
        (permit.into_receipt(), text)
    }

    async fn text_for(
        &self,
        arguments: &Value,
        chat_id: Option<&str>,
        loader: Loader,
    ) -> Result<String, Error> {
        // Another spelling must not load it, because a rule about its name would miss that.
        let name = arguments["name"].as_str().unwrap_or_default();
        // What the model gets comes from the same reading as the digest that is checked.
        let (accepted, contents) = self.read(name).await?;
        if contents.digest != accepted.digest {
            return Err(Error::SkillChanged(name.to_owned()));
        }
        let key = format!("{}/{name}", chat_id.unwrap_or_default());
        let is_loaded = self
            .store
            .record::<()>(Collection::LoadedSkills, &key)
            .await?
            .is_some();
        if accepted.is_manual && loader == Loader::Model && !is_loaded {
            return Err(Error::SkillRefused(format!(
                "only the user can load this skill, by starting a message with /{name}"
            )));
        }
        if chat_id.is_some() && !is_loaded {
            self.store
                .put_record(Collection::LoadedSkills, &key, &(), None)
                .await?;
        }
        let part = arguments["part"].as_u64().unwrap_or(1);
        match arguments["file"].as_str() {
            Some(file) => Ok(part_of(file_text(&contents, file)?, part)),
            None => Ok(instructions(name, &contents, part)),
        }
    }
}

pub(crate) fn outcome_of(text: &Result<String, Error>) -> Outcome {
    match text {
        Ok(text) => Outcome::Result(json!({"content": [{"type": "text", "text": text}]})),
        Err(Error::NoSuchSkill(name)) => Outcome::Error(format!("There is no skill named {name:?}.")),
        Err(Error::SkillChanged(_)) => Outcome::Error(
            "This skill's files have changed, so it is withheld. Tell the user to review it on the Skills screen.".to_owned(),
        ),
        Err(error) => Outcome::Error(format!("Nothing was loaded, because {error}.")),
    }
}

fn instructions(name: &str, contents: &Contents, part: u64) -> String {
    let folder = contents.folder.to_string_lossy();
    // Skills that were written for Claude Code name their own folder in this way.
    let body = contents
        .manifest
        .body
        .replace("${CLAUDE_SKILL_DIR}", &folder);
    let mut text = format!(
        "The user has added the skill {name:?}, so follow its instructions. It grants no permissions.\n\n{}",
        part_of(&body, part)
    );
    if body.contains("$ARGUMENTS") {
        text += "\n\n[$ARGUMENTS stands for what the user has asked for.]";
    }
    let others: Vec<&str> = contents
        .files
        .keys()
        .map(String::as_str)
        .filter(|path| *path != MANIFEST)
        .collect();
    if !others.is_empty() {
        text += &format!(
            "\n\n[The skill's folder is {folder:?}. Read one of its files with {TOOL}'s `file`. Its scripts can be run only with run_command, \
             by their full paths. If you cannot find that tool, tell the user to start a chat in a project or a folder that allows commands. Its files: {}]",
            crate::message::content::start_of(&others.join(", "), MAX_FILE_LIST_BYTES)
        );
    }
    text
}

fn file_text<'a>(contents: &'a Contents, path: &str) -> Result<&'a str, Error> {
    let refusal = |why: &str| Error::SkillRefused(format!("{path:?} {why}"));
    // Only the full path that the gate has judged is looked up.
    let mut files = contents.files.iter();
    let found = files.find(|(inside, _)| contents.folder.join(inside) == Path::new(path));
    let (inside, file) = found.ok_or_else(|| refusal("is not one of the skill's files"))?;
    if is_secret(&contents.folder, inside) {
        return Err(refusal("may hold secrets"));
    }
    file.text
        .as_deref()
        .ok_or_else(|| refusal("is not text, or is larger than 1 MiB"))
}

/// `part` counts from 1. A number past the end gives the last part.
fn part_of(text: &str, part: u64) -> String {
    let count = text.len().div_ceil(PART_BYTES);
    if count <= 1 {
        return text.to_owned();
    }
    let part = usize::try_from(part).unwrap_or(count).clamp(1, count);
    let edge = |parts: usize| text.floor_char_boundary(parts * PART_BYTES);
    format!(
        "{}\n[This is part {part} of {count}. Give {TOOL} another `part` for the rest.]",
        &text[edge(part - 1)..edge(part)]
    )
}
