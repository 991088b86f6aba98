/** Both sides of a migration from one text, in which `«a¦b»` is a before and b after. */
export function sides(sql) {
  const side = (which) => sql.replace(/«(.*?)¦(.*?)»/gs, which);
  return { current: side('$1'), desired: side('$2') };
}
