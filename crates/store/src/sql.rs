//! Statements that more than one module runs, some of them on both of the database's drivers.

pub(crate) const POLICY_REVISION: &str = "SELECT coalesce(max(revision), 0) FROM policies";

/// The start and the `seq` of each call of server `?1` and tool `?2` that started after `?3`. `?4` lists the id and
/// the start of each that is in a journal, which has no `seq` yet. The tour's calls never count against the user's limits.
pub(crate) const RUNS: &str = "
    SELECT started_at, seq FROM calls WHERE server = ?1 AND tool = ?2 AND started_at > ?3 AND client != 'tour'
    UNION ALL
    SELECT value ->> 1, NULL FROM json_each(?4)
    WHERE value ->> 1 > ?3 AND NOT EXISTS (SELECT 1 FROM calls WHERE calls.id = value ->> 0)";

/// Counts a use of remembered approval `?2` at time `?1`, unless it has run out or was revoked.
pub(crate) const USE_REMEMBERED: &str = "
    UPDATE remembered SET uses = uses + 1, last_used_at = ?1
    WHERE id = ?2 AND coalesce(expires_at > ?1, 1) AND coalesce(uses < most_uses, 1)";

/// The fields of a call that are kept in other tables.
macro_rules! joined_columns {
    () => {
        "(SELECT title FROM chats WHERE chats.id = chat_id) AS chat_title,
         (SELECT value ->> '$' FROM records WHERE collection = 'call-runs' AND name = calls.id) AS run_id"
    };
}
pub(crate) use joined_columns;

/// The columns of a call that its digest covers, with their large values put back.
///
/// Stored digests depend on the order, so a new column goes at the end. Four columns are left out. `held` and `owner`
/// mean nothing once a call has ended, and `output` and `chained` change after it has.
macro_rules! chained_columns {
    () => {
        $crate::sql::chained_columns!(
            $crate::large_values::whole!("calls.seq", "arguments"),
            $crate::large_values::whole!("calls.seq", "proposed"),
            $crate::large_values::whole!("calls.seq", "result")
        )
    };
    ($arguments:expr, $proposed:expr, $result:expr) => {
        concat!(
            "id, seq, client, chat_id, message_id, server, tool, kind, outside, ",
            $arguments,
            " AS arguments, ",
            $proposed,
            " AS proposed, status, source, rule, decision, steps, note, ",
            $result,
            " AS result, created_at, answered_at, started_at, finished_at, project, confinement"
        )
    };
}
pub(crate) use chained_columns;

macro_rules! select_calls {
    ($rest:literal) => {
        $crate::sql::select_calls!(
            $crate::large_values::whole!("calls.seq", "result"),
            "",
            $rest
        )
    };
    ($result:expr, $more_columns:literal, $rest:literal) => {
        concat!(
            "SELECT ",
            $crate::sql::chained_columns!(
                $crate::large_values::whole!("calls.seq", "arguments"),
                $crate::large_values::whole!("calls.seq", "proposed"),
                $result
            ),
            ", held, output, owner, ",
            $crate::sql::joined_columns!(),
            $more_columns,
            " FROM calls ",
            $rest
        )
    };
}
pub(crate) use select_calls;

/// Like [`select_calls`], but leaves it to the caller to put a result together.
macro_rules! select_calls_with_split_results {
    ($rest:literal) => {
        $crate::sql::select_calls!(
            "result",
            ", EXISTS (SELECT 1 FROM pieces WHERE pieces.owner = calls.seq AND field = 'result') AS is_split",
            $rest
        )
    };
}
pub(crate) use select_calls_with_split_results;

pub(crate) const CALL: &str = select_calls!("WHERE id = ?");
pub(crate) const REPLY_CALLS: &str =
    select_calls!("WHERE chat_id = ? AND message_id BETWEEN ? AND ? ORDER BY message_id, seq");
pub(crate) const OPEN_REPLY_CALLS: &str = select_calls!(
    "WHERE chat_id = ? AND message_id = ? AND status IN ('pending', 'approved', 'running') ORDER BY seq"
);
pub(crate) const WAITING_CALLS: &str =
    select_calls!("WHERE NOT chained AND finished_at IS NULL AND status = 'pending' ORDER BY seq");
