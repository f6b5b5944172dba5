import { createPubSub } from 'graphfold';
import type { ReviewRow } from './_database.js';

export const events = createPubSub<{ reviewAdded: ReviewRow }>();
