import { l10n } from 'vscode';
import { changedFiles } from '../../git/changes';
import { cancelled } from '../../git/errors';
import { carryNotes } from '../../notes/rewrite/carry';
import { rewriteMode } from '../../notes/rewrite/settings';
import type { Finding } from '../../notes/rewrite/settle';
import { afterWrite } from '../commands/after-write';
import type { Call, CommandArgument, Handler } from '../commands/call';
import { showChanges } from '../commands/changes';
import { Refusal } from '../errors';
import type { RepositoryModel } from '../model/repository-model';
import { confirm, notifyWithUndo } from '../notify';
import { chooseObject } from '../pickers/object-picker';
import { noteCount } from '../render/labels';
import { shortId } from '../render/plain-text';
import { dismissalKey, hasSuccessor, type StrandedNotes } from './stranded-notes';

type Pattern = Pick<CommandArgument, 'ref' | 'object'>;

async function matching(stranded: StrandedNotes, { model }: Call, patterns: readonly Pattern[]): Promise<Finding[]> {
  const fits = (finding: Finding): boolean =>
    patterns.some(({ ref = finding.ref, object = finding.object }) => ref === finding.ref && object === finding.object);
  const findings = (await stranded.current(model)).filter(fits);
  if (findings.length === 0) throw new Refusal(l10n.t('No such note is stranded.'));
  return findings;
}

/** The findings that the command was run on: a selection, or one. */
async function meant(stranded: StrandedNotes, call: Call): Promise<Finding[]> {
  if (call.selection.length > 1)
    return matching(
      stranded,
      call,
      call.selection.filter((row) => row.object),
    );
  const object = await chooseObject(call, l10n.t('Stranded Note'));
  if (!object) throw cancelled();
  return matching(stranded, call, [{ ref: call.ref, object }]);
}

async function accept(model: RepositoryModel, findings: Finding[]): Promise<void> {
  const proposals = findings.filter(hasSuccessor);
  if (proposals.length === 0) throw new Refusal(l10n.t('No commit was found for these notes. Use “Copy to Another Commit…” on each.'));
  // To ignore is what git does unasked; this user has asked.
  const configured = rewriteMode(model.snapshot.config);
  const mode = configured === 'ignore' ? 'concatenate' : configured;
  const { receipts, unjoinable } = await carryNotes(model.store, proposals, mode);
  let left = unjoinable.length;
  if (left) {
    const [join, latest] = [l10n.t('Join Anyway'), l10n.t('Keep the Latest')];
    const detail = l10n.t(
      'They hold JSON or binary data, which programs could no longer read once it is joined. The originals stay either way.',
    );
    const answer = await confirm(l10n.t('Several notes meet on one commit.'), detail, latest, join);
    const second = answer ? await carryNotes(model.store, unjoinable, answer === join ? 'concatenate' : 'overwrite', true) : undefined;
    receipts.push(...(second?.receipts ?? []));
    left = second?.unjoinable.length ?? left;
    // The user has decided on these, including the ones that lost.
    if (answer === latest) await model.preferences.add('dismissed', ...unjoinable.map(dismissalKey));
  }
  await afterWrite(model, receipts, l10n.t('Copied {0}.', noteCount(proposals.length - left)));
}

async function acceptElsewhere(stranded: StrandedNotes, call: Call): Promise<void> {
  const findings = await meant(stranded, call);
  const successor = await chooseObject({ ...call, object: undefined }, l10n.t('Copy Stranded Note to Commit'));
  if (!successor) return;
  await accept(
    call.model,
    findings.map((finding) => ({ ...finding, successor })),
  );
  // No evidence leads to that commit, so a scan would go on listing the note.
  await call.model.preferences.add('dismissed', ...findings.map(dismissalKey));
}

/** Only the files that either commit changes: everything else differs because of their bases. */
async function compare(stranded: StrandedNotes, call: Call): Promise<void> {
  const { repository } = call.model.store;
  const proposal = (await meant(stranded, call)).find(hasSuccessor);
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
  return {
    acceptProposal: async (call) => accept(call.model, await meant(stranded, call)),
    acceptAllProposals: async (call) => accept(call.model, await all(call)),
    pickSuccessor: (call) => acceptElsewhere(stranded, call),
    compareProposal: (call) => compare(stranded, call),
    dismissStranded: async (call) => dismiss(call.model, await meant(stranded, call)),
    dismissAllStranded: async (call) => dismiss(call.model, await all(call)),
  };
}
