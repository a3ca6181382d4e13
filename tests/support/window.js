// Drives the real window through tauri-driver, finding things as a person would: by their words.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { freePort } from "./ports.js";
import { ROOT, TOOLS, until } from "./world.js";

const ELEMENT = "element-6066-11e4-a52e-4f735466cecf";
const CLICKABLE = "button, summary, a, input[type=checkbox], input[type=radio]";
export const KEYS = {
  enter: "\uE007",
  control: "\uE009",
  shift: "\uE008",
  alt: "\uE00A",
  backspace: "\uE003",
  tab: "\uE004",
  down: "\uE015",
  escape: "\uE00C",
};

export const QUIET_DESKTOP = {
  NO_AT_BRIDGE: "1",
  GTK_A11Y: "none",
  GSETTINGS_BACKEND: "memory",
  DBUS_SESSION_BUS_ADDRESS: "disabled:",
};

/** Runs in the page. A name is an element's label, placeholder, title or text. An open dialog hides the rest. */
function locate(kinds, name, within) {
  const scope = [...document.querySelectorAll("dialog[open]")].at(-1) ?? document;
  const roots = !within
    ? [scope]
    : [...scope.querySelectorAll(within.css)].filter((root) => root.textContent.includes(within.text ?? ""));
  const names = (element) => [
    element.getAttribute("aria-label"),
    element.placeholder,
    element.title,
    element.labels?.[0]?.querySelector("span")?.firstChild?.textContent,
    ...[...element.querySelectorAll("b, span")].slice(0, 2).map((part) => part.textContent),
    element.textContent,
  ];
  const fits = (element) =>
    element.getClientRects().length &&
    getComputedStyle(element).visibility !== "hidden" &&
    !element.disabled &&
    element.getAttribute("aria-disabled") !== "true" &&
    // A review panel ignores answers until it has settled, and until then it may still grow and move its controls.
    !element.closest(".review:has(.denying > [aria-disabled=true])") &&
    (name === null || names(element).some((text) => text?.trim() === name));
  const found = roots.flatMap((root) => [...root.querySelectorAll(kinds)]).findLast(fits);
  found?.scrollIntoView({ block: "nearest" });
  return found ?? null;
}

export class Window {
  static async open(world, program = path.join(world.bin, "sayso-app"), args = []) {
    const [port, nativePort] = [await freePort(), await freePort()];
    const env = { ...QUIET_DESKTOP, ...world.env };
    // A file dialog that starts in its Recent view can leave Open disabled when a path is typed into it.
    world.write(".config/gtk-3.0/settings.ini", "[Settings]\ngtk-recent-files-enabled=false\n");
    const driver = world.spawn(path.join(TOOLS, "bin/tauri-driver"), ["--port", port, "--native-port", nativePort], {
      env,
    });
    const window = Object.assign(new Window(), { world, driver, base: `http://127.0.0.1:${port}` });
    const answers = (at) =>
      fetch(`http://127.0.0.1:${at}/status`).then(
        ({ ok }) => ok,
        () => false,
      );
    await until("the driver listens", async () => (await answers(nativePort)) && answers(port)).catch((error) => {
      throw new Error(`${error.message}\n${driver.err.slice(0, 1000)}${driver.out.slice(0, 1000)}`, { cause: error });
    });
    const { sessionId } = await window.send("POST", "/session", {
      capabilities: { alwaysMatch: { "tauri:options": { application: program, args } } },
    });
    window.base += `/session/${sessionId}`;
    await until("the window is drawn", () => window.count("#root > *").catch(() => 0));
    // A request for a title would be the model's last, which many tests look at. Data that cannot be opened has no settings.
    if (!world.titles) await window.set({ model_titles: false }).catch(() => undefined);
    return window;
  }

  async send(method, route, body) {
    const response = await fetch(this.base + route, {
      method,
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(90_000),
    });
    const { value } = await response.json();
    if (response.ok) return value;
    // These come with no message when the app has ended. What it wrote goes to the driver's stderr.
    const output = /invalid session id|unknown error/.test(value.error) ? `\n${this.driver.err.slice(-2000)}` : "";
    throw new Error(`${route}: ${value.error}: ${value.message}${output}`);
  }

  /** Runs a function, which may be async, in the page. */
  async run(code, ...args) {
    const script = `const done = arguments[arguments.length - 1];
      Promise.resolve().then(() => (${code})(...arguments)).then((value) => done({ value }), (error) => done({ error: String(error.message ?? error) }))`;
    const { value, error } = await this.send("POST", "/execute/async", { script, args });
    if (error) throw new Error(error);
    return value;
  }

  /** Sends one of the page's commands behind its back. */
  async request(command, values = {}) {
    const send = async (command, payload) =>
      new TextDecoder().decode(
        new Uint8Array(await window.__TAURI_INTERNALS__.invoke("request", { command, payload })),
      );
    return JSON.parse(await this.run(send, command, JSON.stringify(values)));
  }

  /** Changes settings behind the page's back. */
  async set(changes) {
    await this.request("save_settings", { settings: { ...(await this.request("settings")), ...changes } });
  }

