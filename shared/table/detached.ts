/** A copy to keep. A slice keeps the whole of its source alive; slicing a joined string makes a copy that does not. */
export const detached = (text: string): string => ` ${text}`.slice(1);
