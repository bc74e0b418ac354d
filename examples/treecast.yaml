# Settings for data/us-employment.csv. `forecast`, `send` and `run` all take them with --config.
levels: Domain/Sector/Industry
frequency: month
horizon: 6
# The series are seasonally adjusted.
season: 1
# Each row is a reading, so a second row for the same month corrects the first.
duplicates: replace
# The dashboard then shows what each forecast is made of.
publishComponents: true
shardBy: [Domain, Sector]
