import type { RepositoryModel } from '../model/repository-model';
import type { Pages } from './pages';

/** What rows need of the view that shows them. */
export interface View {
  model: RepositoryModel;
  pages: Pages;
}
