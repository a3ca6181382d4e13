// Names the chat, coding agent or app that made a call.

import { appName } from "../calls/appName";
import { shortPath } from "../calls/shortPath";
import { t } from "../i18n";
import type { Call } from "../ipc/bindings";

export function clientName(client: string): string {
  if (client === "chat") return t("history.inChats");
  if (client === "tour") return t("history.inTour");
  if (client === "manual") return t("history.byHand");
  if (client === "undo") return t("undo.origin");
  return appName(client);
}

/** The chat's title, or else the app's name. */
export function originName({ client, chat_id, chat_title }: Call): string {
  if (!chat_id) return clientName(client);
  return chat_title === null ? t("history.deletedChat") : chat_title || t("history.untitledChat");
}

export function originText(call: Call): string {
  return call.project ? `${originName(call)} · ${shortPath(call.project)}` : originName(call);
}

/** The id of the chat that made a call, unless that chat has been deleted. */
export function existingChat({ chat_id, chat_title }: Call): string | null {
  return chat_title === null ? null : chat_id;
}
