/** A seeded generator (mulberry32), for scenarios that are too costly for fast-check to shrink. */
function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (limit) => Math.floor(next() * limit);
  return {
    below,
    chance: (probability) => next() < probability,
    pick: (items) => items[below(items.length)],
    shuffle: (items) =>
      items
        .map((item) => [next(), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item),
    /** An object id that starts with `prefix`. */
    id: (prefix = '', length = 40) =>
      prefix + Array.from({ length: length - prefix.length }, () => below(16).toString(16)).join(''),
  };
}

const HEX = [...'0123456789abcdef'];

/** A path in a notes tree, `depth` directories down. */
function notePath(id, depth) {
  return [...id.slice(0, depth * 2).matchAll(/../g)].map(([pair]) => `${pair}/`).join('') + id.slice(depth * 2);
}

module.exports = { seeded, HEX, notePath };
