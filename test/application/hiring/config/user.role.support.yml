label: Support
permissions:
  - view company
  - view candidates
  - view emails
  - view fraud scores
  - view usage
  - manage billing
  - sponsor companies
