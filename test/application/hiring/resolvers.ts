import { desc, eq } from 'drizzle-orm';
import { toDrizzle } from 'fieldgate/drizzle';
import { access, jobIdAt } from './access.js';
import {
  type CandidateRow,
  candidates,
  companies,
  db,
  jobs,
  people,
  reviews,
  teams,
} from './db.js';
import type { Resolvers } from './generated/types.js';

const tables = {
  Company: companies,
  Team: teams,
  Job: jobs,
  Candidate: candidates,
  Review: reviews,
};

async function only<Row>(query: PromiseLike<Row[]>): Promise<Row | null> {
  return (await query)[0] ?? null;
}

const updateCandidate = (id: number, values: Partial<CandidateRow>) =>
  only(db.update(candidates).set(values).where(eq(candidates.id, id)).returning());

export const resolvers: Resolvers = {
  Query: {
    version: () => '1',
    async me(_root, _args, context, info) {
      const scope = await access.scope(context, info);
      return scope.load('Person', scope.account.id);
    },
    people: () => db.select().from(people).orderBy(people.id),
    company: async (_root, { id }, context, info) =>
      (await access.scope(context, info)).load('Company', id),
    async job(_root, { company, slug }, context, info) {
      const scope = await access.scope(context, info);
      return scope.load('Job', await jobIdAt(company, slug));
    },
    async jobs(_root, _args, context, info) {
      const scope = await access.scope(context, info);
      const visible = toDrizzle(await scope.filter('Job'), tables);
      return scope.prime('Job', await db.select().from(jobs).where(visible).orderBy(jobs.id));
    },
    candidate: async (_root, { id }, context, info) =>
      (await access.scope(context, info)).load('Candidate', id),
    async candidates(_root, { first, order }, context, info) {
      const scope = await access.scope(context, info);
      const visible = toDrizzle(await scope.filter('Candidate'), tables);
      const by = order === 'RISK' ? desc(candidates.fraudScore) : candidates.name;
      const rows = await db.select().from(candidates).where(visible).orderBy(by).limit(first);
      return { total: await db.$count(candidates, visible), nodes: scope.prime('Candidate', rows) };
    },
    async toDecide(_root, _args, context, info) {
      const scope = await access.scope(context, info);
      const decidable = toDrizzle(await scope.filter('Mutation.setStage'), tables);
      return db.select().from(candidates).where(decidable).orderBy(candidates.id);
    },
    // No guard judges a copied name, so the filter alone keeps tenants apart.
    async candidateNames(_root, _args, context, info) {
      const scope = await access.scope(context, info);
      const visible = toDrizzle(await scope.filter('Candidate.name'), tables);
      const rows = await db.select().from(candidates).where(visible).orderBy(candidates.id);
      return rows.map(({ name }) => name);
    },
    usage: async () => ({
      companies: await db.$count(companies),
      candidates: await db.$count(candidates),
    }),
  },
  Mutation: {
    signUp: async (_root, person) =>
      (await only(db.insert(people).values(person).onConflictDoNothing().returning())) !== null,
    saveJob: (_root, { id, ...values }) =>
      only(
        typeof id === 'number'
          ? db.update(jobs).set(values).where(eq(jobs.id, id)).returning()
          : db.insert(jobs).values(values).returning(),
      ),
    async closeJob(_root, { company, slug }) {
      const id = await jobIdAt(company, slug);
      if (id === undefined) return null;
      return only(db.update(jobs).set({ isOpen: false }).where(eq(jobs.id, id)).returning());
    },
    moveCandidate: (_root, { id, to }) => updateCandidate(id, { jobId: to }),
    setStage: (_root, { id, stage }) => updateCandidate(id, { stage }),
    makeOffer: (_root, { id, salary }) => updateCandidate(id, { salary, stage: 'OFFER' }),
    editReview: (_root, { id, text }) =>
      only(db.update(reviews).set({ text }).where(eq(reviews.id, id)).returning()),
    setPlan: (_root, { id, plan }) =>
      only(db.update(companies).set({ plan }).where(eq(companies.id, id)).returning()),
  },
  Company: {
    teams: ({ id }) => db.select().from(teams).where(eq(teams.companyId, id)).orderBy(teams.id),
    async jobCount({ id }) {
      const own = db.select().from(jobs).innerJoin(teams, eq(teams.id, jobs.teamId));
      return (await own.where(eq(teams.companyId, id))).length;
    },
    signOnUrl: ({ slug }) => `https://${slug}.example/sign-on`,
    billingKey: ({ id }) => `key-${id}`,
  },
  Candidate: {
    reviews: ({ id }) =>
      db.select().from(reviews).where(eq(reviews.candidateId, id)).orderBy(reviews.id),
  },
};
