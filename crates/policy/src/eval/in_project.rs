//! `$in_project`: a condition on the project folder that a call was made in.

use serde_json::Value;

use super::folder::{Folder, FolderPart};
use crate::document::error::unknown_value;
use crate::doubt::{Doubt, Truth, all, any};
use crate::location::Location;
use crate::tool::arguments::Arguments;
use crate::{Condition, Fault, OneOrMany, PolicyError, Role};

const OPERATORS: &[&str] = &["under", "not_under", "equals", "one_of"];

/// Every list that is present has to be satisfied.
pub(crate) struct ProjectTest {
    /// From `equals` and `one_of`. The project is one of the folders in each.
    exactly: Vec<Vec<Folder>>,
    under: Option<Vec<Folder>>,
    not_under: Option<Vec<Folder>>,
}

impl ProjectTest {
    pub fn new(condition: &Condition) -> Result<Self, PolicyError> {
        let written = serde_json::to_value(condition).unwrap_or_default();
        let mut keys = written
            .as_object()
            .into_iter()
            .flat_map(|members| members.keys());
        if let Some(other) = keys.find(|key| !OPERATORS.contains(&key.as_str())) {
            return Err(
                PolicyError::new(unknown_value(other.clone(), OPERATORS)).inside(other.as_str())
            );
        }
        let mut exactly = Vec::new();
        if let Some(value) = &condition.equals {
            exactly.push(folders("equals", [text_of(value)])?);
        }
        if let Some(values) = &condition.one_of {
            exactly.push(folders("one_of", values.iter().map(text_of))?);
        }
        let list = |key, texts: &Option<OneOrMany<String>>| {
            let texts = texts.as_ref().map(|texts| texts.as_slice().iter().cloned());
            texts.map(|texts| folders(key, texts)).transpose()
        };
        Ok(Self {
            exactly,
            under: list("under", &condition.under)?,
            not_under: list("not_under", &condition.not_under)?,
        })
    }

    /// For an allow rule. The call's commands also have to run inside the project, or a rule for one
    /// project would allow them in any folder that they were pointed at.
    pub fn allows(&self, arguments: &Arguments<'_>) -> Truth {
        let project = arguments.project().ok_or(Doubt::NoProject)?;
        Ok(self.matches(&project, arguments)? && arguments.runs_in_project())
    }

    /// For an ask or deny rule.
    pub fn applies(&self, arguments: &Arguments<'_>) -> Truth {
        if let Some(base) = arguments.project_folder() {
            return self.matches(&arguments.folder(base).as_ref().clone()?, arguments);
        }
        // With no project, a call that uses files or commands could be working in any project.
        let mut items = arguments.items().iter();
        if items.any(|item| matches!(item.role, Role::Path | Role::Command)) {
            Err(Doubt::NoProject)
        } else {
            Ok(self.exactly.is_empty() && self.under.is_none())
        }
    }

    fn matches(&self, project: &Location, arguments: &Arguments<'_>) -> Truth {
        let text = project.to_string();
        let is_under = |folders: &Vec<Folder>| {
            any(folders
                .iter()
                .map(|folder| folder.contains(project, &text, arguments)))
        };
        let is_same = |folder: &Folder| {
            let place = folder.place(arguments)?;
            Ok(place.parts.len() == project.parts.len()
                && project.is_under(&place, arguments.resolver.machine))
        };
        let exactly = self
            .exactly
            .iter()
            .map(|folders| any(folders.iter().map(is_same)));
        let not_under = self.not_under.iter().map(|folders| Ok(!is_under(folders)?));
        all(exactly
            .chain(self.under.iter().map(is_under))
            .chain(not_under))
    }
}

fn text_of(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}

fn folders(key: &str, texts: impl IntoIterator<Item = String>) -> Result<Vec<Folder>, PolicyError> {
    let is_exact = matches!(key, "equals" | "one_of");
    let compile = |text: String| match Folder::new(&text) {
        Ok(folder) if is_exact && folder.part != FolderPart::All => {
            Err(Fault::Folder { found: text })
        }
        result => result,
    };
    let folders: Result<_, Fault> = texts.into_iter().map(compile).collect();
    folders.map_err(|fault| PolicyError::new(fault).inside(key))
}
