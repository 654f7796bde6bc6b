import { existsSync } from 'node:fs';
import { copyFile, mkdir, readFile, rename } from 'node:fs/promises';
import * as path from 'node:path';
import { type ExtensionContext, l10n, window, workspace } from 'vscode';
import { notify } from '../../core/notify';

function asJson(server: string): string {
  return JSON.stringify({ mcpServers: { marginalia: { command: 'node', args: [server] } } }, undefined, 2);
}

function asToml(server: string): string {
  return `[mcp_servers.marginalia]\ncommand = "node"\nargs = [${JSON.stringify(server)}]`;
}

const AGENTS = [
  { label: 'Claude Code', description: '.mcp.json', language: 'json', format: asJson },
  { label: 'Cursor', description: '.cursor/mcp.json', language: 'json', format: asJson },
  { label: 'Codex', description: 'config.toml', language: 'plaintext', format: asToml },
];

/** The extension's folder changes with each version; its global storage does not. */
function lastingPath({ globalStorageUri }: ExtensionContext): string {
  return path.join(globalStorageUri.fsPath, 'mcp.js');
}

async function copyServer(context: ExtensionContext): Promise<void> {
  const source = context.asAbsolutePath(path.join('dist', 'mcp.js'));
  const target = lastingPath(context);
  if (existsSync(target) && (await readFile(target)).equals(await readFile(source))) return;
  await mkdir(path.dirname(target), { recursive: true });
  // An agent that starts meanwhile must not find half a file.
  const temporary = `${target}.${process.pid}`;
  await copyFile(source, temporary);
  await rename(temporary, target);
}

/** After an update of the extension, for a user who has connected an agent. */
export async function refreshServer(context: ExtensionContext): Promise<void> {
  if (existsSync(lastingPath(context))) await copyServer(context);
}

export async function connectAgent(context: ExtensionContext): Promise<void> {
  const other = { label: l10n.t('Another MCP client'), description: undefined, language: 'json', format: asJson };
  const options = {
    title: l10n.t('Connect an Agent'),
    placeHolder: l10n.t('Choose the agent. Those in VS Code need no set-up'),
  };
  const agent = await window.showQuickPick([...AGENTS, other], options);
  if (!agent) return;
  await copyServer(context);
  const content = `${agent.format(lastingPath(context))}\n`;
  await window.showTextDocument(await workspace.openTextDocument({ language: agent.language, content }));
  notify(
    'changes',
    l10n.t(
      'Add these lines to {0}. No file of the agent was changed.',
      agent.description ?? l10n.t('the agent’s configuration'),
    ),
  );
}
