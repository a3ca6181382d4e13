import i18next from "i18next";
import type { Language } from "../ipc/bindings";
import { apps } from "./strings/apps";
import { attachments } from "./strings/attachments";
import { calls } from "./strings/calls";
import { chat } from "./strings/chat";
import { commands } from "./strings/commands";
import { common } from "./strings/common";
import { decisions } from "./strings/decisions";
import { gallery } from "./strings/gallery";
import { history } from "./strings/history";
import { hooks } from "./strings/hooks";
import { newRule } from "./strings/newRule";
import { outputs } from "./strings/outputs";
import { problems } from "./strings/problems";
import { projects } from "./strings/projects";
import { review } from "./strings/review";
import { rules } from "./strings/rules";
import { sentences } from "./strings/sentences";
import { servers } from "./strings/servers";
import { settings } from "./strings/settings";
import { skills } from "./strings/skills";
import { summary } from "./strings/summary";
import { tester } from "./strings/tester";
import { undo } from "./strings/undo";

/** Each string is an English and a Japanese one side by side, so neither can be left out. */
export const STRINGS = {
  ...apps,
  ...attachments,
  ...calls,
  ...chat,
  ...commands,
  ...common,
  ...decisions,
  ...gallery,
  ...history,
  ...hooks,
  ...newRule,
  ...outputs,
  ...problems,
  ...projects,
  ...review,
  ...rules,
  ...sentences,
  ...servers,
  ...settings,
  ...skills,
  ...summary,
  ...tester,
  ...undo,
} satisfies Record<string, readonly [string, string]>;
export type Key = keyof typeof STRINGS;

function column(at: 0 | 1): { translation: Record<string, string> } {
  return { translation: Object.fromEntries(Object.entries(STRINGS).map(([key, pair]) => [key, pair[at]])) };
}

void i18next.init({
  resources: { en: column(0), ja: column(1) },
  lng: "en",
  initAsync: false,
  keySeparator: false,
  showSupportNotice: false,
  // React escapes what it draws.
  interpolation: { escapeValue: false },
});

export function t(key: Key, values: object = {}): string {
  return i18next.t(key, { replace: values, count: "count" in values ? Number(values.count) : undefined });
}

export function language(): Language {
  return i18next.language === "ja" ? "ja" : "en";
}

export function setLanguage(chosen: Language): void {
  void i18next.changeLanguage(chosen);
}
