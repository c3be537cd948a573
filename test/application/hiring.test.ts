import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { brief } from '../fixtures/setup.js';
import { access } from './hiring/access.js';
import { db, resetRows } from './hiring/db.js';
import { yoga } from './hiring/server.js';

beforeEach(async () => {
  await resetRows();
  const ids = [1, 2, 3, 4, 10, 11, 20];
  const cached = ['Company', 'Team', 'Job', 'Candidate', 'Review'];
  await access.invalidate(cached.flatMap((entity) => ids.map((id) => `${entity}:${id}`)));
});
afterAll(() => db.$client.close());

async function send(session, query) {
  const response = await yoga.fetch('http://localhost/graphql', {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'x-session': session },
    body: JSON.stringify({ query }),
  });
  return response.json();
}
const ask = async (session, query) => brief(await send(session, query));
const write = (session, field) => ask(session, `mutation { ${field} }`);
const stored = async (sql) => (await db.$client.query(sql, [], { rowMode: 'array' })).rows.flat();
const denied = (field, code = 'FORBIDDEN') => ({
  data: { [field]: null },
  errors: [`${code} ${field}`],
});
const named = (names) => [...names].map((name) => ({ name }));

describe('candidates', () => {
  it.each([
    ['owner', 'BCD', 'BCD'],
    ['manager', 'BC', 'BC'],
    ['interviewer', 'BD', 'B'],
    ['rival', 'A', 'A'],
    ['support', 'ABCD', ''],
    ['administrator', 'ABCD', 'ABCD'],
    ['owner, exporting', 'BCD', ''],
    ['interviewer, reading', 'BD', ''],
    ['former interviewer', '', ''],
    ['visitor', '', ''],
  ])('%s sees "%s" and decides on "%s", by every way of asking', async (who, sees, decides) => {
    const page = '{ candidates(first: 2) { total nodes { name canSetStage } } toDecide { name } }';
    const nodes = [...sees].map((name) => ({ name, canSetStage: decides.includes(name) }));
    expect(await ask(who, page)).toEqual({
      data: {
        candidates: { total: sees.length, nodes: nodes.slice(0, 2) },
        toDecide: named(decides),
      },
    });

    const code = who === 'visitor' ? 'UNAUTHENTICATED' : 'FORBIDDEN';
    for (const [index, name] of [...'ABCD'].entries()) {
      expect(await ask(who, `{ candidate(id: ${index + 1}) { name } }`)).toEqual(
        sees.includes(name) ? { data: { candidate: { name } } } : denied('candidate', code),
      );
      expect(await write(who, `setStage(id: ${index + 1}, stage: OFFER) { name }`)).toEqual(
        decides.includes(name) ? { data: { setStage: { name } } } : denied('setStage', code),
      );
    }
    expect(await stored("SELECT name FROM candidates WHERE stage = 'OFFER' ORDER BY id")).toEqual([
      ...decides,
    ]);
  });

  it('shows a salary and all reviews to the manager, and an interviewer only their own review', async () => {
    const query = '{ candidate(id: 2) { salary reviews { text canEdit } } }';
    const reviews = [
      { text: 'Strong', canEdit: false },
      { text: 'Agreed', canEdit: true },
    ];
    expect(await ask('manager', query)).toEqual({ data: { candidate: { salary: 80, reviews } } });
    expect(await ask('interviewer', query)).toEqual({
      data: { candidate: { salary: null, reviews: [{ text: 'Strong', canEdit: true }] } },
      errors: ['FORBIDDEN candidate.salary'],
    });
  });

  it('moves a candidate only between jobs of the caller, and who sees them follows', async () => {
    const move = (who, to) => write(who, `moveCandidate(id: 3, to: ${to}) { name }`);
    const seen = () => ask('manager', '{ candidate(id: 3) { name } }');
    expect(await move('manager', 2)).toEqual(denied('moveCandidate'));
    expect(await move('owner', 3)).toEqual(denied('moveCandidate'));
    expect(await move('rival', 3)).toEqual(denied('moveCandidate'));
    expect(await seen()).toEqual({ data: { candidate: { name: 'C' } } });
    expect(await move('owner', 2)).toEqual({ data: { moveCandidate: { name: 'C' } } });
    expect(await seen()).toEqual(denied('candidate'));
  });

  it('asks for a second factor before an offer', async () => {
    const offer = (who, id) => write(who, `makeOffer(id: ${id}, salary: 99) { salary }`);
    const prompt = denied('makeOffer', 'SECOND_FACTOR_REQUIRED');
    expect(await offer('manager', 2)).toEqual(prompt);
    expect(await offer('manager, confirmed long ago', 2)).toEqual(prompt);
    expect(await offer('manager, just confirmed', 4)).toEqual(denied('makeOffer'));
    expect(await stored('SELECT id FROM candidates WHERE salary = 99')).toEqual([]);
    expect(await offer('manager, just confirmed', 2)).toEqual({
      data: { makeOffer: { salary: 99 } },
    });
  });

  it('lets only its author edit a review, and only until an offer', async () => {
    const edit = (who) => write(who, 'editReview(id: 1, text: "Fine") { text }');
    expect(await edit('owner')).toEqual(denied('editReview'));
    expect(await edit('interviewer, reading')).toEqual(denied('editReview'));
    expect(await edit('interviewer')).toEqual({ data: { editReview: { text: 'Fine' } } });
    await write('manager', 'setStage(id: 2, stage: OFFER) { id }');
    expect(await edit('interviewer')).toEqual(denied('editReview'));
  });

  it('sorts by risk only for those who may see fraud scores', async () => {
    const query = '{ candidates(first: 4, order: RISK) { nodes { name } } }';
    expect(await ask('support', query)).toEqual({ data: { candidates: { nodes: named('ACDB') } } });
    expect(await ask('owner', query)).toEqual({ data: null, errors: ['FORBIDDEN candidates'] });
  });

  it('shows a fraud score only on the network that its policy names', async () => {
    const query = '{ candidate(id: 1) { fraudScore } }';
    expect(await ask('support, at the office', query)).toEqual({
      data: { candidate: { fraudScore: 4 } },
    });
    expect(await ask('support', query)).toEqual({
      data: { candidate: { fraudScore: null } },
      errors: ['FORBIDDEN candidate.fraudScore'],
    });
  });

  it.each([
    ['owner, exporting', { data: { candidateNames: [...'BCD'] } }],
    ['manager, backing up', { data: { candidateNames: [...'BC'] } }],
    ['owner, half scoped', denied('candidateNames')],
    ['administrator', denied('candidateNames')],
  ])('exports names by the scopes and the rows of %s', async (who, answer) => {
    expect(await ask(who, '{ candidateNames }')).toEqual(answer);
  });
});

