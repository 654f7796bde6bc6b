import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { type Environment, localEnvironment } from './environment';
import { cancelled, GitError } from './errors';
import { errorFromExit, errorFromSpawn } from './exit-errors';

export interface ProcessOptions {
  signal?: AbortSignal;
  /** Makes this a process that may use the network. */
  remote?: { environment: Environment; silenceMs: number; onProgress?: (line: string) => void };
}

export interface GitResult {
  /** Null when a signal ended git. */
  exitCode: number | null;
  stdout: Buffer;
  stderr: string;
}

const STDERR_KEPT = 16_000;

function lastLine(text: string): string {
  const lines = text.trim().split(/[\r\n]+/);
  return lines.at(-1) ?? '';
}

/**
 * A git process with open pipes, for what simple-git cannot do: stream, stay alive, end without delay, or end its
 * helpers.
 */
export class GitProcess {
  readonly child: ChildProcessWithoutNullStreams;
  /** Rejects only when git could not start, was cancelled or fell silent. */
  readonly ended: Promise<Omit<GitResult, 'stdout'>>;
  private readonly hasHelpers: boolean;
  private failure?: GitError;

  constructor(
    gitPath: string,
    cwd: string,
    private readonly args: readonly string[],
    { signal, remote }: ProcessOptions,
  ) {
    this.hasHelpers = remote !== undefined;
    // A session of its own leaves ssh no terminal to prompt on, and lets us end git's helpers with it.
    const detached = this.hasHelpers && process.platform !== 'win32';
    this.child = spawn(gitPath, args, {
      cwd,
      env: remote?.environment ?? localEnvironment(),
      windowsHide: true,
      detached,
    });
    // A git that stops reading explains itself through its exit.
    this.child.stdin.on('error', () => undefined);

    const cancel = (): void => this.kill(cancelled());
    const silence =
      remote &&
      setTimeout(
        () => this.kill(new GitError('TimedOut', 'The remote did not answer', `${remote.silenceMs / 1000} s`)),
        remote.silenceMs,
      );
    let stderr = '';
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => {
      stderr = (stderr + text).slice(-STDERR_KEPT);
      silence?.refresh();
      remote?.onProgress?.(lastLine(text));
    });
    this.ended = new Promise((resolve, reject) => {
      this.child.once('error', () => (this.failure ??= errorFromSpawn(gitPath, cwd)));
      this.child.once('close', (exitCode) => {
        clearTimeout(silence);
        signal?.removeEventListener('abort', cancel);
        if (this.failure) reject(this.failure);
        else resolve({ exitCode, stderr });
      });
    });
    // The owner may still be reading stdout when this rejects.
    this.ended.catch(() => undefined);
    if (signal?.aborted) cancel();
    else signal?.addEventListener('abort', cancel);
  }

  /** Sends all of the input and waits for the end. Throws unless git's exit code is in `accept`. */
  async finish(input: Iterable<Buffer | string> = [], accept: readonly number[] = [0]): Promise<GitResult> {
    const chunks: Buffer[] = [];
    this.child.stdout.on('data', (chunk: Buffer) => chunks.push(chunk));
    for (const chunk of input) this.child.stdin.write(chunk);
    this.child.stdin.end();
    return { ...(await this.succeeded(accept)), stdout: Buffer.concat(chunks) };
  }

  async succeeded(accept: readonly number[] = [0]): Promise<Omit<GitResult, 'stdout'>> {
    const result = await this.ended;
    if (result.exitCode === null || !accept.includes(result.exitCode))
      throw errorFromExit(this.args, result.exitCode, result.stderr);
    return result;
  }

  /** Ends when git is done or killed; `ended` tells which. */
  async *output(): AsyncGenerator<Buffer> {
    try {
      yield* this.child.stdout as AsyncIterable<Buffer>;
    } catch (error) {
      if (!this.child.stdout.destroyed) throw error;
    }
  }

  /** Whether this process keeps Node from exiting. */
  keepAlive(keep: boolean): void {
    const pipes = [this.child.stdin, this.child.stdout, this.child.stderr] as Socket[];
    for (const handle of [this.child, ...pipes]) handle[keep ? 'ref' : 'unref']();
  }

  kill(reason?: GitError): void {
    this.failure ??= reason;
    const { pid, exitCode, signalCode } = this.child;
    if (pid !== undefined && exitCode === null && signalCode === null) this.terminate(pid);
    // A helper that outlives git must not keep us waiting on its pipes.
    this.child.stdout.destroy();
    this.child.stderr.destroy();
  }

  private terminate(pid: number): void {
    try {
      const killGit = (): boolean => this.child.kill();
      if (!this.hasHelpers) killGit();
      else if (process.platform !== 'win32') process.kill(-pid, 'SIGTERM');
      else
        spawn('taskkill', ['/pid', String(pid), '/t', '/f'], { windowsHide: true, stdio: 'ignore' }).on(
          'error',
          killGit,
        );
    } catch {
      // It has just ended by itself.
    }
  }
}
