//! Collects a list that a server gives in pages.
//!
//! A cursor is opaque, so only a missing `nextCursor` ends a list, and an empty one is followed like any other. But some
//! servers write an empty cursor on their last page, and answer it with their first page or with an error. Others go
//! round in a circle. [`Pages`] ends the list in each of those cases, without listing anything twice.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use rmcp::ServiceError;
use rmcp::model::PaginatedRequestParams;

/// One answer to a request such as `tools/list`.
#[non_exhaustive]
pub struct Page<T> {
    /// The entries on this page.
    pub items: Vec<T>,
    next_cursor: Option<String>,
    fresh_until: Option<Instant>,
}

impl<T> Page<T> {
    /// A page that has just arrived, with its `nextCursor` and its `ttlMs`.
    pub fn new(items: Vec<T>, next_cursor: Option<String>, ttl_ms: Option<u64>) -> Self {
        Self {
            items,
            next_cursor,
            fresh_until: ttl_ms
                .and_then(|ttl_ms| Instant::now().checked_add(Duration::from_millis(ttl_ms))),
        }
    }
}

/// The pages of one list that have been read so far. The caller limits how many it asks for.
#[derive(Clone)]
pub struct Pages<T> {
    items: Vec<T>,
    key_of: fn(&T) -> &str,
    keys: HashSet<String>,
    cursors: HashSet<String>,
    cursor: Option<String>,
    fresh_until: Option<Instant>,
}

impl<T> Pages<T> {
    /// Starts a list whose entries are told apart by `key_of`, such as a tool's name.
    pub fn new(key_of: fn(&T) -> &str) -> Self {
        Self {
            items: Vec::new(),
            key_of,
            keys: HashSet::new(),
            cursors: HashSet::new(),
            cursor: None,
            fresh_until: None,
        }
    }

    /// The cursor with which to ask for the next page. The first page needs none.
    pub fn cursor(&self) -> Option<&str> {
        self.cursor.as_deref()
    }

    /// Whether the last page had an empty cursor. If the server then refuses that cursor, the list is complete.
    pub fn may_be_complete(&self) -> bool {
        self.cursor() == Some("")
    }

    /// Adds the page that was asked for with [`Self::cursor`]. Returns whether the list is now complete.
    pub fn add(&mut self, page: Page<T>) -> bool {
        let known = self.keys.len();
        let keys = page.items.iter().map(self.key_of);
        self.keys.extend(keys.map(str::to_owned));
        let has_nothing_new = self.keys.len() == known;
        let has_started_again = self.may_be_complete() && !page.items.is_empty();
        let leads_back = page
            .next_cursor
            .as_ref()
            .is_some_and(|next| self.cursors.contains(next));
        if has_nothing_new && (has_started_again || leads_back) {
            return true;
        }
        self.items.extend(page.items);
        self.fresh_until = self.fresh_until.into_iter().chain(page.fresh_until).min();
        self.cursors.extend(page.next_cursor.clone());
        self.cursor = page.next_cursor;
        self.cursor.is_none()
    }

    /// When the first of the pages expires, if the server gave any of them a lifetime.
    pub fn fresh_until(&self) -> Option<Instant> {
        self.fresh_until
    }

    /// The entries of all pages, in order.
    pub fn into_items(self) -> Vec<T> {
        self.items
    }
}

/// Reads a whole list through rmcp. `read_page` is given the parameters of each request.
pub(crate) async fn read_all<T, F>(
    mut pages: Pages<T>,
    max_pages: usize,
    read_page: impl Fn(Option<PaginatedRequestParams>) -> F,
) -> Result<Pages<T>, ServiceError>
where
    F: Future<Output = Result<Page<T>, ServiceError>>,
{
    for _ in 0..max_pages {
        let params = PaginatedRequestParams::default().with_cursor(pages.cursor.clone());
        let is_complete = match read_page(Some(params)).await {
            Ok(page) => pages.add(page),
            Err(ServiceError::McpError(_)) if pages.may_be_complete() => true,
            Err(error) => return Err(error),
        };
        if is_complete {
            return Ok(pages);
        }
    }
    Err(ServiceError::ListPaginationExceeded { max_pages })
}
