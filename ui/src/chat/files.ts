// Files that are chosen, pasted or dropped.

import { useEffect, useEffectEvent, useState } from "react";
import type { Incoming } from "../ipc/bindings";
import { asProblem, request } from "../ipc/client";

const MAX_FILE_BYTES = 32 << 20;

function base64(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve((reader.result as string).split(",")[1] ?? "");
    reader.onerror = () => reject(new Error(reader.error?.message));
    reader.readAsDataURL(file);
  });
}

export async function readFiles(files: File[]): Promise<Incoming> {
  const incoming: Incoming = { files: [], problems: [] };
  for (const file of files) {
    try {
      if (file.size > MAX_FILE_BYTES)
        incoming.problems.push({ code: "too-large", message: "", detail: file.name, cause: null });
      else incoming.files.push(await request("attach", { name: file.name, data: await base64(file) }));
    } catch (error) {
      incoming.problems.push(asProblem(error));
    }
  }
  return incoming;
}

type Take = (read: () => Promise<Incoming>) => void;

/** Takes what is dropped anywhere on the window. Returns whether files are being held over it. */
export function useDrops(take: Take): boolean {
  const [over, setOver] = useState(false);
  const handle = useEffectEvent((event: Event) => {
    if (document.querySelector("dialog[open]")) return;
    const data = event instanceof DragEvent ? event.dataTransfer : null;
    const files = [...(data?.files ?? [])];
    setOver(event.type === "files-over" || (event.type === "dragover" && !!data?.types.includes("Files")));
    if (event.type === "files-dropped") take(() => request("dropped_files"));
    if (event.type === "drop" && files.length) take(() => readFiles(files));
  });
  useEffect(() => {
    const listening = new AbortController();
    // On Linux the page does not get dropped files, so the Rust side announces them with these events.
    for (const type of ["dragover", "dragleave", "drop", "files-over", "files-gone", "files-dropped"])
      window.addEventListener(type, (event) => handle(event), { signal: listening.signal });
    return () => listening.abort();
  }, []);
  return over;
}

/** Text wins over a picture of it, which a spreadsheet also puts on the clipboard. */
export function onPaste(event: { clipboardData: DataTransfer; preventDefault: () => void }, take: Take): void {
  const data = event.clipboardData;
  const files = [...data.files];
  const text = data.getData("text/plain");
  const areFiles =
    data.types.includes("text/uri-list") && !/^(?!file:)\w+:/.test(data.getData("text/uri-list") || text);
  if (text && !areFiles && !files.some(({ name }) => text.includes(name))) return;
  event.preventDefault();
  take(() => (files.length ? readFiles(files) : request("pasted_files")));
}
