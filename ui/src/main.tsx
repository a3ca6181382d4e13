import { QueryClientProvider } from "@tanstack/react-query";
import { createRoot } from "react-dom/client";
import { App } from "./App";
import { queries, request } from "./ipc/client";
import { listen } from "./ipc/events";
import { openChat } from "./state/navigation";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/chat.css";
import "./styles/markdown.css";
import "./styles/screens.css";

// A file dropped outside the chat would otherwise replace the page.
for (const type of ["dragover", "drop"] as const) {
  window.addEventListener(type, (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
}

async function start(): Promise<void> {
  // Listening comes first, so that nothing happens unseen between a read and the next event.
  await listen();
  // The window opens on the chat that was used last, which after a restart is the one that was left.
  const chats = await queries
    .fetchQuery({ queryKey: ["chats", undefined], queryFn: () => request("chats") })
    .catch(() => []);
  openChat(chats[0]?.id ?? null);
  createRoot(document.getElementById("root") ?? document.body).render(
    <QueryClientProvider client={queries}>
      <App />
    </QueryClientProvider>,
  );
}

void start();
