import type { Disposable } from 'vscode';
import type { Models } from '../../model/models';
import { startAutoFetch } from './auto-fetch';
import { warnOfRefspecs } from './refspecs';

export function registerSharing(models: Models): Disposable[] {
  return [warnOfRefspecs(models), ...startAutoFetch(models)];
}
