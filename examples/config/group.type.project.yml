id: project
label: Project
