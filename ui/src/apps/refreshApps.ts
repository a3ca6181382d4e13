import { refresh } from "../ipc/refresh";

/** Reads other apps' settings again. No event says when they change. */
export function refreshApps(): void {
  void refresh("apps");
  void refresh("hooks");
  void refresh("config_status");
}
