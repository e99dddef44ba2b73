import fc from 'fast-check';
import { KERNELS } from '../differential/kernels';
import { randomProgram } from '../differential/random-program';

const SPLICES = [
  ...'goto next; | next: | break; | continue; | return; | case 1: | default: | while (1) | do | else | if (unseen())'.split(
    ' | ',
  ),
  ...'unseen UNDEFINED volatile static float long unsigned restrict inline main sizeof'.split(' '),
  ...'0 -1 0.5 1e300 0x7fffffff 0xffffffffffffffff "text" * & ++ -- / % << && ? : , ; = ( ) { } [ ] . -> (char*) (void)'.split(
    ' ',
  ),
  '\n// stallscope-assume i = 3\n',
  '\n#pragma MUST_ITERATE(0, 0, 0)\n',
];

const kernels = Object.values(KERNELS).map((files) => files['main.c']);
const position = fc.nat({ max: 1000 }).map((thousandths) => thousandths / 1001);

/** Working programs with a few words replaced, added, dropped or swapped. */
export const damagedProgram: fc.Arbitrary<string> = fc
  .tuple(
    fc.oneof(fc.constantFrom(...kernels), fc.nat().map(randomProgram)),
    fc.array(
      fc.tuple(
        fc.noBias(position),
        fc.noBias(position),
        fc.constantFrom(...SPLICES),
        fc.nat({ max: 3 }),
      ),
      {
        minLength: 1,
        maxLength: 4,
      },
    ),
  )
  .map(([source, changes]) => {
    const words: string[] = source.match(/#.*\n|\w+|[-+<>=!&|]+|\S/g) ?? [];
    for (const [here, there, splice, kind] of changes) {
      const [at, other] = [here, there].map((share) => Math.floor(share * words.length));
      const inserted = [[splice], [splice, words[at]], [], [words[other]]][kind];
      words.splice(at, 1, ...inserted);
    }
    return words.map((word) => (word.startsWith('#') ? `\n${word}` : word)).join(' ');
  });
