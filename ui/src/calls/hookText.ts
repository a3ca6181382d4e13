// Words the state of a coding agent's hook, for the Apps screen and for diagnostics.

import { t } from "../i18n";
import { joinSentences, listText, timeText } from "../i18n/words";
import type { HookDefect, HookHealth, HookProblem } from "../ipc/bindings";
import { shortPath } from "./shortPath";

export function modeName(defers: boolean): string {
  return t(defers ? "mode.defer" : "mode.decide");
}

export function lastEventText({ last_event }: HookHealth): string {
  return last_event ? t("hook.lastEvent", { time: timeText(last_event) }) : t("hook.noEvent");
}

function defectText(defect: HookDefect): string {
  return t(`defect.${defect.code}`, {
    program: "program" in defect ? shortPath(defect.program) : "",
    events: "events" in defect ? listText(defect.events, "conjunction") : "",
  });
}

/** Says what is wrong and how to fix it. `app` is the agent's name. */
export function hookProblemText({ cause, state }: HookProblem, app: string): string {
  const values = {
    ...cause,
    app,
    file: "file" in cause ? shortPath(cause.file) : "",
    folder: "folder" in cause ? shortPath(cause.folder) : "",
    project: "project" in cause && cause.project ? shortPath(cause.project) : "",
    events: "events" in cause ? listText(cause.events, "conjunction") : "",
  };
  switch (cause.code) {
    case "broken":
    case "outdated":
      return joinSentences([t(`hookProblem.${cause.code}`), ...cause.defects.map(defectText), t("hookProblem.repair")]);
    case "other-data":
    case "no-data-folder":
    case "cannot-check":
      return t(`hookProblem.${cause.code}`, values);
    default: {
      const partial = values.project ? "hookEffect.project" : "hookEffect.events";
      const effect = state === "not-working" ? "hookEffect.everything" : partial;
      return joinSentences([t(effect, values), t(`hookProblem.${cause.code}`, values)]);
    }
  }
}
