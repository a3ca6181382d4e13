/** The start of a local day, `days` after the one that `time` is in. */
export function dayStart(time: number | string, days = 0): number {
  const date = new Date(time);
  return new Date(date.getFullYear(), date.getMonth(), date.getDate() + days).getTime();
}

/** The local day of `time`, as a date field holds it. */
export function dateFieldValue(time: number): string {
  const date = new Date(time);
  const pad = (part: number, length: number): string => String(part).padStart(length, "0");
  return `${pad(date.getFullYear(), 4)}-${pad(date.getMonth() + 1, 2)}-${pad(date.getDate(), 2)}`;
}
