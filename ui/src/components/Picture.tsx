// An image with Copy and Save.

import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { t } from "../i18n";
import { request } from "../ipc/client";
import { attempt } from "../state/toasts";
import { IconButton } from "./controls";
import { CopyButton } from "./CopyButton";

async function toPng(source: string): Promise<Blob> {
  const image = Object.assign(new Image(), { src: source });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
  canvas.getContext("2d")?.drawImage(image, 0, 0);
  return new Promise((resolve, reject) =>
    canvas.toBlob((png) => (png ? resolve(png) : reject(new Error(t("output.notCopied"))))),
  );
}

/** `source` is a `data:` URL. The clipboard takes only PNG. */
export function CopyImageButton({ source }: { source: string }): ReactNode {
  // The item has to be made during the click, so it is given a promise of its content.
  const write = (): Promise<void> => navigator.clipboard.write([new ClipboardItem({ "image/png": toPng(source) })]);
  return <CopyButton label={t("output.copyImage")} write={write} />;
}

/** `source` is a `data:` URL in Base64. */
export function Picture({ source, alt }: { source: string; alt: string }): ReactNode {
  const save = (): void => {
    const [start = "", data = ""] = source.split(",");
    const extension = /image\/(\w+)/.exec(start)?.[1]?.replace("jpeg", "jpg") ?? "png";
    attempt(request("save_image", { name: `image.${extension}`, data }));
  };
  return (
    <div className="picture-frame">
      <img className="picture" src={source} alt={alt} />
      <div className="row output-buttons">
        <CopyImageButton source={source} />
        <IconButton icon={Download} label={t("output.saveImage")} onClick={save} />
      </div>
    </div>
  );
}
