// Servers to start from. Choosing one only fills in the form, which then shows exactly what will run.

import type { ReactNode } from "react";
import { Button, Field, FolderButton, Input } from "../components/controls";
import type { Entry } from "../components/Entries";
import { Notice } from "../components/notices";
import { t } from "../i18n";
import { useRead } from "../ipc/client";

export interface Known {
  name: "fetch" | "git" | "memory" | "browser" | "github" | "context7";
  /** A command line or an address. */
  target: string;
  entries?: Entry[];
  /** A folder ends the command line, and a token goes in a header. */
  needs?: "folder" | "token";
  outside?: boolean;
}

const KNOWN: Known[] = [
  { name: "fetch", target: "uvx mcp-server-fetch", outside: true },
  { name: "git", target: "uvx mcp-server-git --repository", needs: "folder" },
  // Without this setting, the server would keep its notes in npx's cache.
  {
    name: "memory",
    target: "npx -y @modelcontextprotocol/server-memory",
    entries: [["MEMORY_FILE_PATH", "~/mcp-memory.jsonl"]],
  },
  { name: "browser", target: "npx -y @playwright/mcp@latest", outside: true },
  { name: "github", target: "https://api.githubcopilot.com/mcp/", needs: "token", outside: true },
  { name: "context7", target: "https://mcp.context7.com/mcp", outside: true },
];

export function WellKnown({ chosen, onChoose }: { chosen?: Known; onChoose: (known: Known) => void }): ReactNode {
  return (
    <div className="stack tight" role="group" aria-label={t("known.title")}>
      <span className="hint">{t("known.title")}</span>
      <div className="row wrap">
        {KNOWN.map((known) => (
          <Button key={known.name} title={known.target} aria-pressed={known === chosen} onClick={() => onChoose(known)}>
            {t(`known.${known.name}`)}
          </Button>
        ))}
      </div>
      {chosen && <p className="hint">{t(`known.${chosen.name}.hint`)}</p>}
    </div>
  );
}

export function Needed({
  needs,
  value,
  onChange,
}: {
  needs: "folder" | "token";
  value: string;
  onChange: (value: string) => void;
}): ReactNode {
  return (
    <Field label={t(`known.needs.${needs}`)} beside={needs === "folder" && <FolderButton onChoose={onChange} />}>
      <Input
        required={needs === "folder"}
        type={needs === "token" ? "password" : "text"}
        value={value}
        onChange={onChange}
      />
    </Field>
  );
}

/** Warns if the command needs Node.js or uv and that is not installed. */
export function MissingRunner({ command }: { command?: string }): ReactNode {
  const runner = command === "npx" || command === "uvx" ? command : undefined;
  const found = useRead("has_program", { name: runner ?? "" }, { enabled: !!runner, fleeting: true }).data;
  return runner && found === false && <Notice tone="warn" text={t(`known.missing.${runner}`)} />;
}
