import { type QuickPick, type QuickPickItem, window } from 'vscode';

export function createPicker<Item extends QuickPickItem>(options: Partial<QuickPick<Item>>): QuickPick<Item> {
  return Object.assign(window.createQuickPick<Item>(), options);
}

/** Shows a picker until `setUp` settles it or the user leaves, then disposes it. */
export function runPicker<Item extends QuickPickItem, Result>(
  picker: QuickPick<Item>,
  setUp: (finish: (result: Result | Promise<Result>) => void) => void,
): Promise<Result | undefined> {
  return new Promise<Result | undefined>((resolve) => {
    picker.onDidHide(() => resolve(undefined));
    setUp(resolve);
    picker.show();
  }).finally(() => picker.dispose());
}
