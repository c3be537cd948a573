label: Hiring manager
group_type: team
permissions:
  [view closed jobs, edit jobs, view candidates, decide on candidates, view salaries, view reviews]
