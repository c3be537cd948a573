id: org
label: Organisation
