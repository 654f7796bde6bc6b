import { lstatSync, readFileSync } from 'node:fs';
import * as path from 'node:path';
import type { Repository } from './repository';

export interface Ref {
  name: string;
  id: string;
  /** Set for a symbolic ref. */
  target?: string;
}

/** `undefined` stands for a ref that does not exist. */
export interface RefUpdate {
  name: string;
  from: string | undefined;
  to: string | undefined;
}

export async function listRefs({ git }: Repository, ...prefixes: string[]): Promise<Ref[]> {
  const lines = await git.lines(['for-each-ref', '--format=%(objectname) %(refname) %(symref)', ...prefixes]);
  return lines.map((line) => {
    const [id = '', name = '', target] = line.split(' ');
    return { name, id, target: target || undefined };
  });
}

export async function recentAnnotatedTags({ git }: Repository, count: number): Promise<string[]> {
  const options = ['--sort=-taggerdate', `--count=${count}`, '--format=%(objecttype) %(objectname)'];
  // Sorting fails on a tag whose object is missing, which is no reason to fail the caller.
  const lines = await git.lines(['for-each-ref', ...options, 'refs/tags/'], { accept: [0, 128] });
  return lines.filter((line) => line.startsWith('tag ')).map((line) => line.slice('tag '.length));
}

/**
 * Where refs are files, a symbolic one is a file that says so. This only spares a process: git reads every ref's value.
 */
async function mayBeSymbolic({ config, commonDir }: Repository, name: string): Promise<boolean> {
  if (!name.startsWith('refs/') || ((await config.read()).get('extensions.refStorage') ?? 'files') !== 'files')
    return true;
  try {
    const file = path.join(commonDir, name);
    const stat = lstatSync(file, { throwIfNoEntry: false });
    return stat !== undefined && (!stat.isFile() || readFileSync(file, 'latin1').startsWith('ref:'));
  } catch {
    return true;
  }
}

/** Where a symbolic ref finally leads, whether or not that exists. */
export async function symbolicTarget(repository: Repository, name: string): Promise<string | undefined> {
  if (!(await mayBeSymbolic(repository, name))) return undefined;
  const { stdout } = await repository.git.execute(['symbolic-ref', '-q', name], { accept: [0, 1] });
  return stdout.toString().replace(/\n$/, '') || undefined;
}

/**
 * Compare-and-swap: all refs move, or none does. A symbolic ref is never followed. Git starts up while `stored` is
 * pending.
 */
export async function updateRefs(
  { git, idLength }: Repository,
  updates: readonly RefUpdate[],
  reason: string,
  stored?: Promise<void>,
): Promise<void> {
  const none = '0'.repeat(idLength);
  const commands = updates.map(({ name, from, to }) => `update ${name}\0${to ?? none}\0${from ?? none}\0`);
  // Without the closing `commit`, git discards the transaction: a writer killed half-way changes nothing.
  const transaction = `start\0${commands.join('')}commit\0`;
  const updating = await git.start(['update-ref', '--no-deref', '--create-reflog', '-m', reason, '-z', '--stdin']);
  await stored?.catch((error: unknown) => {
    updating.kill();
    throw error;
  });
  await updating.finish([transaction]);
}
