import type { Fixer } from '../fix';
import { awaitRegister } from './await-register';
import { globalAddress } from './global-address';
import { insertCall } from './insert-call';
import { mendCall } from './mend-call';
import { ownBlock } from './own-block';
import { ownLines } from './own-lines';
import { partLines } from './part-lines';

export const coherenceFixers: Fixer[] = [
  mendCall,
  awaitRegister,
  insertCall,
  ownLines,
  ownBlock,
  partLines,
  globalAddress,
];
