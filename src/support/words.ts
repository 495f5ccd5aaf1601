/** Phrases for messages. */

const SHOWN = 8;

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function listed(items: readonly string[]): string {
  if (items.length > SHOWN) return `${items.slice(0, SHOWN - 1).join(', ')} and ${items.length - SHOWN + 1} more`;
  return items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items[items.length - 1]}` : items.join('');
}

const SHOWN_RANGES = 20;

/** Rising whole numbers as `2, 5-9, 12`. */
export function numberRanges(numbers: readonly number[]): string {
  const runs: [number, number][] = [];
  for (const n of numbers)
    if (runs.at(-1)?.[1] === n - 1) runs[runs.length - 1][1] = n;
    else runs.push([n, n]);
  const shown = runs.slice(0, SHOWN_RANGES).map(([first, last]) => (first === last ? first : `${first}-${last}`));
  return shown.join(', ') + (runs.length > SHOWN_RANGES ? ' and more' : '');
}
