/** Whether VS Code gives CRLF to a document that has no line end yet. `setting` is the value of `files.eol`. */
export function defaultsToCrlf(setting: string | undefined, platform: NodeJS.Platform): boolean {
  return setting === '\r\n' || (setting !== '\n' && platform === 'win32');
}
