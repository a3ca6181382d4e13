//! Erases the messages of deleted chats and the calls that were pruned, and gives their space back.

use rusqlite::{Row, Transaction};
use serde_json::json;

use crate::upkeep::Upkeep;
use crate::{Result, Store};

/// What a row costs apart from its content, in the indexes that name it.
const ROW_BYTES: u64 = 1024;
/// Taking a message out of the search index rewrites a page for nearly every character of its text.
const BYTES_PER_SEARCHED_BYTE: u64 = 64;
/// Merging one page of an index takes about as long as deleting this many bytes.
const BYTES_PER_MERGED_PAGE: u64 = 32 << 10;
/// The default of FTS5's `automerge` option, which is switched off while a batch of calls is deleted.
const AUTOMERGE: u32 = 4;
/// The index of messages is rewritten once its pages are emptier than this.
const MIN_AVERAGE_PAGE_BYTES: u32 = 3200;
const MERGE_MESSAGES: &str =
    "INSERT INTO message_search (message_search, rank) VALUES ('merge', ?)";
const MERGE_CALLS: &str = "INSERT INTO call_terms (call_terms, rank) VALUES ('merge', ?)";
/// The index of calls only marks a row as deleted. A part of it is rewritten once this share of its rows are.
const MAX_DELETED_PERCENT: u32 = 30;

impl Store {
    /// Finishes every deletion and pruning that has begun, in this process or in one that has ended, and gives the
    /// space back to the disk. It holds up no call, and can be dropped at any point.
    pub async fn erase_removed(&self) -> Result<()> {
        let pending =
            "SELECT EXISTS (SELECT 1 FROM removed_chats), EXISTS (SELECT 1 FROM pruned_calls)";
        let (has_chats, has_calls): (bool, bool) =
            sqlx::query_as(pending).fetch_one(self.pool()).await?;
        let upkeep = Upkeep::open(self)?;
        if has_chats {
            upkeep.repeat(erase_messages).await?;
            if self.is_message_index_sparse().await? {
                upkeep.transaction(begin_merging_messages).await?;
                upkeep
                    .repeat(|batch, bytes| merge(batch, MERGE_MESSAGES, bytes))
                    .await?;
            }
        }
        if has_calls {
            upkeep.repeat(erase_calls).await?;
        }
        upkeep.rebuild_if_wasteful().await?;
        // Earlier versions of the pages would otherwise linger in the write-ahead log.
        if !upkeep.empty_log().await? {
            self.request_scrub();
        }
        Ok(())
    }

    /// Erasing a message takes its text out of the pages of the index, but leaves those pages where they are.
    async fn is_message_index_sparse(&self) -> Result<bool> {
        let query = "SELECT count(*) > 16 AND avg(length(block)) < ? FROM message_search_data";
        let query = sqlx::query_scalar(query).bind(MIN_AVERAGE_PAGE_BYTES);
        Ok(query.fetch_one(self.pool()).await?)
    }
}

/// Takes ids from the rows of `select` until their sizes add up to `bytes`. Returns them as a JSON array, or `None` if
/// there are no rows.
fn first_rows(
    transaction: &Transaction<'_>,
    select: &str,
    bytes: u64,
    size_of: impl Fn(&Row<'_>) -> rusqlite::Result<u64>,
) -> Result<Option<String>> {
    let mut select = transaction.prepare_cached(select)?;
    let mut rows = select.query(())?;
    let mut ids: Vec<i64> = Vec::new();
    let mut total = 0;
    while let Some(row) = rows.next()? {
        total += ROW_BYTES + size_of(row)?;
        if total > bytes && !ids.is_empty() {
            break;
        }
        ids.push(row.get(0)?);
    }
    Ok((!ids.is_empty()).then(|| json!(ids).to_string()))
}

fn size_in(row: &Row<'_>, column: usize) -> rusqlite::Result<u64> {
    Ok(row
        .get::<_, Option<i64>>(column)?
        .unwrap_or(0)
        .unsigned_abs())
}

fn erase_messages(transaction: &Transaction<'_>, bytes: u64) -> Result<bool> {
    let select = "SELECT messages.id, octet_length(text), octet_length(parts),
                         (SELECT sum(octet_length(large_values.text)) FROM pieces JOIN large_values ON large_values.id = value_id
                          WHERE owner = messages.id AND field = 'parts')
                  FROM removed_chats CROSS JOIN messages ON chat_id = removed_chats.id";
    let size_of = |row: &Row<'_>| {
        Ok(size_in(row, 1)? * BYTES_PER_SEARCHED_BYTE + size_in(row, 2)? + size_in(row, 3)?)
    };
    let Some(ids) = first_rows(transaction, select, bytes, size_of)? else {
        transaction.execute("DELETE FROM removed_chats", ())?;
        return Ok(false);
    };
    let delete = "DELETE FROM messages WHERE id IN (SELECT value FROM json_each(?))";
    transaction.execute(delete, [ids])?;
    Ok(true)
}

