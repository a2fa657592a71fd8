cores: all
scheduler: greedy
rerun-incomplete: true
nolock: true  # the workflow locks the results folder, with a lock that a killed run cannot leave
