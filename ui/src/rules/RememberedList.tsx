import type { ReactNode } from "react";
import { fromHome } from "../calls/shortPath";
import { Button } from "../components/controls";
import { Section } from "../components/layout";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { scopeText, timeText } from "../i18n/words";
import type { Remembered } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { stringify } from "../ipc/json";
import { attempt } from "../state/toasts";

const MAX_SHOWN_CHARS = 300;

export function useRemembered(): Remembered[] {
  // A remembered approval can expire without any event, so the list is polled.
  return useRead("remembered", undefined, { everyMs: 30_000, fleeting: true }).data ?? [];
}

export function RememberedList(): ReactNode {
  const list = useRemembered();
  const chats = useRead("chats").data ?? [];
  const spanText = ({ chat_id, one_run, until, most_uses, uses }: Remembered): string => {
    if (one_run) return t("remembered.run");
    if (chat_id) return t("remembered.chat", { title: chats.find(({ id }) => id === chat_id)?.title ?? "" });
    if (until) return t("remembered.until", { time: timeText(until) });
    return most_uses === null ? t("remembered.always") : t("remembered.left", { count: most_uses - uses });
  };
  // The sentence for a command's prefix names its project already.
  const placeText = ({ project, scope }: Remembered): string | undefined =>
    project === null || scope.type === "commands" ? undefined : t("remembered.project", { project: fromHome(project) });
  const usageText = ({ uses, last_used }: Remembered): string =>
    last_used ? t("remembered.used", { count: uses, time: timeText(last_used) }) : t("remembered.unused");
  return (
    <Section title={t("remembered.title")} hint={t(list.length ? "remembered.hint" : "remembered.empty")}>
      {list.length > 0 && (
        <ul className="card">
          {list.map((one) => (
            <li key={one.id} className="card-row remembered">
              <div className="grow">
                <Visible text={scopeText(one.scope, one, fromHome)} inline />
                {one.arguments !== null && (
                  <code className="clip muted">
                    <Visible text={stringify(one.arguments).slice(0, MAX_SHOWN_CHARS)} inline />
                  </code>
                )}
                <p className="hint">
                  <Visible text={[placeText(one), spanText(one), usageText(one)].filter(Boolean).join(" · ")} inline />
                </p>
              </div>
              <Button onClick={() => attempt(request("revoke", { id: one.id }))}>{t("remembered.revoke")}</Button>
            </li>
          ))}
        </ul>
      )}
    </Section>
  );
}
