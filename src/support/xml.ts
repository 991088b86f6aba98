export * from './xml/read.ts';
export * from './xml/write.ts';
