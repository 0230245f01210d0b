// Without the timings of an earlier run, Jest starts the longest files first. Those that start other programs are short
// and slow, so one of them would still be running at the end while the other workers idle.
import Sequencer from '@jest/test-sequencer';

const STARTS_PROGRAMS = /[\\/]test[\\/](?:browser|cli|examples|types|processes)\b/;

export default class SlowFirst extends Sequencer {
  async sort(tests) {
    const sorted = await super.sort(tests);
    const isSlow = ({ path }) => STARTS_PROGRAMS.test(path);
    return [...sorted.filter(isSlow), ...sorted.filter((test) => !isSlow(test))];
  }
}