describe('jobs', () => {
  const at = (company, slug) => `(company: "${company}", slug: "${slug}")`;

  it.each([
    ['visitor', [1]],
    ['manager', [1]],
    ['owner', [1, 2]],
    ['rival', [1, 3]],
  ])('lists for %s the jobs %j', async (who, ids) => {
    expect(await ask(who, '{ jobs { id } }')).toEqual({
      data: { jobs: ids.map((id) => ({ id })) },
    });
  });

  it('finds a job by two arguments, and answers alike for a hidden and a missing one', async () => {
    const find = (who, company) => send(who, `{ job${at(company, 'head')} { title budget } }`);
    expect(await find('owner', 'north')).toEqual({
      data: { job: { title: 'Head of sales', budget: 120 } },
    });
    const hidden = await find('owner', 'south');
    expect(brief(hidden)).toEqual(denied('job', 'NOT_FOUND'));
    expect(hidden.errors[0].message).toBe('No such job.');
    expect(await find('owner', 'west')).toEqual(hidden);
  });

  it('hides a job from visitors as soon as it is closed', async () => {
    const close = (who) => write(who, `closeJob${at('north', 'developer')} { isOpen }`);
    const seen = () => ask('visitor', `{ job${at('north', 'developer')} { id } }`);
    expect(await close('rival')).toEqual(denied('closeJob'));
    expect(await seen()).toEqual({ data: { job: { id: 1 } } });
    expect(await close('manager')).toEqual({ data: { closeJob: { isOpen: false } } });
    expect(await seen()).toEqual(denied('job', 'NOT_FOUND'));
  });

  it("saves a new job in the caller's team, and takes no job from another", async () => {
    const save = (args) => write('manager', `saveJob(${args}, slug: "new", title: "New") { id }`);
    expect(await save('teamId: 11')).toEqual(denied('saveJob'));
    expect(await save('teamId: 10, id: 3')).toEqual(denied('saveJob'));
    expect(await save('teamId: 10, id: 4')).toEqual(denied('saveJob'));
    expect(await save('teamId: 10')).toEqual({ data: { saveJob: { id: 4 } } });
    expect(await save('teamId: 10, id: 4')).toEqual({ data: { saveJob: { id: 4 } } });
    expect(await stored('SELECT team_id FROM jobs ORDER BY id')).toEqual([10, 11, 20, 10]);
  });
});

