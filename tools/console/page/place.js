// What the page shows is in its address, so that it can be bookmarked and passed on.

/** @param {string} name */
export const chosen = (name, otherwise = "") => new URLSearchParams(location.hash.slice(1)).get(name) || otherwise;

/** @param {Record<string, string>} changes an empty value removes its name */
export function choose(changes) {
  const all = { ...Object.fromEntries(new URLSearchParams(location.hash.slice(1))), ...changes };
  location.hash = String(new URLSearchParams(Object.entries(all).filter(([, value]) => value)));
}
