label: Employee
group_type: company
scope: insider
permissions: [view company, view own candidates, decide on own candidates, edit own reviews]
