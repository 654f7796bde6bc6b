import type { View } from '../../tree/row';
import type { Sections } from '../../tree/sections';
import type { SlowAnswers } from './slow-answers';

export interface SidebarView extends View {
  sections: Sections;
  slowAnswers: SlowAnswers;
}
