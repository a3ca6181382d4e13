//! A Word document's styles, from which a paragraph or a run inherits the properties that it does not set.

use std::collections::HashMap;

use super::xml::Element;

/// Styles can be based on each other in a circle.
const MAX_INHERITANCE: usize = 16;

pub(super) struct Styles<'a>(HashMap<&'a str, &'a Element>);

impl<'a> Styles<'a> {
    pub fn new(root: Option<&'a Element>) -> Self {
        let styles = root
            .into_iter()
            .flat_map(|root| root.children_named("style"));
        Self(
            styles
                .filter_map(|style| Some((style.attribute("styleId")?, style)))
                .collect(),
        )
    }

    /// The `pPr` or `rPr` elements of a style and of those that it is based on, the nearest first.
    pub fn inherited(
        &self,
        id: Option<&str>,
        group: &'static str,
    ) -> impl Iterator<Item = &'a Element> {
        let first = id.and_then(|id| self.0.get(id).copied());
        std::iter::successors(first, |style| {
            self.0.get(style.value_of("basedOn")?).copied()
        })
        .take(MAX_INHERITANCE)
        .filter_map(move |style| style.child(group))
    }

    /// The level of a heading style. Its id depends on the language of Word, but its name does not.
    pub fn heading_level(&self, id: &str) -> Option<usize> {
        let name = self
            .0
            .get(id)
            .and_then(|style| style.value_of("name"))
            .unwrap_or(id);
        let level = name
            .to_lowercase()
            .strip_prefix("heading")?
            .trim()
            .parse()
            .ok()?;
        (1..=9).contains(&level).then_some(level)
    }
}
