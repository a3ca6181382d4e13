//! The ZIP archive of an Office file: its XML parts, and the relationships that lead from one to another.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};

use encoding_rs::UTF_8;
use zip::ZipArchive;

use super::xml::Element;
use crate::error::{Error, Result};
use crate::omission::Omissions;

/// The limit on all of an archive's XML. A small archive can unpack to gigabytes.
const MAX_UNPACKED_BYTES: u64 = 64 << 20;
/// Where the main part is looked for if the archive does not say.
const USUAL_MAIN_PARTS: [&str; 4] = [
    "word/document.xml",
    "word/document2.xml",
    "xl/workbook.xml",
    "ppt/presentation.xml",
];

pub(super) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    pub omissions: Omissions,
}

pub(super) struct Part {
    pub name: String,
    pub root: Element,
    pub relationships: Relationships,
}

/// By id.
#[derive(Default)]
pub(super) struct Relationships(BTreeMap<String, Relationship>);

struct Relationship {
    /// The last segment of its type, such as `header`.
    kind: String,
    /// The name of a part, or an address outside the file.
    target: String,
}

impl Relationships {
    pub fn target(&self, id: &str) -> Option<&str> {
        Some(&self.0.get(id)?.target)
    }

    pub fn targets_of_kind<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a str> {
        let matching = self
            .0
            .values()
            .filter(move |relationship| relationship.kind == kind);
        matching.map(|relationship| relationship.target.as_str())
    }
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        Ok(Self {
            archive: ZipArchive::new(Cursor::new(bytes)).map_err(|_| Error::Damaged)?,
            omissions: Omissions::default(),
        })
    }

    /// The document, the workbook or the presentation.
    pub fn main_part(&mut self) -> Result<Part> {
        let relationships = self.relationships("")?;
        let name = relationships
            .targets_of_kind("officeDocument")
            .chain(USUAL_MAIN_PARTS)
            .find(|name| name.ends_with(".xml") && self.archive.index_for_name(name).is_some())
            .ok_or(Error::Unknown)?;
        self.check_unpacked_size()?;
        self.part(name)?.ok_or(Error::Damaged)
    }

    /// Unpacks every entry to count its bytes, since the sizes that an archive states may be false. Media are never
    /// read, so they do not count.
    fn check_unpacked_size(&mut self) -> Result<()> {
        let mut bytes_left = MAX_UNPACKED_BYTES;
        for index in 0..self.archive.len() {
            let entry = self.archive.by_index(index).map_err(|_| Error::Damaged)?;
            let is_media = entry.name_raw().windows(7).any(|part| part == b"/media/");
            if !is_media {
                let size = io::copy(&mut entry.take(bytes_left + 1), &mut io::sink())
                    .map_err(|_| Error::Damaged)?;
                bytes_left = bytes_left.checked_sub(size).ok_or(Error::TooLarge)?;
            }
        }
        Ok(())
    }

    /// Returns `None` if the archive has no such part.
    pub fn part(&mut self, name: &str) -> Result<Option<Part>> {
        let Some(root) = self.xml(name)? else {
            return Ok(None);
        };
        Ok(Some(Part {
            name: name.to_owned(),
            root,
            relationships: self.relationships(name)?,
        }))
    }

    /// The part that `from` refers to by an id.
    pub fn part_by_id(&mut self, from: &Part, id: Option<&str>) -> Result<Option<Part>> {
        match id.and_then(|id| from.relationships.target(id)) {
            Some(name) => self.part(name),
            None => Ok(None),
        }
    }

    /// The first part of one kind that `from` refers to.
    pub fn part_of_kind(&mut self, from: &Part, kind: &str) -> Result<Option<Part>> {
        match from.relationships.targets_of_kind(kind).next() {
            Some(name) => self.part(name),
            None => Ok(None),
        }
    }

    pub fn relationships(&mut self, part: &str) -> Result<Relationships> {
        let (folder, file) = part.rsplit_once('/').unwrap_or(("", part));
        let mut relationships = Relationships::default();
        let list = self.xml(&resolve(folder, &format!("_rels/{file}.rels")))?;
        for entry in list.iter().flat_map(|list| &list.children) {
            let attribute = |name| entry.attribute(name).unwrap_or_default();
            let target = match attribute("TargetMode") {
                "External" => attribute("Target").to_owned(),
                _ => resolve(folder, attribute("Target")),
            };
            let kind = attribute("Type")
                .rsplit('/')
                .next()
                .unwrap_or_default()
                .to_owned();
            relationships
                .0
                .insert(attribute("Id").to_owned(), Relationship { kind, target });
        }
        Ok(relationships)
    }

    fn xml(&mut self, name: &str) -> Result<Option<Element>> {
        self.filtered_xml(name, &|_| true)
    }

    /// A part without the elements that `keep` rejects.
    pub fn filtered_xml(
        &mut self,
        name: &str,
        keep: &dyn Fn(&Element) -> bool,
    ) -> Result<Option<Element>> {
        let Some(index) = self.archive.index_for_name(name) else {
            return Ok(None);
        };
        let entry = self.archive.by_index(index).map_err(|_| Error::Damaged)?;
        let mut bytes = Vec::new();
        entry
            .take(MAX_UNPACKED_BYTES)
            .read_to_end(&mut bytes)
            .map_err(|_| Error::Damaged)?;
        // A byte order mark, if there is one, decides the encoding.
        Element::parse(&UTF_8.decode(&bytes).0, keep).map(Some)
    }
}

fn resolve(folder: &str, target: &str) -> String {
    let base = if target.starts_with('/') { "" } else { folder };
    let mut segments = Vec::new();
    for segment in base.split('/').chain(target.split('/')) {
        match segment {
            "" | "." => {}
            ".." => drop(segments.pop()),
            name => segments.push(name),
        }
    }
    segments.join("/")
}
