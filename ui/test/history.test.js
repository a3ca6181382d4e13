import { expect, test } from "vitest";
import { groupCalls, groupRows, MAX_CALLS_BETWEEN } from "../src/history/groups";
import { deciderText } from "../src/i18n/words";

const NOON = new Date(2026, 5, 15, 12).getTime();
const ORIGINS = {
  a: { client: "chat", chat_id: "a" },
  b: { client: "chat", chat_id: "b" },
  r: { client: "codex", project: "/p", run_id: "r" },
  s: { client: "codex", project: "/p", run_id: "s" },
  // An earlier release recorded this one, without its run.
  o: { client: "codex", project: "/p" },
  p: { client: "Editor" },
};

/** A call for each letter of `origins`, newest first. `minutesAgo` gives the age of the call at a position. */
function callsOf(origins, minutesAgo = () => 0) {
  return [...origins].map((letter, at) => ({
    call_id: `${letter}${at}`,
    time: new Date(NOON - minutesAgo(at) * 60_000).toISOString(),
    ...{ chat_id: null, project: null, run_id: null },
    ...ORIGINS[letter],
  }));
}
const grouped = (calls) => groupCalls(calls, false).map((group) => group.calls.map(({ call_id }) => call_id).join(" "));

test("interleaved chats and runs each form one group, the most recent first", () => {
  expect(grouped(callsOf("rasbrpsao"))).toEqual(["r0 r4", "a1 a7", "s2 s6", "b3", "p5", "o8"]);
  expect(groupCalls(callsOf("rs".repeat(1000)), false).map(({ calls }) => calls.length)).toEqual([1000, 1000]);
});

test("a pause separates the calls of an app whose run is unknown, but not those of a chat or a run", () => {
  const minutesAgo = (at) => [0, 20, 40, 90][at];
  for (const app of "po")
    expect(grouped(callsOf(app.repeat(4), minutesAgo))).toEqual([`${app}0 ${app}1 ${app}2`, `${app}3`]);
  for (const known of "ar") expect(grouped(callsOf(known.repeat(4), minutesAgo))).toHaveLength(1);
});

test("a chat that is taken up again after many other calls starts a new group", () => {
  const around = (others) => grouped(callsOf(`a${"r".repeat(others)}a`)).length;
  expect([around(MAX_CALLS_BETWEEN - 1), around(MAX_CALLS_BETWEEN)]).toEqual([2, 3]);
});

test("loading older calls only adds rows at the end, until every call is listed once", () => {
  let seed = 1;
  const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
  for (let round = 0; round < 20; round++) {
    const bursts = Array.from({ length: 40 }, () => "abrsop"[random(6)].repeat(1 + random(random(4) ? 10 : 150)));
    const calls = callsOf(bursts.join(""), (at) => at / 2);
    let earlier = [];
    for (let loaded = 50; loaded < calls.length + 50; loaded += 50) {
      const keys = groupRows(groupCalls(calls.slice(0, loaded), loaded < calls.length)).map(({ key }) => key);
      expect(keys.slice(0, earlier.length)).toEqual(earlier);
      earlier = keys;
    }
    expect(new Set(earlier).size).toBe(earlier.length);
    expect(earlier.filter((key) => /^\w\d+$/.test(key))).toHaveLength(calls.length);
  }
});

test.each([
  ["Approved by you", "cancelled", "user", "ask"],
  ["Edited and approved by you", "succeeded", "user", "allow", { proposed: {} }],
  ["Waiting for your approval", "pending", "caution", "ask"],
  ["Failed before you decided", "failed", "default", "ask"],
  ["Auto-approved by default", "failed", "default", "allow"],
  ["Denied by default", "denied", "default", "deny"],
  ["Auto-approved by a remembered approval", "succeeded", "remembered", "allow"],
  ["Denied by the limit of the rule “reads”", "denied", "limit", "deny"],
  ["Denied because Sayso could not ask you", "denied", "limit", "ask"],
  ["Denied by a managed policy", "denied", "rule", "deny", { code: "managed" }],
  ["Denied by a managed policy", "denied", "invalid", "deny", { code: "forbidden" }],
  ["Denied by you", "denied", "user", "ask", { code: "managed" }],
  ["Denied because the call is not valid", "denied", "invalid", "deny", { code: "schema" }],
  ["Denied because the rules cannot be read", "denied", "invalid", "deny", { code: "broken-policy" }],
  ["No approval needed", "succeeded", "default", "allow", { code: "not-gated" }],
])("“%s” describes a %s call whose source is %s", (text, status, source, action, { code = source, proposed } = {}) => {
  const decision = { action, rule: "reads", why: { code }, cautions: [] };
  expect(deciderText({ status, source, decision, proposed: proposed ?? null })).toBe(text);
});
