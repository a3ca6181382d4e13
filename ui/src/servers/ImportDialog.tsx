import { type ReactNode, useState } from "react";
import { Button, Check, Field, Group, TextArea } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Badge, Notice, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { entryFaultText } from "../i18n/words";
import { request, useRead, useWork } from "../ipc/client";
import { grantsText, Proposal, useCanConfine } from "../components/Grants";
import { NotKept } from "../components/NotKept";

export function ImportDialog({ onClose }: { onClose: () => void }): ReactNode {
  const [pasted, setPasted] = useState("");
  const [opened, setOpened] = useState<string | null>(null);
  const [unwanted, setUnwanted] = useState<string[]>([]);
  const config = opened ? { path: opened } : { text: pasted };
  const files = useRead("config_files", undefined, { fleeting: true }).data ?? [];
  const open = useWork(
    () => request("choose_config"),
    (path) => path && setOpened(path),
  );
  const preview = useRead("preview_servers", { config }, { enabled: !!opened || pasted.trim() !== "", fleeting: true });
  const chosen =
    preview.data?.filter((row) => !row.fault && !row.known && !unwanted.includes(row.name)).map((row) => row.name) ??
    [];
  const [unconfined, setUnconfined] = useState<string[]>([]);
  const canConfine = useCanConfine();
  const confined = Object.fromEntries(
    preview.data?.flatMap(({ name, proposed, confined }) =>
      canConfine && proposed && !confined && !unconfined.includes(name) ? [[name, proposed]] : [],
    ) ?? [],
  );
  return (
    <Dialog
      size="wide"
      title={t("importing.title")}
      onClose={onClose}
      submit={{
        label: t("importing.confirm"),
        disabled: !chosen.length || canConfine === undefined,
        work: () => request("import_servers", { config, chosen, confined }),
      }}
    >
      <Field label={t("importing.paste")}>
        <TextArea
          className="mono"
          rows={opened ? 1 : 5}
          spellCheck={false}
          placeholder={'{ "mcpServers": { … } }'}
          value={pasted}
          onChange={(text) => {
            setPasted(text);
            setOpened(null);
          }}
        />
      </Field>
      <Group label={t("importing.fromFile")}>
        <div className="row wrap">
          {files.map(({ app, path }) => (
            <Button key={path} title={path} aria-pressed={path === opened} onClick={() => setOpened(path)}>
              {app} <span className="hint">{path.split(/[\\/]/).slice(-2).join("/")}</span>
            </Button>
          ))}
          <Button onClick={() => open.mutate()}>{t("importing.file")}</Button>
        </div>
      </Group>
      <ProblemNotice error={open.error ?? preview.error} />
      {preview.data && (
        <>
          <Notice tone="warn" text={t("importing.warning")} />
          <ul className="card">
            {preview.data.map(
              ({ name, summary, transport, entry_names, enabled, known, fault, not_kept, ...row }, at) => (
                <li key={at} className="card-row">
                  <div className="grow stack tight">
                    <Check
                      disabled={!!fault || known}
                      value={!fault && chosen.includes(name)}
                      onChange={(wanted) =>
                        setUnwanted(wanted ? unwanted.filter((other) => other !== name) : [...unwanted, name])
                      }
                    >
                      <b>
                        <Visible text={name} inline />
                      </b>
                    </Check>
                    {fault ? (
                      <p className="warning">
                        <Visible text={entryFaultText(fault)} />
                      </p>
                    ) : (
                      <pre>
                        <Visible text={summary} />
                      </pre>
                    )}
                    <p className="hint">
                      <Visible
                        text={[transport?.type === "stdio" && transport.cwd, ...entry_names]
                          .filter(Boolean)
                          .join(" · ")}
                        inline
                      />
                    </p>
                    <NotKept keys={not_kept} />
                    {row.confined ? (
                      <p className="hint">
                        <Visible text={t("confine.is", { grants: grantsText(row.confined) })} inline />
                      </p>
                    ) : (
                      canConfine &&
                      row.proposed &&
                      chosen.includes(name) && (
                        <Proposal
                          grants={row.proposed}
                          value={!unconfined.includes(name)}
                          onChange={(on) =>
                            setUnconfined(on ? unconfined.filter((other) => other !== name) : [...unconfined, name])
                          }
                        />
                      )
                    )}
                  </div>
                  {known ? (
                    <Badge>{t("importing.known")}</Badge>
                  ) : (
                    !fault && !enabled && <Badge>{t("health.off")}</Badge>
                  )}
                </li>
              ),
            )}
          </ul>
        </>
      )}
    </Dialog>
  );
}
