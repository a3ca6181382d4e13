// "Add server": the gallery, and from there the form of one server.

import { Braces, Terminal } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button, Field, TextArea } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import type { ServerForm } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { descriptionOf } from "./galleryText";
import { ServerDialog } from "./ServerDialog";
import { ServerFormDialog } from "./ServerFormDialog";

export function AddServer({ onSaved, onClose }: { onSaved: (name: string) => void; onClose: () => void }): ReactNode {
  const [step, setStep] = useState<"paste" | "custom" | ServerForm>();
  const [pasted, setPasted] = useState("");
  const { data: gallery, error } = useRead("gallery");
  if (step === "custom") return <ServerDialog onSaved={onSaved} onClose={onClose} />;
  if (typeof step === "object") {
    const back = (): void => setStep("pasted" in step.source ? "paste" : undefined);
    return <ServerFormDialog form={step} onSaved={onSaved} onBack={back} onClose={onClose} />;
  }
  if (step === "paste") {
    const work = async (): Promise<void> => setStep(await request("server_form", { source: { pasted } }));
    const back = (
      <Button look="quiet" onClick={() => setStep(undefined)}>
        {t("gallery.back")}
      </Button>
    );
    return (
      <Dialog
        key="paste"
        title={t("gallery.paste")}
        onClose={onClose}
        aside={back}
        submit={{ label: t("gallery.continue"), work, stay: true }}
      >
        <Field label={t("gallery.pasteLabel")} hint={t("gallery.pasteHint")}>
          <TextArea required className="mono" rows={12} spellCheck={false} value={pasted} onChange={setPasted} />
        </Field>
      </Dialog>
    );
  }
  return (
    <Dialog key="gallery" size="wide" title={t("servers.add")} onClose={onClose}>
      <div className="row wrap">
        <p className="muted grow">{t("gallery.hint")}</p>
        <Button icon={Braces} onClick={() => setStep("paste")}>
          {t("gallery.paste")}
        </Button>
        <Button icon={Terminal} title={t("gallery.customHint")} onClick={() => setStep("custom")}>
          {t("gallery.custom")}
        </Button>
      </div>
      <ProblemNotice error={error} />
      <div className="gallery">
        <button type="button" className="choice" onClick={() => setStep("custom")}>
          <b>{t("gallery.builtIn")}</b>
          <span className="hint">{t("gallery.builtInHint")}</span>
        </button>
        {gallery?.map((form) => (
          <button key={form.name} type="button" className="choice" onClick={() => setStep(form)}>
            <b>{form.title}</b>
            <span className="hint">{descriptionOf(form)}</span>
          </button>
        ))}
      </div>
    </Dialog>
  );
}
