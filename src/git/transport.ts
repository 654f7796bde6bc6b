import { type Environment, remoteEnvironment } from './environment';
import { GitError } from './errors';
import { errorFromExit } from './exit-errors';
import type { GitResult } from './process';
import type { Repository } from './repository';

export interface TransportOptions {
  signal?: AbortSignal;
  /** Added to git's environment: the way to a credential prompt. */
  environment?: Environment;
  onProgress?: (line: string) => void;
  /** How long git may stay silent. */
  silenceMs?: number;
}

export type PushOutcome = { status: 'accepted' } | { status: 'behind' | 'refused'; reason: string };

const SILENCE_MS = 60_000;
const FETCH = [
  'fetch',
  '--progress',
  '--no-tags',
  '--no-write-fetch-head',
  '--no-recurse-submodules',
  '--no-auto-gc',
  '--refmap=',
];
/** How git and the forges say that someone else pushed first. */
const LOST_RACE =
  /fetch first|non-fast-forward|stale info|failed to (update ref|lock)|cannot lock ref|incorrect old value|reference already exists/;

async function contact(
  repository: Repository,
  remote: string,
  args: string[],
  options: TransportOptions,
  input?: string[],
  accept?: number[],
): Promise<GitResult> {
  if (remote.startsWith('-') || !(await repository.config.read()).remotes().includes(remote)) {
    throw new GitError('UnknownRemote', 'No such remote', JSON.stringify(remote));
  }
  const { signal, environment, onProgress, silenceMs = SILENCE_MS } = options;
  return repository.git.execute(args, {
    signal,
    input,
    accept,
    remote: { environment: remoteEnvironment(environment), silenceMs, onProgress },
  });
}

/**
 * Fetches one refspec and prunes within it. The user's refspecs, tag settings and partial-clone filter have no part in
 * it.
 */
export async function fetchRefs(
  repository: Repository,
  remote: string,
  refspec: string,
  options: TransportOptions,
): Promise<void> {
  await contact(
    repository,
    remote,
    [...FETCH, '--prune', '--no-prune-tags', '--no-filter', '--', remote, refspec],
    options,
  );
}

/** Downloads, in bulk, whatever a partial clone lacks of one commit's tree. */
export async function downloadTree(repository: Repository, commit: string, options: TransportOptions): Promise<void> {
  const remote = (await repository.config.read()).promisorRemote();
  if (!remote) return;
  const args = [
    '-c',
    'fetch.negotiationAlgorithm=noop',
    ...FETCH,
    '--no-prune',
    '--filter=blob:none',
    '--stdin',
    '--',
    remote,
  ];
  // A treeless clone learns which blobs it lacks only once it has the trees.
  for (let round = 0; round < 2; round++) {
    const listing = ['rev-list', '--objects', '--no-walk', '--quiet', '--missing=print', commit];
    const missing = (await repository.git.collect(listing, options)).map((line) => `${line.slice(1)}\n`);
    if (missing.length) await contact(repository, remote, args, options, [missing.join('')]);
  }
}

/** Pushes each id to the ref of the given name, never by force, and reports what the remote said of each. */
export async function pushRefs(
  repository: Repository,
  remote: string,
  refs: readonly { name: string; id: string }[],
  options: TransportOptions,
): Promise<Map<string, PushOutcome>> {
  const outcomes = new Map<string, PushOutcome>();
  // Windows limits a command line to 32,000 characters.
  for (let start = 0; start < refs.length; start += 100) {
    const some = refs.slice(start, start + 100);
    // After a push, git resets whichever local ref the fetch refspecs map the pushed one to. That may be the ref
    // itself, which may have moved on since; a negative refspec stops it.
    const overrides = [`remote.${remote}.mirror=false`, `remote.${remote}.fetch=^refs/*`].flatMap((setting) => [
      '-c',
      setting,
    ]);
    const flags = ['--porcelain', '--progress', '--no-follow-tags', '--recurse-submodules=no'];
    const args = [...overrides, 'push', ...flags, '--', remote, ...some.map(({ id, name }) => `${id}:${name}`)];
    const { stdout, stderr, exitCode } = await contact(repository, remote, args, options, [], [0, 1]);
    const remoteSaid = stderr
      .split(/[\r\n]+/)
      .flatMap((line) => /^remote: (?!\w+ (?:objects|deltas)|Total)(.*\S)/.exec(line)?.[1] ?? []);
    for (const [, flag, name = '', summary = ''] of stdout.toString().matchAll(/^(.)\t\w+:([^\t]+)\t(.*)$/gm)) {
      const reason = [summary, ...remoteSaid].join(' ').slice(0, 600);
      // With several push URLs a ref is reported once for each, and one refusal counts.
      if (flag === '!') outcomes.set(name, { status: LOST_RACE.test(summary) ? 'behind' : 'refused', reason });
      else if (!outcomes.has(name)) outcomes.set(name, { status: 'accepted' });
    }
    if (some.some(({ name }) => !outcomes.has(name))) throw errorFromExit(args, exitCode, stderr);
  }
  return outcomes;
}
