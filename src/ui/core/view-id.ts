export const VIEW_ID = 'gitNotes.notes';
