// Formulas, diagrams and the rest of what models write.

import assert from "node:assert/strict";
import test from "node:test";
import { byHand } from "../support/by-hand.js";
import { Window } from "../support/window.js";
import { becomes, until, World } from "../support/world.js";

const fenced = (language, text) => `\`\`\`${language}\n${text}\n\`\`\``;
const loaded = () => performance.getEntriesByType("resource").some(({ name }) => /Formula|diagram/.test(name));

test("formulas and diagrams are drawn once they are whole, and their source is a click away", async (t) => {
  const world = new World(t);
  const stream = await byHand(world);
  const window = await Window.open(world);
  await window.say("explain");
  await stream(0, { content: "It costs $5 or $10.\n\nSo \\(x^2" });
  await window.see("x^2");
  assert.equal(await window.run(loaded), false);
  await stream(0, { content: String.raw`\) and $a_1$ give \[\frac{a}{b} = 1\] or $$\sum_i i$$` + "\n\n" });
  await window.has(".formula .katex", 4);
  await window.has(".formula.display", 2);
  await window.see("It costs $5 or $10.");

  await stream(0, { content: "```mermaid\nflowchart LR\n  Ask --> 承認" });
  await window.see("Ask --> 承認");
  assert.equal(await window.count(".diagram"), 0);
  await stream(0, { content: " --> Run\n```\n\n" });
  await window.has(".diagram img");
  await window.run(() => {
    window.counts = new Set();
    const note = () => window.counts.add(document.querySelectorAll(".diagram img, .katex").length);
    new MutationObserver(note).observe(document.body, { childList: true, subtree: true });
  });
  await stream(0, { content: `${fenced("mermaid", "flowchart ((")}\n\nAnd \\(\\frac{1\\) is wrong.` }, "stop");
  await window.see("This diagram cannot be drawn");
  await window.see("\\frac{1 is wrong");
  await window.has(".streaming", 0);
  assert.deepEqual(await window.run(() => [...window.counts]), [5], "what is drawn stays drawn");
  assert.ok(await window.run(() => document.querySelector(".diagram img").naturalWidth > 100));

  await window.click("Show source", { css: ".code-block" });
  await window.see("Ask --> 承認 --> Run");
  await window.run(() => document.querySelector(".formula [role=button]").click());
  await window.see("x^2", ".formula code");
});

test("line ends and <br> break lines, and each block runs in its own direction", async (t) => {
  const world = new World(t);
  await world.model();
  world.mock.onMessage("go", { content: "one\ntwo\n\nمرحبا بالعالم.\n\n| a |\n| --- |\n| left<br>right |" });
  const window = await Window.open(world);
  await window.say("go");
  await window.see("left\nright", ".prose td");
  await window.see("one\ntwo", ".prose p");
  assert.deepEqual(
    await window.run(() => [...document.querySelectorAll(".prose p")].map((one) => getComputedStyle(one).direction)),
    ["ltr", "rtl"],
  );
});

test("a formula or a diagram cannot run, load anything or cover the review panel", async (t) => {
  const world = new World(t);
  await world.model();
  const sent = await world.recorder();
  const fetched = [];
  const url = await world.serve((request, response) => response.end(String(fetched.push(request.url))));
  const approve = "document.querySelector('.approval .primary').click()";
  const cover = "position:fixed;inset:0;z-index:99";
  const formulas = [
    String.raw`\href{javascript:${approve}}{a}`,
    String.raw`\includegraphics{${url}/tex}`,
    String.raw`\htmlStyle{${cover}}{a} \htmlClass{approval}{b}`,
    String.raw`\def\a{\a\a}\a`,
    String.raw`\smash{\raisebox{-20em}{\raisebox{-9em}{\rule{99em}{99em}}}}`,
  ];
  const diagrams = [
    `flowchart LR\n A["<img src='${url}/label' onerror=${approve}>"] --> B\n click A "${url}/link"`,
    `%%{init: {"securityLevel": "loose", "htmlLabels": true, "themeCSS": "body{display:none} svg{${cover};background:url(${url}/css)}"}}%%\nflowchart LR\n A --> B`,
    `flowchart LR\n A@{ img: "${url}/shape" } --> B\n style B ${cover.replaceAll(";", ",")}`,
  ];
  world.mock.onMessage("go", {
    content: [...formulas.map((tex) => `$$${tex}$$`), ...diagrams.map((text) => fenced("mermaid", text))].join("\n\n"),
    toolCalls: [{ name: "write_note", arguments: '{"text":"x"}' }],
  });
  const window = await Window.open(world);
  await window.say("go");
  await window.has(".approval .primary[aria-disabled=false]");
  await until("each diagram is drawn or given up", async () => {
    const failed = (await window.text(".code-block")).split("cannot be drawn").length - 1;
    return failed + (await window.count(".diagram img")) === diagrams.length;
  });
  await window.has(".formula", formulas.length);
  assert.equal(await window.count(".formula :is(a, img, .approval), .diagram svg, .diagram-bench"), 0);
  const covered = () => {
    const dialog = document.querySelector(".approval");
    const { x, y, width, height } = dialog.getBoundingClientRect();
    return [0.1, 0.5, 0.9].filter((at) => !dialog.contains(document.elementFromPoint(x + width * at, y + height * at)));
  };
  assert.deepEqual([await window.run(covered), fetched, sent()], [[], [], []]);
  assert.deepEqual(await world.outcomes(), ["write_note pending default"]);
});

const CHARTS = {
  bar: 'xychart-beta\n title "Crates"\n x-axis [Apple, Pear, Plum]\n y-axis "Crates" 0 --> 50\n bar [42, 30, 12]',
  line: "xychart-beta\n x-axis [Jan, Feb, Mar]\n line [5, 30, 12]\n line [20, 8, 25]",
  pie: 'pie title Fruit\n "Apple" : 42\n "Pear" : 30\n "Plum" : 12\n "Fig" : 9',
};

/** Runs in the page. For each chart, the contrast with its background of every colour that shows data. */
async function dataContrasts() {
  const pixel = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  const luminance = (colour) => {
    pixel.fillStyle = colour;
    pixel.fillRect(0, 0, 1, 1);
    const [red, green, blue] = [...pixel.getImageData(0, 0, 1, 1).data].map((value) => (value / 255) ** 2.2);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  return [...document.querySelectorAll(".diagram img")].map((image) => {
    const source = decodeURIComponent(image.src.slice(image.src.indexOf(",") + 1));
    const chart = new DOMParser().parseFromString(source, "image/svg+xml");
    const marks = [...chart.querySelectorAll("[class^=bar-plot] rect, [class^=line-plot] path, .pieCircle")];
    const colourOf = (mark) => mark.getAttribute(mark.getAttribute("fill") === "none" ? "stroke" : "fill");
    const page = luminance(getComputedStyle(image.closest(".code-block")).backgroundColor);
    return [...new Set(marks.map(colourOf))].map(luminance).map((mark) => Math.max(mark / page, page / mark));
  });
}

test("bars, lines and slices stand out from the page in both themes", async (t) => {
  const world = new World(t);
  await world.model();
  const charts = Object.values(CHARTS).map((text) => fenced("mermaid", text));
  world.mock.onMessage("go", { content: charts.join("\n\n") });
  await world.chat("go");
  const window = await Window.open(world);
  for (const theme of ["light", "dark", "light"]) {
    await window.set({ theme });
    await window.has(`html[data-theme=${theme}]`);
    const readable = async () =>
      (await window.run(dataContrasts)).map((chart) => chart.filter((ratio) => ratio >= 3).length);
    await becomes(readable, [1, 2, 4]);
  }
});
