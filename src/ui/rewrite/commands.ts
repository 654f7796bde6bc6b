import { l10n } from 'vscode';
import { changedFiles } from '../../git/changes';

import { carryNotes } from '../../notes/rewrite/carry';
import { rewriteMode } from '../../notes/rewrite/settings';
import type { Finding } from '../../notes/rewrite/settle';
import { undo } from '../../notes/edits';
import type { Call, CommandArgument, Handler } from '../commands/call';
import { showChanges } from '../commands/changes';
import { Refusal } from '../errors';
import type { RepositoryModel } from '../model/repository-model';
import { askAppendOrReplace, confirm } from '../pickers/confirm';
import { notifyWithUndo } from '../undo';
import { chooseObject } from '../pickers/object-picker';
import { noteCount } from '../render/labels';
import { shortId } from '../render/plain-text';
import { hasSuccessor } from './carry-certain';
import { dismissalKey, type StrandedNotes } from './stranded-notes';

type Pattern = Pick<CommandArgument, 'ref' | 'object'>;

async function matching(stranded: StrandedNotes, { model }: Call, patterns: readonly Pattern[]): Promise<Finding[]> {
  const fits = (finding: Finding): boolean =>
    patterns.some(({ ref = finding.ref, object = finding.object }) => ref === finding.ref && object === finding.object);
  const findings = (await stranded.current(model)).filter(fits);
  if (findings.length === 0) throw new Refusal(l10n.t('No such note is stranded.'));
  return findings;
}

/** The findings that the command was run on: a selection, or one. None if the user cancels. */
async function meant(stranded: StrandedNotes, call: Call): Promise<Finding[]> {
  if (call.selection.length > 1) return matching(stranded, call, call.selection);
  const object = await chooseObject(call, l10n.t('Stranded Note'));
  return object ? matching(stranded, call, [{ ref: call.ref, object }]) : [];
}

/** With `byHand`, no evidence leads to the successor, so a scan would go on listing the notes: they are dismissed too. */
async function accept(model: RepositoryModel, findings: Finding[], byHand = false): Promise<void> {
  const { store, preferences } = model;
  const proposals = findings.filter(hasSuccessor);
  if (proposals.length === 0) throw new Refusal(l10n.t('No commit was found for these notes. Use “Copy to Another Commit…” on each.'));
  const configured = rewriteMode(model.snapshot.config);
  const mayReplace = configured === 'overwrite' && proposals.some(({ occupied }) => occupied);
  const choice = mayReplace ? await askAppendOrReplace() : undefined;
  if (mayReplace && !choice) return;
  // To ignore is what git does unasked; this user has asked.
  const mode = configured === 'ignore' || choice === 'append' ? 'concatenate' : configured;
  const { receipts, unjoinable } = await carryNotes(store, proposals, mode);
  const [join, latest] = [l10n.t('Join Anyway'), l10n.t('Keep the Latest')];
  const detail = l10n.t(
    'They hold JSON or binary data, which programs could no longer read once it is joined. The originals stay either way.',
  );
  const answer = unjoinable.length ? await confirm(l10n.t('Several notes meet on one commit.'), detail, latest, join) : undefined;
  const second = answer
    ? await carryNotes(store, unjoinable, answer === join ? 'concatenate' : 'overwrite', true)
    : { receipts: [], unjoinable };
  const done = proposals.filter((proposal) => !second.unjoinable.includes(proposal));
  if (done.length === 0) return;
  const dismissed = (byHand ? done : answer === latest ? unjoinable : []).map(dismissalKey);
  await preferences.add('dismissed', ...dismissed);
  await model.refresh();
  notifyWithUndo('changes', l10n.t('Copied {0}.', noteCount(done.length)), async () => {
    await undo(store, [...receipts, ...second.receipts]).finally(() => model.refresh());
    await preferences.remove('dismissed', ...dismissed);
  });
}

async function acceptElsewhere(call: Call, findings: Finding[]): Promise<void> {
  const successor = await chooseObject({ ...call, object: undefined }, l10n.t('Copy Stranded Note to Commit'));
  if (!successor) return;
  const noted = (await call.model.notesOn([successor], call.model.notedRefs())).get(successor)?.map(({ ref }) => ref) ?? [];
  const placed = findings.map((finding) => ({ ...finding, successor, receivedBlob: undefined, occupied: noted.includes(finding.ref) }));
  await accept(call.model, placed, true);
}

/** Only the files that either commit changes: everything else differs because of their bases. */
async function compare(call: Call, findings: Finding[]): Promise<void> {
  const { repository } = call.model.store;
  const proposal = findings.find(hasSuccessor);
  const commits = await repository.commits.getAll(proposal ? [proposal.object, proposal.successor] : []);
  if (!proposal || commits.size < 2) throw new Refusal(l10n.t('There are no two commits to compare.'));
  const own = await Promise.all([...commits.values()].map(({ id, parents }) => changedFiles(repository, parents[0], id)));
  const touched = new Set(own.flat().flatMap(({ before, after }) => [before, after]));
  const differing = (await changedFiles(repository, proposal.object, proposal.successor)).filter(({ before, after }) =>
    touched.has(after ?? before),
  );
  const [old, now] = [shortId(proposal.object), shortId(proposal.successor)];
  if (differing.length === 0) throw new Refusal(l10n.t('{0} and {1} leave the files that they change exactly alike.', old, now));
  await showChanges(call.model, `${old} ↔ ${now}`, proposal.object, proposal.successor, differing);
}

async function dismiss({ preferences }: RepositoryModel, findings: Finding[]): Promise<void> {
  const keys = findings.map(dismissalKey);
  await preferences.add('dismissed', ...keys);
  notifyWithUndo('changes', l10n.t('Dismissed {0} from the list. No note was removed.', noteCount(keys.length)), () =>
    preferences.remove('dismissed', ...keys),
  );
}

export function strandedCommands(stranded: StrandedNotes): Record<string, Handler> {
  const all = (call: Call): Promise<Finding[]> => matching(stranded, call, [{ ref: call.ref }]);
  const onMeant =
    (action: (call: Call, findings: Finding[]) => Promise<void>): Handler =>
    async (call) => {
      const findings = await meant(stranded, call);
      if (findings.length) await action(call, findings);
    };
  return {
    acceptProposal: onMeant(({ model }, findings) => accept(model, findings)),
    acceptAllProposals: async (call) => accept(call.model, await all(call)),
    pickSuccessor: onMeant(acceptElsewhere),
    compareProposal: onMeant(compare),
    dismissStranded: onMeant(({ model }, findings) => dismiss(model, findings)),
    dismissAllStranded: async (call) => dismiss(call.model, await all(call)),
  };
}
