import type { ReactNode } from "react";
import { Button } from "../components/controls";
import { grantsText } from "../components/Grants";
import { Notice } from "../components/notices";
import { t } from "../i18n";
import type { Grant, Grants, ServerView } from "../ipc/bindings";
import { request } from "../ipc/client";
import { attempt } from "../state/toasts";

function withGrant(grants: Grants, grant: Grant): Grants {
  if (grant.type === "network") return { ...grants, network: true };
  const read = grants.read.filter((path) => path !== grant.path);
  return { ...grants, read, [grant.type]: [...grants[grant.type], grant.path] };
}

/** Says what a server can reach, and offers the access that a confined one seems to lack. */
export function Confinement({
  view: { name, server, refused, guarded, private_folder },
  onEdit,
}: {
  view: ServerView;
  onEdit: () => void;
}): ReactNode {
  const grants = server.confined;
  if (server.transport.type !== "stdio") return null;
  return (
    <>
      <Notice
        tone={grants ? "good" : "plain"}
        text={grants ? t("confine.is", { grants: grantsText(grants) }) : t("confine.isNot")}
      >
        {!guarded && (
          <Button title={private_folder ?? undefined} onClick={onEdit}>
            {t(grants ? "confine.edit" : "confine.start")}
          </Button>
        )}
      </Notice>
      {grants && refused && (
        <Notice tone="warn" text={`${t(`confine.refused.${refused.type}`, refused)}\n${t("confine.ownWords")}`}>
          <Button onClick={() => attempt(request("confine_server", { name, grants: withGrant(grants, refused) }))}>
            {t("confine.grant")}
          </Button>
        </Notice>
      )}
    </>
  );
}
