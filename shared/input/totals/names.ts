/** How far a member's name says that it is a total. */

const TOTAL_WORD =
  /^(all|sum|(overall )?result)$|ergebnis|total|totaal|gesamt|summe|razem|итого|всего|[合总総小][計计]|합계/i;
const WHOLE_WORD =
  /^(\(blank\)|_t|[*t])?$|\(own\)$|\b(all[e]?|tous|todos|sum|overall|aggregate|combined|consolidated|company|both|persons|everything|whole|entire|nation(al|wide)?|world(wide)?|global)\b/i;
const SUBTOTAL_WORD = '(?:(?:sub-?)?total|totaal|summe|ergebnis|result|sum)';
const SUBTOTAL = new RegExp(`^(?:(.*?[^ :-])[ :-]+${SUBTOTAL_WORD}|${SUBTOTAL_WORD}(?: for| of)?[ :-]+(.+))$`, 'i');

export const isTotal = (name: string): boolean => /^\s*(grand\s+)?total\s*$/i.test(name);

/** `total` for such as `TotalUS`, and `hint` for such as `World` or an empty cell, which are often ordinary members. */
export const namingOf = (name: string): 'total' | 'hint' | undefined =>
  TOTAL_WORD.test(name.trim()) ? 'total' : WHOLE_WORD.test(name.trim()) ? 'hint' : undefined;

export const isMean = (name: string): boolean => /^(average|avg|mean)\.?$/i.test(name);

/** Whether text in a column of times says that its row sums periods. */
export const isTotalOverTime = (text: string): boolean => /\p{L}{2}/u.test(text) && namingOf(text) === 'total';

/** `North` for `North Total` and for `Total for North`. */
export function memberTotalledBy(name: string): string | undefined {
  const [, before, after] = SUBTOTAL.exec(name) ?? [];
  return before ?? after;
}
