export function isBlank(code: number): boolean {
  return code === 32 || (code >= 9 && code <= 13);
}

export function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

/** Every engine takes any character beyond ASCII as a letter. */
export function isLetter(code: number): boolean {
  return (code >= 97 && code <= 122) || (code >= 65 && code <= 90) || code === 95 || code > 127;
}

export function isNamePart(code: number): boolean {
  return isLetter(code) || isDigit(code) || code === 36;
}

const beyondAscii = /[\u0080-\uffff]/;

/** Engines fold only A to Z. */
export function lowerAscii(text: string): string {
  const lower = text.toLowerCase();
  return lower === text || !beyondAscii.test(text) ? lower : text.replace(/[A-Z]+/g, (run) => run.toLowerCase());
}

export function upperAscii(text: string): string {
  const upper = text.toUpperCase();
  return upper === text || !beyondAscii.test(text) ? upper : text.replace(/[a-z]+/g, (run) => run.toUpperCase());
}
