-- An index over ended calls, for search and filters. It is filled in the background, so this migration is quick.
-- It only narrows a search down: each call that it names is still tested, and so is each call that it lacks.

-- The calls that it lacks.
CREATE TABLE unindexed (seq INTEGER PRIMARY KEY) STRICT;
INSERT INTO unindexed SELECT seq FROM calls;

-- A row's id is its call's `seq`. The terms are hashes, made by crates/store/src/terms.rs.
CREATE VIRTUAL TABLE call_terms USING fts5 (terms, content = '', contentless_delete = 1, detail = none, tokenize = 'ascii');

-- Which indexed calls were made in each hour since 1970. A clock can be set back, so ranges may overlap.
CREATE TABLE call_hours (
    hour  INTEGER PRIMARY KEY,
    first INTEGER NOT NULL,
    last  INTEGER NOT NULL
) STRICT;

-- No trigger names `call_terms`, so that a sqlite3 older than 3.43 can still work on `calls`.
CREATE TRIGGER call_added AFTER INSERT ON calls BEGIN
    INSERT INTO unindexed VALUES (new.seq);
END;
CREATE TRIGGER call_removed AFTER DELETE ON calls BEGIN
    DELETE FROM unindexed WHERE seq = old.seq;
END;
