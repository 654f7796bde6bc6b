// Our settings in git's configuration, where they bind every window and every program that uses the API.
import type { Config } from '../git/config';

export const SIGN_KEY = 'marginalia.signCommits';
export const SKIP_HOOK_KEY = 'marginalia.skipPushHook';

export function signsCommits(config: Config): boolean {
  return config.flag(SIGN_KEY) ?? false;
}
