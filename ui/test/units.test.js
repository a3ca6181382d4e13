import { expect, test, vi } from "vitest";
import { shortPath } from "../src/calls/shortPath";
import { shapeOf } from "../src/calls/shape";
import { withPlainFormulas } from "../src/chat/formulas";
import { byDate } from "../src/chat/groups";
import { setLanguage, STRINGS } from "../src/i18n";
import { queries } from "../src/ipc/client";
import { refresh } from "../src/ipc/refresh";
import { parse, parseLoosely, showLoosely, stringify } from "../src/ipc/json";
import { toLine, toWords } from "../src/components/commandLine";
import { append, MAX_TAIL, NO_BLOCKS } from "../src/state/blocks";
import { useLive } from "../src/state/live";
import { followThrottled } from "../src/state/pace";

test("every string has the same placeholders in English and Japanese", () => {
  const placeholders = (text) => text.match(/{{[\w, ]+}}/g)?.sort() ?? [];
  for (const [key, [english, japanese]] of Object.entries(STRINGS)) {
    expect(placeholders(japanese), key).toEqual(placeholders(english));
    if (english.split(" ").length > 2) expect(japanese, key).toMatch(/[ぁ-ヿ一-龯、]|^{{\w+}}/);
  }
});

test("JSON keeps large whole numbers, and leaves text that looks like one alone", () => {
  const text =
    '{"id":-12345678901234567890,"text":"a\\":12345678901234567890,\\\\","__proto__":[9007199254740993,1.5e+300]}';
  expect(parse(text).id).toBe(-12345678901234567890n);
  expect(stringify(parse(text))).toBe(text);
  for (const value of ["5", 5, "text", "", " a", "null", null, [1], 10n ** 19n])
    expect(parseLoosely(showLoosely(value))).toEqual(value);
});

const stream = (text, size) => text.match(new RegExp(`[^]{1,${size}}`, "g")).reduce(append, NO_BLOCKS);

test("streaming Markdown is cut between blocks, never inside a code block or a list item", () => {
  const blocks = ["One\n\n", "```js\na\n\nb\n```\n\n", "- item\n\n  more\n\n", "End"];
  for (const size of [1, 3, 1000])
    expect(stream(blocks.join(""), size)).toEqual({ done: blocks.slice(0, -1), tail: "End" });
});

test("what is parsed for a token stays short however long the reply is", () => {
  for (const text of [
    "word ".repeat(9000),
    "- item\n".repeat(9000),
    `\`\`\`\n${"code\n".repeat(9000)}`,
    `\`\`\`\n${"x".repeat(9000)}`,
  ]) {
    const { done, tail } = stream(text, 7);
    expect(Math.max(...[...done, tail].map((block) => block.length))).toBeLessThan(MAX_TAIL + 100);
    expect([...done, tail].join("").replace(/```|\n/g, "")).toBe(text.replace(/```|\n/g, ""));
  }
});

test("command lines keep their quotes, and on Windows their backslashes", () => {
  const words = ["npx", "My Notes", "C:\\a b\\c", "it's", "", "${HOME}"];
  expect(toWords(toLine(words), false)).toEqual(words);
  expect(toWords("node C:\\tools\\a.js \"C:\\My Notes\" 'D:\\x'", true)).toEqual([
    "node",
    "C:\\tools\\a.js",
    "C:\\My Notes",
    "D:\\x",
  ]);
  expect(toWords("echo 'open", false)).toBeUndefined();
});

test("tokens wait while a frame is slow, and are never lost or overtaken", () => {
  vi.useFakeTimers();
  vi.stubGlobal("requestAnimationFrame", (drawn) => setTimeout(drawn, 100));
  const send = (type, text) => followThrottled([{ type, chat_id: "c", text, message_id: 1 }]);
  const shown = () => useLive.getState().streams.c.text.tail;
  send("reply-started");
  for (const text of "abc") send("text-delta", text);
  vi.advanceTimersByTime(150);
  expect(shown()).toBe("a");
  vi.advanceTimersByTime(100);
  expect(shown()).toBe("abc");
  send("text-delta", "d");
  send("reply-finished");
  expect(shown()).toBe("abcd");
  vi.useRealTimers();
});

test("a change during a read that nothing shows waits for that read, and leaves it stale", async () => {
  const invalidate = queries.invalidateQueries.bind(queries);
  const spy = vi.spyOn(queries, "invalidateQueries").mockImplementation((...given) => {
    if (spy.mock.calls.length > 10) throw new Error("the page would freeze");
    return invalidate(...given);
  });
  const queryKey = ["chats", undefined];
  const read = queries.fetchQuery({ queryKey, queryFn: () => new Promise((done) => setTimeout(done, 5, [])) });
  await Promise.all([refresh("chats"), refresh("chats"), read]);
  expect(queries.getQueryState(queryKey)).toMatchObject({ data: [], isInvalidated: true });
});

