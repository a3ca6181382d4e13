import type { ReactNode } from "react";
import { Notice } from "../components/notices";
import { t } from "../i18n";
import { useRead } from "../ipc/client";

const RUNNERS = ["npx", "uvx", "docker", "dnx"] as const;

/** Says how to install the program that runs a server's package, if that is missing. */
export function MissingRunner({ command }: { command?: string }): ReactNode {
  const runner = RUNNERS.find((name) => name === command);
  const found = useRead("has_program", { name: runner ?? "" }, { enabled: !!runner, fleeting: true }).data;
  return runner && found === false && <Notice tone="warn" text={t(`runner.missing.${runner}`)} />;
}
