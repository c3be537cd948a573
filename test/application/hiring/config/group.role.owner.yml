label: Owner
group_type: company
admin: true
