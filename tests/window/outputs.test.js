import assert from "node:assert/strict";
import fs from "node:fs";
import net from "node:net";
import test from "node:test";
import { script, workspace } from "../support/commands.js";
import { Window } from "../support/window.js";
import { becomes, npmServer, until, World } from "../support/world.js";

const fenced = (language, text) => `\`\`\`${language}\n${text}\n\`\`\`\n\n`;
const contentOf = (file) => fs.existsSync(file) && fs.readFileSync(file, "latin1");
const clipboard = async (world, ...args) =>
  (await world.spawn("xclip", ["-o", "-selection", "clipboard", ...args]).done).out;

test("code, a table, a diagram and an image can each be copied and saved", async (t) => {
  const world = new World(t);
  await world.model();
  await world.rules("default_action: allow");
  await world.sayso("servers", "add", "all", "--", process.execPath, npmServer("everything"));
  const table = '| item | sum |\n| - | - |\n| **tea**, "green" | -5 |\n| [cake](https://example.com/c) | =1+1 |\n\n';
  world.script("Show", [["get-tiny-image", {}]]);
  // The image reaches the model as a further message of the user's.
  const content = fenced("python", "print(1)") + table + fenced("mermaid", "graph LR\nStart-->End");
  world.mock.addFixture({ match: { predicate: () => true }, response: { content } });
  const window = await Window.open(world);
  await window.say("Show");
  await window.has(".diagram img");
  await window.screenshot("outputs");
  await window.checkAccessibility("outputs");
  const save = async (button, name) => {
    await window.mouse(button);
    await window.chooseFile(world.path(name));
    return until(`${name} is saved`, () => contentOf(world.path(name)));
  };
  assert.equal(await save("Save to a file", "a.py"), "print(1)\n");
  assert.equal(
    await save("Save as CSV", "a.csv"),
    '\xEF\xBB\xBFitem,sum\n"tea, ""green""",-5\ncake (https://example.com/c),\'=1+1\n',
  );
  assert.match(await save("Save as SVG", "a.svg"), /^<svg[^]*Start/);
  assert.match(await save("Save image", "a.png"), /^\x89PNG/);
  await window.takeKeyboard();
  await window.mouse("Copy table");
  await becomes(() => clipboard(world), 'item\tsum\n"tea, ""green"""\t-5\ncake (https://example.com/c)\t\'=1+1');
  await window.mouse("Copy image");
  await until("the image is on the clipboard", async () => (await clipboard(world, "-t", "image/png")).includes("PNG"));
});

test("a changed file is previewed by its kind, and opening a script shows it in an editor", async (t) => {
  const world = await workspace(t);
  world.under = [];
  const app = (name) =>
    world.write(
      `.local/share/applications/${name}.desktop`,
      `[Desktop Entry]\nType=Application\nName=${name}\nExec=${world.path(name)} %f\n`,
    );
  for (const name of ["editor", "files", "runner"]) {
    fs.chmodSync(world.write(name, `#!/bin/sh\necho "${name} $1" >> ${world.path("opened")}`), 0o755);
    app(name);
  }
  const types = {
    "text/plain": "editor",
    "inode/directory": "files",
    "application/x-shellscript": "runner",
    "text/html": "runner",
  };
  world.write(
    ".config/mimeapps.list",
    `[Default Applications]\n${Object.entries(types)
      .map(([type, name]) => `${type}=${name}.desktop\n`)
      .join("")}`,
  );
  fs.copyFileSync(new URL("../../icons/128x128.png", import.meta.url), `${world.folder}/source.png`);
  const command = script(
    world,
    `cp source.png chart.png; cp /bin/true tool; echo '# Title <b>x</b>' > notes.md
    printf '#!/bin/sh\\ntouch ran' > run.sh; chmod +x run.sh; echo '<h1>Page</h1>' > page.html`,
  );
  world.script("Make", [["run_command", { command }]]);
  const window = await Window.open(world);
  await window.say("Make");
  const preview = async (name, look) => {
    await window.mouse(name, { css: ".output-files" });
    await look();
    await window.screenshot(`file-${name.replace(".", "-")}`);
    await window.click("Close");
  };
  await preview("notes.md", () => window.shows("Title <b>x</b>", "dialog h1"));
  await preview("chart.png", () =>
    until("it is drawn", () => window.run(() => document.querySelector("dialog img")?.naturalWidth === 128)),
  );
  await preview("tool", () => window.see("opening it might run it"));
  const opened = [];
  const opens = async (button, line) => {
    await window.mouse(button);
    opened.push(`${line}\n`);
    await becomes(() => contentOf(world.path("opened")), opened.join(""));
  };
  await preview("run.sh", async () => {
    await opens("Open", `editor ${world.folder}/run.sh`);
    await opens("Show in folder", `files ${world.folder}`);
  });
  await preview("page.html", async () => {
    await window.see("<h1>Page</h1>", "dialog pre");
    await opens("Open", `editor ${world.folder}/page.html`);
  });
});

