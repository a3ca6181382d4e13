import { QueryClientProvider } from "@tanstack/react-query";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import { App } from "./App";
import { prefetchConversation } from "./chat/useConversation";
import { listen } from "./events";
import { prefetch, queries } from "./ipc/client";
import { openChat } from "./state/navigation";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/chat.css";
import "./styles/calls.css";
import "./styles/review.css";
import "./styles/undo.css";
import "./styles/markdown.css";
import "./styles/rules.css";
import "./styles/tester.css";
import "./styles/history.css";
import "./styles/servers.css";
import "./styles/outputs.css";
import "./styles/apps.css";
import "./styles/narrow.css";

document.documentElement.classList.toggle("linux", navigator.userAgent.includes("Linux"));

// A file dropped outside the chat would otherwise replace the page.
for (const type of ["dragover", "drop"] as const) {
  window.addEventListener(type, (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
}

// The browser's own menu is for editing and copying. Elsewhere it would offer Back and Reload.
window.addEventListener("contextmenu", (event) => {
  const target = event.target instanceof Element ? event.target : null;
  const selection = getSelection();
  const boxes = selection?.rangeCount ? [...selection.getRangeAt(0).getClientRects()] : [];
  const { clientX: x, clientY: y } = event;
  const onSelection = boxes.some(({ left, right, top, bottom }) => x >= left && x <= right && y >= top && y <= bottom);
  const edits = target?.closest("textarea, input:not([type=checkbox], [type=radio]), [contenteditable=true]");
  if (!edits && (!onSelection || target?.closest("a, img"))) event.preventDefault();
});

/** Fetches all that the first screen needs in parallel, so that it is drawn only once. */
async function prepareFirstScreen(): Promise<void> {
  const chats = prefetch("chats");
  const others = [
    prefetch("providers"),
    prefetch("servers"),
    prefetch("projects"),
    prefetch("home_folder"),
    prefetch("questions"),
    prefetch("approvals", { reveal: false }),
  ];
  // The window opens on the chat that was used last, which after a restart is the one that was left.
  const chatId = (await chats)?.[0]?.id;
  await Promise.all([...others, chatId && prefetchConversation(chatId)]);
  openChat(chatId ?? null);
}

async function start(): Promise<void> {
  // Listening comes first, so that nothing happens unseen between a read and the next event.
  await listen();
  // If the data cannot be opened, the other reads would only fail in the same way.
  if (await prefetch("settings")) await prepareFirstScreen();
  const root = createRoot(document.getElementById("root") ?? document.body);
  // The first render is synchronous, because React's scheduler takes a while to start.
  flushSync(() =>
    root.render(
      <QueryClientProvider client={queries}>
        <App />
      </QueryClientProvider>,
    ),
  );
}

void start();
