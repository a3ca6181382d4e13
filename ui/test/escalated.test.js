import { createElement } from "react";
import { renderToStaticMarkup } from "react-dom/server";
import { beforeEach, expect, test, vi } from "vitest";
import { AgentPrompt } from "../src/calls/AgentPrompt";
import { Explanation } from "../src/calls/parts";
import { setLanguage } from "../src/i18n";
import { deciderText } from "../src/i18n/words";
import { sentence } from "../src/policy/sentence";
import { editableFormOf, toRule } from "../src/policy/simple";
import { overviewText, titleText } from "../src/review/heading";
import { startsTicked, toRow } from "../src/review/rows";
import { ruleForCall } from "../src/rules/forCall";

vi.hoisted(() => vi.stubGlobal("navigator", { userAgent: "", language: "en", languages: ["en"] }));
beforeEach(() => setLanguage("en"));

const ESCALATED = { code: "escalated", reason: "It needs the network." };
const AGENT_ASKS = { code: "agent-asks", reason: null };
const LEFT = { code: "left-to-agent" };
const BY_DEFAULT = { code: "default", action: "ask" };

const call = (why, cautions = [], more = {}) => ({
  client: "codex",
  kind: "command",
  status: "succeeded",
  source: "default",
  arguments: {},
  proposed: null,
  roles: [],
  commands: ["npm install"],
  summary_parts: { verb: "command", clauses: [], shown: [], loss: null },
  escalated: [why, ...cautions].includes(ESCALATED),
  decision: { action: "ask", source: "default", why, cautions },
  ...more,
});
const markup = (component, props) => renderToStaticMarkup(createElement(component, props));

test("a request to leave the sandbox starts unticked, and an agent's ordinary prompt is no warning", () => {
  const rule = { code: "rule", rule: "r", action: "ask", message: null };
  const [outside, asked] = [toRow(call(rule, [ESCALATED])), toRow(call(rule, [AGENT_ASKS]))];
  expect([startsTicked(outside), startsTicked(asked)]).toEqual([false, true]);
  expect(asked.warnings).toEqual([]);
  expect(titleText([outside])).toBe("1 command outside the sandbox");
  expect(titleText([outside, asked])).toBe("2 commands");
  expect(overviewText([outside, asked])).toContain("One would run outside the sandbox.");
});

test("the agent's reason is inert text in a quotation under the agent's name", () => {
  const prompt = { code: "escalated", reason: "<img src=x>\u202E{{agent}}" };
  const page = markup(AgentPrompt, { prompt, client: "codex", isWaiting: true });
  expect(page).toContain("Codex wants to run this outside its sandbox.");
  expect(page).toMatch(/Codex’s reason, in its own words.*<blockquote>&lt;img src=x&gt;.*U\+202E.*{{agent}}/);
});

test("History never says that Sayso asked about or denied a call that it left to the agent", () => {
  expect(deciderText(call(BY_DEFAULT, [LEFT]))).toBe("Left to the agent");
  expect(deciderText(call(ESCALATED, [LEFT]))).toBe("Left to the agent’s own prompt");
  expect(deciderText(call(ESCALATED, [LEFT], { source: "user" }))).toBe("Approved by you, then the agent asked too");
  const page = markup(Explanation, { call: call(BY_DEFAULT, [LEFT], { status: "denied" }) });
  expect(page).toContain("No rule matches this call.");
  expect(page).not.toMatch(/asks first|could not ask|notice/);
});

test("a rule made from an escalated call names the escalation only if it allows", () => {
  const subject = { type: "command", command: "npm install", project: null };
  const made = (example, action) => toRule(ruleForCall(example, subject, action), "r");
  const rule = made(call(ESCALATED), "allow");
  expect(rule.when.$escalated).toEqual({ one_of: [true, false] });
  expect(sentence(rule)).toContain("asks to leave its sandbox");
  expect(toRule(editableFormOf(rule), "r")).toEqual(rule);
  expect(made(call(ESCALATED), "deny").when.$escalated).toBeUndefined();
  expect(made(call(BY_DEFAULT), "allow").when.$escalated).toBeUndefined();
});

test("a rule with any other condition on the escalation says so, and is not simplified", () => {
  const $commands = { starts_with_command: "curl" };
  const denying = { name: "r", action: "deny", when: { $commands, $escalated: { equals: true } } };
  const inside = { name: "r", action: "allow", when: { $commands, $escalated: { equals: false } } };
  expect([editableFormOf(denying), editableFormOf(inside)]).toEqual([undefined, undefined]);
  expect(sentence(denying)).toContain("when the agent asks to leave its sandbox");
  expect(sentence(inside)).toContain("when the agent does not ask to leave its sandbox");
});
