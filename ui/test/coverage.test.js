import { expect, test } from "vitest";
import { coverageOf } from "../src/apps/coverage";

const server = (name, guarded, more) => ({
  entry: { name, guarded, obstacle: null, ...more },
  has_own_policy: false,
  ailment: null,
});
const hook = (state = "guarded", ...causes) => ({
  app: "Claude Code",
  path: "/hooks.json",
  health: { agent: "claude-code", state, problems: causes.map((cause) => ({ cause, state, message: "" })) },
  problem: null,
});
const app = (hook, ...servers) => ({ name: "App", hook, configs: [{ path: "/mcp.json", servers, problem: null }] });
const stateOf = (app) => coverageOf(app).state;

test("a working hook covers servers that are not behind the proxy, and a missing one leaves the agent's tools open", () => {
  expect(stateOf(app(hook(), server("a", false)))).toBe("guarded");
  const { state, gaps } = coverageOf(app(hook("not-installed"), server("a", true)));
  expect([state, gaps]).toEqual(["partly", ["Its own tools, such as commands and file edits, are not guarded."]]);
});

test("a hook that cannot run, or follows other rules, covers nothing", () => {
  for (const cause of [{ code: "other-data", folder: "/other" }, { code: "no-data-folder" }]) {
    const { state, gaps } = coverageOf(app(hook("not-working", cause), server("a", false)));
    expect(state).toBe("broken");
    expect(gaps).toHaveLength(2);
    expect(gaps).toContain("The server “a” is not guarded.");
  }
});

test("a hook that some projects skip guards the agent only in part", () => {
  expect(stateOf(app(hook("partly-guarded"), server("a", false)))).toBe("partly");
});

test("an entry that cannot be changed is a gap, and an extension that is built into the app is not", () => {
  const withObstacle = (code) => app(null, server("a", true), server("b", false, { obstacle: { code } }));
  expect(stateOf(withObstacle("layout"))).toBe("partly");
  expect(stateOf(withObstacle("built-in"))).toBe("servers");
});

test("an app with one unreadable config is at most partly guarded", () => {
  const guarded = app(hook(), server("a", true));
  guarded.configs.push({ path: "/bad.json", servers: [], problem: { code: "file", detail: "denied", cause: null } });
  expect(coverageOf(guarded)).toMatchObject({ state: "partly", unreadable: [{ path: "/bad.json" }] });
});
