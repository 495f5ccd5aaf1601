import type { Command } from 'commander';

/**
 * A flag whose value is optional takes the next word. Where the command would then lack an argument, as in
 * `--sensitivity model.ode`, that word is the argument, and the flag is moved behind the other words.
 */
export function sparingArguments(command: Command, words: readonly string[]): string[] {
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  const isFlag = (word: string): boolean => /^-[^\d.]/.test(word);
  const takers: number[] = [];
  let operands = words.slice(end + 1).length;
  for (let i = 0; i < end; i++) {
    const option = command.options.find(({ long, short }) => words[i] === long || words[i] === short);
    if (option?.optional && i + 1 < end && !isFlag(words[i + 1])) takers.push(i++);
    else if (option?.required) i++;
    else if (!isFlag(words[i])) operands++;
  }
  const lacking = command.registeredArguments.filter(({ required }) => required).length - operands;
  const moved = takers.slice(0, Math.max(0, lacking));
  const kept = words.slice(0, end).filter((_, i) => !moved.includes(i));
  return [...kept, ...moved.map((i) => words[i]), ...words.slice(end)];
}
