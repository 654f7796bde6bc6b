// Set by a hook or tool that launched us, these would aim git at another repository or change the output that we parse.
const FOREIGN =
  /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|NAMESPACE|PREFIX|CONFIG|DIFF_OPTS|EXTERNAL_DIFF|FLUSH|\w+_PATHSPECS)$/;

export type Environment = Record<string, string>;

/** The user's environment, in English, with no prompt on a terminal that nobody sees. */
export function remoteEnvironment(extra?: Environment): Environment {
  const environment: Environment = {};
  for (const [name, value] of Object.entries(process.env)) {
    if (value !== undefined && !FOREIGN.test(name)) environment[name] = value;
  }
  return Object.assign(environment, extra, {
    LC_ALL: 'C',
    LANGUAGE: 'C',
    GIT_TERMINAL_PROMPT: '0',
    GIT_OPTIONAL_LOCKS: '0',
  });
}

/**
 * As above, and a partial clone fetches nothing behind our back. The second variable covers gits that lack the first.
 */
export function localEnvironment(): Environment {
  return remoteEnvironment({ GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: '' });
}
