import type { Disposable } from 'vscode';
import { logFailure } from '../../core/log';
import type { Services } from '../../services';
import { connectAgent, refreshServer } from './connect';
import { registerModelTools } from './model-tools';

export function registerAgents({ models, commands, context }: Services): Disposable[] {
  refreshServer(context).catch(logFailure);
  return [...registerModelTools(models), commands.anywhere('gitNotes.connectAgent', () => connectAgent(context))];
}
