import { commands, type Disposable } from 'vscode';
import { hasSuccessor } from '../../notes/rewrite/finding';
import type { StrandedNotes } from '../features/rewrite/stranded-notes';
import type { Models } from '../model/models';

/** What the `when` clauses of package.json ask about. */
interface Context {
  state: Models['state'];
  hasRefs: boolean;
  hasRemotes: boolean;
  merging: boolean;
  hasProposals: boolean;
  canUndo: boolean;
}

export function setContext(values: Partial<Context>): void {
  for (const [key, value] of Object.entries(values))
    void commands.executeCommand('setContext', `gitNotes.${key}`, value);
}

/** Keeps the menus and the palette to what applies now. */
export function trackContext(models: Models, stranded: StrandedNotes): Disposable[] {
  const update = (): void => {
    const { all, state } = models;
    setContext({
      state,
      hasRefs: all.some(({ snapshot }) => snapshot.refs.size + snapshot.damaged.length > 0),
      hasRemotes: all.some(({ snapshot }) => snapshot.config.remotes().length > 0),
      merging: all.some(({ snapshot }) => snapshot.merge),
      hasProposals: all.some((model) => stranded.of(model).some(hasSuccessor)),
    });
  };
  return [models.onDidChange(update), stranded.onDidChange(update)];
}
