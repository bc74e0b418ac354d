/** Text with the full-width digits and signs of East Asian keyboards, such as `１２．５`, as those of ASCII. */
export const halfWidth = (text: string): string => text.replace(/[\uff01-\uff5e]+/g, (wide) => wide.normalize('NFKC'));
