import { and, eq, inArray } from 'drizzle-orm';
import { AccessResult, createAccess } from 'fieldgate';
import { drizzleEntity } from 'fieldgate/drizzle';
import { candidates, companies, db, jobs, people, reviews, teams } from './db.js';
import type { QueryJobArgs } from './generated/types.js';

export async function jobIdAt(company: string, slug: string): Promise<number | undefined> {
  const [job] = await db
    .select({ id: jobs.id })
    .from(jobs)
    .innerJoin(teams, eq(teams.id, jobs.teamId))
    .innerJoin(companies, eq(companies.id, teams.companyId))
    .where(and(eq(companies.slug, company), eq(jobs.slug, slug)))
    .orderBy(jobs.id);
  return job?.id;
}

const maxAge = 300;

export const access = await createAccess({
  config: new URL('config', import.meta.url),
  strict: true,
  entities: {
    Company: drizzleEntity(db, companies, { maxAge, group: 'company' }),
    Team: drizzleEntity(db, teams, {
      maxAge,
      relations: { company: { entity: 'Company', key: 'companyId' } },
      group: 'team',
      in: 'company',
    }),
    Job: drizzleEntity(db, jobs, {
      maxAge,
      relations: { team: { entity: 'Team', key: 'teamId' } },
      in: 'team',
      idFrom: { address: ({ company, slug }: QueryJobArgs) => jobIdAt(company, slug) },
    }),
    Candidate: drizzleEntity(db, candidates, {
      maxAge,
      relations: {
        job: { entity: 'Job', key: 'jobId' },
        reviews: {
          entity: 'Review',
          foreignKey: 'candidateId',
          load: (ids) =>
            db
              .select()
              .from(reviews)
              .where(inArray(reviews.candidateId, ids.map(Number))),
        },
      },
      in: 'job',
    }),
    Review: drizzleEntity(db, reviews, {
      maxAge,
      relations: { candidate: { entity: 'Candidate', key: 'candidateId' } },
      in: 'candidate',
    }),
    Person: drizzleEntity(db, people, {
      relations: { company: { entity: 'Company', key: 'companyId' } },
      in: 'company',
    }),
  },
  checks: {
    viewJob: { where: () => ({ OR: [{ isOpen: true }, { HAS: 'view closed jobs' }] }) },
    interviews: {
      where: ({ account, params }) =>
        params.lead
          ? {
              HAS: 'decide on own candidates',
              reviews: { some: { authorId: account.id, isLead: true } },
            }
          : { HAS: 'view own candidates', reviews: { some: { authorId: account.id } } },
    },
    viewReview: {
      where: ({ account }) => ({
        OR: [{ HAS: 'view reviews' }, { HAS: 'view own candidates', authorId: account.id }],
      }),
    },
    editReview: {
      where: ({ account }) => ({
        HAS: 'edit own reviews',
        authorId: account.id,
        candidate: { is: { stage: { not: 'OFFER' } } },
      }),
    },
    viewPerson: {
      where: ({ account }) => ({
        OR: [{ HAS: 'view company' }, { HAS: 'view own profile', id: account.id }],
      }),
    },
    isSelf: { where: ({ account }) => ({ HAS: 'view own profile', id: account.id }) },
    plan: {
      where: ({ params }) => ({
        plan: params.atLeast === 'PRO' ? { not: 'FREE' } : 'ENTERPRISE',
      }),
    },

    // These two are about the session, which no row describes.
    secondFactor({ account, params }) {
      const minutes: unknown = account.attributes.minutesSinceSecondFactor;
      return AccessResult.allowedIf(
        typeof minutes === 'number' && minutes <= params.withinMinutes,
      ).withError({ code: 'SECOND_FACTOR_REQUIRED', message: 'Confirm that it is you.' });
    },
    officeNetwork: ({ account }) => account.attributes.network === 'office',
  },
});
