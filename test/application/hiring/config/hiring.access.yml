'*.*': { _access: 'FALSE' }

# These types have rules of their own, or hold only what a filter has picked.
Team.*: { _access: 'TRUE' }
Job.*: { _access: 'TRUE' }
Candidate.*: { _access: 'TRUE' }
CandidatePage.*: { _access: 'TRUE' }
Review.*: { _access: 'TRUE' }
Person.*: { _access: 'TRUE' }
Company.slug: { _access: 'TRUE' }
Company.plan: { _access: 'TRUE' }
Company.teams: { _access: 'TRUE' }
Query.company: { _access: 'TRUE' }
Query.candidate: { _access: 'TRUE' }

Usage.*: { _permission: view usage }
Usage.companies: { _access: 'TRUE' }
Query.usage: { _role: support+auditor }

Query.people:
  _user_is_logged_in: 'TRUE'
  _omit_denied: true

Mutation.signUp: { _user_is_logged_in: 'FALSE' }

Mutation.moveCandidate:
  _permission:
    - { all: [decide on candidates], entity: Candidate }
    - { all: [decide on candidates], entity: Job, idArg: to }
  _invalidates: Candidate
