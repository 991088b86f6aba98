import { randomBytes } from 'node:crypto';
import { type FileHandle, link, open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { type DecodeOptions, decodeText } from './decode-text.ts';
import { messageOf, TrueupError } from './errors.ts';
import { redactText } from './passwords.ts';

export const MAX_FILE_BYTES = 256 * 1024 * 1024;

export interface WriteOptions {
  /** Permission bits, such as 0o600. By default a file that is replaced keeps its own. */
  readonly mode?: number;
  /** Default: true. */
  readonly overwrite?: boolean;
}

export type Content = string | Uint8Array | AsyncIterable<string | Uint8Array>;

/** The name to show for a path, where `-` is standard input. */
export function displayName(path: string): string {
  return path === '-' ? '<stdin>' : path;
}

/** Reads a whole file, or standard input for `-`. */
export async function readBytes(path: string): Promise<Buffer> {
  let handle: FileHandle | undefined;
  try {
    if (path === '-') return await collect(process.stdin, path);
    handle = await open(path);
    const status = await handle.stat();
    if (status.size > MAX_FILE_BYTES) throw tooLarge(path);
    if (status.isFile()) return await handle.readFile();
    return await collect(handle.createReadStream({ autoClose: false }), path);
  } catch (error) {
    throw fileError(error, 'read', path);
  } finally {
    await handle?.close();
  }
}

/** Reads a whole file, or standard input for `-`, in whatever encoding it marks or declares. */
export async function readText(path: string, options: DecodeOptions = {}): Promise<string> {
  return decodeText(await readBytes(path), { file: displayName(path), ...options });
}

/** Writes a file whole or not at all: if `content` or the disk fails, what was there before stays. */
export async function replaceFile(path: string, content: Content, options: WriteOptions = {}): Promise<void> {
  // An error of the content's own must not be reported as the file's.
  let contentFailed = false;
  async function* chunks(): AsyncIterable<string | Uint8Array> {
    try {
      yield* typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
    } catch (error) {
      contentFailed = true;
      throw error;
    }
  }
  try {
    await writeBesideAndRename(path, chunks(), options);
  } catch (error) {
    throw contentFailed ? error : fileError(error, 'write', path);
  }
}

async function writeBesideAndRename(path: string, content: Content, options: WriteOptions): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  // A device or a pipe, such as /dev/stdout, has to be written in place.
  if (existing && !existing.isFile()) return writeFile(path, content);
  if (existing && options.overwrite === false) throw alreadyExists(path);

  const target = existing ? await realpath(path) : path;
  const temporary = join(dirname(target), `.trueup-${randomBytes(8).toString('hex')}.tmp`);
  const mode = options.mode ?? (existing && existing.mode & 0o777);
  const handle = await open(temporary, 'wx', mode);
  try {
    try {
      if (mode !== undefined) await handle.chmod(mode);
      await writeFile(handle, content);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await (options.overwrite === false ? publishNew(temporary, target) : rename(temporary, target));
  } finally {
    await rm(temporary, { force: true });
  }
}

/** Unlike a rename, a link fails if the file has appeared meanwhile. Some file systems have no links. */
async function publishNew(temporary: string, target: string): Promise<void> {
  try {
    await link(temporary, target);
  } catch (error) {
    if (codeOf(error) === 'EEXIST') throw alreadyExists(target);
    await rename(temporary, target);
  }
}

/** Writes at the stream's pace and leaves it open. Stops quietly if the reader has gone, as `head` does. */
export async function writeToStream(stream: Writable, chunks: AsyncIterable<string | Uint8Array>): Promise<void> {
  // A failure also reaches the write's callback. The event follows it, so after a failure the listener stays.
  const ignore = (): void => undefined;
  stream.once('error', ignore);
  let failure: Error | null | undefined;
  try {
    for await (const chunk of chunks) {
      failure = await new Promise<Error | null | undefined>((resolve) => stream.write(chunk, resolve));
      if (failure) break;
    }
  } finally {
    if (!failure) stream.off('error', ignore);
  }
  if (failure && codeOf(failure) !== 'EPIPE') throw fileError(failure, 'write', 'the output');
}

const REASONS = new Map([
  ['EACCES', 'permission denied'],
  ['EPERM', 'permission denied'],
  ['EISDIR', 'it is a folder'],
  ['ENOTDIR', 'part of the path is not a folder'],
  ['ELOOP', 'its symbolic links form a loop'],
  ['ENOSPC', 'the disk is full'],
  ['EROFS', 'the file system is read-only'],
  ['ENAMETOOLONG', 'the name is too long'],
]);

/** Words a failure of `node:fs` for people. */
export function fileError(cause: unknown, action: 'read' | 'write', path: string): TrueupError {
  if (cause instanceof TrueupError) return cause;
  // The cause would repeat the password of a URL that was taken for a path.
  if (redactText(path) !== path) return fileError({ code: codeOf(cause) }, action, redactText(path));
  if (codeOf(cause) === 'EEXIST') return alreadyExists(path);
  const start = `cannot ${action} ${displayName(path)}`;
  if (codeOf(cause) === 'ENOENT') {
    return action === 'read'
      ? new TrueupError('file-not-found', `${start}: there is no such file`, { hint: 'Check the path.', cause })
      : new TrueupError('file-unwritable', `${start}: its folder does not exist`, {
          hint: 'Create the folder.',
          cause,
        });
  }
  const reason = REASONS.get(codeOf(cause) ?? '') ?? messageOf(cause);
  return new TrueupError(action === 'read' ? 'file-unreadable' : 'file-unwritable', `${start}: ${reason}`, { cause });
}

async function collect(stream: AsyncIterable<Buffer>, path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > MAX_FILE_BYTES) throw tooLarge(path);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function tooLarge(path: string): TrueupError {
  const limit = `${MAX_FILE_BYTES / 2 ** 20} MiB`;
  return new TrueupError('file-too-large', `${displayName(path)} is larger than the limit of ${limit}`, {
    hint: 'Check that it is the right file, or split it.',
  });
}

function alreadyExists(path: string): TrueupError {
  return new TrueupError('file-exists', `${path} already exists`, { hint: 'Remove it, or choose another name.' });
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
