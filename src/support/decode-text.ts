import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import { TrueupError } from './errors.ts';
import { LineIndex } from './line-index.ts';
import { startsAsSqlite } from './sqlite-file.ts';

export interface DecodeOptions {
  /** The name to show in errors. */
  readonly file?: string;
  /** Outranks what the text declares, but not a byte-order mark. */
  readonly encoding?: string;
  /** Whether to obey an XML declaration, a `coding:` comment or a dump's SET statement. Default: true. */
  readonly declarations?: boolean;
  /** How this kind of input names its encoding, for the error about invalid bytes. */
  readonly hint?: string;
}

// UTF-32LE comes before UTF-16LE, whose mark is its prefix.
const MARKS = Object.entries({
  'utf-8': 'efbbbf',
  'utf-32le': 'fffe0000',
  'utf-32be': '0000feff',
  'utf-16le': 'fffe',
  'utf-16be': 'feff',
});

const DECLARATIONS = [
  /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']/,
  /^(?:.*\r?\n)?[ \t]*(?:#|--)[ \t]*(?:-\*-[ \t]*)?(?:en)?coding[:=][ \t]*([\w.-]+)/,
  /^SET client_encoding (?:=|TO) '?([\w-]+)/im,
  /^(?:\/\*!\d+ )?SET NAMES '?(\w+)/im,
];

const UNICODE = new Set(['utf-8', 'utf-16le', 'utf-16be']);

/** How many bytes into a file its encoding may be declared. */
export const DECLARATION_REACH = 2048;

const DEFAULT_HINT =
  'Save the file as UTF-8, or declare its encoding on the first line: "# coding: windows-1252" in YAML, ' +
  '"-- coding: windows-1252" in SQL, <?xml version="1.0" encoding="windows-1252"?> in XML.';

/**
 * A zero byte is valid UTF-8, so UTF-16 that has no mark would be read as nonsense unless this refused it. A zero in
 * quotes is data.
 */
const ZERO_IN_FIRST_LINE = /^(?:[^\n"\0]|"[^"]*")*\n?\0/;

/**
 * Turns a file's bytes into text, without the byte-order mark. The encoding is the one that is marked, given or
 * declared, or else UTF-8. It is never guessed. Line ends are kept.
 */
export function decodeText(input: Uint8Array, options: DecodeOptions = {}): string {
  const { file = '<input>', declarations = true, hint = DEFAULT_HINT } = options;
  const bytes = Buffer.from(input.buffer, input.byteOffset, input.byteLength);
  if (startsAsSqlite(bytes)) {
    throw new TrueupError('invalid-encoding', `${file} is a SQLite database, not text`, {
      hint: `Name a database by its URL: sqlite:${file}.`,
    });
  }
  const head = bytes.toString('latin1', 0, DECLARATION_REACH);
  const marked = MARKS.find(([, mark]) => bytes.toString('hex', 0, 4).startsWith(mark))?.[0];
  const named = marked ?? options.encoding ?? (declarations ? declaredEncoding(head) : undefined);
  if (named === undefined ? ZERO_IN_FIRST_LINE.test(head) : /^(?:utf-?(?:16|32)|ucs-?[24])$/i.test(named)) {
    throw new TrueupError('invalid-encoding', `${file} is not text, or is UTF-16 or UTF-32 with no byte-order mark`, {
      hint: 'Save the file as UTF-8, or with a byte-order mark.',
    });
  }

  const encoding = canonicalName(named ?? 'utf-8');
  const { text, invalidAt } = UNICODE.has(encoding)
    ? decodeUnicode(bytes, encoding)
    : decodeCodePage(bytes, encoding, file);
  if (invalidAt === -1) return text;
  const position = new LineIndex(text, file).positionAt(invalidAt);
  throw new TrueupError(
    'invalid-encoding',
    `${file} is not valid ${encoding.toUpperCase()}: see line ${position.line}`,
    {
      position,
      hint: marked ? 'The file is damaged, cut short, or joined from files in different encodings.' : hint,
    },
  );
}

/** In a file whose lines end in CR alone, a `--` comment would hide all that follows it. */
export function withLineFeeds(text: string): string {
  return text.includes('\n') ? text : text.replaceAll('\r', '\n');
}

/** Also knows the names that PostgreSQL and MySQL write into dumps. */
function canonicalName(name: string): string {
  const plain = name.toLowerCase().replace(/[^a-z0-9]/g, '');
  if (/^(utf8(mb[34])?|unicode|(us|sql)?ascii|binary)$/.test(plain)) return 'utf-8';
  if (plain === 'utf16le' || plain === 'utf16be') return `utf-16${plain.slice(-2)}`;
  // Files labelled Latin-1 hold Windows' quotes and euro sign far more often than control codes.
  if (plain === 'latin1' || plain === 'iso88591') return 'windows-1252';
  return name;
}

function declaredEncoding(head: string): string | undefined {
  const name = DECLARATIONS.map((pattern) => pattern.exec(head)?.[1]).find(Boolean);
  // A declaration that could be read one byte a character is not in UTF-16, whatever it says.
  return name && /^(utf-?(16|32)|ucs)/i.test(name) ? undefined : name;
}

interface Decoded {
  readonly text: string;
  /** Where in the text the first invalid bytes were replaced, or -1. */
  readonly invalidAt: number;
}

function decodeUnicode(bytes: Buffer, encoding: string): Decoded {
  try {
    return { text: new TextDecoder(encoding, { fatal: true }).decode(bytes), invalidAt: -1 };
  } catch {
    // A replacement character that the file really holds must not be taken for the fault.
    const masked = Buffer.from(bytes.toString('latin1').replaceAll('\xef\xbf\xbd', '?'), 'latin1');
    const text = new TextDecoder(encoding).decode(encoding === 'utf-8' ? masked : bytes);
    return { text, invalidAt: text.indexOf('\uFFFD') };
  }
}

/** Node's own decoder lacks many code pages, and Node 20 reads windows-1252 as if it were ISO 8859-1. */
function decodeCodePage(bytes: Buffer, encoding: string, file: string): Decoded {
  // Loaded here because its tables are large and few files need them.
  const iconv = createRequire(import.meta.url)('iconv-lite') as typeof Iconv;
  const known: boolean = iconv.encodingExists(encoding);
  if (!known) {
    throw new TrueupError('unknown-encoding', `${file}: "${encoding}" is not a known encoding`, {
      hint: 'Use a name such as utf-8, windows-1252, iso-8859-15 or shift_jis.',
    });
  }
  const text = iconv.decode(bytes, encoding);
  return { text, invalidAt: text.indexOf('\uFFFD') };
}
