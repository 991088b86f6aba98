export { counted, shellWord } from '../support/words.ts';
