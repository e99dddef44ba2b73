import type { Fixer } from '../fix';
import { insertCall } from './insert-call';
import { mendCall } from './mend-call';
import { ownLines } from './own-lines';

export const coherenceFixers: Fixer[] = [mendCall, insertCall, ownLines];
