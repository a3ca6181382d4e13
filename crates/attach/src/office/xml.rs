//! A small tree of XML elements. Names are compared without their prefixes, which differ between programs.

use quick_xml::Reader;
use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, Result};

/// The readers are recursive. Real documents are nested a few dozen deep.
const MAX_DEPTH: usize = 200;

#[derive(Default)]
pub(super) struct Element {
    name: Box<str>,
    /// Each has its name as it was written, with any prefix.
    attributes: Box<[(Box<str>, Box<str>)]>,
    pub children: Vec<Element>,
    pub text: String,
}

impl Element {
    /// Returns the root element. Several elements at the top get a nameless parent. To save memory, an element is
    /// dropped as soon as it ends unless `keep` accepts it.
    pub fn parse(xml: &str, keep: &dyn Fn(&Self) -> bool) -> Result<Self> {
        let mut reader = Reader::from_str(xml);
        reader.config_mut().expand_empty_elements = true;
        let mut ancestors = Vec::new();
        let mut current = Self::default();
        loop {
            match reader.read_event().map_err(|_| Error::Damaged)? {
                Event::Start(_) if ancestors.len() == MAX_DEPTH => return Err(Error::Damaged),
                Event::Start(tag) => {
                    ancestors.push(std::mem::replace(&mut current, Self::from_tag(&tag)))
                }
                Event::End(_) => {
                    let mut finished =
                        std::mem::replace(&mut current, ancestors.pop().ok_or(Error::Damaged)?);
                    finished.children.shrink_to_fit();
                    if keep(&finished) {
                        current.children.push(finished);
                    }
                }
                Event::Text(text) => current.text += &text.xml10_content(),
                Event::CData(text) => current.text += &text.xml10_content(),
                Event::GeneralRef(name) => match name.resolve_char_ref() {
                    Ok(Some(character)) => current.text.push(character),
                    _ => current
                        .text
                        .extend(resolve_xml_entity(&name.xml10_content())),
                },
                Event::Eof if !ancestors.is_empty() => return Err(Error::Damaged),
                Event::Eof if current.children.len() == 1 => {
                    return current.children.pop().ok_or(Error::Damaged);
                }
                Event::Eof => return Ok(current),
                _ => {}
            }
        }
    }

    fn from_tag(tag: &BytesStart<'_>) -> Self {
        let mut attributes = Vec::new();
        for attribute in tag.attributes().flatten() {
            let name: &str = attribute.key.as_ref();
            // Word puts the ids of editing sessions on nearly every element.
            if !name.contains(":rsid") {
                let value = unescape(&attribute.value).unwrap_or_else(|_| attribute.value.clone());
                attributes.push((name.into(), value.into()));
            }
        }
        Self {
            name: tag.local_name().as_ref().into(),
            attributes: attributes.into(),
            ..Self::default()
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        let mut attributes = self.attributes.iter();
        let (_, value) =
            attributes.find(|(written, _)| written.rsplit(':').next() == Some(name))?;
        Some(value)
    }

    pub fn number(&self, attribute: &str) -> Option<usize> {
        self.attribute(attribute)?.parse().ok()
    }

    /// Whether an attribute is present and true.
    pub fn flag(&self, attribute: &str) -> bool {
        matches!(self.attribute(attribute), Some("1" | "true" | "on"))
    }

    /// Whether a property such as `<w:strike/>` is switched on, which it is unless its value says otherwise.
    pub fn is_on(&self) -> bool {
        self.attribute("val").is_none() || self.flag("val")
    }

    /// The `r:id` attribute. An element can also have an `id` without a prefix, which means something else.
    pub fn relationship_id(&self) -> Option<&str> {
        let (_, value) = self
            .attributes
            .iter()
            .find(|(name, _)| name.ends_with(":id"))?;
        Some(value)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name() == name)
    }

    pub fn children_named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children
            .iter()
            .filter(move |child| child.name() == name)
    }

    /// The `val` attribute of a child.
    pub fn value_of(&self, child: &str) -> Option<&str> {
        self.child(child)?.attribute("val")
    }

    /// The first element of this name at any depth.
    pub fn find(&self, name: &str) -> Option<&Self> {
        self.children.iter().find_map(|child| {
            if child.name() == name {
                Some(child)
            } else {
                child.find(name)
            }
        })
    }

    /// The elements of this name at any depth, except those inside another such element.
    pub fn find_all(&self, name: &str) -> Vec<&Self> {
        let mut found = Vec::new();
        for child in &self.children {
            if child.name() == name {
                found.push(child);
            } else {
                found.extend(child.find_all(name));
            }
        }
        found
    }

    /// The text of all `t` elements inside this one, with no formatting.
    pub fn plain_text(&self) -> String {
        self.find_all("t")
            .into_iter()
            .map(|text| text.text.as_str())
            .collect()
    }
}
