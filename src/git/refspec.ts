export interface Refspec {
  text: string;
  forced: boolean;
  source: string;
  destination: string;
}

/** Negative refspecs, and those that store nothing, are left out. */
export function parseRefspecs(values: readonly string[]): Refspec[] {
  return values.flatMap((text) => {
    const [, plus, source, destination] = /^(\+?)([^:^]+):(.+)$/.exec(text) ?? [];
    return source && destination ? [{ text, forced: plus === '+', source, destination }] : [];
  });
}

/** Git's wildcards for ref names: `*` crosses slashes; `?` and `[…]` match one character. */
export function matchesGlob(glob: string, name: string): boolean {
  if (!/[*?[]/.test(glob)) return glob === name;
  // Most globs fail on their plain start, which spares a regular expression for each of a thousand refs.
  if (!name.startsWith(glob.split(/[*?[]/, 1)[0] ?? '')) return false;
  const pieces = glob.split('*').map((piece) =>
    piece.replace(/\[[!^]?\w[\w-]*\]|[^\w/]/gu, (token) => {
      if (token.length > 2) return token.replace(/^\[!/, '[^');
      return token === '?' ? '.' : `\\u{${token.codePointAt(0)?.toString(16)}}`;
    }),
  );
  try {
    return new RegExp(`^${pieces.join('.*')}$`, 'u').test(name);
  } catch {
    // A range such as [z-a] matches nothing.
    return false;
  }
}