  async #until(what, check) {
    try {
      return await until(what, check, 25_000);
    } catch (error) {
      await this.screenshot(`failed-${what.replace(/\W+/g, "-").slice(0, 100)}`);
      throw new Error(`${error.message}\n${JSON.stringify((await this.text()).slice(-1500))}`, { cause: error });
    }
  }

  /** Finds a control and acts on it, again if it was redrawn in between. */
  async #act(kinds, name, within, act) {
    await this.#until(`"${name}" can be used`, async () => {
      const found = await this.run(locate, kinds, name, within ?? null);
      const stale = (error) =>
        /stale|intercepted|not interactable/.test(error.message) ? false : Promise.reject(error);
      return found && act(`/element/${found[ELEMENT]}`, found).then(() => true, stale);
    });
  }

  click(name, within) {
    return this.#act(CLICKABLE, name, within, (_, found) => this.#click(found));
  }

  /** The driver misses its mark in a page that is `zoomed`. */
  #click(found) {
    return this.zoomed
      ? this.run((element) => element.click(), found)
      : this.send("POST", `/element/${found[ELEMENT]}/click`, {});
  }

  /** Opens a menu and chooses one of its items. */
  async menu(name, item, within) {
    await this.click(name, within);
    await this.click(item, { css: ".popup" });
  }

  /** Ticks or unticks the row of a review panel that holds this text. */
  tick(text) {
    return this.#act(".review-line > input", null, { css: ".review-row", text }, (_, found) => this.#click(found));
  }

  /** Denies what a review panel's Deny button would, giving a reason. */
  async denyWith(reason, within) {
    await this.click("More ways to deny", within);
    await this.fill("Reason for denying", reason + KEYS.enter);
  }

  async xdotool(...args) {
    const { code, out, err } = await this.world.spawn("xdotool", args.map(String)).done;
    assert.equal(code, 0, err);
    return out;
  }

  /** Moves the real pointer onto a control, and gives its position on the display. */
  async point(name, within) {
    const centre = (element) => {
      const { x, y, width, height } = element.getBoundingClientRect();
      return [screenX + x + width / 2, screenY + y + height / 2].map(Math.round);
    };
    let position;
    await this.#act(CLICKABLE, name, within, async (_, found) => (position = await this.run(centre, found)));
    await this.xdotool("mousemove", position[0] - 1, position[1], "mousemove", ...position);
    return position;
  }

  /** Clicks a control with the real mouse. */
  async mouse(name, within, clicks = 1) {
    await this.point(name, within);
    await this.xdotool("click", "--repeat", clicks, "--delay", 120, 1);
  }

  /** There is no window manager to give the window the real keyboard. */
  async takeKeyboard() {
    await this.xdotool("search", "--onlyvisible", "--name", "^Sayso$", "windowfocus", "--sync");
    await this.#until("the window has the keyboard", () => this.run(() => document.hasFocus()));
  }

  /** Presses real keys one after another, each written as xdotool does: "ctrl+Return". */
  async keys(...keys) {
    await this.takeKeyboard();
    await this.xdotool("key", "--delay", 60, ...keys);
  }

  /** Types with the real keyboard into whatever has the focus. A line break is the Enter key. */
  async type(text) {
    await this.takeKeyboard();
    await this.xdotool("type", "--delay", 25, "--", text.replaceAll("\n", "\r"));
  }

  /** Replaces what a field holds. */
  fill(name, text, within) {
    return this.#act("input, textarea", name, within, async (element, found) => {
      await this.run((field) => (field.focus(), field.select()), found);
      await this.send("POST", `${element}/value`, { text: text || KEYS.backspace });
    });
  }

  /** Puts text in at once, as a paste or an input method does. */
  paste(name, text) {
    const insert = (field, pasted) => (
      field.focus(),
      field.select(),
      document.execCommand("insertText", false, pasted)
    );
    return this.#act("input, textarea", name, undefined, (_, found) => this.run(insert, found, text));
  }

  choose(name, option, within) {
    return this.#act("select", name, within, async (_, found) => {
      const chosen = await until(`"${option}" is offered`, () =>
        this.run((select, text) => [...select.options].find((one) => one.text.startsWith(text)) ?? null, found, option),
      );
      await this.send("POST", `/element/${chosen[ELEMENT]}/click`, {});
    });
  }

  /** Presses keys together. */
  async press(...keys) {
    const actions = [
      ...keys.map((value) => ({ type: "keyDown", value })),
      ...keys.toReversed().map((value) => ({ type: "keyUp", value })),
    ];
    await this.send("POST", "/actions", { actions: [{ type: "key", id: "keyboard", actions }] });
    await this.send("DELETE", "/actions");
  }

  /** Turns the real wheel over some text, until what holds that text has scrolled. */
  async wheel(text, direction) {
    const aim = (sought) => {
      const scrolls = (box) =>
        box.scrollHeight > box.clientHeight && /auto|scroll/.test(getComputedStyle(box).overflowY);
      const leaves = [...document.querySelectorAll("#root *")].filter((one) => !one.children.length);
      let box = leaves.findLast((one) => one.textContent.includes(sought) && !one.closest("select"));
      while (box && !scrolls(box)) box = box.parentElement;
      if (!box) return null;
      window.scrolled = box;
      const { x, y, width, height } = box.getBoundingClientRect();
      return [screenX + x + width / 2, screenY + y + height / 2, box.scrollTop].map(Math.round);
    };
    const [button, sign] = direction === "up" ? [4, -1] : [5, 1];
    await this.#until(`the wheel scrolls "${text}" ${direction}`, async () => {
      const [x, y, before] = (await this.run(aim, text)) ?? [];
      if (before === undefined) return false;
      const turn = ["mousemove", x, y, "click", "--repeat", 3, button, "sleep", 0.2];
      await this.world.spawn("xdotool", turn.map(String)).done;
      return ((await this.run(() => window.scrolled.scrollTop)) - before) * sign > 50;
    });
  }

  async go(screen) {
    const button = await this.run((name) => document.querySelector(`[data-screen=${name}]`), screen);
    await this.#click(button);
    await this.#until(`${screen} opens`, () => this.count(".screen .header"));
  }

  async say(text) {
    await this.fill("Message", text);
    await this.click((await this.count(".deny-and-send")) ? "Deny and send" : "Send");
  }

  text(css = "body") {
    return this.run(
      (selector) => [...document.querySelectorAll(selector)].map((element) => element.innerText).join("\n"),
      css,
    );
  }

  count(css) {
    return this.run((selector) => document.querySelectorAll(selector).length, css);
  }

  value(css) {
    return this.run((selector) => document.querySelector(selector)?.value ?? null, css);
  }

  see(text, css) {
    return this.#until(`"${text}" is shown`, async () => (await this.text(css)).includes(text));
  }

  /** Waits until the text of what `css` finds is this string, or matches this pattern. */
  shows(wanted, css) {
    const fits = (text) => (wanted instanceof RegExp ? wanted.test(text) : text === wanted);
    return this.#until(`${css} shows ${wanted}`, async () => fits(await this.text(css)));
  }

  has(css, count = 1) {
    return this.#until(`there are ${count} of ${css}`, async () => (await this.count(css)) === count);
  }

  /** Answers the system's file dialog. */
  async chooseFile(file) {
    const xdotool = (...args) => this.world.spawn("xdotool", args.map(String)).done;
    const dialog = async () =>
      (await xdotool("search", "--onlyvisible", "--name", "^(Open|Save|Select)")).out.trim().split("\n")[0];
    const id = await until("the file dialog opens", dialog);
    const selection = async () => (await this.world.spawn("xclip", ["-o", "-selection", "primary"]).done).out;
    await until("the file dialog takes the path", async () => {
      await xdotool("windowfocus", "--sync", id, "sleep", 0.4, "key", "ctrl+a", "type", "--delay", 25, "--", file);
      // A busy dialog loses keys while it opens its field, so the path is read back. It may add a slash to a folder.
      await xdotool("sleep", 0.5, "key", "ctrl+a");
      if (![file, `${file}/`].includes(await selection())) return false;
      await xdotool("sleep", 0.5, "key", "Return");
      // Further keys could reach whatever is behind the dialog, so it is given time to close.
      return until("it closes", async () => !(await dialog()), 8000).catch(() => false);
    });
  }

  /** Of the display itself. WebKit's driver gives none when there is no GPU to compose with. */
  async screenshot(name) {
    const area = await this.run(async () => {
      await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(drawn, 60))));
      return [screenX, screenY, outerWidth, outerHeight].join();
    });
    const file = path.join(ROOT, `tests/screenshots/${name}.png`);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    const { code, err } = await this.world.spawn("scrot", ["--overwrite", "--silent", "--autoselect", area, file]).done;
    assert.equal(code, 0, err);
  }

  async checkAccessibility(where) {
    if (!(await this.run(() => "axe" in window))) {
      await this.send("POST", "/execute/sync", {
        script: fs.readFileSync(path.join(ROOT, "node_modules/axe-core/axe.min.js"), "utf8"),
        args: [],
      });
    }
    const serious = await this.run(async () => {
      // A fade can begin at any moment, and its colours on the way are not the ones to judge.
      const still = new CSSStyleSheet();
      still.replaceSync("* { transition: none !important }");
      document.adoptedStyleSheets = [still];
      const { violations } = await window.axe.run({ preload: false });
      document.adoptedStyleSheets = [];
      return violations
        .filter(({ impact }) => ["serious", "critical"].includes(impact))
        .map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
    });
    assert.deepEqual(serious, [], where);
  }

  /** Ends the app: with SIGKILL as a crash would, with SIGTERM as logging out would. */
  async end(signal = "SIGKILL") {
    const isApp = (command) => /^\S*sayso-app/.test(command);
    this.world.kill(isApp, signal);
    await until("the app has ended", () => !this.world.processes().some(({ command }) => isApp(command)));
    this.world.kill((command) => /tauri-driver|WebKit/.test(command));
  }
}
