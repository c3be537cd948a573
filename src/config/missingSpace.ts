import { quote } from '../support/values.js';

/** A key and its colon, with no plain space after them. The colon of `field(argument:)` needs none. */
const GLUED =
  /^(?:[ \t]*- +)?[ \t]*((?:[\w.* -]|\(\w+:?\)){1,200}:|'[^'\n]{1,200}':)([^ \t\n/:)])/u;

/** If the text starts as `key:value` does, a sentence to append to a message. Otherwise nothing. */
export function missingSpace(text: string): string {
  const [, key, next = ''] = GLUED.exec(text.slice(0, 400)) ?? [];
  if (!key) return '';
  const instead = /[\p{Z}\p{Cf}]/u.test(next) ? `, in place of ${quote(next)}` : '';
  return ` Put a plain space after ${quote(key)}${instead}.`;
}
