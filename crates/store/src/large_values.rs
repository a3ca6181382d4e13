//! Stores each long string of calls and messages once.
//!
//! The same text is often in several places: in a result and in its structured form, in a chat and in the record of its
//! call, and in every call that reads one file. A column of JSON keeps an empty string in its place. [`whole`] gives
//! the column back byte for byte, so the hash chain does not depend on how a call is stored.

use std::ops::Range;

use futures::TryStreamExt;
use sha2::{Digest, Sha256};
use sqlx::SqliteConnection;

use crate::Result;

/// A shorter string would save too little to pay for its rows.
const MIN_BYTES: usize = 2048;
/// Putting a column together reads it once for each piece, so only this many strings are taken out, the longest first.
const MAX_VALUES: usize = 64;
/// A longer string is stored in parts, so that writing or reading it takes little memory beyond its own.
const PART_BYTES: usize = 256 << 10;
/// A larger result never passes whole through a connection of the pool. Each of those has a thread, for which the
/// system's allocator keeps the memory of every copy.
pub(crate) const HUGE_BYTES: usize = 1 << 20;

/// An SQL expression for a column with its large values put back. `$owner` is the id of its row.
///
/// `group_concat` writes a row's separator before that row's text, which is the order of a piece.
macro_rules! whole {
    ($owner:literal, $column:literal) => {
        concat!(
            "coalesce((SELECT group_concat(CAST(substr(CAST(",
            $column,
            " AS BLOB), start + 1, length) AS TEXT), large_values.text)
              FROM pieces LEFT JOIN large_values ON large_values.id = value_id WHERE pieces.owner = ",
            $owner,
            " AND field = '",
            $column,
            "'), ",
            $column,
            ")"
        )
    };
}
pub(crate) use whole;

/// Does in Rust what [`whole`] does in SQL, where SQLite would make several copies of a large column. `rest` is the column
/// as it is stored.
pub(crate) async fn put_together(
    connection: &mut SqliteConnection,
    owner: i64,
    field: &str,
    rest: &str,
) -> Result<String> {
    let size =
        "SELECT coalesce(sum(octet_length(text)), 0) FROM pieces JOIN large_values ON id = value_id
                WHERE owner = ? AND field = ?";
    let size = sqlx::query_scalar(size).bind(owner).bind(field);
    let size: u32 = size.fetch_one(&mut *connection).await?;
    let select = "SELECT text, start, length FROM pieces LEFT JOIN large_values ON id = value_id
                  WHERE owner = ? AND field = ? ORDER BY position";
    let query = sqlx::query_as::<_, (Option<String>, u32, u32)>(select);
    let mut pieces = query.bind(owner).bind(field).fetch(connection);
    let mut whole = String::with_capacity(size as usize + rest.len());
    while let Some((value, start, length)) = pieces.try_next().await? {
        whole.extend(value);
        let start = start as usize;
        whole.extend(rest.get(start..start + length as usize));
    }
    Ok(whole)
}

/// A column of JSON, with its long strings taken out.
pub(crate) struct Split {
    /// The JSON with those strings left empty.
    pub rest: String,
    values: Vec<LargeValue>,
}

struct LargeValue {
    /// The offset in [`Split::rest`] at which it belongs.
    at: usize,
    digest: Vec<u8>,
    text: String,
}

impl Split {
    /// Returns `None` if `json` has no long string.
    pub fn of(json: &str) -> Option<Self> {
        if json.len() < MIN_BYTES {
            return None;
        }
        let mut places = long_strings(json);
        places.sort_by_key(|place| std::cmp::Reverse(place.len()));
        places.truncate(MAX_VALUES);
        places.sort_by_key(|place| place.start);
        let mut rest = String::new();
        let mut values = Vec::new();
        let mut end = 0;
        for place in places {
            rest.push_str(json.get(end..place.start)?);
            end = place.end;
            let mut text = json.get(place)?;
            while !text.is_empty() {
                let part;
                (part, text) = text.split_at(text.floor_char_boundary(PART_BYTES));
                values.push(LargeValue {
                    at: rest.len(),
                    digest: Sha256::digest(part).to_vec(),
                    text: part.to_owned(),
                });
            }
        }
        if values.is_empty() {
            return None;
        }
        rest.push_str(json.get(end..)?);
        Some(Self { rest, values })
    }

    /// Stores the long strings of the column `field` of the row `owner`. The caller writes [`Self::rest`] to that
    /// column in the same transaction.
    pub async fn store(
        self,
        connection: &mut SqliteConnection,
        owner: i64,
        field: &str,
    ) -> Result<()> {
        let mut starts = vec![(0, None)];
        for value in self.values {
            starts.push((value.at, Some(value.store(connection).await?)));
        }
        let ends = starts.iter().skip(1).map(|(start, _)| *start);
        let pieces: Vec<_> = starts.iter().zip(ends.chain([self.rest.len()])).collect();
        let insert = "INSERT INTO pieces (owner, field, position, start, length, value_id)
                      SELECT ?, ?, key, value -> 0 ->> 0, (value ->> 1) - (value -> 0 ->> 0), value -> 0 ->> 1 FROM json_each(?)";
        sqlx::query(insert)
            .bind(owner)
            .bind(field)
            .bind(serde_json::to_string(&pieces)?)
            .execute(connection)
            .await?;
        Ok(())
    }
}

impl LargeValue {
    /// Returns the id of the row with this text, which is added if there is none.
    async fn store(self, connection: &mut SqliteConnection) -> Result<i64> {
        let find = sqlx::query_scalar("SELECT id FROM large_values WHERE digest = ?");
        let found = find.bind(&self.digest).fetch_optional(&mut *connection);
        if let Some(id) = found.await? {
            return Ok(id);
        }
        let insert = sqlx::query("INSERT INTO large_values (digest, text) VALUES (?, ?)");
        let inserted = insert.bind(self.digest).bind(self.text).execute(connection);
        Ok(inserted.await?.last_insert_rowid())
    }
}

/// The places of the long strings in `json`, without their quotation marks.
fn long_strings(json: &str) -> Vec<Range<usize>> {
    let mut places = Vec::new();
    let mut start = None;
    let mut bytes = json.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match (byte, start) {
            (b'\\', _) => _ = bytes.next(),
            (b'"', None) => start = Some(at + 1),
            (b'"', Some(from)) => {
                start = None;
                if at - from >= MIN_BYTES {
                    places.push(from..at);
                }
            }
            _ => {}
        }
    }
    places
}
