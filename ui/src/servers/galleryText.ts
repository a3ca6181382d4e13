// The words for a server's form. Those of the gallery are translated, and those of a pasted file are its makers'.

import { type Key, STRINGS, t } from "../i18n";
import type { FormField, ServerForm } from "../ipc/bindings";

function translated({ source }: ServerForm, key: (id: string) => string): string | undefined {
  const name = "gallery" in source ? key(source.gallery) : "";
  return Object.hasOwn(STRINGS, name) ? t(name as Key) : undefined;
}

export const descriptionOf = (form: ServerForm): string =>
  translated(form, (id) => `gallery.${id}`) ?? form.description;

export const labelOf = (form: ServerForm, { key }: FormField): string =>
  translated(form, () => `gallery.field.${key}`) ?? key;

export const hintOf = (form: ServerForm, { key, description }: FormField): string =>
  translated(form, (id) => `gallery.${id}.${key}`) ?? description;
