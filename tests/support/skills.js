// Skills on the disk, as a person would write them.

export const manifest = (name, description, body = `Instructions of ${name}.`) =>
  `---\nname: ${name}\ndescription: ${description}\n---\n${body}\n`;

/** Writes a skill under `parent` in the scratch home, and gives its folder. */
export function writeSkill(world, name, { description = `Does ${name}.`, body, files = {}, parent = "skills" } = {}) {
  world.write(`${parent}/${name}/SKILL.md`, manifest(name, description, body));
  for (const [path, content] of Object.entries(files)) world.write(`${parent}/${name}/${path}`, content);
  return world.path(parent, name);
}
