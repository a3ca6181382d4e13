// JSON that keeps whole numbers of any size exact. JavaScript would round an id such as
// 1234567890123456789, and the dialog would then show something other than what is sent.

const MARK = `\u0000${crypto.getRandomValues(new Uint32Array(2)).join()}:`;
const QUOTED_MARK = JSON.stringify(MARK).slice(0, -1);

/** Large whole numbers come back as `bigint`. */
export function parse(text: string): unknown {
  if (!/(^|[:,[\s])-?\d{16,}\s*($|[,\]}])/.test(text)) return JSON.parse(text);
  let inString = false;
  const marked = text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString;
    return !inString && /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token))
      ? `${QUOTED_MARK}${token}"`
      : token;
  });
  return JSON.parse(marked, (_, value: unknown) =>
    typeof value === "string" && value.startsWith(MARK) ? BigInt(value.slice(MARK.length)) : value,
  );
}

export function stringify(value: unknown, indent?: number): string {
  const text = JSON.stringify(
    value,
    (_, inner: unknown) => (typeof inner === "bigint" ? `${MARK}${inner}` : inner),
    indent,
  );
  const [first = "", ...rest] = text.split(QUOTED_MARK);
  return first + rest.map((part) => part.replace('"', "")).join("");
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** What a person typed: JSON if it is that, and otherwise text. */
export function parseLoosely(text: string): unknown {
  try {
    return parse(text);
  } catch {
    return text;
  }
}

/** The reverse of `parseLoosely`: text needs quotes only where it could be taken for something else. */
export function showLoosely(value: unknown): string {
  return typeof value === "string" && parseLoosely(value) === value && !/^$|^\s|\s$|\n/.test(value)
    ? value
    : stringify(value);
}
