-- Times are milliseconds since 1970, in UTC.

CREATE TABLE settings (
    key   TEXT PRIMARY KEY,
    value TEXT NOT NULL -- JSON
) STRICT;

-- Providers, servers and what is known of them. `secret` is sealed under the master key that `key_home` names.
CREATE TABLE records (
    seq        INTEGER PRIMARY KEY,
    collection TEXT NOT NULL,
    name       TEXT NOT NULL,
    value      TEXT NOT NULL, -- JSON
    secret     BLOB,
    key_home   TEXT,
    UNIQUE (collection, name)
) STRICT;

-- The highest revision is in force.
CREATE TABLE policies (
    revision INTEGER PRIMARY KEY AUTOINCREMENT,
    document TEXT NOT NULL, -- JSON
    saved_at INTEGER NOT NULL
) STRICT;

-- A turn is 'running' while the process in `owner` drives it, and 'waiting' while nobody does.
CREATE TABLE chats (
    id         TEXT PRIMARY KEY,
    title      TEXT NOT NULL,
    tour       INTEGER NOT NULL DEFAULT 0,
    options    TEXT NOT NULL, -- JSON
    draft      TEXT NOT NULL DEFAULT '',
    head       INTEGER, -- the last message of the version in view
    turn       TEXT NOT NULL DEFAULT 'idle' CHECK (turn IN ('idle', 'running', 'waiting')),
    owner      TEXT,
    stopping   INTEGER NOT NULL DEFAULT 0,
    steps      INTEGER NOT NULL DEFAULT 0,
    ending     TEXT, -- JSON: how the last turn ended
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
) STRICT;
CREATE INDEX chats_by_time ON chats (updated_at);
CREATE INDEX chats_in_turn ON chats (turn) WHERE turn != 'idle';

-- A tree: editing or regenerating adds a sibling and erases nothing.
CREATE TABLE messages (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    chat_id    TEXT NOT NULL REFERENCES chats (id) ON DELETE CASCADE,
    parent     INTEGER,
    role       TEXT NOT NULL CHECK (role IN ('user', 'assistant', 'tool')),
    parts      TEXT NOT NULL, -- JSON
    details    TEXT NOT NULL DEFAULT '{}', -- JSON: model, token use
    text       TEXT NOT NULL DEFAULT '', -- what a search reads; set once the message is whole or cut off
    whole      INTEGER NOT NULL,
    created_at INTEGER NOT NULL
) STRICT;
CREATE INDEX messages_by_parent ON messages (chat_id, parent);

-- Trigrams, because Japanese has no spaces to split on.
CREATE VIRTUAL TABLE message_search USING fts5 (text, content = 'messages', content_rowid = 'id', tokenize = 'trigram');
INSERT INTO message_search (message_search, rank) VALUES ('secure-delete', 1);
CREATE TRIGGER message_added AFTER INSERT ON messages BEGIN
    INSERT INTO message_search (rowid, text) VALUES (new.id, new.text);
END;
CREATE TRIGGER message_changed AFTER UPDATE OF text ON messages WHEN old.text != new.text BEGIN
    INSERT INTO message_search (message_search, rowid, text) VALUES ('delete', old.id, old.text);
    INSERT INTO message_search (rowid, text) VALUES (new.id, new.text);
END;
CREATE TRIGGER message_removed AFTER DELETE ON messages BEGIN
    INSERT INTO message_search (message_search, rowid, text) VALUES ('delete', old.id, old.text);
END;

-- The record of every call. It outlives its chat, so `chat_id` and `message_id` are not foreign keys.
CREATE TABLE calls (
    seq         INTEGER PRIMARY KEY,
    id          TEXT NOT NULL UNIQUE,
    client      TEXT NOT NULL,
    chat_id     TEXT,
    message_id  INTEGER,
    server      TEXT NOT NULL,
    tool        TEXT NOT NULL,
    kind        TEXT NOT NULL,
    outside     INTEGER NOT NULL, -- the result is outside content
    arguments   TEXT NOT NULL, -- JSON, masked
    proposed    TEXT, -- JSON, masked: what the model gave, if a person edited it
    status      TEXT NOT NULL,
    source      TEXT NOT NULL,
    rule        TEXT,
    decision    TEXT NOT NULL, -- JSON
    steps       TEXT NOT NULL, -- JSON: how the decision came about
    note        TEXT, -- the reason a person gave for denying
    result      TEXT, -- JSON, masked
    held        TEXT, -- JSON: the real arguments, until the call ends
    output      TEXT, -- JSON: the real result, until the chat has taken it
    owner       TEXT, -- the process that runs it or waits for it
    created_at  INTEGER NOT NULL,
    answered_at INTEGER,
    started_at  INTEGER,
    finished_at INTEGER,
    chained     INTEGER NOT NULL DEFAULT 0 -- it has ended and is in the chain
) STRICT;
-- Open calls are found through it too. Its key never changes, so ending a call does not write to it.
CREATE INDEX calls_unchained ON calls (seq) WHERE NOT chained;
CREATE INDEX calls_by_chat ON calls (chat_id, message_id) WHERE chat_id IS NOT NULL;
CREATE INDEX calls_by_tool ON calls (server, tool, started_at);

-- It is in force until its chat is deleted, `expires_at` or `most_uses`, whichever of them it has.
CREATE TABLE remembered (
    id           TEXT PRIMARY KEY,
    server       TEXT NOT NULL,
    tool         TEXT,
    scope        TEXT NOT NULL, -- JSON
    example      TEXT, -- JSON, masked
    chat_id      TEXT REFERENCES chats (id) ON DELETE CASCADE,
    expires_at   INTEGER,
    most_uses    INTEGER,
    uses         INTEGER NOT NULL DEFAULT 0,
    last_used_at INTEGER
) STRICT;

-- Each hash covers its entry and the hash before it.
CREATE TABLE chain (
    position INTEGER PRIMARY KEY,
    at       INTEGER NOT NULL,
    event    TEXT NOT NULL,
    subject  TEXT NOT NULL, -- the id of a call or a remembered approval, or a revision of the policy
    body     TEXT NOT NULL, -- a call's digest, or JSON
    hash     TEXT NOT NULL
) STRICT;
CREATE INDEX chain_changes ON chain (position) WHERE event != 'call';

-- One row, so that entries cut from the end are missed.
CREATE TABLE chain_head (
    position INTEGER NOT NULL,
    hash     TEXT NOT NULL
) STRICT;
INSERT INTO chain_head VALUES (0, '');