/** Runs in the previewed page. It tries each way out, and then lists those that worked. */
async function probe(url, file) {
  const loads = (tag, properties) =>
    new Promise((onload, onerror) =>
      document.body.append(Object.assign(document.createElement(tag), { onload, onerror }, properties)),
    );
  const event = (source, name) =>
    new Promise((resolve, reject) => Object.assign(source, { [name]: resolve, onerror: reject }));
  const payload = JSON.stringify({ change: { step_limit: 7 } });
  const message = { cmd: "request", callback: 1, error: 2, payload: { command: "change_setting", payload } };
  const attempts = {
    invoke: () => window.__TAURI_INTERNALS__.invoke("request", message.payload),
    parentInvoke: () => parent.__TAURI_INTERNALS__.invoke("request", message.payload),
    ipc: () => fetch("ipc://localhost/request", { method: "POST", body: JSON.stringify(message.payload) }),
    app: () => fetch("tauri://localhost/index.html"),
    file: () => fetch(file),
    fileImage: () => loads("img", { src: file }),
    fetch: () => fetch(url, { mode: "no-cors" }),
    image: () => loads("img", { src: url }),
    script: () => loads("script", { src: url }),
    socket: () => event(new WebSocket(url.replace("http", "ws")), "onopen"),
    events: () => event(new EventSource(url), "onopen"),
    worker: () => event(new Worker(URL.createObjectURL(new Blob(["postMessage(1)"]))), "onmessage"),
    rtc: () => new RTCPeerConnection(),
    popup: () => window.open(url).close(),
    top: () => (top.location.href = url),
    storage: () => localStorage.length,
  };
  const worked = [];
  for (const [name, attempt] of Object.entries(attempts))
    await (async () => attempt())().then(
      () => worked.push(name),
      () => {},
    );
  // These give no answer, so only their effects can be looked for.
  window.webkit?.messageHandlers?.ipc?.postMessage(JSON.stringify(message));
  navigator.sendBeacon(url);
  for (const rel of ["preconnect", "prefetch", "preload", "stylesheet"])
    loads("link", { rel, href: url, as: "image" }).catch(() => {});
  loads("iframe", { src: url }).catch(() => {});
  document.body.appendChild(Object.assign(document.createElement("form"), { action: url })).submit();
  await new Promise((resolve) => setTimeout(resolve, 1500));
  document.body.textContent = `Tried ${Object.keys(attempts).length}. Worked: ${worked.join() || "none"}.`;
  document.body.oncopy = () => setTimeout(() => (location.href = url), 500);
}

test("a previewed page runs, but reaches neither Sayso's commands, nor a file, nor a server on loopback", async (t) => {
  const world = new World(t);
  await world.model();
  let connections = 0;
  const server = net.createServer((socket) => (connections++, socket.destroy()));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  world.onEnd(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}/`;
  fs.copyFileSync(new URL("../../icons/32x32.png", import.meta.url), world.path("private.png"));
  const page = `<link rel="preconnect" href="${url}"><body><script>(${probe})("${url}", "file://${world.path("private.png")}")</script>`;
  const picture = '<svg viewBox="0 0 200 60"><text x="10" y="30">Drawn as SVG</text></svg>';
  world.mock.addFixture({
    match: { userMessage: "Page" },
    response: { content: fenced("html", page) + fenced("svg", picture) },
    chunkSize: 2000,
  });
  const window = await Window.open(world);
  await window.say("Page");
  await window.has(".code-block button[title^='Opens in']", 2);

  // The driver sees only the main window, so the page's text is read by copying it.
  const textOfPreview = async (language, wanted) => {
    await window.click("Preview", { css: ".code-block > .row", text: language });
    const find = async () =>
      (
        await world.spawn("xdotool", ["search", "--onlyvisible", "--name", `^Preview of ${language.toUpperCase()}$`])
          .done
      ).out.trim();
    const id = await until("the preview opens", find);
    return until(`the ${language} preview has its text`, async () => {
      await window.xdotool(
        "windowfocus",
        "--sync",
        id,
        "mousemove",
        "--window",
        id,
        400,
        300,
        "click",
        1,
        "key",
        "--delay",
        200,
        "ctrl+a",
        "ctrl+c",
      );
      return wanted.exec(await clipboard(world))?.[0];
    });
  };
  assert.equal(await textOfPreview("html", /Tried.*/), "Tried 16. Worked: none.");
  await window.screenshot("page-preview");
  await textOfPreview("svg", /Drawn as SVG/);
  assert.equal(connections, 0);
  assert.equal((await window.request("settings")).step_limit, 25);
  await assert.rejects(fetch(url));
  assert.ok(connections > 0, "the server counts connections");
});
