export type Format = 'yaml' | 'xml' | 'sql';

const SQL_START =
  /^(?:--(?!-)|-{4}|\/\*|\\\w|(?:create|alter|drop|set|begin|start|pragma|use|comment|grant|revoke|select|insert|delimiter|do)[\s;](?!\s*:))/i;

/** By the name's ending if that says, and otherwise by how the text starts. JSON is read as YAML. */
export function formatOf(text: string, name: string): Format {
  const ending = /\.(ya?ml|json|xml|sql)$/i.exec(name)?.[1]?.toLowerCase();
  if (ending !== undefined) return ending === 'xml' || ending === 'sql' ? ending : 'yaml';
  // Both YAML and MySQL have # comments, so the first other line decides.
  const start = /^[ \t]*[^\s#]/m.exec(text);
  const head = start ? text.slice(start.index, start.index + 200).trimStart() : '';
  if (/^\/\*[^]*?\*\/\s*\{/.test(head)) return 'yaml';
  if (/^<[^<]/.test(head)) return 'xml';
  return SQL_START.test(head) ? 'sql' : 'yaml';
}
