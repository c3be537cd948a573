const MAX_LENGTH = 64;

/** Latin letters that Unicode does not split into a plain letter and a mark, and Cyrillic ones. */
const SPELLINGS = new Map(
  (
    'ß:ss æ:ae œ:oe ø:o đ:d ð:d þ:th ł:l ı:i а:a б:b в:v г:g ґ:g д:d е:e є:ye ж:zh з:z и:i і:i ' +
    'к:k л:l м:m н:n о:o п:p р:r с:s т:t у:u ф:f х:kh ц:ts ч:ch ш:sh щ:shch ъ: ы:y ь: э:e ю:yu я:ya'
  )
    .split(' ')
    .map((pair) => pair.split(':') as [string, string]),
);

/** An id that the server takes, and that differs from each of `taken` by more than its case. */
export function suggestId(label: string, taken: readonly string[]): string {
  if (label.trim() === '') return '';
  const words = label
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}/gu, '')
    .replace(/\P{ASCII}/gu, (letter) => SPELLINGS.get(letter) ?? ' ')
    .match(/[a-z\d]+/g);
  const spelled = words?.join('_') ?? '';
  const stem = /[a-z]/.test(spelled) ? spelled : `role_${digest(label.trim())}`;
  const used = new Set(taken.map((id) => id.toLowerCase()));
  for (let number = 1; ; number++) {
    const suffix = number > 1 ? `_${number}` : '';
    const id = stem.slice(0, MAX_LENGTH - suffix.length) + suffix;
    if (!used.has(id)) return id;
  }
}

/** A counter would hand a deleted role's id, which accounts may still name, to an unrelated role. */
function digest(text: string): string {
  let sum = 0;
  for (const letter of text) sum = (sum * 65_599 + (letter.codePointAt(0) ?? 0)) % 36 ** 5;
  return sum.toString(36);
}