describe('companies', () => {
  it('shows a company to its members only', async () => {
    const query = '{ company(id: 1) { slug teams { name } } }';
    expect(await ask('interviewer', query)).toEqual({
      data: { company: { slug: 'north', teams: named(['Web', 'Sales']) } },
    });
    expect(await ask('rival', query)).toEqual(denied('company'));
  });

  it('opens fields as the plan grows', async () => {
    const features = () => ask('rival', '{ company(id: 2) { jobCount signOnUrl } }');
    expect(await features()).toEqual({
      data: { company: { jobCount: null, signOnUrl: null } },
      errors: ['FORBIDDEN company.jobCount', 'FORBIDDEN company.signOnUrl'],
    });
    expect(await write('rival', 'setPlan(id: 2, plan: PRO) { jobCount signOnUrl }')).toEqual({
      data: { setPlan: { jobCount: 1, signOnUrl: null } },
      errors: ['FORBIDDEN setPlan.signOnUrl'],
    });
    await write('rival', 'setPlan(id: 2, plan: ENTERPRISE) { slug }');
    expect(await features()).toEqual({
      data: { company: { jobCount: 1, signOnUrl: 'https://south.example/sign-on' } },
    });
  });

  it('lets only support give or see the sponsored plan', async () => {
    const sponsor = (who) => write(who, 'setPlan(id: 1, plan: SPONSORED) { plan }');
    expect(await sponsor('owner')).toEqual(denied('setPlan'));
    expect(await stored('SELECT plan FROM companies WHERE id = 1')).toEqual(['PRO']);
    expect(await sponsor('support')).toEqual({ data: { setPlan: { plan: 'SPONSORED' } } });
    expect(await ask('owner', '{ company(id: 1) { plan } }')).toEqual({
      data: { company: { plan: null } },
      errors: ['FORBIDDEN company.plan'],
    });
  });

  it('closes a field that has no rule, even to an administrator', async () => {
    expect(await ask('administrator', '{ company(id: 1) { billingKey } }')).toEqual({
      data: { company: { billingKey: null } },
      errors: ['FORBIDDEN company.billingKey'],
    });
  });

  it('tells a client what a token holds on a team', async () => {
    const query = '{ permissions { granted grantedOn(entity: "Team", id: 10) } }';
    expect(await ask('owner, exporting', query)).toEqual({
      data: { permissions: { granted: [], grantedOn: ['view candidates'] } },
    });
  });
});

describe('people', () => {
  it('lets a visitor sign up, and nobody else', async () => {
    const signUp = 'signUp(id: "new", name: "New")';
    expect(await write('administrator', signUp)).toEqual(denied('signUp'));
    expect(await write('visitor', signUp)).toEqual({ data: { signUp: true } });
  });

  it('gives a visitor the version, and no person', async () => {
    expect(await ask('visitor', '{ version me { name } people { name } }')).toEqual({
      data: { version: '1', me: null, people: [] },
      errors: ['UNAUTHENTICATED me'],
    });
  });

  it("lists the caller's colleagues, with no email but the caller's own", async () => {
    const people = [
      { name: 'Interviewer', email: null },
      { name: 'Manager', email: 'manager@north.example' },
      { name: 'Owner', email: null },
    ];
    expect(await ask('manager', '{ people { name email } }')).toEqual({
      data: { people },
      errors: ['FORBIDDEN people.0.email', 'FORBIDDEN people.2.email'],
    });
    expect(await ask('former interviewer', '{ me { name } people { name } }')).toEqual({
      data: { me: { name: 'Interviewer' }, people: named(['Interviewer']) },
    });
    expect((await ask('support', '{ people { email } }')).data.people.at(-1)).toEqual({
      email: 'rival@south.example',
    });
  });

  it.each([
    ['support', { data: { usage: { companies: 2, candidates: 4 } } }],
    [
      'auditor',
      {
        data: { usage: { companies: 2, candidates: null } },
        errors: ['FORBIDDEN usage.candidates'],
      },
    ],
    ['administrator', denied('usage')],
  ])("shows usage to %s by role, and by the type's default", async (who, answer) => {
    expect(await ask(who, '{ usage { companies candidates } }')).toEqual(answer);
  });
});
