id: org-owner
label: Owner
weight: 1
group_type: org
admin: true
