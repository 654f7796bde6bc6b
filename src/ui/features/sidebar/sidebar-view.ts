import type { Sections } from '../../tree/sections';
import type { View } from '../../tree/view';
import type { SlowAnswers } from './slow-answers';

export interface SidebarView extends View {
  sections: Sections;
  slowAnswers: SlowAnswers;
}
