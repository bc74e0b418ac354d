# A search over the `regression` model, for daily data such as the page views that Prophet and Greykite use as their example.
#   treecast tune views.csv --config examples/grid-search.yaml --out summary.csv --winner treecast.yaml
frequency: day
missing: interpolate
holidays: US
horizon: 365
model: regression

# Three folds of a year, each with four years or more to learn from. The last year is kept for the winner.
testHorizon: 365
foldHorizon: 365
folds: 3
minTrain: 1460

metrics: [mape, rmse, mase]
selectBy: mape

# Every combination: 8 candidates.
grid:
  model:
    yearly: [10, 20]
    changepoints: ['off', auto]
    fit: [linear, ridge]

# Each of these replaces a part of the grid, and the search is their union: 4 candidates.
overrides:
  - model: { changepoints: 'off', fit: linear }
  - model: { changepoints: auto, fit: ridge }
