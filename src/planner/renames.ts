export { Renames, type Rename } from '../schema/renames.ts';
