import { Decimal } from 'decimal.js';
import { describe, expect, test } from 'vitest';
import { slurmShard } from '../../src/ensemble/index.js';
import { keyOf, readMembers } from '../../src/ensemble/members.js';
import { readShard } from '../../src/ensemble/shard.js';
import { InputError } from '../../src/index.js';
import { failureOf } from '../support.js';

const NAMES = ['x', "x'", 'mu'];
const sets = (table, more = {}, names = NAMES) => readMembers({ table, ...more }, names).map(({ set }) => set);

describe('members', () => {
  test.each([
    'x,mu\n0.5,1200\n-2,0.001\n',
    '\ufeffMU;X\r\n1200;0,50\r\n1E-3;−2\r\n\r\n',
    'My study\n\nid\tx [m]\tmu\na\t.5\t1.2e3\nb\t-2.0\t1D-3\n',
    'x,mu,Remarks\n0.5,1200,run 2 again\n-2,0.001,\n',
    ',x,mu\n0,0.5,1200\n1,-2,0.001\n',
    'x,mu\nm,1/s\n0.5,1200\n-2,0.001\n',
    '[{"x": 0.5, "mu": 1200}, {"x": -2, "mu": 0.001}]',
  ])('are the same however the table is written: %j', (table) =>
    expect(sets(table)).toEqual([
      { x: '0.5', mu: '1200' },
      { x: '-2', mu: '0.001' },
    ]),
  );

  test('may be expressions and ranges, in any row', () => {
    expect(sets('name,x\na,pi/2\nb,1\n')).toEqual([{ x: 'pi/2' }, { x: '1' }]);
    expect(sets('x,mu\n1 +- 1e-6,"[1, 2]"\nsqrt(2),-pi\n')).toEqual([
      { x: '1 +- 1e-6', mu: '[1, 2]' },
      { x: 'sqrt(2)', mu: '-pi' },
    ]);
    expect(sets('x mu\n1 -2\n3 -4\n')).toEqual([
      { x: '1', mu: '-2' },
      { x: '3', mu: '-4' },
    ]);
  });

  test('have their columns named by hand, or by any name of the model', () => {
    expect(sets('7,1,2\n', { columns: ['_', 'mu', 'x'] })).toEqual([{ x: '2', mu: '1' }]);
    expect(sets('Masse\n3\n', { columns: { mu: 'Masse' } })).toEqual([{ mu: '3' }]);
    const [member] = readMembers({ table: 'label,name,__proto__\na,1,2\n' }, ['name', '__proto__']);
    expect([member.name, keyOf(member)]).toEqual(['a', '{"__proto__":"2","name":"1"}']);
  });

  test('are known by their values, whatever their type', () => {
    const members = readMembers(
      [
        { x: 0.5, mu: 3n },
        { name: 7, mu: '3.0', x: new Decimal('5e-1') },
      ],
      NAMES,
    );
    expect(members.map(keyOf)).toEqual(Array(2).fill('{"mu":"3","x":"0.5"}'));
    expect(members[1].name).toBe('7');
  });

  test.each([
    [{ table: 'x,nu\n1,2\n' }, /"nu", is no variable.*mu/],
    [{ table: 'name,x\na,1\nb,2\nTotal,3\n' }, /:4: .*sum/],
    [{ table: '1,2\n3,4\n' }, /no header/],
    [{ table: 'x,mu\n1,2\n3,\n' }, /:3: "mu" needs a finite value/],
    [{ table: 'x,mu\n1,2\n3,NaN\n' }, /:3: "mu" needs a finite value/],
    [{ table: 'x,mu\n1,2\n3,(4)\n' }, /minus sign/],
    [{ table: 'x,mu\n1,2\n3,2024-01-02\n' }, /is not a number/],
    [{ table: 'name,x\na,1.2.3\nb,1\n' }, /:2: "1.2.3" .* is not a number/],
    [[{ x: 1 }, { nu: 1 }], /member 2: .*"nu"/],
    [[{ x: NaN }], /x of member 1/],
    [[3], /member 1 must be an object/],
    ['x\n1\n', /must be a list/],
  ])('are refused, not guessed at: %j', (members, message) => {
    const error = failureOf(() => readMembers(members, NAMES));
    expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
  });
});

describe('a shard', () => {
  const array = (ID, MIN, MAX, COUNT, STEP) =>
    Object.fromEntries(
      Object.entries({ ID, MIN, MAX, COUNT, STEP }).map(([name, value]) => [
        `SLURM_ARRAY_TASK_${name}`,
        value?.toString(),
      ]),
    );

  test.each([
    [array(0, 0, 3, 4, 1), '1/4'],
    [array(8, 1, 8, 8), '8/8'],
    [array(20, 10, 30, 3, 10), '2/3'],
    [array(5, 5, 5, 1, 1), '1/1'],
    [array(7, 2, 7, 2, 1), '2/2'],
    [{ SLURM_JOB_ID: '3' }, undefined],
  ])('comes from Slurm: %j', (environment, shard) => expect(slurmShard(environment)).toBe(shard));

  test('divides the part of its array, so that arrays of any sizes take each member once', () => {
    const shards = [1000, 7, 1].flatMap((size, k) =>
      Array.from({ length: size }, (_, i) => readShard(slurmShard(array(i + 1, 1, size, size), `${k + 1}/3`))),
    );
    for (let member = 0; member < 3100; member++)
      expect(shards.filter(({ index, count }) => member % count === index - 1).length).toBe(1);
    expect(slurmShard({}, '2/3')).toBe('2/3');
  });

  test('is refused where it is unclear', () => {
    for (const id of [1, 2, 5]) expect(failureOf(() => slurmShard(array(id, 1, 5, 3, 1))).message).toMatch(/--shard/);
    expect(failureOf(() => slurmShard(array(1))).code).toBe('invalid-option');
    for (const text of ['0/4', '5/4', '1', '1/0', 'a/b'])
      expect(failureOf(() => readShard(text)).code).toBe('invalid-option');
  });
});
