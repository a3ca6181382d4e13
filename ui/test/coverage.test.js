import { expect, test } from "vitest";
import { coverageOf } from "../src/apps/coverage";

const server = (name, guarded, more) => ({
  entry: { name, guarded, obstacle: null, ...more },
  has_own_policy: false,
  ailment: null,
});
const hook = (settings, more) => ({
  path: "/hooks.json",
  changed_at: Date.parse("2026-01-02T00:00:00Z"),
  settings: { agent: "claude-code", guarded: true, present: true, switched_off: false, ...settings },
  problem: null,
  ailment: null,
  ...more,
});
const app = (hook, ...servers) => ({ name: "App", hook, configs: [{ path: "/mcp.json", servers, problem: null }] });
const stateOf = (app, calls = []) => coverageOf(app, calls).state;

test("a working hook covers servers that are not behind the proxy, and a missing one leaves the agent's tools open", () => {
  expect(stateOf(app(hook(), server("a", false)))).toBe("guarded");
  const { state, gaps } = coverageOf(app(hook({ guarded: false, present: false }), server("a", true)), []);
  expect([state, gaps]).toEqual(["partly", ["Its own tools, such as commands and file edits, are not guarded."]]);
});

test("a hook that cannot run, or follows other rules, covers nothing", () => {
  for (const ailment of [
    { code: "proxy-gone", program: "/gone" },
    { code: "other-data", folder: "/other" },
    { code: "no-data-folder" },
  ]) {
    const { state, gaps } = coverageOf(app(hook({}, { ailment }), server("a", false)), []);
    expect(state).toBe("broken");
    expect(gaps).toContain("The server “a” is not guarded.");
  }
});

test("only a call through Codex's current hook confirms it", () => {
  const codex = app(hook({ agent: "codex" }));
  expect(stateOf(codex, [{ client: "codex", time: "2026-01-03T00:00:00Z" }])).toBe("guarded");
  expect(stateOf(codex, [{ client: "codex", time: "2026-01-01T00:00:00Z" }])).toBe("broken");
  expect(stateOf(codex, [{ client: "codex-mcp-client", time: "2026-01-03T00:00:00Z" }])).toBe("broken");
});

test("an entry that cannot be changed is a gap, and an extension that is built into the app is not", () => {
  const withObstacle = (code) => app(null, server("a", true), server("b", false, { obstacle: { code } }));
  expect(stateOf(withObstacle("layout"))).toBe("partly");
  expect(stateOf(withObstacle("built-in"))).toBe("servers");
});

test("an app with one unreadable config is at most partly guarded", () => {
  const guarded = app(hook(), server("a", true));
  guarded.configs.push({ path: "/bad.json", servers: [], problem: { code: "file", detail: "denied", cause: null } });
  expect(coverageOf(guarded, [])).toMatchObject({ state: "partly", unreadable: [{ path: "/bad.json" }] });
});