/// Left to itself, FTS5 would merge for seconds in one transaction. So would a merge that came only after all the
/// deletions, because it counts the pages that it writes and not those that it drops. So the two take turns.
pub(crate) fn erase_calls(transaction: &Transaction<'_>, bytes: u64) -> Result<bool> {
    if merge(transaction, MERGE_CALLS, bytes)? {
        return Ok(true);
    }
    let select = "SELECT seq, octet_length(arguments), octet_length(result),
                         (SELECT sum(octet_length(text)) FROM pieces JOIN large_values ON large_values.id = value_id
                          WHERE pieces.owner = calls.seq AND field != 'parts')
                  FROM pruned_calls CROSS JOIN calls USING (seq)";
    let size_of = |row: &Row<'_>| Ok(size_in(row, 1)? + size_in(row, 2)? + size_in(row, 3)?);
    let Some(seqs) = first_rows(transaction, select, bytes, size_of)? else {
        return Ok(false);
    };
    configure_calls_index(transaction, "automerge", 0)?;
    configure_calls_index(transaction, "deletemerge", MAX_DELETED_PERCENT)?;
    for statement in [
        "DELETE FROM records WHERE collection = 'call-runs'
         AND name IN (SELECT id FROM calls WHERE seq IN (SELECT value FROM json_each(?)))",
        "DELETE FROM call_terms WHERE rowid IN (SELECT value FROM json_each(?))",
        "DELETE FROM calls WHERE seq IN (SELECT value FROM json_each(?))",
    ] {
        transaction.prepare_cached(statement)?.execute([&seqs])?;
    }
    configure_calls_index(transaction, "automerge", AUTOMERGE)?;
    Ok(true)
}

fn configure_calls_index(transaction: &Transaction<'_>, option: &str, value: u32) -> Result<()> {
    transaction.execute(
        "INSERT INTO call_terms (call_terms, rank) VALUES (?, ?)",
        (option, value),
    )?;
    Ok(())
}

/// Goes on merging an FTS5 index, and returns whether there was anything to merge.
fn merge(transaction: &Transaction<'_>, statement: &str, bytes: u64) -> Result<bool> {
    let before = transaction.total_changes();
    transaction.execute(
        statement,
        [bytes.div_ceil(BYTES_PER_MERGED_PAGE).cast_signed()],
    )?;
    Ok(transaction.total_changes() - before >= 2)
}

/// A negative number of pages makes FTS5 start to merge the whole index.
fn begin_merging_messages(transaction: &Transaction<'_>) -> Result<usize> {
    // It would leave alone an index that is in one part already. A row that is added and removed leaves a second part.
    transaction.execute_batch(
        "INSERT INTO message_search (rowid, text) VALUES (0, 'new');
         INSERT INTO message_search (message_search) VALUES ('flush');
         INSERT INTO message_search (message_search, rowid, text) VALUES ('delete', 0, 'new')",
    )?;
    Ok(transaction.execute(MERGE_MESSAGES, [-1])?)
}
