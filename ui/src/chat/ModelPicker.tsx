import { useQueries } from "@tanstack/react-query";
import { Check } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useEffect, useId, useState } from "react";
import { Input } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { isComposing, isPlainEnter } from "../components/keys";
import { isForChat } from "../components/ModelField";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { problemText } from "../i18n/words";
import type { ProviderView } from "../ipc/bindings";
import { asProblem, request, useRead } from "../ipc/client";

const MAX_RECENT = 5;
const MAX_SHOWN = 200;

export interface Choice {
  provider: string;
  model: string;
}

interface Props {
  providers: ProviderView[];
  current?: Choice;
  onChoose: (choice: Choice) => void;
  onClose: () => void;
}

const keyOf = ({ provider, model }: Choice): string => `${provider}\n${model}`;
const distinct = (choices: Choice[]): Choice[] => [
  ...new Map(choices.map((choice) => [keyOf(choice), choice])).values(),
];

/** The providers are asked for their lists only when it opens. */
export default function ModelPicker({ providers, current, onChoose, onClose }: Props): ReactNode {
  const id = useId();
  const [typed, setTyped] = useState("");
  const [highlighted, setHighlighted] = useState(0);
  const lists = useQueries({
    queries: providers.map((provider) => ({
      queryKey: ["models", provider],
      queryFn: () => request("models", { draft: { name: provider.name, provider, key: null } }),
      gcTime: 600_000,
    })),
  });
  const used = (useRead("chats").data ?? []).flatMap(({ options }) => {
    const provider = providers.find(({ name }) => name === options.provider);
    return provider ? [{ provider: provider.name, model: options.model ?? provider.model }] : [];
  });
  const recent = distinct([...(current ? [current] : []), ...used]).slice(0, MAX_RECENT);
  const listed = providers.flatMap(({ name, model }, at) =>
    [model, ...(lists[at]?.data?.filter(isForChat) ?? [])].map((model) => ({ provider: name, model })),
  );
  const words = typed.toLowerCase().split(/\s+/);
  const found = distinct([...recent, ...listed]).filter((choice) =>
    words.every((word) => keyOf(choice).toLowerCase().includes(word)),
  );
  // Not every provider lists all that it has.
  const choices = found.length
    ? found.slice(0, MAX_SHOWN)
    : providers.map(({ name }) => ({ provider: name, model: typed.trim() }));
  const at = Math.min(highlighted, choices.length - 1);
  useEffect(() => document.getElementById(`${id}-${at}`)?.scrollIntoView({ block: "nearest" }), [id, at]);
  const choose = (choice?: Choice): void => {
    if (choice) onChoose(choice);
    onClose();
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = ({ ArrowDown: 1, ArrowUp: choices.length - 1 } as Record<string, number>)[event.key];
    if (step !== undefined && !isComposing(event)) setHighlighted((at + step) % choices.length);
    else if (isPlainEnter(event)) choose(choices[at]);
    else return;
    event.preventDefault();
  };
  return (
    <Dialog size="small" title={t("picker.title")} onClose={onClose}>
      <Input
        role="combobox"
        aria-expanded
        aria-controls={id}
        aria-activedescendant={`${id}-${at}`}
        aria-label={t("picker.search")}
        placeholder={t("picker.search")}
        value={typed}
        onChange={(text) => {
          setTyped(text);
          setHighlighted(0);
        }}
        onKeyDown={onKeyDown}
      />
      {!found.length && <p className="hint">{t("picker.unlisted")}</p>}
      <div id={id} className="picker" role="listbox" aria-label={t("picker.title")} tabIndex={0} onKeyDown={onKeyDown}>
        {choices.map((choice, row) => (
          <button
            key={keyOf(choice)}
            id={`${id}-${row}`}
            type="button"
            role="option"
            tabIndex={-1}
            className="item"
            aria-selected={row === at}
            onClick={() => choose(choice)}
          >
            <span className="clip grow">
              <Visible text={choice.model} inline />
            </span>
            {current && keyOf(choice) === keyOf(current) ? (
              <Check size={14} aria-hidden />
            ) : (
              recent.some((one) => keyOf(one) === keyOf(choice)) && <span className="hint">{t("picker.recent")}</span>
            )}
            <span className="hint nowrap">{choice.provider}</span>
          </button>
        ))}
      </div>
      {lists.map(
        ({ error, isPending }, at) =>
          (error || isPending) && (
            <p
              key={at}
              className="hint"
              role="status"
            >{`${providers[at]?.name}: ${error ? problemText(asProblem(error)) : t("picker.listing")}`}</p>
          ),
      )}
    </Dialog>
  );
}
