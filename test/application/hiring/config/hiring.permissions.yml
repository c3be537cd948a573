view own profile: See one's own profile
view emails: See everyone's email address
view fraud scores: See fraud scores
view usage: See how much the service is used
sponsor companies: Give a company the sponsored plan
