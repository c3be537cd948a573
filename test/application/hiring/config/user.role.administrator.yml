label: Administrator
is_admin: true
