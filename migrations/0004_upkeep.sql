-- This migration only adds empty tables and triggers, so it is quick and changes no stored value.

-- A long string in a call or a message is stored here once, however many of them hold it.
CREATE TABLE large_values (
    id     INTEGER PRIMARY KEY,
    digest BLOB NOT NULL UNIQUE, -- SHA-256 of the text
    text   TEXT NOT NULL -- the string as JSON writes it, without the quotation marks, or a part of a very long one
) STRICT;

-- How to put together a column whose long strings were left empty. Its pieces follow each other in the order of `position`.
-- Each is a large value, which only the first piece lacks, and then `length` bytes of the column from `start` on.
CREATE TABLE pieces (
    owner    INTEGER NOT NULL, -- a message's id if `field` is 'parts', and otherwise a call's seq
    field    TEXT NOT NULL,
    position INTEGER NOT NULL,
    start    INTEGER NOT NULL,
    length   INTEGER NOT NULL,
    value_id INTEGER,
    PRIMARY KEY (owner, field, position)
) STRICT, WITHOUT ROWID;
CREATE INDEX pieces_by_value ON pieces (value_id);
CREATE TRIGGER piece_removed AFTER DELETE ON pieces BEGIN
    DELETE FROM large_values WHERE id = old.value_id AND NOT EXISTS (SELECT 1 FROM pieces WHERE value_id = old.value_id);
END;

-- Deleting takes many short transactions. These two tables say what is left to do, in case it is interrupted.
CREATE TABLE removed_chats (id TEXT PRIMARY KEY) STRICT; -- its messages still have to go
CREATE TABLE pruned_calls (seq INTEGER PRIMARY KEY) STRICT; -- the chain already says that it was pruned

CREATE TRIGGER call_erased AFTER DELETE ON calls BEGIN
    DELETE FROM pieces WHERE owner = old.seq AND field != 'parts';
    DELETE FROM pruned_calls WHERE seq = old.seq;
END;
CREATE TRIGGER message_erased AFTER DELETE ON messages BEGIN
    DELETE FROM pieces WHERE owner = old.id AND field = 'parts';
END;

-- What was changed most recently, so that a window reads only that again. A later change has a higher number.
CREATE TABLE last_changes (
    number  INTEGER PRIMARY KEY,
    subject TEXT NOT NULL UNIQUE -- 'rules', 'records', 'settings', or 'chat ' and a chat's id
) STRICT;
CREATE VIEW changed (subject) AS SELECT NULL;
CREATE TRIGGER change_noted INSTEAD OF INSERT ON changed BEGIN
    INSERT INTO last_changes (subject) VALUES (new.subject) ON CONFLICT (subject) DO UPDATE SET number = (SELECT max(number) + 1 FROM last_changes);
END;

CREATE TRIGGER chat_insert AFTER INSERT ON chats BEGIN INSERT INTO changed VALUES ('chat ' || new.id); END;
CREATE TRIGGER chat_update AFTER UPDATE ON chats WHEN old.draft = new.draft OR old.title != new.title OR old.options != new.options
    BEGIN INSERT INTO changed VALUES ('chat ' || new.id); END;
CREATE TRIGGER chat_delete AFTER DELETE ON chats BEGIN INSERT INTO changed VALUES ('chat ' || old.id); END;
-- A message is only ever added together with a change of its chat.
CREATE TRIGGER message_update AFTER UPDATE ON messages BEGIN INSERT INTO changed VALUES ('chat ' || new.chat_id); END;
CREATE TRIGGER call_insert AFTER INSERT ON calls WHEN new.chat_id IS NOT NULL
    BEGIN INSERT INTO changed VALUES ('chat ' || new.chat_id); END;
CREATE TRIGGER call_update AFTER UPDATE OF status, decision ON calls WHEN new.chat_id IS NOT NULL
    BEGIN INSERT INTO changed VALUES ('chat ' || new.chat_id); END;

CREATE TRIGGER policy_insert AFTER INSERT ON policies BEGIN INSERT INTO changed VALUES ('rules'); END;
CREATE TRIGGER remembered_insert AFTER INSERT ON remembered BEGIN INSERT INTO changed VALUES ('rules'); END;
CREATE TRIGGER remembered_delete AFTER DELETE ON remembered BEGIN INSERT INTO changed VALUES ('rules'); END;

CREATE TRIGGER setting_insert AFTER INSERT ON settings BEGIN INSERT INTO changed VALUES ('settings'); END;
CREATE TRIGGER setting_update AFTER UPDATE ON settings BEGIN INSERT INTO changed VALUES ('settings'); END;

-- These collections change with calls and drafts, and say nothing about servers or providers.
CREATE VIEW record_changed (collection) AS SELECT NULL;
CREATE TRIGGER record_change_noted INSTEAD OF INSERT ON record_changed
    WHEN new.collection NOT IN ('projects', 'call-runs', 'listed-kinds', 'cursors', 'draft-files', 'seen-files')
    BEGIN INSERT INTO changed VALUES ('records'); END;
CREATE TRIGGER record_insert AFTER INSERT ON records BEGIN INSERT INTO record_changed VALUES (new.collection); END;
CREATE TRIGGER record_update AFTER UPDATE ON records WHEN old.value != new.value OR old.secret IS NOT new.secret
    BEGIN INSERT INTO record_changed VALUES (new.collection); END;
CREATE TRIGGER record_delete AFTER DELETE ON records BEGIN INSERT INTO record_changed VALUES (old.collection); END;
