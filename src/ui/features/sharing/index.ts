import type { Disposable } from 'vscode';
import type { Services } from '../../services';
import { startAutoFetch } from './auto-fetch';
import { fetch, push, receive, sync } from './exchange';
import { makePrivate, makeShareable } from './privacy';
import { refspecRows, repairRefspecs, warnOfRefspecs } from './refspecs';

export function registerSharing({ models, commands, sections }: Services): Disposable[] {
  return [
    commands.inRepository('gitNotes.fetch', fetch),
    commands.inRepository('gitNotes.receive', receive),
    commands.inRepository('gitNotes.push', push),
    commands.inRepository('gitNotes.sync', sync),
    commands.inRepository('gitNotes.makePrivate', makePrivate),
    commands.inRepository('gitNotes.makeShareable', makeShareable),
    commands.inRepository('gitNotes.repairRefspecs', repairRefspecs),
    commands.inViewTitle('gitNotes.view.fetch', fetch),
    commands.inViewTitle('gitNotes.view.push', push),
    commands.inViewTitle('gitNotes.view.sync', sync),
    sections.add(refspecRows),
    warnOfRefspecs(models),
    ...startAutoFetch(models),
  ];
}
