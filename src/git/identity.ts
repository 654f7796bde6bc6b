import type { Config } from './config';
import type { Repository } from './repository';

/** Each is `Name <email> time zone`, as a commit holds it. */
export interface Identity {
  author: string;
  committer: string;
}

const known = new WeakMap<Config, Promise<string[][]>>();

function restamp(ident: string, fixedDate: string | undefined): string {
  if (fixedDate) return ident;
  const now = new Date();
  const east = -now.getTimezoneOffset();
  const zone = String(Math.trunc(Math.abs(east) / 60) * 100 + (Math.abs(east) % 60)).padStart(4, '0');
  return `${ident.slice(0, ident.lastIndexOf('>') + 1)} ${Math.floor(now.getTime() / 1000)} ${east < 0 ? '-' : '+'}${zone}`;
}

/** Who git would sign a commit as, now. Git decides the names, once for each state of the configuration. */
export async function currentIdentity({ git, config }: Repository): Promise<Identity> {
  const current = await config.read();
  const asking =
    known.get(current) ??
    Promise.all(['GIT_AUTHOR_IDENT', 'GIT_COMMITTER_IDENT'].map((name) => git.lines(['var', name])));
  known.set(current, asking);
  asking.catch(() => known.delete(current));
  const [author = '', committer = ''] = (await asking).flat();
  return {
    author: restamp(author, process.env.GIT_AUTHOR_DATE),
    committer: restamp(committer, process.env.GIT_COMMITTER_DATE),
  };
}
