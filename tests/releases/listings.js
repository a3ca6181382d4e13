import { jsonLines } from "../support/world.js";

const LISTS = [
  "providers list",
  "servers list",
  "chats list",
  "approvals list",
  "approvals remembered",
  "history",
  "history changes",
  "history verify",
];

/** All that the command line can show of the data. */
export async function listings(world) {
  const shown = { rules: await world.sayso("rules", "export") };
  for (const list of LISTS) shown[list] = jsonLines(await world.sayso(...list.split(" "), "--json"));
  for (const { id, title } of shown["chats list"]) shown[`chat ${title}`] = await world.sayso("chats", "export", id);
  return shown;
}
