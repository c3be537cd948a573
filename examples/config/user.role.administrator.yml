id: administrator
label: Administrator
weight: 4
is_admin: true
