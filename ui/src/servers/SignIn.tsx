import { type ReactNode, useState } from "react";
import { Button, Field, Input } from "../components/controls";
import { CopyButton } from "../components/CopyButton";
import { Dialog } from "../components/Dialog";
import { Notice, ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import { asProblem, request, useWork } from "../ipc/client";

/** Offers to sign in. If the server cannot register Sayso by itself, it asks for the user's own OAuth client. */
export function SignIn({ name }: { name: string }): ReactNode {
  const signIn = useWork(() => request("sign_in", { name }));
  const problem = signIn.error && asProblem(signIn.error);
  return (
    <>
      <Notice tone="warn" text={t("trouble.sign-in")}>
        <Button look="primary" onClick={() => signIn.mutate()}>
          {t(signIn.isPending ? "servers.signingIn" : "servers.signIn")}
        </Button>
      </Notice>
      {problem?.code === "needs-client" ? (
        <ClientDialog name={name} usual={problem.detail} onSaved={() => signIn.mutate()} onClose={signIn.reset} />
      ) : (
        <ProblemNotice error={signIn.error} />
      )}
    </>
  );
}

interface Props {
  name: string;
  usual: string;
  onSaved: () => void;
  onClose: () => void;
}

function ClientDialog({ name, usual, onSaved, onClose }: Props): ReactNode {
  const [id, setId] = useState("");
  const [secret, setSecret] = useState("");
  const [callback, setCallback] = useState(usual);
  const work = (): Promise<void> => request("set_client", { name, id, secret, callback }).then(onSaved);
  return (
    <Dialog
      title={t("servers.ownClient", { name })}
      onClose={onClose}
      submit={{ label: t("servers.signIn"), work, stay: true }}
    >
      <p className="muted">{t("problem.needs-client")}</p>
      <Field label={t("servers.callback")} beside={<CopyButton text={callback} />}>
        <Input required className="mono" value={callback} onChange={setCallback} />
      </Field>
      <Field label={t("servers.clientId")}>
        <Input required value={id} onChange={setId} />
      </Field>
      <Field label={t("servers.clientSecret")} hint={t("servers.clientSecretHint")}>
        <Input type="password" value={secret} onChange={setSecret} />
      </Field>
    </Dialog>
  );
}
