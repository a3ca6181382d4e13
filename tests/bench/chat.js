// A chat of 2,000 messages in the real window. The page and this process read the same clock.

import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { seedChats } from "../support/seed.js";
import { Window } from "../support/window.js";
import { chunk, until } from "../support/world.js";
import { median, ms, quantile, times } from "./figures.js";

const CALLS = 20;
const [TOKENS, PER_SECOND, MARK_EVERY] = [15_000, 1000, 100];
const KEY_EVERY_MS = 130;
const TEXT =
  `Here is **a point** with \`code\` in it, and then some more words that fill the line up to its end, as a model's prose does.

- one item of a list
- and another, with a [link](https://example.com)

\`\`\`js
const total = items.reduce((sum, item) => sum + item.price, 0);
console.log(total);
\`\`\`

`.match(/\S+\s*/g);

/** Runs in the page. Notes when things happen, and when the frame that shows them has been drawn. */
function watchPage() {
  const seen = (window.seen = { dialogs: [], clicks: [], marks: [], keys: [] });
  const afterFrame = (note) => requestAnimationFrame(() => setTimeout(() => note(Date.now())));
  let [dialog, marks] = [null, 0];
  new MutationObserver((changes) => {
    const now = document.querySelector(".approval");
    if (now && now !== dialog) afterFrame((time) => seen.dialogs.push(time));
    dialog = now;
    const texts = changes.flatMap(({ type, target, addedNodes }) =>
      type === "characterData" ? [target] : [...addedNodes],
    );
    for (const [, number] of texts.flatMap((node) => [...node.textContent.matchAll(/mark(\d+);/g)]))
      while (marks <= Number(number)) (marks++, afterFrame((time) => seen.marks.push(time)));
  }).observe(document.body, { subtree: true, childList: true, characterData: true });
  document.addEventListener("click", ({ target }) => target.closest(".approval") && seen.clicks.push(Date.now()), true);
  document.addEventListener("input", () => afterFrame((time) => seen.keys.push(time)), true);
}

export async function* chat(newWorld) {
  const world = newWorld();
  const replies = [];
  await world.provider(await world.serveModel((_, response) => replies.push(response.writeHead(200))));
  const asked = () => until("the model is asked", () => replies.shift());
  await world.recorder();
  await seedChats(world, 1, 2000);
  const window = await Window.open(world);
  await window.see("Message 2000");
  await window.run(watchPage);
  const seen = async (what, count) => {
    await until(`${count} ${what} are seen`, () =>
      window.run((key, least) => window.seen[key].length >= least, what, count),
    );
    return window.run((key) => window.seen[key].splice(0), what);
  };
  const lags = (ends, starts) => ends.map((end, at) => end - starts[at]);
  const spread = (values) => `${ms(median(values))}; 95% within ${ms(quantile(values, 0.95))}`;

  const [proposed, arrived] = [[], []];
  await times(CALLS, async (at) => {
    await window.say(`call ${at}`);
    const reply = await asked();
    reply.write(chunk({ tool_calls: [{ id: "a", function: { name: "write_note", arguments: `{"text":"${at}"}` } }] }));
    await sleep(400);
    proposed.push(Date.now());
    reply.end(chunk({}, "tool_calls"));
    await sleep(800);
    const log = fs.watch(world.path("rec.jsonl"), () => (arrived.push(Date.now()), log.close()));
    await window.click("Approve");
    (await asked()).end(chunk({ content: `Done ${at}.` }, "stop"));
    await window.see(`Done ${at}.`, ".message:last-of-type");
  });
  const [dialogs, sends] = [lags(await seen("dialogs", CALLS), proposed), lags(arrived, await seen("clicks", CALLS))];
  yield ["end of a call in the stream to the review panel drawn", spread(dialogs), "50 ms", median(dialogs) <= 50];
  yield ["Approve to the server", spread(sends), "50 ms", median(sends) <= 50];

  const keyboard = world.spawn("xdotool", ["-"], { input: null }).child.stdin;
  keyboard.write("search --onlyvisible --name ^Sayso$ windowfocus --sync\n");
  const typing = async (forMs) => {
    await window.run(() => document.querySelector(".composer textarea").focus());
    await sleep(300);
    await seen("keys", 0);
    const pressed = await times(Math.floor(forMs / KEY_EVERY_MS), async (at) => {
      const time = Date.now();
      keyboard.write(`key --delay 0 ${at % 6 ? "a" : "space"}\n`);
      await sleep(KEY_EVERY_MS);
      return time;
    });
    return lags(await seen("keys", pressed.length), pressed);
  };
  const quiet = await typing(5000);
  await window.say("stream");
  const reply = await asked();
  const marked = [];
  const streaming = async () => {
    for (let [token, began] = [0, Date.now()]; token < TOKENS; await sleep(1)) {
      for (; token < Math.min(TOKENS, ((Date.now() - began) * PER_SECOND) / 1000); token++) {
        const word = TEXT[token % TEXT.length];
        const marks = word === "some " && token >= marked.length * MARK_EVERY;
        reply.write(chunk({ content: marks ? `mark${marked.push(Date.now()) - 1}; ` : word }));
      }
    }
  };
  const [busy] = await Promise.all([typing((TOKENS / PER_SECOND) * 1000 - 1000), streaming()]);
  const tokens = lags(await seen("marks", marked.length), marked);
  reply.end(chunk({}, "stop"));
  const [first, last] = [tokens.slice(0, 20), tokens.slice(-20)].map(median);
  yield [
    "a token to the screen, at 1,000 a second for 15 s",
    `${ms(first)} at first, ${ms(last)} at the end`,
    "no backlog",
    last <= first + 50,
  ];
  yield [
    "a key to the screen meanwhile",
    `${spread(busy)}; ${ms(median(quiet))} with no stream`,
    "50 ms",
    median(busy) <= 50,
  ];
}
