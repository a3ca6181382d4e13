// Fills a database straight through SQL, for sizes that would take too long to make by using Sayso.

import { seeded } from "./world.js";

export const DAY_MS = 86_400_000;
const count = (to) => `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${to})`;
const PARAGRAPH = "Here is **one more** point, with `code` and a [link](https://example.com). It goes on for a while.";

/** Adds chats of `messages` each. Those of a later call count as used later. */
export async function seedChats(world, chats, messages) {
  await world.sayso("chats", "list");
  const before = Number(await world.sql("SELECT coalesce(max(id), 0) FROM messages"));
  await world.sql(`
    ${count(chats)} INSERT INTO chats (id, title, options, head, created_at, updated_at)
    SELECT 'chat-' || (${before} + i * ${messages}), 'Chat ' || i, '{}', ${before} + i * ${messages}, 0, ${before} + i FROM n;
    ${count(chats * messages)}, said AS (
      SELECT ${before} + i AS id, (i - 1) % ${messages} + 1 AS place,
             'Message ' || ((i - 1) % ${messages} + 1) || iif(i % 2, '', char(10, 10) || '${PARAGRAPH}') AS text FROM n)
    INSERT INTO messages (id, chat_id, parent, role, parts, text, whole, created_at)
    SELECT id, 'chat-' || (id - place + ${messages}), iif(place > 1, id - 1, NULL), iif(place % 2, 'user', 'assistant'),
           json_array(json_object('type', 'text', 'text', text)), text, 1, 0 FROM said`);
}

/** Returns a function that writes so many characters of made-up words, which vary about as much as real ones. */
export function prose(seed = 1) {
  const random = seeded(seed);
  const letters = "eeeettaaooiinnsshhrrdlcumwfgypbvk";
  const words = Array.from({ length: 3000 }, () =>
    Array.from({ length: 2 + random(8) }, () => letters[random(letters.length)]).join(""),
  );
  return (length) => {
    let text = "";
    while (text.length < length) text += words[random(1 + random(words.length))] + (random(12) ? " " : "\n");
    return text.slice(0, length);
  };
}

/** Adds the chat `id`. Each turn is a question, a short reply and a reply of 2,000 characters, and starts "Turn N.". */
export async function seedLongChat(world, id, turns) {
  await world.sayso("chats", "list");
  const before = Number(await world.sql("SELECT coalesce(max(id), 0) FROM messages"));
  const write = prose();
  const rows = Array.from({ length: 3 * turns }, (_, at) => {
    const text = at % 3 ? write(at % 3 === 1 ? 200 : 2000) : `Turn ${at / 3 + 1}. ${write(100)}`;
    const [parent, role] = [at ? before + at : "NULL", at % 3 ? "assistant" : "user"];
    return `(${before + at + 1}, '${id}', ${parent}, '${role}', '${JSON.stringify([{ type: "text", text }])}', '${text}', 1, 0)`;
  });
  await world.sql(`
    INSERT INTO chats (id, title, options, head, created_at, updated_at)
    VALUES ('${id}', 'Long chat', '{}', ${before + rows.length}, 0, ${Date.now()});
    INSERT INTO messages (id, chat_id, parent, role, parts, text, whole, created_at) VALUES ${rows.join(",")}`);
}

const TOOLS = [
  ["files", "read_file", "read"],
  ["files", "read_file", "read"],
  ["files", "list_directory", "read"],
  ["files", "write_file", "write"],
  ["git", "git_log", "read"],
  ["git", "git_commit", "write"],
  ["notes", "search_notes", "read"],
];
const WORDS = `budget invoice Meeting roadmap release customer draft summary review backlog design contract travel
  report schedule migration 議事録 予算 請求書 École "quoted" 100% a_b payroll outage survey hiring vendor launch audit`.split(
  /\s+/,
);

/**
 * Adds ended calls, spread evenly over the `days` up to `end`. Each has a path with its own number, and a result of
 * twelve words, followed by its number and `padding` bytes if that is given. One in ten was asked about, and one in a
 * thousand has failed.
 */
export async function seedCalls(world, calls, { days = 365, end = Date.now(), padding = 0 } = {}) {
  await world.sayso("chats", "list");
  const word = (salt) => `(words ->> ((i * ${salt} + i * i / ${salt} % 1009) % ${WORDS.length}))`;
  const words = (...salts) => salts.map(word).join(" || ' ' || ");
  const padded = padding ? ` || ' ' || i || printf('%.${padding}c', '.')` : "";
  await world.sql(`
    ${count(calls)}, drawn AS (
      SELECT i, '${JSON.stringify(TOOLS)}' -> (i % ${TOOLS.length}) AS tool, '${JSON.stringify(WORDS)}' AS words,
             iif(i % 10, 'allow', 'ask') AS action, i % 50 = 0 AS denied,
             ${end} - (${calls} - i) * ${days * DAY_MS} / ${calls} AS at FROM n)
    INSERT INTO calls (id, client, server, tool, kind, outside, arguments, status, source, decision, steps, result,
                       created_at, started_at, finished_at)
    SELECT printf('%012x-seeded-%012d', ${end}, i), iif(i % 3, 'Editor', 'chat'), tool ->> 0, tool ->> 1, tool ->> 2, 0,
           json_object('path', '/projects/' || ${word(7)} || '/note-' || i || '.md'),
           CASE WHEN denied THEN 'denied' WHEN i % 1000 = 1 THEN 'failed' ELSE 'succeeded' END,
           iif(action = 'ask', 'user', 'default'),
           json_object('action', action, 'source', 'default', 'rule', NULL, 'safeguard', NULL,
                       'why', json_object('code', 'default', 'action', action), 'cautions', json_array()),
           json_array(json_object('name', 'rules', 'ran', json('true'), 'action', action, 'reasons', json_array())),
           iif(denied, NULL, json_object('content', json_array(json_object('type', 'text', 'text',
               ${words(11, 13, 17, 19, 23, 29, 37, 41, 43, 47, 53, 59)}${padded})))),
           at, iif(denied, NULL, at), at + 5 FROM drawn`);
}
