import { type ReactNode, useState } from "react";
import { fromHome } from "../calls/shortPath";
import { Button } from "../components/controls";
import { Dialog } from "../components/Dialog";
import {
  AccessFields,
  CannotConfineCommands,
  GrantFields,
  grantsText,
  GrantWarnings,
  NOTHING,
  useCanConfine,
} from "../components/Grants";
import { Notice } from "../components/notices";
import { t } from "../i18n";
import type { Grant, Grants, ServerView } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { attempt } from "../state/toasts";
import { draftOf } from "./ServerDialog";

function withGrant(grants: Grants, grant: Grant): Grants {
  if (grant.type === "network") return { ...grants, network: true };
  if (grant.type === "host") return { ...grants, hosts: [...(grants.hosts ?? []), grant.host] };
  const read = grants.read.filter((path) => path !== grant.path);
  return { ...grants, read, [grant.type]: [...grants[grant.type], grant.path] };
}

/** Says what a server can reach, and offers the access that a confined one seems to lack. */
export function Confinement({ view }: { view: ServerView }): ReactNode {
  const { name, server, refused, guarded, private_folder } = view;
  const [isEditing, setIsEditing] = useState(false);
  const grants = server.confined;
  if (server.commands) return <CommandAccess view={view} />;
  if (server.transport.type !== "stdio") return null;
  return (
    <>
      <Notice
        tone={grants ? "good" : "plain"}
        text={grants ? t("confine.is", { grants: grantsText(grants) }) : t("confine.isNot")}
      >
        {!guarded && (
          <Button title={private_folder ?? undefined} onClick={() => setIsEditing(true)}>
            {t(grants ? "confine.edit" : "confine.start")}
          </Button>
        )}
      </Notice>
      {!guarded && <GrantWarnings draft={draftOf(view)} />}
      {grants && refused && (
        <Notice tone="warn" text={`${t(`confine.refused.${refused.type}`, refused)}\n${t("confine.ownWords")}`}>
          <Button onClick={() => attempt(request("confine_server", { name, grants: withGrant(grants, refused) }))}>
            {t("confine.grant")}
          </Button>
        </Notice>
      )}
      {isEditing && <ConfinementDialog view={view} onClose={() => setIsEditing(false)} />}
    </>
  );
}

/** Says what the built-in server's commands can reach. */
function CommandAccess({ view: { name, server, summary } }: { view: ServerView }): ReactNode {
  const [edited, setEdited] = useState<Grants>();
  const canConfine = useCanConfine();
  const grants = server.confined ?? NOTHING;
  if (!canConfine) return <CannotConfineCommands />;
  return (
    <>
      <Notice
        tone="good"
        text={t("commands.are", { grants: grantsText({ ...grants, write: [fromHome(summary), ...grants.write] }) })}
      >
        <Button onClick={() => setEdited(grants)}>{t("confine.edit")}</Button>
      </Notice>
      {edited && (
        <Dialog
          title={t("confine.title", { name })}
          onClose={() => setEdited(undefined)}
          submit={{ label: t("save"), work: () => request("confine_server", { name, grants: edited }) }}
        >
          <p className="hint">{t("commands.access")}</p>
          <AccessFields value={edited} onChange={setEdited} />
        </Dialog>
      )}
    </>
  );
}

function ConfinementDialog({ view, onClose }: { view: ServerView; onClose: () => void }): ReactNode {
  const { name, server } = view;
  const proposal = useRead("propose_grants", { draft: draftOf(view) }, { keep: true, fleeting: true });
  const canConfine = useCanConfine();
  const [edited, setEdited] = useState<Grants | null>();
  const initial = server.confined ?? (canConfine ? proposal.data : null) ?? null;
  const grants = edited === undefined ? initial : edited;
  return (
    <Dialog
      title={t("confine.title", { name })}
      onClose={onClose}
      submit={{
        label: t("save"),
        disabled: proposal.isPending || canConfine === undefined,
        work: () => request("confine_server", { name, grants }),
      }}
    >
      <GrantFields startOpen value={grants} proposed={proposal.data} onChange={setEdited} />
      <GrantWarnings proposed={proposal.data} draft={{ ...draftOf(view), server: { ...server, confined: grants } }} />
    </Dialog>
  );
}
