//! Works out the numbers of a Word document's clauses and lists, which the file does not store.

use std::collections::{HashMap, HashSet};

use super::numerals;
use super::xml::Element;

const LEVELS: usize = 9;
const BULLET: &str = "-";

#[derive(Default)]
pub(super) struct Numbering<'a> {
    /// The `num` elements, by id. Each applies a definition, perhaps with changes.
    lists: HashMap<&'a str, &'a Element>,
    /// The `abstractNum` elements, by id.
    definitions: HashMap<&'a str, &'a Element>,
    /// The last number at each level. Lists that share a definition continue each other.
    counters: HashMap<&'a str, [Option<usize>; LEVELS]>,
    /// The levels of lists that have had an item.
    begun: HashSet<(&'a str, usize)>,
}

/// A list with its definition.
#[derive(Clone, Copy)]
struct List<'a> {
    instance: &'a Element,
    definition: &'a Element,
}

impl<'a> List<'a> {
    fn change(self, depth: usize) -> Option<&'a Element> {
        self.instance
            .children_named("lvlOverride")
            .find(|change| change.number("ilvl") == Some(depth))
    }

    fn level(self, depth: usize) -> Option<&'a Element> {
        let changed = self.change(depth).and_then(|change| change.child("lvl"));
        changed.or_else(|| {
            self.definition
                .children_named("lvl")
                .find(|level| level.number("ilvl") == Some(depth))
        })
    }

    /// The number at which this list starts again, if it does not continue an earlier one.
    fn restart(self, depth: usize) -> Option<usize> {
        self.change(depth)?.child("startOverride")?.number("val")
    }

    fn start(self, depth: usize) -> usize {
        let defined = || self.level(depth)?.child("start")?.number("val");
        self.restart(depth).or_else(defined).unwrap_or(0)
    }

    fn format(self, depth: usize) -> &'a str {
        let format = self
            .level(depth)
            .and_then(|level| level.find("numFmt")?.attribute("val"));
        format.unwrap_or("decimal")
    }
}

impl<'a> Numbering<'a> {
    pub fn new(root: Option<&'a Element>) -> Self {
        let by_id = |name, id| {
            let elements = root
                .into_iter()
                .flat_map(move |root| root.children_named(name));
            elements
                .filter_map(|element| Some((element.attribute(id)?, element)))
                .collect()
        };
        Self {
            lists: by_id("num", "numId"),
            definitions: by_id("abstractNum", "abstractNumId"),
            ..Self::default()
        }
    }

    /// Counts a paragraph of the list `id`, and returns its indented number or bullet. A paragraph that gives no
    /// `depth` has the level that names its `style`.
    pub fn next(&mut self, id: &str, depth: Option<usize>, style: Option<&str>) -> String {
        let Some(list) = self.list(id) else {
            return BULLET.to_owned();
        };
        let has_style = |depth: &usize| {
            style.is_some()
                && list
                    .level(*depth)
                    .and_then(|level| level.value_of("pStyle"))
                    == style
        };
        let depth = depth
            .or_else(|| (0..LEVELS).find(has_style))
            .unwrap_or(0)
            .min(LEVELS - 1);
        let numbers = self.count(list, depth);
        format!("{}{}", "  ".repeat(depth), label(list, depth, &numbers))
    }

    fn list(&self, id: &str) -> Option<List<'a>> {
        let instance = *self.lists.get(id)?;
        let mut definition = *self.definitions.get(instance.value_of("abstractNumId")?)?;
        // A definition may only point to the one that a list style has.
        if let Some(style) = definition.value_of("numStyleLink") {
            definition = self
                .definitions
                .values()
                .find(|other| other.value_of("styleLink") == Some(style))?;
        }
        Some(List {
            instance,
            definition,
        })
    }

    fn count(&mut self, list: List<'a>, depth: usize) -> [Option<usize>; LEVELS] {
        let is_first = self
            .begun
            .insert((list.instance.attribute("numId").unwrap_or_default(), depth));
        let definition_id = list
            .definition
            .attribute("abstractNumId")
            .unwrap_or_default();
        let counters = self.counters.entry(definition_id).or_default();
        for (level, counter) in counters.iter_mut().enumerate() {
            if level < depth {
                counter.get_or_insert(list.start(level));
            } else if level == depth {
                let restarts = is_first && list.restart(level).is_some();
                *counter = Some(match *counter {
                    Some(last) if !restarts => last.saturating_add(1),
                    _ => list.start(level),
                });
            } else {
                // A level starts again after an item of any higher level, unless it names the lowest that counts.
                let lowest = list
                    .level(level)
                    .and_then(|level| level.child("lvlRestart")?.number("val"));
                if lowest.is_none_or(|lowest| depth < lowest) {
                    *counter = None;
                }
            }
        }
        *counters
    }
}

fn label(list: List<'_>, depth: usize, numbers: &[Option<usize>]) -> String {
    let Some(level) = list.level(depth) else {
        return BULLET.to_owned();
    };
    if list.format(depth) == "bullet" {
        return BULLET.to_owned();
    }
    let is_all_digits = level.child("isLgl").is_some_and(Element::is_on);
    let mut label = level.value_of("lvlText").unwrap_or_default().to_owned();
    for (index, number) in numbers.iter().enumerate() {
        let format = if is_all_digits {
            "decimal"
        } else {
            list.format(index)
        };
        label = label.replace(
            &format!("%{}", index + 1),
            &numerals::write(number.unwrap_or(0), format),
        );
    }
    label
}
