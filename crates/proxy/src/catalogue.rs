//! What the proxy knows of the server's tools.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use sayso_gate::Target;
use sayso_mcp::{Page, Pages};
use sayso_policy::ToolSpec;

/// A version 1 policy takes any name for a tool's, so without a limit a client could fill the memory with names.
const MAX_TARGETS: usize = 4096;

#[derive(Default)]
pub(crate) struct Catalogue {
    /// The whole list, unless the server has since said that it changed.
    tools: Option<Arc<Vec<ToolSpec>>>,
    /// When the list expires, if the server gave it a lifetime.
    fresh_until: Option<Instant>,
    /// The pages that the client has fetched of a list that it has not finished.
    partial: Option<Pages<ToolSpec>>,
    /// By tool name. A call whose target is cached here needs no look-up in the database.
    targets: HashMap<String, Target>,
    /// Goes up whenever the targets are cleared, so that a look-up which began earlier cannot cache a stale one.
    generation: u64,
}

/// How far the client has got with the tool list.
pub(crate) enum Listed {
    Whole(Arc<Vec<ToolSpec>>),
    /// The last page had an empty cursor, which many clients take for the end.
    UpToEmptyCursor,
    Partly,
}

fn no_pages() -> Pages<ToolSpec> {
    Pages::new(|tool: &ToolSpec| &tool.name)
}

impl Catalogue {
    /// The list, if it is known and has not expired.
    pub fn tools(&self) -> Option<Arc<Vec<ToolSpec>>> {
        if self.is_fresh() {
            self.tools.clone()
        } else {
            None
        }
    }

    pub fn generation(&self) -> u64 {
        self.generation
    }

    fn is_fresh(&self) -> bool {
        self.fresh_until.is_none_or(|until| Instant::now() < until)
    }

    pub fn target(&self, tool: &str) -> Option<Target> {
        if self.is_fresh() {
            self.targets.get(tool).cloned()
        } else {
            None
        }
    }

    /// Caches a target, unless the cache has been cleared since `generation`.
    pub fn keep_target(&mut self, generation: u64, target: &Target) {
        if generation == self.generation && self.targets.len() < MAX_TARGETS {
            self.targets.insert(target.tool.clone(), target.clone());
        }
    }

    /// Clears the cache, for when the user may have accepted or corrected a tool.
    pub fn forget_targets(&mut self) {
        self.targets.clear();
        self.generation += 1;
    }

    pub fn forget_tools(&mut self) {
        self.tools = None;
        self.partial = None;
        self.fresh_until = None;
        self.forget_targets();
    }

    pub fn replace_tools(&mut self, pages: Pages<ToolSpec>) -> Arc<Vec<ToolSpec>> {
        self.partial.take_if(|partial| partial.may_be_complete());
        self.fresh_until = pages.fresh_until();
        self.forget_targets();
        Arc::clone(self.tools.insert(Arc::new(pages.into_items())))
    }

    /// Where the proxy starts when it reads the list itself. If the client stopped at an empty cursor, the proxy goes on
    /// from there, so that calls are judged by the definitions that the client was given.
    pub fn pages_to_continue(&self) -> Pages<ToolSpec> {
        match &self.partial {
            Some(partial) if partial.may_be_complete() => partial.clone(),
            _ => no_pages(),
        }
    }

    /// Takes in a page that the client asked for with `cursor`.
    pub fn read_page(&mut self, cursor: Option<&str>, page: Page<ToolSpec>) -> Listed {
        // The client now has these definitions, so no call may be judged by older ones.
        if let Some(known) = &self.tools
            && page.items.iter().any(|tool| !known.contains(tool))
        {
            self.tools = None;
            self.forget_targets();
        }
        let mut pages = match (cursor, self.partial.take()) {
            (None, _) => no_pages(),
            (Some(_), Some(partial)) if partial.cursor() == cursor => partial,
            (Some(_), _) => return Listed::Partly,
        };
        if pages.add(page) {
            return Listed::Whole(self.replace_tools(pages));
        }
        if self.partial.insert(pages).may_be_complete() {
            Listed::UpToEmptyCursor
        } else {
            Listed::Partly
        }
    }
}
