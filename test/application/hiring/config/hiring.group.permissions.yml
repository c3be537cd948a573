view company: See the company, its teams and its people
manage billing: Change the company's plan
view closed jobs: See jobs that are not open
edit jobs: Add, move and close jobs
view candidates: See all candidates
view own candidates: See the candidates that one interviews
decide on candidates: Move candidates and make offers
decide on own candidates: Set the stage of candidates whose interviews one leads
view salaries: See budgets and salaries
view reviews: Read all reviews
edit own reviews: Edit one's own reviews