test("a formula is found in each of its spellings, and prices, variables and code are left alone", () => {
  for (const text of ["$x^2$", "\\(x^2\\)", "\\( x^2 \\)"]) expect(withPlainFormulas(text)).toBe("$$ x^2 $$");
  for (const text of ["$$x^2$$", "\\[x^2\\]", "$$\nx^2\n$$", "\\[\n    x^2\n\\]"])
    expect(withPlainFormulas(text)).toBe("$$ \\displaystyle x^2 $$");
  for (const text of ["$5 or $10", "$5-$10", "$HOME/$USER", "US$5 and US$6", "$x^2", "$$x"])
    expect(withPlainFormulas(text)).toBe(text.replaceAll("$", "\\$"));
  for (const text of ["`$a$`", "```sh\necho $a$\n```", "see \\[1\\]", "https://a.example/$x$"])
    expect(withPlainFormulas(text)).toBe(text);
});

test("dollar signs that are not a formula take no cell, item or paragraph with them", () => {
  for (const text of [
    "| Luigi | $$ |\n| Taco | $ |\n| Sushi | $$ |",
    "| Item | Cost ($) | Tax ($) |",
    "| a | $$ | $$ |",
    "Revenue ($M) and margin ($)",
    "- Luigi: $$\n- Sushi: $$",
    "Rated $$.\n\n## Warning\n\nx_1 is $$ too.",
    "One is $$ and the other is $$ too",
    "価格は$5、割引後は$（ドル）",
    "$(pwd)/$(date)",
  ])
    expect(withPlainFormulas(text)).toBe(text.replaceAll("$", "\\$"));
  expect(withPlainFormulas("Cost ($) is $x$")).toBe("Cost (\\$) is $$ x $$");
});

test("a formula keeps its signs in a quotation and in a table", () => {
  for (const [text, written] of [
    ["$$\nx\n> 0\n$$", "$$ \\displaystyle x > 0 $$"],
    ["> $$\n> x\n> > 0\n> $$", "> $$ \\displaystyle x > 0 $$"],
    ["| $P(A|B)$ | kept |", "| $$ P(A\\vert B) $$ | kept |"],
    ["\\[f(x)\\]", "$$ \\displaystyle f(x) $$"],
    ["\\[a_{ij}\\]", "$$ \\displaystyle a_{ij} $$"],
    ["the $n$th, $ x^2 + 1 $", "the $$ n $$th, $$ x^2 + 1 $$"],
    ["\\begin{align}\na\n\\end{align}", "$$ \\displaystyle \\begin{align} a \\end{align} $$"],
  ])
    expect(withPlainFormulas(text)).toBe(written);
});

test("a long diagram is not cut while it streams", () => {
  const diagram = `\`\`\`mermaid\n${"a --> b\n".repeat(600)}\`\`\`\n`;
  expect([...`${diagram}\nAfter`].reduce(append, NO_BLOCKS).done[0]).toBe(diagram);
});

test("a result is a table only if every row fits, and keeps its numbers", () => {
  expect(shapeOf('[{"id":12345678901234567890},{"name":"b"}]').rows).toEqual([
    ["id", "name"],
    ["12345678901234567890", ""],
    ["", "b"],
  ]);
  expect(shapeOf('a,b\r\n"1,5","say ""hi"""', "x.CSV").rows).toEqual([
    ["a", "b"],
    ["1,5", 'say "hi"'],
  ]);
  expect(shapeOf("| a | b |\n|---|---|\n| 1 | 2 |").rows).toEqual([
    ["a", "b"],
    ["1", "2"],
  ]);
  expect(shapeOf("a\tb\nc\td", "x.go")).toMatchObject({ type: "code", language: "go" });
  for (const text of ["a\tb\nc", "[FILE] a.txt", "1\tfirst line\n2\tsecond line"])
    expect(shapeOf(text).type).toBe("text");
});

test("a path loses its middle, but never a way back up", () => {
  expect([shortPath("/home/a/x", "/home/a"), shortPath("/home/ab/x", "/home/a")]).toEqual(["~/x", "/home/ab/x"]);
  const long = `/srv/${"folder/".repeat(20)}`;
  expect(shortPath(`${long}plan.md`, null)).toBe(`/srv/folder/folder/…/${"folder/".repeat(4)}plan.md`);
  expect(shortPath(`${long}.git/hooks${long}plan.md`, null)).toContain("/…/.git/…/");
  expect(shortPath(`${long}../${long}`, null)).not.toContain("…");
});

test("the home folder is still known after an hour", async () => {
  vi.useFakeTimers();
  await queries.fetchQuery({ queryKey: ["home_folder", undefined], queryFn: () => "/home/me" });
  vi.advanceTimersByTime(3_600_000);
  vi.useRealTimers();
  expect(shortPath("/home/me/plan.md")).toBe("~/plan.md");
});

test("older chats are grouped by month, and one month of two years is two groups", () => {
  setLanguage("en");
  const days = ["2026-12-25", "2026-03-31", "2026-03-01", "2026-02-28", "2025-03-15"];
  const chats = days.map((day) => ({ time: `${day}T12:00` }));
  expect(byDate(chats, new Date(2026, 11, 25, 13)).map((row) => row.time?.slice(0, 10) ?? row)).toEqual([
    "Today",
    days[0],
    "March 2026",
    days[1],
    days[2],
    "February 2026",
    days[3],
    "March 2025",
    days[4],
  ]);
});
