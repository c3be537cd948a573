permissions: [view own profile]
